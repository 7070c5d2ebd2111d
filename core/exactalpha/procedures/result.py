"""What the results of all Monte Carlo tests have in common."""

import inspect
import itertools
import numbers
import traceback
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from exactalpha.data.names import as_names
from exactalpha.data.sample import Sample
from exactalpha.errors import InexactLevelWarning, InputError, listing
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.pvalues import inexact_level
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.confidence import ConfidenceSet
from exactalpha.statistics.catalog import GENERAL, GROUPS, SIGN_FLIP, SPANNING, TESTS, names_in
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.restrictions import Restriction

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

REJECTED, NOT_REJECTED, NO_VERDICT, NOT_COMPUTED = "rejected", "not rejected", "no verdict", "not computed"
INCONCLUSIVE = "inconclusive"
_PACKAGE = Path(__file__).parents[1]
ORDER_MATTERS = (
    "Tests of single columns depend on the order of the portfolios: column i is portfolio i net of the "
    "earlier ones."
)


class ClosedForm(NamedTuple):
    test: str
    method: str
    statistic: float
    p_value: float

    @classmethod
    def of(cls, test: str, method: str, tested: Tested) -> "ClosedForm":
        return cls(test, method, float(tested.statistic[0]), float(tested.p_value[0]))


class Summarized:
    """A result that prints as its summary."""

    def summary(self) -> str:
        """The result as text."""
        from exactalpha.report.text.result_summary import as_text

        return as_text(self)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from exactalpha.report.text.result_summary import as_html

        return as_html(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Summarized):
    """A test of one sample under one family.

    Attributes:
        test: Its name, as in the result tables.
        method: "mc" at a fixed ν; "mmc", the sup over the grid; "csmmc", the sup over the confidence set.
        p_value: None for "csmmc" with an empty set, which rejects the family and not the hypothesis.
        cutoff: What the p-value is compared with: `level`, less the set's own level for "csmmc".
        sup_at: The parameter values at which the p-value is reached.
        surface: A row for each grid point: the parameters, `p_value`, `in_set` and `refined`.
        notes: Caveats to report with the result.
    """

    test: str
    sample: Sample
    family: Family
    method: str
    statistic: float
    p_value: float | None
    cutoff: float
    sup_at: dict[str, float] | None
    confidence_set: ConfidenceSet | None
    surface: pd.DataFrame
    level: float
    replications: int
    seed: int
    notes: tuple[str, ...]
    closed_forms: tuple[ClosedForm, ...] = ()

    @property
    def asymptotic_p_value(self) -> float | None:
        """The usual p-value, asymptotic or by Bonferroni's bound, if the test has one."""
        return self.closed_forms[0].p_value if self.closed_forms else None

    @property
    def sees_sign(self) -> bool:
        """Whether left and right skew can give different results."""
        first = (
            [self.confidence_set.test] if self.confidence_set is not None and self.method == "csmmc" else []
        )
        return any(TESTS[test].signed for test in (self.test, *first))

    @property
    def null(self) -> str:
        """The null hypothesis in words."""
        raise NotImplementedError

    @property
    def verdict(self) -> str:
        """ "rejected", "not rejected", or "no verdict" when there is no p-value."""
        return verdict(self.p_value, self.cutoff)

    def plot(self, *, three_d: bool = False) -> "Figure":
        """The p-values as a Plotly curve over one parameter, or a heatmap or 3D surface over two."""
        from exactalpha.report.figures.surface import surface_figure

        return surface_figure(self, three_d=three_d)


def verdict(p_value: float | None, cutoff: float) -> str:
    if p_value is None:
        return NO_VERDICT
    return REJECTED if p_value <= cutoff else NOT_REJECTED


def no_alpha(sample: Sample) -> str:
    factors = listing(sample.factors.columns)
    return f"every alpha is zero, given {factors}" if factors else "every mean excess return is zero"


def checked_family(family: Family | None) -> Family:
    if family is not None and not isinstance(family, Family):
        raise InputError(f"{family!r} is not an error family. Give one such as StudentT() or Stable().")
    return family or Normal()


def checked_level(name: str, level: float, below: float = 1) -> float:
    if not isinstance(level, numbers.Real) or not 1e-6 <= level <= below - 1e-6:
        raise InputError(
            f"{name} = {level!r} is out of range. Give a probability above 0 and below {below:g}, such as "
            f"{0.05 if below == 1 else below / 2:g}."
        )
    return round(float(level), 12)


def checked_name(test: str, group: str) -> str:
    if test not in names_in(group):
        raise InputError(
            f"There is no {group} test named {test!r}. Choose from {listing(names_in(group), 12)}."
        )
    return test


def checked_tests(tests: str | Iterable[str]) -> list[str]:
    """The tests meant by names of tests and of groups, in the catalog's order."""
    wanted = [name.lower().replace("grs", "lr") for name in as_names(tests)]  # the two come together
    unknown = [name for name in wanted if name not in (*GROUPS, *TESTS) or name == GENERAL]
    if unknown or not wanted:
        problem = f"This version has no test named {listing(unknown)}" if unknown else "No test is chosen"
        choices = listing([*GROUPS, SPANNING, SIGN_FLIP])
        raise InputError(f"{problem}. Choose from {choices}, or name single tests such as urzua.")
    return [name for name, test in TESTS.items() if name in wanted or test.group in wanted]


def start_sweep(
    sample: Sample,
    family: Family,
    simulation: Simulation,
    tests: Sequence[str],
    lags: int = 0,
    restrictions: Mapping[str, Restriction] | None = None,
    cutoffs: Sequence[float] = (),
) -> Sweep:
    returns, factors = sample.returns.to_numpy(float), sample.factors.to_numpy(float)
    return Sweep(returns, factors, family, simulation, tests, lags, restrictions, cutoffs)


def remarks(family: Family, tests: Sequence[str]) -> list[str]:
    """What a reader should know of a result that rests on `tests`."""
    signed, by_column = any(TESTS[t].signed for t in tests), any(TESTS[t].by_column for t in tests)
    return [ORDER_MATTERS] * by_column + family.remarks(signed=signed, by_column=by_column)


def exactness_notes(cutoffs: Sequence[float], replications: int) -> list[str]:
    """If the cut-offs do not suit the replications, warn at the user's call and return that as a note."""
    message = inexact_level(cutoffs, replications)
    if message is None:
        return []
    inside = (
        Path(frame.f_code.co_filename).is_relative_to(_PACKAGE)
        for frame, _ in traceback.walk_stack(inspect.currentframe())
    )
    warnings.warn(message, InexactLevelWarning, stacklevel=1 + len(list(itertools.takewhile(bool, inside))))
    return [message]

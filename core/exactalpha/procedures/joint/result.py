"""What the results of all joint tests have in common."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from exactalpha import presentation
from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.montecarlo.methods import METHODS
from exactalpha.presentation import Summarized
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.verdicts import verdict
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.statistics.closed import Tested


class ClosedForm(NamedTuple):
    test: str
    method: str
    statistic: float
    p_value: float

    @classmethod
    def of(cls, test: str, method: str, tested: Tested) -> "ClosedForm":
        return cls(test, method, float(tested.statistic[0]), float(tested.p_value[0]))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Summarized):
    """A test of one sample under one family.

    Attributes:
        test: Its name, as in the result tables.
        method: "mc" at a fixed ν; "mmc", the sup over the grid; "csmmc", the sup over the confidence set;
            "one_stage", the sup over the grid of a test of the null and ν together.
        p_value: None for "csmmc" and "one_stage" with an empty set, which rejects the family and not the
            hypothesis.
        cutoff: What the p-value is compared with: `level`, less the set's own level for "csmmc".
        sup_at: The parameter values at which the p-value is reached.
        surface: A row for each grid point: the parameters, `p_value`, `in_set` and `refined`. With the fit
            test "shape" it also says which points are `screened`.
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
        """Return the usual p-value, asymptotic or by Bonferroni's bound, if the test has one."""
        return self.closed_forms[0].p_value if self.closed_forms else None

    @property
    def sees_sign(self) -> bool:
        """Say whether left and right skew can give different results."""
        if self.confidence_set is not None and METHODS[self.method].needs_set:
            return TESTS[self.test].signed or TESTS[self.confidence_set.test].signed
        return TESTS[self.test].signed

    @property
    def null(self) -> str:
        """Return the null hypothesis in words."""
        return TESTS[self.test].null(self)

    @property
    def verdict(self) -> str:
        """Return "rejected", "not rejected", or "no verdict" when there is no p-value."""
        return verdict(self.p_value, self.cutoff)

    def plot(self, *, three_d: bool = False) -> "presentation.Figure":
        """Draw the p-values as a Plotly curve over one parameter, or a heatmap or 3D surface over two."""
        return presentation.figure(self, three_d=three_d)


def fits(result: Result | None) -> bool | None:
    """Say whether some distribution of the family passes the fit test, if there was one."""
    return None if result is None or result.confidence_set is None else not result.confidence_set.is_empty


def exact_p_value(result: Result | None) -> float | None:
    """Return the p-value that is exact under normal errors without simulation, if there is one."""
    forms = result.closed_forms if result else ()
    return next((form.p_value for form in forms if form.method == "exact"), None)

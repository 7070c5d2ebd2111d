"""What the results of all Monte Carlo tests have in common."""

import numbers
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InexactLevelWarning, InputError
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.pvalues import inexact_level
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.confidence import ConfidenceSet

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

REJECTED, NOT_REJECTED, NO_VERDICT = "rejected", "not rejected", "no verdict"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A test of one sample under one family.

    Attributes:
        method: "mc" at a fixed ν; "mmc", the sup over the grid; "csmmc", the sup over the confidence set.
        p_value: None for "csmmc" with an empty set, which rejects the family and not the hypothesis.
        cutoff: What the p-value is compared with: `level`, less the set's own level for "csmmc".
        sup_at: The parameter values at which the p-value is reached.
        surface: A row for each grid point: the parameters, `p_value`, `in_set` and `refined`.
        notes: Caveats to report with the result.
    """

    test: ClassVar[str]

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

    @property
    def null(self) -> str:
        """The null hypothesis in words."""
        raise NotImplementedError

    @property
    def verdict(self) -> str:
        """ "rejected", "not rejected", or "no verdict" when there is no p-value."""
        return verdict(self.p_value, self.cutoff)

    def summary(self) -> str:
        """The result as text."""
        from exactalpha.report.summaries import as_text

        return as_text(self)

    def plot(self, *, three_d: bool = False) -> "Figure":
        """The p-values as a Plotly curve over one parameter, or a heatmap or 3D surface over two."""
        from exactalpha.report.figures import surface_figure

        return surface_figure(self, three_d=three_d)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from exactalpha.report.summaries import as_html

        return as_html(self)


def verdict(p_value: float | None, cutoff: float) -> str:
    if p_value is None:
        return NO_VERDICT
    return REJECTED if p_value <= cutoff else NOT_REJECTED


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


def start_sweep(sample: Sample, family: Family, simulation: Simulation) -> Sweep:
    return Sweep(sample.returns.to_numpy(float), sample.factors.to_numpy(float), family, simulation)


def exactness_notes(cutoffs: Sequence[float], replications: int) -> list[str]:
    """Warn, and return the warning as a note, if the cut-offs do not suit the number of replications."""
    message = inexact_level(cutoffs, replications)
    if message is None:
        return []
    warnings.warn(message, InexactLevelWarning, stacklevel=4)
    return [message]

"""Do the errors come from this family, and with which parameters?"""

from dataclasses import dataclass

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.sweep import Progress, Sweep
from exactalpha.procedures.checks import check_sample, sample_to_test
from exactalpha.procedures.confidence import ConfidenceSet
from exactalpha.procedures.inversion import FIT_TEST, invert
from exactalpha.procedures.result import Result, checked_family, checked_level, exactness_notes, start_sweep


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitResult(Result):
    """The outcome of `fit_test`. On a grid, `statistic` and `p_value` are those at `sup_at`.

    Attributes:
        skewness, kurtosis: Mardia's SK and KU of the residuals.
    """

    test = FIT_TEST

    p_value: float
    confidence_set: ConfidenceSet
    skewness: float
    kurtosis: float

    @property
    def null(self) -> str:
        where = ", at some point of the grid" if self.family.varying else ""
        return f"the errors are i.i.d. {self.family.phrase}{where}"


def fit_test(
    sample: Sample,
    *,
    family: Family | None = None,
    level: float = 0.05,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    progress: Progress | None = None,
) -> FitResult:
    """Test an error family by the combined skewness and kurtosis test, and invert it to a confidence set.

    This is the three-stage Monte Carlo test CSK_M of Dufour, Khalaf and Beaulieu (2003). On a grid the
    p-value is the largest over the grid, so the family is rejected exactly when the set is empty.

    Args:
        family: The law F(ν) of the errors, with a fixed ν or a grid. Normal by default.
        level: α. The set covers with probability 1 − α.
        replications: N and N₁. The means come from N₀ = 1000 further draws.
        seed: Fixes every p-value, whatever `workers`, `cache` and the rest of the grid.
        workers: Threads to use; by default one for each core.
        cache: Whether to reuse and keep simulated p-values, in memory and on disk.
        progress: Called with the share of the work done. An exception from it stops the run.
    """
    family, level = checked_family(family), checked_level("level", level)
    simulation = Simulation(replications, seed, workers, cache)
    sample = sample_to_test(sample)
    cautions = check_sample(sample, "fit")
    return assess_fit(sample, start_sweep(sample, family, simulation), level, cautions, progress)


def assess_fit(
    sample: Sample, sweep: Sweep, level: float, cautions: list[str], progress: Progress | None
) -> FitResult:
    """`fit_test` on checked input."""
    family, simulation = sweep.family, sweep.simulation
    cautions = cautions + exactness_notes([level], simulation.replications)
    inversion = invert(sweep, level, progress)
    best = inversion.highest(inversion.outcomes, lambda outcome: outcome.fit_p_value)
    return FitResult(
        sample=sample,
        family=family,
        method="mmc" if family.varying else "mc",
        statistic=inversion.outcomes[best].fit_statistic,
        p_value=inversion.outcomes[best].fit_p_value,
        cutoff=level,
        sup_at=dict(zip(family.names, best, strict=True)),
        confidence_set=inversion.confidence_set(),
        surface=inversion.surface(p_value=lambda outcome: outcome.fit_p_value),
        level=level,
        replications=simulation.replications,
        seed=simulation.seed,
        notes=(*cautions, *inversion.notes(), *family.remarks()),
        skewness=float(sweep.observed.skewness[0]),
        kurtosis=float(sweep.observed.kurtosis[0]),
    )

"""Do the errors come from this family, and with which parameters?"""

import itertools
from dataclasses import dataclass
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.checks import check_sample, sample_to_test
from exactalpha.procedures.confidence import ConfidenceSet
from exactalpha.procedures.inversion import invert
from exactalpha.procedures.result import (
    ClosedForm,
    Result,
    checked_family,
    checked_level,
    checked_name,
    exactness_notes,
    remarks,
    start_sweep,
)
from exactalpha.statistics.catalog import FIRST_STAGE, FIT, TESTS
from exactalpha.statistics.closed import omnibus_test


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitResult(Result):
    """The outcome of `fit_test`. On a grid, `statistic` and `p_value` are those at `sup_at`.

    Attributes:
        skewness, kurtosis: Mardia's SK and KU of the residuals.
    """

    p_value: float
    confidence_set: ConfidenceSet
    skewness: float
    kurtosis: float

    @property
    def null(self) -> str:
        where = ", at some point of the grid" if self.family.varying else ""
        return f"the errors are i.i.d. {self.family.phrase}{where}"

    def confidence_set_at(self, level: float) -> ConfidenceSet:
        """The set of the same simulation at another level."""
        tested = self.confidence_set.tested
        members = itertools.compress(tested, self.surface["p_value"] > checked_level("level", level))
        return ConfidenceSet(self.family, self.test, level, tuple(members), tested)


def fit_test(
    sample: Sample,
    *,
    test: str = FIRST_STAGE,
    family: Family | None = None,
    level: float = 0.05,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> FitResult:
    """Test an error family by the skewness and kurtosis of the residuals, and invert it to a confidence set.

    These are the Monte Carlo tests of Dufour, Khalaf and Beaulieu (2003), and Urzúa's (1989). On a grid the
    p-value is the largest over the grid, so the family is rejected exactly when the set is empty.

    Args:
        test: "csk_m", "esk_m", "eku_m", "msk" or "md", on Mardia's measures; "csk_kd", "esk_kd", "eku_kd",
            "jb" or "jb_sim", on those of each column; "csk_all", on both; or "urzua".
        family: The law F(ν) of the errors, with a fixed ν or a grid. Normal by default.
        level: α. The set covers with probability 1 − α.
        replications: N and N₁. The means come from N₀ = 1000 further draws.
        seed: Fixes every p-value, whatever `workers`, `cache` and the rest of the grid.
        workers: The most threads to use, of the process's pool of one for each core.
        cache: Whether to reuse and keep simulated p-values, in memory and on disk.
        scheduler: Where to simulate instead: the address of a Dask scheduler, a Dask client, or any
            `concurrent.futures` executor.
        progress: Called with the share of the work done. An exception from it stops the run.
    """
    family, level = checked_family(family), checked_level("level", level)
    test = checked_name(test, FIT)
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    sample = sample_to_test(sample)
    cautions = check_sample(sample, FIT)
    with simulation.running() as running:
        return assess_fit(
            test, sample, start_sweep(sample, family, running, [test]), level, cautions, progress
        )


def assess_fit(
    test: str, sample: Sample, sweep: Sweep, level: float, cautions: list[str], progress: Progress | None
) -> FitResult:
    """`fit_test` on checked input."""
    family, simulation = sweep.family, sweep.simulation
    cautions = cautions + exactness_notes([level], simulation.replications)
    inversion = invert(sweep, test, level, progress)
    best = inversion.highest(inversion.outcomes, lambda outcome: outcome.p_value[test])
    closed_forms: tuple[ClosedForm, ...] = ()
    if method := TESTS[test].closed_form:
        tested = omnibus_test(test, sweep.observed, sample.nobs, sample.returns.shape[1])
        closed_forms = (ClosedForm.of(test, method, tested),)
    return FitResult(
        test=test,
        closed_forms=closed_forms,
        sample=sample,
        family=family,
        method="mmc" if family.varying else "mc",
        statistic=inversion.outcomes[best].statistic[test],
        p_value=inversion.outcomes[best].p_value[test],
        cutoff=level,
        sup_at=dict(zip(family.names, best, strict=True)),
        confidence_set=inversion.confidence_set,
        surface=inversion.surface(p_value=test),
        level=level,
        replications=simulation.replications,
        seed=simulation.seed,
        notes=(*cautions, *inversion.notes(), *remarks(family, [test])),
        skewness=float(sweep.observed.skewness[0]),
        kurtosis=float(sweep.observed.kurtosis[0]),
    )

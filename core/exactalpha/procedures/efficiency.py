"""Are all the alphas zero?"""

from dataclasses import dataclass

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import listing
from exactalpha.families import Family
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.sweep import Progress, Sweep
from exactalpha.procedures.checks import check_sample, sample_to_test
from exactalpha.procedures.result import ClosedForm, Result, checked_family, start_sweep
from exactalpha.procedures.stages import Stages, check_method, second_stage
from exactalpha.statistics import closed
from exactalpha.statistics.catalog import EFFICIENCY, FIRST_STAGE
from exactalpha.statistics.regression import coefficients


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EfficiencyResult(Result):
    """The outcome of `efficiency_test`. `statistic` is LR = T·ln Λ, and `surface` also has `fit_p_value`.

    Attributes:
        grs, grs_p_value: The Gibbons-Ross-Shanken F test, exact under normal errors.
        alphas: The intercepts by portfolio, in decimals per period.
        betas: The loadings, portfolios by factors.
    """

    grs: float
    grs_p_value: float
    alphas: pd.Series
    betas: pd.DataFrame

    @property
    def null(self) -> str:
        factors = listing(self.betas.columns)
        return f"every alpha is zero, given {factors}" if factors else "every mean excess return is zero"


def efficiency_test(
    sample: Sample,
    *,
    family: Family | None = None,
    method: str | None = None,
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = FIRST_STAGE,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    progress: Progress | None = None,
) -> EfficiencyResult:
    """Test that the factors leave no alpha, by the Monte Carlo LR tests of Beaulieu, Dufour and Khalaf.

    Args:
        family: The law F(ν) of the errors, with a fixed ν or a grid. Normal by default.
        method: "mc" at a fixed ν, "mmc" for the largest p-value on the grid, or "csmmc" for the largest on
            the confidence set. By default "mc" for a fixed ν and "csmmc" for a grid ("mmc" if
            T − k − n = 0, which allows no confidence set).
        level: α, the overall level.
        fit_level: α₁, the level of the confidence set; α/2 by default. "csmmc" rejects at α − α₁.
        first_stage: The fit test that gives the set: any of `fit_test`'s.
        replications: N.
        seed, workers, cache, progress: As for `fit_test`.
    """
    family = checked_family(family)
    family.require_mean()
    stages = Stages.checked(level, fit_level, first_stage)
    check_method(method, family)
    simulation = Simulation(replications, seed, workers, cache)
    sample = sample_to_test(sample)
    cautions = check_sample(sample, EFFICIENCY)
    sweep = start_sweep(sample, family, simulation, [stages.first])
    return assess_efficiency(sample, sweep, method, stages, cautions, progress)


def assess_efficiency(
    sample: Sample,
    sweep: Sweep,
    method: str | None,
    stages: Stages,
    cautions: list[str],
    progress: Progress | None,
) -> EfficiencyResult:
    """`efficiency_test` on checked input."""
    returns, factors, excess = sample.returns, sample.factors, sweep.observed.excess
    lr = ClosedForm.of("lr", "asymptotic", closed.likelihood_ratio(excess, sample.nobs, returns.shape[1]))
    grs = ClosedForm.of("grs", "exact", closed.grs(excess, sample.nobs, returns.shape[1], len(sweep.basis)))
    estimates = coefficients(returns.to_numpy(float), factors.to_numpy(float))
    return EfficiencyResult(
        **second_stage("lr", sample, sweep, method, stages, cautions, progress),
        statistic=lr.statistic,
        closed_forms=(lr, grs),
        grs=grs.statistic,
        grs_p_value=grs.p_value,
        alphas=pd.Series(estimates[0], index=returns.columns, name="alpha"),
        betas=pd.DataFrame(estimates[1:].T, index=returns.columns, columns=factors.columns),
    )

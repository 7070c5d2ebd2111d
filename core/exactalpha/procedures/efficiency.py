"""Are all the alphas zero?"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.checks import check_sample, sample_to_test
from exactalpha.procedures.result import ClosedForm, Result, checked_family, no_alpha, start_sweep
from exactalpha.procedures.stages import Stages, check_method, second_stage
from exactalpha.statistics import closed
from exactalpha.statistics.catalog import EFFICIENCY, FIRST_STAGE
from exactalpha.statistics.regression import alpha_scales, coefficients

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EfficiencyResult(Result):
    """The outcome of `efficiency_test`. `statistic` is LR = T·ln Λ, and `surface` also has `fit_p_value`.

    Attributes:
        grs, grs_p_value: The Gibbons-Ross-Shanken F test, exact under normal errors.
        alphas: The intercepts by portfolio, in decimals per period.
        betas: The loadings, portfolios by factors.
        sharpe_gain: â'Σ̂⁻¹â, by how much the portfolios raise the factors' squared Sharpe ratio for a period.
        critical_value: What Λ − 1 must exceed for a rejection. None if the set is empty.
    """

    grs: float
    grs_p_value: float
    alphas: pd.Series
    betas: pd.DataFrame
    sharpe_gain: float
    critical_value: float | None

    @property
    def null(self) -> str:
        return no_alpha(self.sample)

    @property
    def intervals(self) -> pd.DataFrame:
        """Confidence intervals at 1 − `level`, with a row for each portfolio.

        `low` and `high` cover all the alphas at once; they are missing if the confidence set is empty.
        `usual_low` and `usual_high` are Student's, which cover one alpha at a time under normal errors.
        """
        _, scales = alpha_scales(self.sample.returns.to_numpy(float), self.sample.factors.to_numpy(float))
        freedom = self.sample.nobs - self.betas.shape[1] - 1
        joint = np.sqrt(np.nan if self.critical_value is None else self.critical_value) * scales
        usual = -special.stdtrit(freedom, self.level / 2) / np.sqrt(freedom) * scales
        ends = {"alpha": 0, "low": -joint, "high": joint, "usual_low": -usual, "usual_high": usual}
        return pd.DataFrame({name: self.alphas + distance for name, distance in ends.items()})

    def plot_alphas(self) -> "Figure":
        """A forest plot of `intervals`."""
        from exactalpha.report.figures.forest import forest_figure

        return forest_figure(self)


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
    scheduler: Any = None,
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
        seed, workers, cache, scheduler, progress: As for `fit_test`.
    """
    family = checked_family(family)
    family.require_mean()
    stages = Stages.checked(level, fit_level, first_stage)
    check_method(method, family)
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    sample = sample_to_test(sample)
    cautions = check_sample(sample, EFFICIENCY)
    with simulation.running() as running:
        sweep = start_sweep(sample, family, running, [stages.first], cutoffs=stages.cutoffs)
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
    fields = second_stage("lr", sample, sweep, method, stages, cautions, progress)
    inversion = sweep.inversions[stages.first, stages.set_level(fields["method"])]
    points = inversion.members if fields["method"] == "csmmc" else list(inversion.outcomes)
    variance = alpha_scales(returns.to_numpy(float), factors.to_numpy(float))[0]
    return EfficiencyResult(
        **fields,
        sharpe_gain=float(sample.nobs * variance * excess[0]),
        critical_value=sweep.critical_value(points, fields["cutoff"]) if points else None,
        statistic=lr.statistic,
        closed_forms=(lr, grs),
        grs=grs.statistic,
        grs_p_value=grs.p_value,
        alphas=pd.Series(estimates[0], index=returns.columns, name="alpha"),
        betas=pd.DataFrame(estimates[1:].T, index=returns.columns, columns=factors.columns),
    )

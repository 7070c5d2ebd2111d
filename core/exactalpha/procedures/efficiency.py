"""Are all the alphas zero?"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from exactalpha import presentation
from exactalpha.data.sample import Sample
from exactalpha.errors import Caution, InexactLevelWarning
from exactalpha.families import Family
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.methods import METHODS, ONE_STAGE, Method, has_sharper
from exactalpha.montecarlo.pvalues import critical_rank
from exactalpha.montecarlo.ranking import CriticalValues, Measured, Quantity, Statistic
from exactalpha.procedures.base import verdicts
from exactalpha.procedures.base.checks import Needs
from exactalpha.procedures.base.definition import TidyTable
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import FIRST_STAGE, Options, SharedOptions
from exactalpha.procedures.base.registry import EFFICIENCY, register
from exactalpha.procedures.base.wording import evidence, no_alpha
from exactalpha.procedures.joint.assessing import run_alone
from exactalpha.procedures.joint.definition import Evidence, Observation
from exactalpha.procedures.joint.likelihood import LikelihoodRatioTest
from exactalpha.procedures.joint.result import Result
from exactalpha.statistics import closed
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.measures import EXCESS
from exactalpha.statistics.regression import alpha_scales, coefficients

_USUAL_CUTOFFS = (0.005, 0.01, 0.025, 0.04, 0.05, 0.1)  # whose critical values are always kept

_ENDS = ("alpha", "low", "high", "usual_low", "usual_high")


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
    def intervals(self) -> pd.DataFrame:
        """Return confidence intervals at 1 − `level`, with a row for each portfolio.

        `low` and `high` cover all the alphas at once; they are missing if the confidence set is empty.
        `usual_low` and `usual_high` are Student's, which cover one alpha at a time under normal errors.
        """
        _, scales = alpha_scales(self.sample.returns.to_numpy(float), self.sample.factors.to_numpy(float))
        freedom = self.sample.nobs - self.betas.shape[1] - 1
        joint = np.sqrt(np.nan if self.critical_value is None else self.critical_value) * scales
        usual = -special.stdtrit(freedom, self.level / 2) / np.sqrt(freedom) * scales
        distances = zip(_ENDS, (0, -joint, joint, -usual, usual), strict=True)
        return pd.DataFrame({name: self.alphas + distance for name, distance in distances})

    def plot_alphas(self) -> "presentation.Figure":
        """Draw a forest plot of `intervals`."""
        return presentation.alphas_figure(self)


def _estimates(result: EfficiencyResult) -> Iterator[tuple]:
    for portfolio, alpha in result.alphas.items():
        yield portfolio, "alpha", "", alpha
        for factor, beta in result.betas.loc[portfolio].items():
            yield portfolio, "beta", factor, beta


def _intervals(result: EfficiencyResult) -> Iterator[tuple]:
    family, confidence = result.family, round(1 - result.level, 12)
    for row in result.intervals.itertuples():
        yield family.name, result.method, *row, confidence, family.grid_text()


def usual_critical_values(replications: int) -> CriticalValues:
    ranks = tuple(sorted({critical_rank(cutoff, replications) for cutoff in _USUAL_CUTOFFS} - {0}))
    return CriticalValues(f"critical {ranks}", ranks)


def _critical_values(cutoff: float, replications: int) -> CriticalValues:
    """Return the critical values to keep, which include the one at `cutoff` if there is one."""
    usual, rank = usual_critical_values(replications), critical_rank(cutoff, replications)
    return usual if rank in (0, *usual.ranks) else CriticalValues(f"critical {rank}", (rank,))


class EfficiencyTest(LikelihoodRatioTest):
    group = EFFICIENCY
    result_type = EfficiencyResult
    record = "efficiency"
    aliases = ("grs",)  # the two come together
    is_of_alphas = needs_mean = is_recommended = True
    needs = Needs("efficiency", spare_date=False, is_of_alphas=True)
    tidy_tables = (
        TidyTable(
            "estimates", "Alphas and betas", ["portfolio", "coefficient", "factor", "estimate"], _estimates
        ),
        TidyTable(
            "intervals",
            "Intervals",
            ["family", "method", "portfolio", *_ENDS, "confidence", "grid"],
            _intervals,
            by_family=True,
        ),
    )

    def statistic(self, design: Design, options: Options) -> Statistic:
        return LIKELIHOOD_RATIO

    def companions(
        self, method: Method, design: Design, options: Options, replications: int
    ) -> list[Quantity]:
        return [*method.versions(_critical_values(method.cutoff(options), replications))]

    def closed_form_names(self) -> list[tuple[str, str]]:
        return [(self.name, "asymptotic"), ("grs", "exact")]

    def closed_forms(self, observation: Observation, options: Options) -> dict[tuple[str, str], Tested]:
        design, excess = observation.design, observation.measures.excess
        tested = (
            closed.likelihood_ratio(excess, design.nobs, design.nseries),
            closed.grs(excess, design.nobs, design.nseries, design.nregressors),
        )
        return dict(zip(self.closed_form_names(), tested, strict=True))

    def details(self, evidence: Evidence) -> dict[str, Any]:
        sample, design = evidence.sample, evidence.observation.design
        [returns], portfolios = evidence.observation.returns, sample.returns.columns
        alphas, betas = np.vsplit(coefficients(returns, design.factors), [1])
        variance, _ = alpha_scales(returns, design.factors)
        _, grs = evidence.closed_forms
        return {
            "grs": grs.statistic,
            "grs_p_value": grs.p_value,
            "alphas": pd.Series(alphas[0], portfolios, name="alpha"),
            "betas": pd.DataFrame(betas.T, portfolios, sample.factors.columns),
            "sharpe_gain": float(sample.nobs * variance * evidence.observation.measures.excess[0]),
            "critical_value": _critical_value(evidence),
        }

    def null(self, result: Any) -> str:
        return no_alpha(result.sample)

    def hypothesis(self, result: Any) -> str:
        return "the factor model"


def _critical_value(evidence: Evidence) -> float | None:
    """Return what Λ − 1 must exceed for a rejection at all the points that count."""
    quantity = _critical_values(evidence.cutoff, evidence.replications)
    largest, rank = evidence.largest(quantity), critical_rank(evidence.cutoff, evidence.replications)
    if largest is None:
        return None
    return float(largest[quantity.ranks.index(rank)]) if rank else math.inf


LIKELIHOOD_RATIO = Measured("lr", EXCESS)
EFFICIENCY_TEST = register(EfficiencyTest("lr", "likelihood ratio", closed_form="asymptotic"))


@documented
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
    """Test that the factors leave no alpha, by the Monte Carlo likelihood-ratio test.

    It is exact at any sample size if the errors are independent over time and follow the family. By
    default it is the two-stage test of Beaulieu, Dufour and Khalaf, which has little power under stable
    errors: the result warns where the one-stage test would reject. `evaluate` chooses the test for you.

    Args:
        {arguments: sample, family, method, level, fit_level, first_stage}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        An `EfficiencyResult` with the `p_value` and `verdict`, the `confidence_set` of the parameters, the
        whole `surface` of p-values, GRS, and the alphas with their `intervals`.

    Raises:
        InputError: If an option is out of range, or the sample has too few dates, missing values, or
            constant or collinear columns. The message names the cause.

    Example:
        >>> import exactalpha as ea
        >>> sample = ea.load_example().between("1976-01", "1980-12")
        >>> result = ea.efficiency_test(sample, family=ea.StudentT(), method="mmc")
        >>> result.verdict, round(result.grs_p_value, 4)
        ('rejected', 0.0059)

    References:
        {references: stable, grs}
    """
    options = SharedOptions.among(locals()).checked()
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    result = run_alone(EFFICIENCY_TEST, sample, family, method, options, simulation, progress)
    is_weak_default = method is None and has_sharper(METHODS[result.method], result.family)
    # The one-stage test rejects only if the plain one does at the best-fitting point.
    might_reject = result.surface["p_value"].min() <= options.level
    if is_weak_default and might_reject and result.verdict == verdicts.NOT_REJECTED:
        return _with_sharper_verdict(result, options, simulation, progress)
    return result


def _with_sharper_verdict(
    result: EfficiencyResult, options: Options, simulation: Simulation, progress: Progress | None
) -> EfficiencyResult:
    """Return a result that does not reject, with a warning above its verdict if the one-stage test does."""
    still_done = (lambda share: progress(1.0)) if progress else None
    with warnings.catch_warnings(action="ignore", category=InexactLevelWarning):  # it was given already
        sharper = run_alone(
            EFFICIENCY_TEST, result.sample, result.family, ONE_STAGE.name, options, simulation, still_done
        )
    if sharper.verdict != verdicts.REJECTED:
        return result
    warning = Caution(
        f"The one-stage test, which is also exact under {result.family.phrase} errors and has far more "
        f"power, rejects the model ({evidence(sharper.p_value)}). For that test, pass "
        f"method={ONE_STAGE.name!r}. For the answer to report, call evaluate(sample)."
    )
    return replace(result, notes=(warning, *result.notes))

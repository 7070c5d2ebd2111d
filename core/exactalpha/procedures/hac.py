"""Are all the alphas zero, by the Wald test with Newey and West's covariance matrix?"""

from dataclasses import dataclass
from typing import Any

from scipy import special

from exactalpha.data.sample import Sample
from exactalpha.errors import counted
from exactalpha.families import Family
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.ranking import Measured, Statistic
from exactalpha.procedures.base.checks import Needs, lag_remarks, lags_problem
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import FIRST_STAGE, Options, SharedOptions
from exactalpha.procedures.base.registry import PORTFOLIOS, register
from exactalpha.procedures.base.wording import no_alpha
from exactalpha.procedures.joint.assessing import run_alone
from exactalpha.procedures.joint.definition import Evidence, JointTest, Observation
from exactalpha.procedures.joint.result import Result
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.pricing.newey_west import RobustWald, most_portfolios


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HacResult(Result):
    """The outcome of `hac_test`. `statistic` is â'V⁻¹â, and `asymptotic_p_value` is that of χ²(n).

    Attributes:
        lags: L, of Newey and West's weights 1 − l/(L + 1).
    """

    lags: int


class HacTest(JointTest):
    group = record = "hac"
    result_type = HacResult
    uses_newey_west = True
    topic = PORTFOLIOS
    is_of_alphas = needs_mean = True
    needs = Needs("robust Wald", spare_date=False, is_of_alphas=True)

    def design_problem(self, design: Design, options: Options) -> str:
        if (most := most_portfolios(design.basis)) < design.nseries:
            return (
                f"The dummies leave so few dates to the alphas that the robust Wald test allows "
                f"{counted(most, 'portfolio')}, not {design.nseries}. Use fewer of either."
            )
        return lags_problem(options.robust_lags(design.nobs), design.nobs)

    def remarks(self, sample: Sample) -> list[str]:
        remarks = [
            "The χ² p-value of the robust Wald test rejects a true model far too often, unless there are "
            "very many dates for each portfolio. The Monte Carlo ones are exact for errors that are "
            "independent over time; for other errors, use block flips."
        ]
        return remarks + lag_remarks(sample)

    def _measure(self, design: Design, options: Options) -> RobustWald:
        return RobustWald(options.robust_lags(design.nobs), design.basis[-1])

    def statistic(self, design: Design, options: Options) -> Statistic:
        measure = self._measure(design, options)
        return Measured(f"{self.name} {measure.lags}", measure)

    def closed_forms(self, observation: Observation, options: Options) -> dict[tuple[str, str], Tested]:
        [values] = observation.measures[self._measure(observation.design, options)]
        p_values = special.chdtrc(observation.design.nseries, values)
        return {(self.name, self.closed_form): Tested(values, p_values)}

    def details(self, evidence: Evidence) -> dict[str, Any]:
        return {"lags": evidence.options.robust_lags(evidence.sample.nobs)}

    def options_behind(self, result: Any, options: Options) -> Options:
        return options.with_robust_lags(result.lags)

    def null(self, result: Any) -> str:
        return no_alpha(result.sample)

    def hypothesis(self, result: Any) -> str:
        return "the factor model"


HAC = register(HacTest("hac", "the robust Wald test", closed_form="asymptotic"))


@documented
def hac_test(
    sample: Sample,
    *,
    lags: int | None = None,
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
) -> HacResult:
    """Test that the factors leave no alpha, by the Wald test with Newey and West's covariance matrix.

    Its usual χ² p-value rejects a true model far too often in short samples. The Monte Carlo p-value is exact
    if the errors are independent over time and follow the family.

    Args:
        {arguments: sample}
        lags: How many lags Newey and West's covariance matrix has; 0 gives White's. By default
            ⌊4(T/100)^(2/9)⌋. The test is not exact if they are chosen after a look at the residuals.
        {arguments: family, method, level, fit_level, first_stage}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `HacResult` with the `statistic`, its `asymptotic_p_value`, and the Monte Carlo `p_value` and
        `verdict`.

    Raises:
        InputError: If an option is out of range, or the sample has too few dates, missing values, or
            constant or collinear columns. The message names the cause.

    Example:
        >>> import exactalpha as ea
        >>> result = ea.hac_test(ea.load_example(), lags=6)
        >>> round(result.statistic, 2), result.verdict
        (28.08, 'rejected')

    References:
        {references: newey_west, stable}
    """
    options = SharedOptions(level=level, fit_level=fit_level, first_stage=first_stage).checked()
    options = options.with_robust_lags(lags)
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    return run_alone(HAC, sample, family, method, options, simulation, progress)

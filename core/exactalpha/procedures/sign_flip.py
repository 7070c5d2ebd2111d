"""Are all the alphas zero, with more portfolios than dates or with volatility clustering?"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.flips.signs import refit_under_signs
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import Options, exactness_notes
from exactalpha.procedures.base.registry import register
from exactalpha.procedures.base.separate import DistributionFreeTest, SeparateResult, TrialKey, Trials
from exactalpha.procedures.base.verdicts import INCONCLUSIVE, NOT_COMPUTED, NOT_REJECTED, REJECTED


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SignFlipResult(SeparateResult):
    """The outcome of `sign_flip_test`.

    Attributes:
        statistics: (SSR₀ − SSR)/SSR of each portfolio. `statistic` is the largest.
        bounds_p_value: Conservative. At or below `level`, the model is rejected.
        local_p_value: Liberal. Above `level`, the model is not rejected.
        reason: In a study, why the test was not computed.
    """

    statistics: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    local_p_value: float | None = None
    bounds_p_value: float | None = None
    replications: int
    seed: int

    @property
    def statistic(self) -> float:
        return float(self.statistics.max())

    @property
    def verdict(self) -> str:
        """Return "rejected", "not rejected" or "inconclusive"."""
        if self.local_p_value is None or self.bounds_p_value is None:
            return NOT_COMPUTED
        if self.bounds_p_value <= self.level:
            return REJECTED
        return NOT_REJECTED if self.local_p_value > self.level else INCONCLUSIVE


class SignFlipTest(DistributionFreeTest):
    group = record = "sign_flip"
    result_type = SignFlipResult
    result_base = SeparateResult  # it has two p-values, which bound the true one
    allows_wide = True
    assumption = (
        "The sign-flip test assumes that, given the factors, changing the sign of all errors of any date "
        "leaves their joint distribution as it is. That allows heavy tails and symmetric volatility "
        "clustering, but not skewness."
    )

    def compute(
        self, sample: Sample, options: Options, simulation: Simulation, progress: Progress
    ) -> SignFlipResult:
        replications, seed = simulation.replications, simulation.seed
        returns, basis = sample.returns.to_numpy(float), Design.of(sample).basis
        refits = refit_under_signs(returns, basis, replications, seed, progress)
        return SignFlipResult(
            sample=sample,
            level=options.level,
            replications=replications,
            seed=seed,
            statistics=pd.Series(refits.statistics, sample.returns.columns, name="statistic"),
            local_p_value=refits.local,
            bounds_p_value=refits.bounds,
            notes=(*exactness_notes([options.level], replications), self.assumption),
        )

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        nobs, nseries = design.shape
        return replications * design.nregressors * (nobs * (8e-9 + 6e-11 * nseries) + 5e-9 * nseries)

    def p_values(self, result: SignFlipResult) -> dict[str, float | None]:
        return {"local": result.local_p_value, "bounds": result.bounds_p_value}

    def trial_methods(self, design: Design) -> dict[str, bool]:
        return {"local": True, "bounds": True}

    def design_problem(self, design: Design) -> str:
        if design.nobs > design.nregressors:
            return ""
        return f"Too few dates: T = {design.nobs}, k = {design.nregressors}, and {self.title} needs T > k."

    def try_once(self, keys: Sequence[TrialKey], returns: Array, trials: Trials, seed: int) -> list[float]:
        refits = refit_under_signs(returns, trials.design.basis, trials.replications, seed)
        return [getattr(refits, method) for _, method in keys]


SIGN_FLIP = register(SignFlipTest("sign_flip", "the sign-flip test"))


@documented
def sign_flip_test(
    sample: Sample, *, level: float = 0.05, replications: int = 999, seed: int = 1
) -> SignFlipResult:
    """Test that every alpha is zero by flipping the signs of the residuals, date by date.

    There may be more portfolios than dates, and volatility may cluster, but the errors must be symmetric
    about zero and not serially correlated.

    Args:
        {arguments: sample, level, replications, seed}

    Returns:
        A `SignFlipResult`. Its `verdict` is "inconclusive" if the level lies between `local_p_value` and
        `bounds_p_value`.

    Raises:
        InputError: If an option is out of range, or the sample has no more dates than regressors, missing
            values, constant columns or collinear factors.

    Example:
        >>> import exactalpha as ea
        >>> result = ea.sign_flip_test(ea.load_example().between("1976-01", "1976-10"))
        >>> result.local_p_value <= result.bounds_p_value
        True

    References:
        Gungor and Luger (2016), "Multivariate tests of mean-variance efficiency and spanning with a large
            number of assets and time-varying covariances".
    """
    options, simulation = Options.at(level), Simulation(replications, seed)
    return SIGN_FLIP.run_alone(sample, options, simulation)

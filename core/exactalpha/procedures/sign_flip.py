"""Are all the alphas zero, with more portfolios than dates or with volatility clustering?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.docstrings import documented
from exactalpha.errors import InputError
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.flips.signs import refit_under_signs
from exactalpha.presentation import Summarized
from exactalpha.procedures.base.checks import check_each_portfolio, sample_to_test
from exactalpha.procedures.base.definition import Exhibit
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options, exactness_notes
from exactalpha.procedures.base.registry import register
from exactalpha.procedures.base.separate import DistributionFreeTest, TrialKey, Trials
from exactalpha.procedures.base.verdicts import INCONCLUSIVE, NOT_COMPUTED, NOT_REJECTED, REJECTED
from exactalpha.procedures.base.wording import no_alpha, p_text, percent, period_text


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SignFlipResult(Summarized):
    """The outcome of `sign_flip_test`.

    Attributes:
        statistics: (SSR₀ − SSR)/SSR of each portfolio. `statistic` is the largest.
        bounds_p_value: Conservative. At or below `level`, the model is rejected.
        local_p_value: Liberal. Above `level`, the model is not rejected.
        reason: In a study, why the test was not computed.
    """

    sample: Sample
    statistics: pd.Series
    local_p_value: float | None
    bounds_p_value: float | None
    level: float
    replications: int
    seed: int
    notes: tuple[str, ...]
    reason: str = ""

    @property
    def statistic(self) -> float:
        return float(self.statistics.max())

    @property
    def null(self) -> str:
        return no_alpha(self.sample)

    @property
    def verdict(self) -> str:
        """ "rejected", "not rejected" or "inconclusive"."""
        if self.local_p_value is None or self.bounds_p_value is None:
            return NOT_COMPUTED
        if self.bounds_p_value <= self.level:
            return REJECTED
        return NOT_REJECTED if self.local_p_value > self.level else INCONCLUSIVE


class SignFlipTest(DistributionFreeTest):
    group = record = "sign_flip"
    result_type = SignFlipResult
    citation = "Gungor and Luger (2016) for the sign-flip test."
    allows_wide = allows_arch = True
    label = "Sign flip"
    in_brief = "A test of zero alphas that needs only symmetric errors, and allows any number of portfolios."
    assumption = (
        "The sign-flip test assumes that, given the factors, changing the sign of all errors of any date "
        "leaves their joint law as it is. That allows heavy tails and symmetric volatility clustering, but "
        "not skewness."
    )
    assumption_in_brief = "It assumes only that the errors are symmetric and not serially correlated."
    legend = "The sign-flip test bounds its p-value, and is inconclusive when the level lies between."

    def assess(
        self, names: Sequence[str], sample: Sample, options: Options, simulation: Simulation, alive: Progress
    ) -> SignFlipResult:
        replications, seed = simulation.replications, simulation.seed
        untested = SignFlipResult(
            sample=sample,
            statistics=pd.Series(dtype=float),
            local_p_value=None,
            bounds_p_value=None,
            level=options.level,
            replications=replications,
            seed=seed,
            notes=(),
        )
        try:
            cautions = check_each_portfolio(sample, self.title)
        except InputError as error:
            return replace(untested, reason=str(error))
        refits = refit_under_signs(
            sample.returns.to_numpy(float), Design.of(sample).basis, replications, seed, alive
        )
        return replace(
            untested,
            statistics=pd.Series(refits.statistics, sample.returns.columns, name="statistic"),
            local_p_value=refits.local,
            bounds_p_value=refits.bounds,
            notes=(*cautions, *exactness_notes([options.level], replications), self.assumption),
        )

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        return (
            replications
            * design.nregressors
            * (design.nobs * (8e-9 + 6e-11 * design.nseries) + 5e-9 * design.nseries)
        )

    def p_values(self, result: SignFlipResult) -> dict[str, float | None]:
        return {"local": result.local_p_value, "bounds": result.bounds_p_value}

    def sentence(self, result: SignFlipResult) -> str:
        if result.reason:
            return f"The sign-flip test could not be computed. {result.reason}"
        is_inconclusive = result.verdict == INCONCLUSIVE
        subject = "The sign-flip test" if is_inconclusive else "By the sign-flip test the factor model"
        return (
            f"{subject} is {result.verdict} at the {percent(result.level)} level: the local p-value is "
            f"{p_text(result.local_p_value)} and the bounds p-value {p_text(result.bounds_p_value)}."
        )

    def facts(self, result: SignFlipResult) -> list[tuple[str, str]]:
        return (
            []
            if result.reason
            else [("Statistic", f"{result.statistic:.3f}, in {result.statistics.idxmax()}")]
        )

    def exhibit(self, names: Sequence[str], results: Sequence[SignFlipResult], level: float) -> Exhibit:
        rows = {
            period_text(result.sample): {
                "T": str(result.sample.nobs),
                "n": str(result.sample.returns.shape[1]),
                "Statistic": "–" if result.reason else f"{result.statistic:.3f}",
                "Largest in": "–" if result.reason else result.statistics.idxmax(),
                "Local p": "–" if result.reason else p_text(result.local_p_value),
                "Bounds p": "–" if result.reason else p_text(result.bounds_p_value),
                "Verdict": result.verdict,
            }
            for result in results
        }
        legend = (
            f"Rejected if the bounds p-value is at most {level:g}; not rejected if the local one is above "
            "that; inconclusive otherwise. The statistic is the largest (SSR₀ − SSR)/SSR of a portfolio."
        )
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Subperiod")
        return Exhibit("Sign-flip tests", table, legend)

    def trial_methods(self, design: Design) -> dict[str, bool]:
        return {"local": True, "bounds": True}

    def design_problem(self, design: Design) -> str:
        if design.nobs > design.nregressors:
            return ""
        return f"Too few dates: T = {design.nobs}, k = {design.nregressors}, and {self.title} needs T > k."

    def trial_p_values(self, keys: Sequence[TrialKey], trials: Trials) -> dict[TrialKey, Array]:
        refits = [
            [
                refit_under_signs(returns, trials.design.basis, trials.replications, seed)
                for returns in by_truth
            ]
            for by_truth, seed in zip(trials.returns, trials.seeds, strict=True)
        ]
        return {
            (name, method): np.array([[getattr(refit, method) for refit in row] for row in refits])
            for name, method in keys
        }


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
    result = SIGN_FLIP.assess(
        [SIGN_FLIP.name], sample_to_test(sample), options, simulation, lambda share: None
    )
    if result.reason:
        raise InputError(result.reason)
    return result

"""Are all the alphas zero, with more portfolios than dates or with volatility clustering?"""

from dataclasses import dataclass

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.signs import sign_flips
from exactalpha.montecarlo.simulate import Progress
from exactalpha.procedures.checks import check_each_portfolio, sample_to_test
from exactalpha.procedures.result import (
    INCONCLUSIVE,
    NOT_COMPUTED,
    NOT_REJECTED,
    REJECTED,
    Summarized,
    checked_level,
    exactness_notes,
    no_alpha,
)
from exactalpha.statistics.measures import regressor_basis

ASSUMES = (
    "The sign-flip test assumes that, given the factors, changing the sign of all errors of any date leaves "
    "their joint law as it is. That allows heavy tails and symmetric volatility clustering, but not skewness."
)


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


def sign_flip_test(
    sample: Sample, *, level: float = 0.05, replications: int = 999, seed: int = 1
) -> SignFlipResult:
    """Test that every alpha is zero by flipping the signs of residuals, after Gungor and Luger (2016).

    There may be more portfolios than dates, and the errors need not be i.i.d., but they must be symmetric
    about zero. `level`, `replications` and `seed` are as for `efficiency_test`.
    """
    level, simulation = checked_level("level", level), Simulation(replications, seed)
    result = assess_sign_flip(sample_to_test(sample), level, simulation, lambda share: None)
    if result.reason:
        raise InputError(result.reason)
    return result


def assess_sign_flip(
    sample: Sample, level: float, simulation: Simulation, progress: Progress
) -> SignFlipResult:
    """`sign_flip_test` on checked settings. What is wrong with the data becomes the result's reason."""
    count, seed = simulation.replications, simulation.seed
    shared: dict = {"sample": sample, "level": level, "replications": count, "seed": seed}
    try:
        cautions = check_each_portfolio(sample)
    except InputError as error:
        nothing: dict = {"statistics": pd.Series(dtype=float), "local_p_value": None, "bounds_p_value": None}
        return SignFlipResult(**shared, **nothing, notes=(), reason=str(error))
    basis = regressor_basis(sample.factors.to_numpy(float))
    found = sign_flips(sample.returns.to_numpy(float), basis, count, seed, progress)
    return SignFlipResult(
        **shared,
        statistics=pd.Series(found.statistics, sample.returns.columns, name="statistic"),
        local_p_value=found.local,
        bounds_p_value=found.bounds,
        notes=(*cautions, *exactness_notes([level], count), ASSUMES),
    )

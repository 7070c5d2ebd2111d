"""The rate subtracted twice or not at all: the alphas line up with the mean rate, or with beta times it.

Each mistake adds a known vector to the alphas, as do log returns: minus half the variances. Its multiple is
estimated by generalized least squares. Where the model holds, it is 0 without the mistake and 1 with it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from exactalpha.data.assembly.checks.facts import Facts, marking_factor
from exactalpha.data.names import MARKET, is_named_excess, is_unclear_market
from exactalpha.data.providers.us_bills import multiple_of_us_rate
from exactalpha.data.sample import Sample
from exactalpha.data.tables.calendars import PERIODS_A_YEAR
from exactalpha.errors import Doubt, Remedy

_FEWEST_FREE_DATES = 12
_MOST_PORTFOLIOS = 50  # more are averaged in groups
_LEAST_T = 3.0  # of the multiple, against 0
_LEAST_T_TO_FLIP = 2.3  # … where the model is rejected, and without the mistake would not be
_LEVEL = 0.05
_NEAR_ONE = (0.7, 1.3)  # a multiple in this range lines up, however precise it is
_MOST_T_FROM_ONE = 2.5  # as does one within so many standard errors of 1, and not far from it
_PLAUSIBLE = (0.5, 3.0)
_LARGEST = 1e6  # values beyond it are no returns
_LEAST_BETA = 0.3  # on average, for a factor to be a market


@dataclass(frozen=True)
class _Fit:
    alphas: NDArray
    betas: NDArray  # a row for each factor
    precision: NDArray  # the inverse of the residuals' sums of squares and products
    intercept_variance: float  # per unit of error variance
    freedom: int
    mean_rate: float
    variances: NDArray  # of the returns

    def size(self, alphas: NDArray) -> float:
        return float(alphas @ self.precision @ alphas)

    def is_rejected(self, alphas: NDArray) -> bool:
        """Say whether the model is rejected by the test of Gibbons, Ross and Shanken (1989)."""
        statistic = self.freedom / len(alphas) * self.size(alphas) / self.intercept_variance
        return bool(special.fdtrc(len(alphas), self.freedom, statistic) < _LEVEL)

    def flips(self, pattern: NDArray) -> bool:
        return self.is_rejected(self.alphas) and not self.is_rejected(self.alphas - pattern)

    def lines_up(self, pattern: NDArray) -> bool:
        """The standard error allows for the covariance being estimated, from few dates."""
        weight = self.size(pattern)
        if not weight > 0:
            return False
        multiple = pattern @ self.precision @ self.alphas / weight
        unexplained = max(self.size(self.alphas) - multiple**2 * weight, 0)
        error = np.sqrt((self.intercept_variance + unexplained) / (weight * self.freedom))
        is_near = _NEAR_ONE[0] < multiple < _NEAR_ONE[1] or abs(multiple - 1) < _MOST_T_FROM_ONE * error
        if not (is_near and _PLAUSIBLE[0] < multiple < _PLAUSIBLE[1]):
            return False
        return bool(multiple > error * (_LEAST_T_TO_FLIP if self.flips(pattern) else _LEAST_T))


def wrong_subtraction(sample: Sample, facts: Facts) -> Doubt | None:
    if (fit := _fit(sample, facts)) is None:
        return None
    mistakes = sorted(_mistakes(sample, facts, fit), key=lambda mistake: fit.size(fit.alphas - mistake[0]))
    found = [(cause, remedy) for pattern, cause, remedy in mistakes if fit.lines_up(pattern)]
    if not found:
        return None
    return Doubt.of(
        f"In {sample.start} to {sample.end} the alphas, {fit.alphas.mean():.2%} on average, "
        f"line up with what a mistake would give ({facts.rate_name} averages {fit.mean_rate:.2%}). "
        "They may be real, or it may be that "
        f"{', or that '.join(cause for cause, _ in found)}.",
        *(remedy for _, remedy in found),
    )


def _mistakes(sample: Sample, facts: Facts, fit: _Fit) -> Iterator[tuple[NDArray, str, Remedy]]:
    """What each possible mistake adds to the alphas, its cause in words, and its remedy."""
    rate = np.full(len(fit.alphas), fit.mean_rate)
    if facts.excess:
        yield rate, "the portfolios are total returns", facts.marking_excess(False)
    else:
        yield -rate, "the portfolios are excess returns already", facts.marking_excess(True)
    exposure = 0.0 if facts.excess else 1.0  # to an error in the rate
    for name, betas in zip(sample.factors.columns, fit.betas, strict=True):
        if name in facts.total_factors:
            exposure = exposure - betas
        if name not in facts.columns.offered or betas.mean() < _LEAST_BETA:
            continue
        remedy = marking_factor(name, facts.total_factors)
        if name in facts.total_factors:
            yield betas * rate, f"{name} is an excess return already", remedy
        elif _may_be_total(name, facts):
            yield -betas * rate, f"{name} is a total return", remedy
    first, of_logs = facts.columns.first, -fit.variances / 2
    # Volatile portfolios do have low alphas, so this pattern must also explain their mean and the verdict.
    explains_all = fit.alphas.mean() < of_logs.mean() / 2 and fit.flips(of_logs)
    if explains_all and not first.from_prices and not first.from_logs:
        remedy = facts.rereading(first, "convert them from log returns", "log_returns", True)
        yield of_logs, "the portfolios are log returns", remedy
    if _may_be_annual(facts) and sample.frequency in PERIODS_A_YEAR:
        too_much = rate * (1 - 1 / PERIODS_A_YEAR[sample.frequency])
        yield -exposure * too_much, f"{facts.rate_name} is an annual yield", facts.converting_rate()


def _may_be_total(name: str, facts: Facts) -> bool:
    """Not SMB or HML, which are long-short; nor the market of a file such as French's."""
    column, meant = facts.columns.offered[name], facts.columns.meant(name)
    is_published = (
        meant == MARKET and not is_unclear_market(column.name) and column.table is not facts.columns.first
    )
    if is_published and column.table.rate is not None and "SMB" in column.table.values.columns:
        return False
    return meant == MARKET or (meant is None and not is_named_excess(name))


def _may_be_annual(facts: Facts) -> bool:
    """Not if it has been converted, or is about what US bills return in a month."""
    column = facts.rate_column
    if column is None or column.name in column.table.from_yields or column.table.has_stated_yields:
        return False
    periods = PERIODS_A_YEAR.get(column.table.frequency, 1)
    return not 2 / 3 < multiple_of_us_rate(facts.rate) * periods < 3 / 2


def _fit(sample: Sample, facts: Facts) -> _Fit | None:
    """The regression on the complete dates, or None if they cannot tell."""
    portfolios = sample.returns.drop(columns=facts.excess_columns, errors="ignore")  # whose kind is known
    if facts.rate is None or sample.factors.empty or portfolios.empty:
        return None
    rate = facts.rate.reindex(sample.returns.index).to_numpy(float)
    returns, factors = portfolios.to_numpy(float), sample.factors.to_numpy(float)
    rows = ~(np.isnan(rate) | np.isnan(factors).any(axis=1) | np.isnan(returns).all(axis=1))
    free_dates = int(rows.sum()) - factors.shape[1] - 1
    if free_dates < _FEWEST_FREE_DATES or np.nanmax(np.abs(np.hstack([returns, factors]))) > _LARGEST:
        return None
    returns = _few_and_complete(returns[rows], min(free_dates // 2, _MOST_PORTFOLIOS))
    regressors = np.column_stack([np.ones(len(returns)), factors[rows]])
    coefficients, _, rank, _ = np.linalg.lstsq(regressors, returns)
    residuals = returns - regressors @ coefficients
    eigenvalues, directions = np.linalg.eigh(residuals.T @ residuals)
    if rank < regressors.shape[1] or not eigenvalues[0] > 1e-12 * np.square(returns).sum():
        return None  # the tests report collinear columns
    return _Fit(
        alphas=coefficients[0],
        betas=coefficients[1:],
        precision=directions / eigenvalues @ directions.T,
        intercept_variance=np.linalg.inv(regressors.T @ regressors)[0, 0],
        freedom=free_dates - returns.shape[1] + 1,
        mean_rate=rate[rows].mean(),
        variances=returns.var(axis=0),
    )


def _few_and_complete(returns: NDArray, most: int) -> NDArray:
    """The portfolios without gaps, averaged in groups if they are too many; or else the mean of all."""
    complete = returns[:, ~np.isnan(returns).any(axis=0)]
    if not complete.size:
        return np.nanmean(returns, axis=1, keepdims=True)
    if complete.shape[1] <= most:
        return complete
    return np.column_stack([group.mean(axis=1) for group in np.array_split(complete, most, axis=1)])

"""The regression of each portfolio on the factors, as papers print it."""

from typing import NamedTuple

import numpy as np
from scipy import special

from exactalpha.families.draws import Array
from exactalpha.statistics.pricing import newey_west
from exactalpha.statistics.pricing.sharpe import adjusted_squared_sharpe, squared_sharpe
from exactalpha.statistics.regression import coefficients, regressor_basis, residuals_of


class Regressions(NamedTuple):
    """Arrays by portfolio."""

    alphas: Array
    betas: Array  # (factors, n)
    t: Array
    p_values: Array  # of t, two-sided; exact under normal errors
    newey_west_t: Array
    r_squared: Array


def regress(returns: Array, factors: Array, lags: int) -> Regressions:
    estimates, basis = coefficients(returns, factors), regressor_basis(factors)
    alphas, residuals, freedom = estimates[0], residuals_of(returns, basis), len(returns) - len(basis)
    weights = basis[-1] / basis[-1].sum()  # (XC)_t1, by which each date enters an alpha
    squares = (residuals * residuals).sum(axis=0)
    t = alphas / np.sqrt(weights @ weights * squares / freedom)
    return Regressions(
        alphas,
        estimates[1:],
        t,
        2 * special.stdtr(freedom, -np.abs(t)),
        alphas / newey_west.standard_errors(weights[:, None] * residuals, lags),
        1 - squares / (len(returns) * returns.var(axis=0)),
    )


def holm(p_values: Array) -> Array:
    """Holm's adjustment, which holds the familywise level however the tests depend on each other."""
    rising = np.argsort(p_values)
    adjusted = np.empty(len(p_values))
    adjusted[rising] = np.maximum.accumulate(p_values[rising] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1)


class Summary(NamedTuple):
    """Fama and French's measures of a model."""

    mean_absolute_alpha: float
    alpha_ratio: float  # to the mean absolute deviation of the portfolios' mean returns from their average
    mean_r_squared: float
    squared_sharpe: float  # of the factors
    adjusted_squared_sharpe: float
    squared_alpha_ratio: float  # the mean squared alpha, to the variance of the portfolios' mean returns


def summary(returns: Array, factors: Array) -> Summary:
    fit, means = regress(returns, factors, 0), returns.mean(axis=0)
    size, spread = float(np.abs(fit.alphas).mean()), float(np.abs(means - means.mean()).mean())
    return Summary(
        mean_absolute_alpha=size,
        alpha_ratio=size / spread if spread else np.nan,
        mean_r_squared=float(fit.r_squared.mean()),
        squared_sharpe=squared_sharpe(factors),
        adjusted_squared_sharpe=adjusted_squared_sharpe(factors),
        squared_alpha_ratio=float(np.mean(fit.alphas**2) / means.var()) if spread else np.nan,
    )

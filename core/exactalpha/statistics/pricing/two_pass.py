"""Fama and MacBeth's two passes: betas from the time series, then mean returns on those betas."""

from typing import NamedTuple

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.statistics.regression import coefficients, regressor_basis, residuals_of


class TwoPass(NamedTuple):
    """The first three have the constant first, and then a number for each factor."""

    estimates: Array
    fama_macbeth_errors: Array
    shanken_errors: Array
    fitted: Array  # mean returns


def two_pass(returns: Array, factors: Array) -> TwoPass:
    """The betas are those of the whole sample. sd has divisor T − 1, and both covariance matrices T."""
    nobs, nseries = returns.shape
    regressors = np.column_stack([np.ones(nseries), coefficients(returns, factors)[1:].T])
    q, r = np.linalg.qr(regressors)
    weights = np.linalg.solve(r, q.T)  # P
    by_date = returns @ weights.T
    estimates = by_date.mean(axis=0)
    triangle = np.linalg.qr(factors - factors.mean(axis=0)).R
    correction = nobs * np.sum(np.linalg.solve(triangle.T, estimates[1:]) ** 2)  # c
    from_errors = np.mean(residuals_of(by_date, regressor_basis(factors)) ** 2, axis=0)
    from_factors = np.concatenate([[0.0], factors.var(axis=0)])
    return TwoPass(
        estimates,
        by_date.std(axis=0, ddof=1) / np.sqrt(nobs),
        np.sqrt(((1 + correction) * from_errors + from_factors) / nobs),
        regressors @ estimates,
    )

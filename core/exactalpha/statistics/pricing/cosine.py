"""The equal-weighted cosine standard error of an alpha (Lazarus, Lewis, Stock and Watson, 2018).

It allows serial correlation and changing volatility, as Newey and West's does. Its t-statistic is referred to
Student's t with few degrees of freedom, which keeps the test near its level in short samples.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from exactalpha.families.draws import Array
from exactalpha.statistics.regression import regressor_basis, residuals_of


class CosineTests(NamedTuple):
    """Arrays by portfolio. All but the alphas are NaN with under four dates."""

    alphas: Array
    standard_errors: Array
    freedom: int  # ν

    @property
    def t(self) -> Array:
        return self.alphas / self.standard_errors

    @property
    def p_values(self) -> Array:
        """Return the two-sided p-values."""
        return 2 * special.stdtr(self.freedom, -np.abs(self.t))

    def half_widths(self, level: float) -> Array:
        """Return half the width of each interval, which misses its alpha with probability `level`."""
        return -special.stdtrit(self.freedom, level / 2) * self.standard_errors


def cosine_freedom(nobs: int) -> int:
    """Return ν = ⌊0.4·T^(2/3)⌋. The margin keeps rounding from making it 9 at T = 125, where it is 10."""
    return math.floor(0.4 * nobs ** (2 / 3) + 1e-9)


def cosine_tests(returns: Array, factors: Array) -> CosineTests:
    basis, freedom = regressor_basis(factors), cosine_freedom(len(returns))
    weights = basis[-1] / basis[-1].sum()  # (XC)_t1, by which each date enters an alpha
    alphas = weights @ returns
    if freedom == 0:
        return CosineTests(alphas, np.full_like(alphas, np.nan), freedom)
    return CosineTests(alphas, standard_errors(weights[:, None] * residuals_of(returns, basis)), freedom)


def projections(scores: Array) -> Array:
    """Return L_j = √2·Σ g_t cos(πj(t + ½)/T) for j = 1 … ν, from the g_t in the rows of `scores`."""
    # SciPy's transform has 2 in place of the √2.
    return fft.dct(scores, type=2, axis=0)[1 : cosine_freedom(len(scores)) + 1] / math.sqrt(2)


def standard_errors(scores: Array) -> Array:
    return np.sqrt((projections(scores) ** 2).mean(axis=0))

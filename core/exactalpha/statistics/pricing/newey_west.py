"""Newey and West's covariance matrix of the alphas, and the Wald statistic that is built on it.

With g_t = (XC)_t1·û_t and L lags, V = Γ₀ + Σ (1 − l/(L+1))(Γ_l + Γ_l') is also H'H/(L + 1), where each of the
T + L rows of H is a sum of L + 1 consecutive g_t. So Gram-Schmidt on H gives â'V⁻¹â, and V is never formed.
There is no correction for degrees of freedom.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.statistics.kernels import FULL_LEVERAGE, orthonormalize, work_array
from exactalpha.statistics.measures import Measure, Standardized
from exactalpha.vectors.lanes import LANES, kernel, load, multiply_add, splat, store


def usual_lags(nobs: int) -> int:
    """⌊4(T/100)^(2/9)⌋. Lags chosen from the residuals would make the null distribution depend on J."""
    return math.floor(4 * (nobs / 100) ** (2 / 9) + 1e-12)


def standard_errors(scores: Array, lags: int) -> Array:
    """√V_ii, from the g_t in the rows of `scores`."""
    variances = (scores * scores).sum(axis=0)
    for lag in range(1, lags + 1):
        variances += 2 * (1 - lag / (lags + 1)) * (scores[lag:] * scores[:-lag]).sum(axis=0)
    return np.sqrt(variances)


def most_portfolios(basis: Array) -> int:
    """The rank that V can reach. A dummy can give some dates no weight in the alphas."""
    weighted = basis[:, np.abs(basis[-1]) > 1e-9 * np.abs(basis[-1]).max()]
    return weighted.shape[1] - int((np.linalg.eigvalsh(weighted @ weighted.T) > FULL_LEVERAGE).sum())


@kernel
def wald(stack: Array, nseries: int, nobs: int, loadings: Array, weights: Array, lags: int) -> Array:
    """â'V⁻¹â, shaped (stack, 1, lanes), from a stack of Z/√T and its loadings. `weights` is q."""
    out, rows = np.empty((len(stack), 1, LANES)), nobs + lags
    sums = work_array(nseries, rows)
    for item in range(len(stack)):
        work, of_item = stack[item], loadings[item]
        for i in range(nseries):
            total = splat(0.0)
            for t in range(rows):
                if t < nobs:
                    total = multiply_add(splat(weights[t]), load(work, i, t), total)
                if t > lags:
                    total = multiply_add(splat(-weights[t - lags - 1]), load(work, i, t - lags - 1), total)
                store(sums, i, t, total)
            store(sums, i, rows, load(of_item, len(of_item) - 1, i))
        orthonormalize(sums, nseries, rows, rows + 1)
        length = splat(0.0)
        for i in range(nseries):
            length = multiply_add(load(sums, i, rows), load(sums, i, rows), length)
        store(out, item, 0, length * splat(lags + 1.0))
    return out


@dataclass(frozen=True)
class RobustWald(Measure):
    lags: int
    weights: Array = field(compare=False)  # q, the constant net of the factors
    needs_loadings = True

    def compute(self, residuals: Standardized) -> Array:
        loadings = np.ascontiguousarray(residuals.loadings)
        return wald(residuals.stack, residuals.nseries, residuals.nobs, loadings, self.weights, self.lags)

    def products(self, nobs: int, nseries: int) -> float:
        return (nobs + self.lags) * nseries * (nseries + 4.0)

"""Least-squares estimates and residuals."""

import numpy as np
from scipy import linalg

from exactalpha.families.draws import Array


def coefficients(returns: Array, factors: Array) -> Array:
    """B̂, shaped (k, n): the alphas, then a row of betas for each factor."""
    q, r = np.linalg.qr(np.column_stack([np.ones(len(returns)), factors]))
    return np.linalg.solve(r, q.T @ returns)


def alpha_scales(returns: Array, factors: Array) -> tuple[float, Array]:
    """c, the first diagonal entry of (X'X)⁻¹, and √(c·û'û) for each portfolio."""
    q, r = np.linalg.qr(np.column_stack([factors, np.ones(len(returns))]))
    return float(r[-1, -1] ** -2), np.linalg.norm(returns - q @ (q.T @ returns), axis=0) / abs(r[-1, -1])


def standardized(residuals: Array) -> Array:
    """Z = Û·S⁻¹, with S the upper Cholesky factor of Û'Û/T."""
    q, r = np.linalg.qr(residuals)
    return q * np.sign(np.diag(r)) * np.sqrt(len(residuals))


def regressor_basis(factors: Array) -> Array:
    """Orthonormal rows (k, T) that span the factors and a constant; the last is the constant's own part."""
    regressors = np.column_stack([factors, np.ones(len(factors))])
    return np.ascontiguousarray(np.linalg.qr(regressors)[0].T)


def residuals_of(samples: Array, basis: Array) -> Array:
    return samples - basis.T @ (basis @ samples)


def alpha_excess(returns: Array, basis: Array) -> float:
    """Λ − 1 of the hypothesis that every alpha is zero, without the compiled kernels."""
    triangle = np.linalg.qr(residuals_of(returns, basis), mode="r")
    return float(np.sum(linalg.solve_triangular(triangle, basis[-1] @ returns, trans="T") ** 2))

"""Mardia's measures and the efficiency statistic, for observed returns and for simulated errors alike."""

from dataclasses import dataclass

import numpy as np

from exactalpha.families.draws import Array, Draws, Scaled
from exactalpha.statistics import kernels
from exactalpha.statistics.lanes import LANES


@dataclass(frozen=True)
class Measures:
    """One value of each measure for every replication."""

    skewness: Array  # SK
    kurtosis: Array  # KU
    excess: Array  # Λ − 1

    @classmethod
    def from_kernel(cls, output: Array, count: int) -> "Measures":
        """The first `count` replications of one point's kernel output, shaped (blocks, 3, lanes)."""
        positions = (kernels.SKEWNESS, kernels.KURTOSIS, kernels.EXCESS)
        return cls(*(output[:, position].ravel()[:count] for position in positions))


def dates_for_fit(nseries: int, nregressors: int) -> int:
    """The fewest dates at which SK and KU vary: T − k − n ≥ 1, and T > 3 since three values fix KU."""
    return max(nseries + nregressors + 1, 4)


def regressor_basis(factors: Array) -> Array:
    """Orthonormal rows (k, T) that span the factors and a constant; the last is the constant's own part."""
    regressors = np.column_stack([factors, np.ones(len(factors))])
    return np.ascontiguousarray(np.linalg.qr(regressors)[0].T)


def measure(draws: Draws, basis: Array) -> Array:
    """Kernel output for `draws`, shaped (blocks, points, 3, lanes)."""
    if isinstance(draws, Scaled):
        return kernels.measure_scaled(draws.base, draws.scales, basis)
    return kernels.measure_blended(draws.first, draws.second, draws.weights, basis)


def observe(returns: Array, basis: Array) -> Measures:
    """The measures of the (T, n) returns Y, from the kernel that measures the simulated errors."""
    base = np.ascontiguousarray(np.repeat(returns.T[None, :, :, None], LANES, axis=3), dtype=np.float64)
    return Measures.from_kernel(measure(Scaled(base, np.ones_like(base[:, :1])), basis)[:, 0], 1)

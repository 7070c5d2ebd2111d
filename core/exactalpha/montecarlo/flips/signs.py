"""Refits of residuals under random signs (Gungor and Luger, 2016).

The memory grows with n, never with n².
"""

from typing import NamedTuple

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.montecarlo.pvalues import p_values
from exactalpha.montecarlo.streams import generator, tie_breakers

_NUMBERS_AT_ONCE = 400_000
_ROUNDING = 1e-10  # flipping all signs or none gives the observed statistic again, up to this


class Refits(NamedTuple):
    statistics: Array  # (SSR₀ − SSR)/SSR of each portfolio
    local: float
    bounds: float


def refit_under_signs(
    returns: Array, basis: Array, replications: int, seed: int, progress: Progress = no_progress
) -> Refits:
    """Refit under random signs of the dates. `basis` is orthonormal, with the constant's own part last.

    Flipped residuals keep their sum of squares, which is the observed SSR₀, so a refit needs only their
    loadings on the basis.
    """
    nregressors, nobs = basis.shape
    residuals = returns - basis[:-1].T @ (basis[:-1] @ returns)
    residuals /= np.linalg.norm(residuals, axis=0)

    def refit(signs: Array) -> tuple[Array, Array]:
        loadings = (signs[:, None] * basis).reshape(-1, nobs) @ residuals
        squares = loadings.reshape(len(signs), nregressors, -1) ** 2
        explained = squares.sum(axis=1)
        unexplained = np.maximum(1 - explained, 1e-15)
        return squares[:, -1] / unexplained, explained / unexplained

    statistics = refit(np.ones((1, nobs)))[0][0]
    source, parts = generator(seed, "signs"), []
    step = max(1, _NUMBERS_AT_ONCE // (nregressors * max(returns.shape)))
    for done in range(0, replications, step):
        signs = np.where(source.random((min(step, replications - done), nobs)) < 0.5, -1.0, 1.0)
        parts.append([each.max(axis=1) for each in refit(signs)])
        progress((done + len(signs)) / replications)
    simulated, observed = np.concatenate(parts, axis=1), statistics.max()
    simulated[np.abs(simulated - observed) <= _ROUNDING * observed] = observed
    local, bounds = p_values(observed, simulated, tie_breakers(seed, replications))
    return Refits(statistics, float(local), float(bounds))

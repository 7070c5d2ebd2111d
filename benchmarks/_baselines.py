"""What the efficiency test costs without exactalpha: the LR and fit p-values at one grid point.

Each baseline draws afresh at each point, for the three batches of the fit test, and forms the T × T Mardia
matrix. In `basis` the last column is the constant's own part.
"""

import time
from collections.abc import Callable

import numpy as np
from scipy import stats

from exactalpha.families import Point
from exactalpha.families.draws import Array

REPLICATIONS, REFERENCE = 999, 1000
DRAWS = REFERENCE + 2 * REPLICATIONS
Generator = np.random.Generator


def errors(generator: Generator, family: str, point: Point, shape: tuple[int, ...]) -> Array:
    if family == "stable":
        alpha, beta = point
        angle, skew = generator.uniform(-np.pi / 2, np.pi / 2, shape), beta * np.tan(np.pi * alpha / 2)
        turned = alpha * angle + np.arctan(skew)
        tail = (np.cos(angle - turned) / generator.standard_exponential(shape)) ** ((1 - alpha) / alpha)
        return (1 + skew**2) ** (0.5 / alpha) * np.sin(turned) / np.cos(angle) ** (1 / alpha) * tail
    normal, dates = generator.standard_normal(shape), (*shape[:2], 1)
    if family == "mixture":
        return normal * np.where(generator.random(dates) < point[0], 1, point[1])
    return normal / np.sqrt(generator.chisquare(point[0], dates) / point[0]) if point[0] < np.inf else normal


def statistics(samples: Array, basis: Array) -> Array:
    """SK, KU and LR of stacked (T, n) samples."""
    nobs = len(basis)
    loadings = basis.T @ samples
    q, r = np.linalg.qr(samples - basis @ loadings)
    mardia = nobs * q @ q.transpose(0, 2, 1)
    skewness = np.einsum("rst,rst->r", mardia * mardia, mardia) / nobs**2
    kurtosis = (np.einsum("rtt->rt", mardia) ** 2).mean(axis=1)
    standardized = np.linalg.solve(r.transpose(0, 2, 1), loadings[:, -1, :, None])
    return np.array([skewness, kurtosis, nobs * np.log1p((standardized**2).sum(axis=(1, 2)))])


def one_sample(sample: Array, basis: Array) -> Array:
    """The same for one sample, by the textbook's formulas."""
    nobs = len(basis)
    residuals, restricted = (sample - x @ (x.T @ sample) for x in (basis, basis[:, :-1]))
    covariance = residuals.T @ residuals
    mardia = nobs * residuals @ np.linalg.solve(covariance, residuals.T)
    ratio = np.linalg.slogdet(restricted.T @ restricted)[1] - np.linalg.slogdet(covariance)[1]
    return np.array([(mardia * mardia * mardia).sum() / nobs**2, (np.diag(mardia) ** 2).mean(), nobs * ratio])


def _p_values(observed: Array, basic: Array, batch: Callable[[int], Array], generator: Generator) -> Array:
    means = batch(REFERENCE)[:2].mean(axis=1, keepdims=True)
    null, pooled = (
        np.sort(abs(basic[:2] - means)),
        abs(np.hstack([observed, batch(REPLICATIONS)])[:2] - means),
    )
    combined = np.maximum(np.searchsorted(null[0], pooled[0]), np.searchsorted(null[1], pooled[1]))
    combined = combined + generator.random(len(combined))  # breaks ties
    beating = np.array([(basic[2] >= observed[2]).sum(), (combined[1:] >= combined[0]).sum()])
    return (1 + beating) / (REPLICATIONS + 1)


def best_stack(basis: Array, nseries: int, family: str, point: Point) -> int:
    """The number of replications at once with which NumPy is fastest here. It matters by up to a half."""
    generator, nobs = np.random.default_rng(0), len(basis)

    def each(size: int) -> float:
        start = time.perf_counter()
        for _ in range(max(1, 64 // size)):
            statistics(errors(generator, family, point, (size, nobs, nseries)), basis)
        return (time.perf_counter() - start) / (size * max(1, 64 // size))

    sizes = [size for size in (4, 16, 32, 64, 125, 250, 1000) if size * nobs**2 < 4e7]
    return min(sizes, key=lambda size: min(each(size) for _ in range(5)))


def batched(
    step: int, returns: Array, basis: Array, family: str, point: Point, generator: Generator
) -> Array:
    """Batched NumPy, `step` replications at once."""

    def batch(size: int) -> Array:
        shapes = [(min(step, size - done), *returns.shape) for done in range(0, size, step)]
        return np.hstack([statistics(errors(generator, family, point, shape), basis) for shape in shapes])

    return _p_values(statistics(returns[None], basis), batch(REPLICATIONS), batch, generator)


def looped(returns: Array, basis: Array, family: str, point: Point, generator: Generator) -> Array:
    """One replication at a time, with scipy.stats."""
    found: list[Array] = []

    def draw(size: object = None) -> Array:
        if family == "stable":
            return stats.levy_stable.rvs(*point, size=returns.shape, random_state=generator).reshape(1, -1)
        if family == "t":
            law = stats.multivariate_t(np.zeros(returns.shape[1]), df=point[0], seed=generator)
            return law.rvs(len(returns)).reshape(1, -1)
        calm = stats.bernoulli.rvs(point[0], size=(len(returns), 1), random_state=generator)
        return stats.norm.rvs(
            0, np.where(calm, 1, point[1]), size=returns.shape, random_state=generator
        ).reshape(1, -1)

    def likelihood_ratio(values: Array) -> float:
        found.append(one_sample(values.reshape(returns.shape), basis))
        return found[-1][2]

    def batch(size: int) -> Array:
        return np.transpose([one_sample(draw().reshape(returns.shape), basis) for _ in range(size)])

    options = {"n_resamples": REPLICATIONS, "batch": 1, "vectorized": False, "alternative": "greater"}
    tested = stats.monte_carlo_test(returns.ravel(), draw, likelihood_ratio, **options)
    observed, basic = one_sample(returns, basis)[:, None], np.transpose(found[-REPLICATIONS:])
    return np.array([tested.pvalue, _p_values(observed, basic, batch, generator)[1]])

"""The twelve statistics of one equation's normality (Dufour, Farhat, Gardiol and Khalaf, 1998)."""

import functools

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from exactalpha.families.draws import Array

# Royston's (1992) corrections to the two largest weights, as polynomials in 1/√T.
_ROYSTON = (
    (0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


def dates_for_normality(nregressors: int) -> int:
    """With one degree of freedom the residuals have a fixed shape, and three values fix the kurtosis."""
    return max(nregressors + 2, 4)


def ordered(residuals: Array, nregressors: int) -> Array:
    """Rows of residuals, sorted and divided by s."""
    values = np.sort(residuals, axis=1)
    return values / np.sqrt((values * values).sum(axis=1, keepdims=True) / (values.shape[1] - nregressors))


def normality_statistics(values: Array, nregressors: int) -> dict[str, Array]:
    """The statistics of each row of `ordered` residuals."""
    nobs = values.shape[1]
    ranks, freedom = np.arange(1.0, nobs + 1), nobs - nregressors  # each row's squares sum to `freedom`
    # The smaller tail is computed as a logarithm, which an outlier cannot round to zero.
    near = special.log_ndtr(-np.abs(values))
    tail = np.exp(near)
    far, is_low = np.log1p(-tail), values < 0
    below, log_below, log_above = (
        np.where(is_low, tail, 1 - tail),
        np.where(is_low, near, far),
        np.where(is_low, far, near),
    )
    gaps = below - (ranks - 0.5) / nobs
    squares = values * values
    third, fourth = (squares * values).mean(axis=1), (squares * squares).mean(axis=1)
    skewness, kurtosis = third * (nobs / freedom) ** 1.5, fourth * (nobs / freedom) ** 2

    def weighted(weights: Array, terms: Array) -> Array:
        return (terms * weights).sum(axis=1)

    correlations = {
        test: weighted(weights, values) / freedom**0.5 for test, weights in _weights(nobs).items()
    }
    return {
        "ks": np.abs(gaps).max(axis=1) + 0.5 / nobs,
        "vm": (gaps * gaps).sum(axis=1) + 1 / (12 * nobs),
        "ad": -nobs - weighted((2 * ranks - 1) / nobs, log_below + log_above[:, ::-1]),
        "skewness": np.abs(skewness),
        "kurtosis": np.abs(kurtosis - 3),
        "jb_single": nobs * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24),
        "jb_k": nobs * (third**2 / 6 + (fourth - 3) ** 2 / 24),
        **{test: correlations[test] ** 2 for test in ("sw", "sf", "wb")},
        "fb": correlations["fb"],
        "dagostino": weighted(ranks - (nobs + 1) / 2, values) / (nobs**1.5 * freedom**0.5),
    }


@functools.lru_cache(maxsize=8)
def _weights(nobs: int) -> dict[str, Array]:
    """Weights of unit length for the order statistics."""
    ranks = np.arange(1.0, nobs + 1)
    scores = _blom_scores(nobs)
    medians = (ranks - 0.3175) / (nobs + 0.365)
    medians[[0, -1]] = 1 - 0.5 ** (1 / nobs), 0.5 ** (1 / nobs)

    royston, ends = scores / np.linalg.norm(scores), 2 if nobs > 5 else 1
    outer = np.array([royston[-1 - end] + polyval(nobs**-0.5, _ROYSTON[end]) for end in range(ends)])
    royston[ends:-ends] *= np.sqrt(1 - 2 * outer @ outer) / np.linalg.norm(royston[ends:-ends])
    royston[:ends], royston[-ends:] = -outer, outer[::-1]
    weights = {
        "sw": royston,
        "sf": expected_order_statistics(nobs),
        "wb": scores,
        "fb": special.ndtri(medians),
    }
    return {test: vector / np.linalg.norm(vector) for test, vector in weights.items()}


def _blom_scores(nobs: int) -> Array:
    return special.ndtri((np.arange(1, nobs + 1) - 0.375) / (nobs + 0.25))


def expected_order_statistics(nobs: int) -> Array:
    """Integrate those of T standard normals, by the trapezoid rule on a grid fitted to each one's spread."""
    ranks, centres = np.arange(1, nobs + 1)[:, None], _blom_scores(nobs)[:, None]
    share = special.ndtr(centres)
    spread = np.sqrt(2 * np.pi * share * (1 - share) / (nobs + 2)) * np.exp(centres**2 / 2)
    x = centres + spread * np.linspace(-20, 20, 161)
    log_density = (ranks - 1) * special.log_ndtr(x) + (nobs - ranks) * special.log_ndtr(-x) - x * x / 2
    return (special.softmax(log_density, axis=1) * x).sum(axis=1)

"""The usual p-values of the normality statistics. They are made for raw observations, not for residuals.

Sources: Dallal and Wilkinson (1986) for ks, D'Agostino and Stephens (1986) for vm and ad, Royston (1992,
1993) for sw, sf and wb, and the limiting normal and χ² distributions for the others.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from exactalpha.families.draws import Array

# Up to each bound of the modified statistic: the quadratic that is log(1 − p) in the first two pieces and
# log(p) in the others. Beyond the last bound the p-value is held at its value there.
_STEPHENS: dict[str, tuple[tuple[float, tuple[float, ...]], ...]] = {
    "vm": (
        (0.0275, (-13.953, 775.5, -12542.61)),
        (0.051, (-5.903, 179.546, -1515.29)),
        (0.092, (0.886, -31.62, 10.897)),
        (1.1, (1.111, -34.242, 12.832)),
    ),
    "ad": (
        (0.2, (-13.436, 101.14, -223.73)),
        (0.34, (-8.318, 42.796, -59.938)),
        (0.6, (0.9177, -4.279, -1.38)),
        (100, (1.2937, -5.709, 0.0186)),
    ),
}
_RANGES = {
    "ks": (5, np.inf),
    "vm": (8, np.inf),
    "ad": (8, np.inf),
    "sw": (4, 5000),
    "sf": (5, 5000),
    "wb": (5, 5000),
}


def is_in_textbook_range(test: str, nobs: int) -> bool:
    """Whether the formula was fitted for this many observations."""
    fewest, most = _RANGES.get(test, (0, np.inf))
    return fewest <= nobs <= most


def textbook_p_value(test: str, statistic: Array, nobs: int) -> Array:
    if test == "ks":
        return _lilliefors(statistic, nobs)
    if test in _STEPHENS:
        factor = 1 + 0.5 / nobs if test == "vm" else 1 + 0.75 / nobs + 2.25 / nobs**2
        bounds, quadratics = zip(*_STEPHENS[test], strict=True)
        modified = np.minimum(factor * statistic, bounds[-1])
        piece = np.searchsorted(bounds, modified)
        value = np.exp(polyval(modified, np.array(quadratics)[piece].T, tensor=False))
        return np.where(piece < 2, 1 - value, value)
    if test in ("sw", "sf", "wb"):
        return special.ndtr(-_royston(test, np.log(np.maximum(1 - statistic, 1e-300)), nobs))
    if test in ("jb_single", "jb_k"):
        return special.chdtrc(2, statistic)
    return 2 * special.ndtr(-np.abs(standard_score(test, statistic, nobs)))


def standard_score(test: str, statistic: Array, nobs: int) -> Array:
    """skewness, kurtosis or dagostino on the scale of its limiting normal distribution."""
    centre, variance = {
        "skewness": (0, 6),
        "kurtosis": (0, 24),
        "dagostino": (0.5 / np.sqrt(np.pi), (12 * np.sqrt(3) - 27 + 2 * np.pi) / (24 * np.pi)),
    }[test]
    return (statistic - centre) * np.sqrt(nobs / variance)


def _lilliefors(statistic: Array, nobs: int) -> Array:
    """Dallal and Wilkinson's formula holds up to 0.1. Above that it only orders the p-values, roughly."""
    size = min(nobs, 100)
    scaled = statistic * (nobs / size) ** 0.49 * np.sqrt(size + 2.78019)
    scaled = np.maximum(scaled, 2.99587 / (2 * 7.01256))  # where the quadratic turns
    exponent = -7.01256 * scaled**2 + 2.99587 * scaled - 0.122119 + 0.974598 / np.sqrt(size) + 1.67997 / size
    return np.minimum(1, np.exp(exponent))


def _royston(test: str, log_gap: Array, nobs: int) -> Array:
    """A standard normal score from log(1 − W)."""
    u = np.log(nobs)
    if test != "sw":
        return (log_gap + 1.2725 - 1.0521 * (np.log(u) - u)) / (1.0308 - 0.26758 * (np.log(u) + 2 / u))
    if nobs > 11:
        mean = polyval(u, (-1.5861, -0.31082, -0.083751, 0.0038915))
        return (log_gap - mean) / np.exp(polyval(u, (-0.4803, -0.082676, 0.0030302)))
    transformed = -np.log(np.maximum(0.459 * nobs - 2.273 - log_gap, 1e-300))
    mean = polyval(nobs, (0.5440, -0.39978, 0.025054, -0.0006714))
    return (transformed - mean) / np.exp(polyval(nobs, (1.3822, -0.77857, 0.062767, -0.0020322)))

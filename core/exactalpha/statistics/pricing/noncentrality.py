"""Bounds for the non-centrality of an F statistic, by inverting its distribution function."""

import numpy as np
from scipy import special

from exactalpha.families.draws import Array

_LARGEST = 1e9  # beyond which SciPy's non-central F is not a number
_HALVINGS = 48


def noncentralities(statistic: float, numerator: int, denominator: int, probabilities: Array) -> Array:
    """Return for each probability the λ at which cdf(statistic; λ) equals it, or zero if there is none."""
    shift = numerator * statistic
    if shift > _LARGEST / 100:  # the numerator is then λ itself, to four digits, and only the χ² below varies
        return shift * special.chdtri(denominator, probabilities) / denominator

    def is_too_small(values: Array) -> Array:
        """The distribution function falls as λ rises."""
        return special.ncfdtr(numerator, denominator, values, statistic) > probabilities

    low, high = np.zeros(len(probabilities)), np.full(len(probabilities), 100 + 50 * shift)
    has_root = special.fdtr(numerator, denominator, statistic) > probabilities
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        rises = is_too_small(middle)
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return np.where(has_root, (low + high) / 2, 0.0)

"""Allow for the search among many series: false discovery rates, and the share of zero alphas."""

import numpy as np

from exactalpha.families.draws import Array


def benjamini_hochberg(p_values: Array) -> Array:
    """Return the smallest false discovery rate at which each test is named."""
    falling = np.argsort(p_values)[::-1]
    ranks = np.arange(len(p_values), 0, -1)
    adjusted = np.empty(len(p_values))
    adjusted[falling] = np.minimum.accumulate(p_values[falling] * len(p_values) / ranks)
    return adjusted


def benjamini_yekutieli(p_values: Array) -> Array:
    """Return the same, widened so that it holds however the tests depend on each other."""
    harmonic_sum = (1 / np.arange(1, len(p_values) + 1)).sum()
    return np.minimum(1, harmonic_sum * benjamini_hochberg(p_values))


def zero_share(p_values: Array) -> float:
    """Return Storey's bound. Half of the zero alphas have p > ½, and so do alphas too small to see."""
    return min(1.0, (1 + int((p_values > 0.5).sum())) / (len(p_values) / 2))

"""Designs in which a statistic is constant or undefined, so that a test would rank rounding noise.

Dummies cause them: the residual of a date that the regressors fit exactly is zero but for rounding.
"""

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.statistics.kernels import FULL_LEVERAGE
from exactalpha.statistics.measures import Measure, Plan
from exactalpha.statistics.measuring import observe
from exactalpha.vectors.lanes import LANES

FEWEST_FREE_DATES = 4  # three values with mean zero always have the same kurtosis


def free_dates(basis: Array) -> int:
    """How many dates the regressors do not fit exactly."""
    return int(np.count_nonzero((basis * basis).sum(axis=0) < FULL_LEVERAGE))


def dates_for_fit(nseries: int, nregressors: int) -> int:
    """The fewest dates at which SK and KU vary: T − k − n ≥ 1, and T > 3 since three values fix KU."""
    return max(nseries + nregressors + 1, FEWEST_FREE_DATES)


def is_degenerate(measure: Measure, basis: Array, nseries: int) -> bool:
    """Whether a measure of some arbitrary errors is constant, undefined, or changed by adding XB."""
    if free_dates(basis) == basis.shape[1]:
        return False
    source = np.random.default_rng(0)
    errors = source.standard_normal((LANES, basis.shape[1], nseries))
    moved = errors + basis.T @ source.normal(0, 100, (len(basis), nseries))
    first, second = (observe(samples, basis, Plan.of([measure]))[measure] for samples in (errors, moved))
    if not np.isfinite([first, second]).all():
        return True
    noise = 1e-6 * np.abs(first).max()
    return not (np.abs(first - second).max() < noise < np.ptp(first))

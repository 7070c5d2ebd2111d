"""The p-values of Λ − 1 that need no simulation."""

from typing import NamedTuple

import numpy as np
from scipy import special

from exactalpha.families.draws import Array


class Tested(NamedTuple):
    """A statistic and its p-value, for each of some samples."""

    statistic: Array
    p_value: Array


def likelihood_ratio(excess: Array, nobs: int, freedom: int) -> Tested:
    """Test LR, from `excess` = Λ − 1, against χ²(hn)."""
    statistic = nobs * np.log1p(excess)
    return Tested(statistic, special.chdtrc(freedom, statistic))


def grs(excess: Array, nobs: int, nseries: int, nregressors: int) -> Tested:
    """Exactly F(n, T − k − n + 1) under normal errors."""
    freedom = nobs - nregressors - nseries + 1
    statistic = freedom / nseries * excess
    return Tested(statistic, special.fdtrc(nseries, freedom, statistic))


def rao(excess: Array, nobs: int, nseries: int, nregressors: int, count: int) -> Tested:
    """The F test of h = `count` restrictions. Under normal errors it is exact if h or n is at most 2."""
    root, terms = min(count, nseries), count * nseries
    freedom = root * (nobs - nregressors - (nseries - count + 1) / 2) - terms / 2 + 1
    statistic = np.expm1(np.log1p(excess) / root) * freedom / terms
    return Tested(statistic, special.fdtrc(terms, freedom, statistic))

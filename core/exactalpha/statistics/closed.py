"""The joint tests' p-values that need no simulation. All but the F tests are approximations."""

from typing import NamedTuple

import numpy as np
from scipy import special

from exactalpha.families.draws import Array
from exactalpha.statistics.catalog import TESTS
from exactalpha.statistics.diagnostics import asymptotic_p_value, diagnose
from exactalpha.statistics.measures import Measures, as_stack, by_replication


class Tested(NamedTuple):
    """A statistic and its p-value, for each of some samples."""

    statistic: Array
    p_value: Array


def likelihood_ratio(excess: Array, nobs: int, freedom: int) -> Tested:
    """From `excess` = Λ − 1, against χ²(hn)."""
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


def omnibus(test: str, measures: Measures, nobs: int, nseries: int) -> Array:
    """`msk`, `jb` or `urzua`: the fit statistics that need no simulated moments."""
    normal = nseries * (nseries + 2)  # the limit of KU under normal errors
    if test == "msk":
        return nobs * (measures.skewness / 6 + (measures.kurtosis - normal) ** 2 / (8 * normal))
    if test == "jb":
        return nobs * (measures.column_skewness**2 / 6 + (measures.column_kurtosis - 3) ** 2 / 24).sum(axis=0)
    return nobs * (measures.skewness / 6 + (measures.quartic - 6 * measures.kurtosis + 3 * normal) / 24)


def omnibus_freedom(test: str, nseries: int) -> int:
    triples = nseries * (nseries + 1) * (nseries + 2) // 6
    return {"msk": triples + 1, "jb": 2 * nseries, "urzua": triples * (nseries + 7) // 4}[test]


def omnibus_test(test: str, measures: Measures, nobs: int, nseries: int) -> Tested:
    statistic = omnibus(test, measures, nobs, nseries)
    return Tested(statistic, special.chdtrc(omnibus_freedom(test, nseries), statistic))


def each_equation(test: str, residuals: Array, lags: int) -> Array:
    """A diagnostic of residuals shaped (count, T, n) as they are, shaped (n, count) or (1, count)."""
    count, nobs, nseries = residuals.shape
    return by_replication(diagnose(as_stack(residuals), nseries, nobs, lags, [test])[test], count)


def diagnostic_test(test: str, standardized: Array, residuals: Array, lags: int) -> Tested:
    """The Bonferroni or asymptotic test, on the raw residuals Û. `standardized` is the statistic of Z."""
    nseries = residuals.shape[2]
    is_raw = TESTS[test].has_raw_form
    statistic = each_equation(test, residuals, lags).max(axis=0) if is_raw else standardized
    multiple = nseries if TESTS[test].closed_form == "bonferroni" else 1
    return Tested(statistic, np.minimum(1, multiple * asymptotic_p_value(test, statistic, nseries, lags)))

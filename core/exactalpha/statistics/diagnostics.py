"""The seven statistics of serial dependence and ARCH, and their asymptotic laws."""

from collections.abc import Collection

import numpy as np
from scipy import special

from exactalpha.families.draws import Array
from exactalpha.statistics import equations, portmanteau

_EXTRA_DATES = {"lee_king": 3}


def dates_for_lags(test: str, lags: int) -> int:
    """The fewest dates at which a statistic with G lags varies."""
    return 2 * lags + 2 if test == "engle" else lags + _EXTRA_DATES.get(test, 2)


def diagnose(stack: Array, nseries: int, nobs: int, lags: int, tests: Collection[str]) -> dict[str, Array]:
    """Each statistic of a stack of residuals, shaped (stack, n, lanes), or (stack, 1, lanes) for a system.

    `hosking` and `ling_li` need the residuals to be Z/√T. The others take any.
    """
    found = {}
    shape, steps = (stack, nseries, nobs), np.arange(1.0, lags + 1)
    if "ljung_box" in tests or "variance_ratio" in tests:
        rho = equations.autocorrelations(*shape, lags)
        if "ljung_box" in tests:
            found["ljung_box"] = equations.over_lags(rho, nobs * (nobs + 2) / (nobs - steps), True)
        if "variance_ratio" in tests:
            spread = np.sqrt(2 * (2 * lags - 1) * (lags - 1) / (3 * lags * nobs))
            found["variance_ratio"] = np.abs(equations.over_lags(rho, 2 * (1 - steps / lags) / spread, False))
    if "engle" in tests:
        found["engle"] = equations.engle(*shape, lags)
    if "lee_king" in tests:
        found["lee_king"] = equations.lee_king(*shape, lags)
    if "hosking" in tests:
        found["hosking"] = portmanteau.hosking(*shape, lags)
    if "hosking_arch" in tests:
        squares = portmanteau.standardized_squares(*shape)
        found["hosking_arch"] = portmanteau.hosking(squares, nseries, nobs, lags)
    if "ling_li" in tests:
        rho = equations.autocorrelations(equations.centred_lengths(*shape), 1, nobs, lags)
        found["ling_li"] = equations.over_lags(rho, np.full(lags, float(nobs)), True)
    return found


def asymptotic_p_value(test: str, statistic: Array, nseries: int, lags: int) -> Array:
    """Of one equation's statistic, or of the system's."""
    if test == "lee_king":
        return special.ndtr(-statistic)
    if test == "variance_ratio":
        return 2 * special.ndtr(-statistic)
    return special.chdtrc(nseries**2 * lags if test.startswith("hosking") else lags, statistic)

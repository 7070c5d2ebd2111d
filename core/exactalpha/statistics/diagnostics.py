"""The measures of serial dependence and ARCH, and their asymptotic distributions."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from exactalpha.families.draws import Array
from exactalpha.statistics import equations, portmanteau
from exactalpha.statistics.measures import Measure, Standardized
from exactalpha.statistics.measuring import as_stack, by_replication


@dataclass(frozen=True)
class Dependence(Measure):
    """A statistic of the system, or the largest of a statistic of each equation, with G = `lags`."""

    lags: int
    fewest_lags = 1

    @abstractmethod
    def each(self, residuals: Standardized) -> Array:
        """Shaped (items, n, lanes), or (items, 1, lanes) for the system."""

    def compute(self, residuals: Standardized) -> Array:
        return self.each(residuals).max(axis=1, keepdims=True)

    def of_residuals(self, residuals: Array) -> Array:
        """`each` of residuals shaped (count, T, n) as they are, with a column for each of the `count`."""
        count, nobs, nseries = residuals.shape
        return by_replication(self.each(Standardized(as_stack(residuals), nseries, nobs)), count)

    def asymptotic_p_value(self, statistic: Array, nseries: int) -> Array:
        """Return the p-value of one equation's statistic, or of the system's."""
        return special.chdtrc(self.lags, statistic)

    def fewest_dates(self) -> int:
        """Return the fewest dates at which the statistic varies."""
        return self.lags + 2

    def products(self, nobs: int, nseries: int) -> float:
        return 3.0 * nseries * nobs * self.lags


class LjungBox(Dependence):
    def each(self, residuals: Standardized) -> Array:
        nobs, steps = residuals.nobs, np.arange(1.0, self.lags + 1)
        rho = residuals.through(equations.autocorrelations, self.lags)
        return equations.over_lags(rho, nobs * (nobs + 2) / (nobs - steps), True)


class VarianceRatio(Dependence):
    fewest_lags = 2

    def each(self, residuals: Standardized) -> Array:
        lags, steps = self.lags, np.arange(1.0, self.lags + 1)
        spread = np.sqrt(2 * (2 * lags - 1) * (lags - 1) / (3 * lags * residuals.nobs))
        rho = residuals.through(equations.autocorrelations, lags)
        return np.abs(equations.over_lags(rho, 2 * (1 - steps / lags) / spread, False))

    def asymptotic_p_value(self, statistic: Array, nseries: int) -> Array:
        return 2 * special.ndtr(-statistic)


class Engle(Dependence):
    def each(self, residuals: Standardized) -> Array:
        return residuals.through(equations.engle, self.lags)

    def fewest_dates(self) -> int:
        return 2 * self.lags + 2

    def products(self, nobs: int, nseries: int) -> float:
        return 3 * nseries * (2 * nobs * self.lags + self.lags**3 / 2)


class LeeKing(Dependence):
    def each(self, residuals: Standardized) -> Array:
        return residuals.through(equations.lee_king, self.lags)

    def asymptotic_p_value(self, statistic: Array, nseries: int) -> Array:
        return special.ndtr(-statistic)

    def fewest_dates(self) -> int:
        return self.lags + 3


class Hosking(Dependence):
    """It needs the residuals to be Z/√T."""

    def each(self, residuals: Standardized) -> Array:
        return residuals.through(portmanteau.hosking, self.lags)

    def asymptotic_p_value(self, statistic: Array, nseries: int) -> Array:
        return special.chdtrc(nseries**2 * self.lags, statistic)

    def products(self, nobs: int, nseries: int) -> float:
        return 2 * min((nseries + self.lags) * nobs**2 / 2, self.lags * nobs * nseries**2)


class HoskingOfSquares(Hosking):
    def each(self, residuals: Standardized) -> Array:
        squares = residuals.through(portmanteau.standardized_squares)
        return portmanteau.hosking(squares, residuals.nseries, residuals.nobs, self.lags)


class LingLi(Dependence):
    """It needs the residuals to be Z/√T."""

    def each(self, residuals: Standardized) -> Array:
        lengths, nobs = residuals.through(equations.centred_lengths), residuals.nobs
        rho = equations.autocorrelations(lengths, 1, nobs, self.lags)
        return equations.over_lags(rho, np.full(self.lags, float(nobs)), True)

    def products(self, nobs: int, nseries: int) -> float:
        return 0.0

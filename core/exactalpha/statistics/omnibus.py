"""The measures of single columns' shape, and the fit statistics that need no simulated moments."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.statistics import moments
from exactalpha.statistics.measures import Measure, Measures, Standardized


@dataclass(frozen=True)
class ColumnMoment(Measure):
    """The mean of each column of Z to the third or the fourth power."""

    power: int

    def compute(self, residuals: Standardized) -> Array:
        cubes, fourths = np.split(residuals.through(moments.column_moments), 2, axis=1)
        return cubes if self.power == 3 else fourths

    def width(self, nseries: int) -> int:
        return nseries


@dataclass(frozen=True)
class Quartic(Measure):
    """ΣΣ d_st⁴/T²."""

    def compute(self, residuals: Standardized) -> Array:
        return residuals.through(moments.quartic_sum)

    def products(self, nobs: int, nseries: int) -> float:
        return 2 * min(nseries * nobs**2 / 2, nobs * (nseries + 3) ** 4 / 24)


COLUMN_SKEWNESS, COLUMN_KURTOSIS, QUARTIC = ColumnMoment(3), ColumnMoment(4), Quartic()


def mardia(measures: Measures, nobs: int, nseries: int) -> Array:
    normal = nseries * (nseries + 2)  # the limit of KU under normal errors
    return nobs * (measures.skewness / 6 + (measures.kurtosis - normal) ** 2 / (8 * normal))


def mardia_freedom(nseries: int) -> int:
    return math.comb(nseries + 2, 3) + 1  # the distinct third moments, and KU


def jarque_bera(measures: Measures, nobs: int, nseries: int) -> Array:
    by_column = measures[COLUMN_SKEWNESS] ** 2 / 6 + (measures[COLUMN_KURTOSIS] - 3) ** 2 / 24
    return nobs * functools.reduce(np.add, by_column)  # in one order, however many samples there are


def jarque_bera_freedom(nseries: int) -> int:
    return 2 * nseries


def urzua(measures: Measures, nobs: int, nseries: int) -> Array:
    normal = nseries * (nseries + 2)
    return nobs * (measures.skewness / 6 + (measures[QUARTIC][0] - 6 * measures.kurtosis + 3 * normal) / 24)


def urzua_freedom(nseries: int) -> int:
    return math.comb(nseries + 2, 3) + math.comb(nseries + 3, 4)  # the distinct third and fourth moments

"""What the tests are computed from, for observed returns and for simulated errors alike."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.statistics import kernels
from exactalpha.statistics.blends import pays_off
from exactalpha.vectors.lanes import LANES


@dataclass(frozen=True, eq=False)
class Standardized:
    """Some replications after the first kernel. An item is a block of replications at one grid point."""

    stack: Array  # a work array for each item, which holds Z/√T
    nseries: int
    nobs: int
    loadings: Array = field(default_factory=lambda: np.empty(0))  # (items, k, n, lanes), if asked for
    _outputs: dict[tuple, Array] = field(default_factory=dict)

    def through(self, kernel: Callable[..., Array], *arguments: Any) -> Array:
        """`kernel(stack, n, T, *arguments)`, computed once however many measures are built on it."""
        key = (kernel, *arguments)
        if key not in self._outputs:
            self._outputs[key] = kernel(self.stack, self.nseries, self.nobs, *arguments)
        return self._outputs[key]

    def as_matrices(self) -> Array:
        """Z, shaped (replications, T, n)."""
        by_lane = self.stack[:, : self.nseries, : self.nobs].transpose(0, 3, 2, 1)
        return np.sqrt(self.nobs) * by_lane.reshape(-1, self.nobs, self.nseries)


class Measure(ABC):
    """Some numbers for each replication. Subclasses are frozen dataclasses: equal ones are computed once."""

    needs_loadings = False

    @abstractmethod
    def compute(self, residuals: Standardized) -> Array:
        """Shaped (items, width, lanes)."""

    def width(self, nseries: int) -> int:
        """How many numbers it gives."""
        return 1

    def products(self, nobs: int, nseries: int) -> float:
        """About how many multiply-adds one replication takes, for forecasts."""
        return 0.0

    def offset(self) -> Array | None:
        """What the null says to subtract from the observed returns first, if anything."""
        return None

    def means_in_trials(self) -> Array | None:
        """What an experiment adds to its errors, if the null says little where all coefficients are alike."""
        return None


@dataclass(frozen=True)
class Basic(Measure):
    """What the first kernel gives by itself."""

    row: int

    def compute(self, residuals: Standardized) -> Array:
        raise TypeError("A basic measure comes from the first kernel.")


SKEWNESS, KURTOSIS, EXCESS, LOG_DISTANCE, ONE_SIDEDNESS = BASIC = tuple(
    map(Basic, range(kernels.FIRST_LOADING))
)


@dataclass(frozen=True)
class OfMatrices(Measure):
    """A measure in plain NumPy: a module-level function from Z, shaped (count, T, n), to `count` numbers."""

    function: Callable[[Array], Array]

    def compute(self, residuals: Standardized) -> Array:
        return np.reshape(self.function(residuals.as_matrices()), (-1, 1, LANES))

    def products(self, nobs: int, nseries: int) -> float:
        return 100.0 * nobs * nseries


@dataclass(frozen=True)
class Plan:
    """What to measure besides the basic measures, and whether the two costly ones among those are needed."""

    further: tuple[Measure, ...] = ()
    with_skewness: bool = True  # SK and O
    may_share: bool = False  # sums between points, which changes the last digits

    @classmethod
    def of(cls, measures: Iterable[Measure]) -> "Plan":
        distinct = dict.fromkeys(measures)
        further = tuple(measure for measure in distinct if measure not in BASIC)
        return cls(further, SKEWNESS in distinct or ONE_SIDEDNESS in distinct)

    def shares_sums(self, nobs: int, nseries: int) -> bool:
        """Whether blended draws go through blends.py."""
        return self.may_share and not self.further and pays_off(nobs, nseries)

    def width(self, nseries: int) -> int:
        return len(BASIC) + sum(measure.width(nseries) for measure in self.further)


class Measures(dict[Measure, Array]):
    """An array for each measure, shaped (its width, replications)."""

    @classmethod
    def from_rows(cls, rows: Array, plan: Plan, nseries: int) -> "Measures":
        """Make them from an array shaped (the plan's width, replications)."""
        measures = (*BASIC, *plan.further)
        bounds = itertools.accumulate((measure.width(nseries) for measure in measures), initial=0)
        return cls(zip(measures, (rows[start:end] for start, end in itertools.pairwise(bounds)), strict=True))

    @property
    def skewness(self) -> Array:
        """Mardia's SK."""
        return self[SKEWNESS][0]

    @property
    def kurtosis(self) -> Array:
        """Mardia's KU."""
        return self[KURTOSIS][0]

    @property
    def excess(self) -> Array:
        """Λ − 1 of the hypothesis that every alpha is zero."""
        return self[EXCESS][0]

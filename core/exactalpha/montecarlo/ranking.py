"""From independent batches of simulated measures to the p-value of a statistic.

The `basic` batch gives every statistic its p-value function. Statistics that are distances from simulated
moments take those from the `reference` batch. Statistics that combine p-values are ranked in a third.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, TypeVar

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.montecarlo.pvalues import p_values
from exactalpha.montecarlo.simulate import Batch
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.measures import EXCESS, Measure, Measures, Plan

REFERENCE_DRAWS = 1000  # N₀
BASIC_BATCH, REFERENCE_BATCH, RANKING_BATCH = range(3)
Kept = TypeVar("Kept")


class Replications:
    """The batches at one grid point. A statistic of them is computed once, however many are built on it."""

    def __init__(self, batches: Sequence[Measures], ties: Array, nobs: int, nseries: int) -> None:
        self.batches, self.ties, self.nobs, self.nseries = batches, ties, nobs, nseries
        self._kept: dict[Hashable, Any] = {}

    @property
    def count(self) -> int:
        """Return the number of replications, N."""
        return len(self.ties) - 1

    def once(self, key: Hashable, compute: Callable[[], Kept]) -> Kept:
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    def values(self, statistic: "Statistic", measures: Measures) -> Array:
        """Return the values of the observed measures, or of one of the batches."""
        return self.once((statistic.key, id(measures)), lambda: statistic.compute(measures, self))

    def sorted_basic(self, statistic: "Statistic") -> Array:
        return self.once(
            ("sorted", statistic.key), lambda: np.sort(self.values(statistic, self.batches[BASIC_BATCH]))
        )


@dataclass(frozen=True, eq=False)
class Quantity(ABC):
    """Some numbers that a sweep keeps for each point. `key` names them in the cache, so it must tell apart
    all that they depend on besides the data, the point, N and the seed."""

    key: str
    last_batch = BASIC_BATCH  # it needs this one and those before
    is_behind_screen = False  # where the screen rules a point out, it needs no more than the screen's draws

    @abstractmethod
    def measures(self) -> Sequence[Measure]: ...

    @abstractmethod
    def stored(self, observed: Measures, replications: Replications) -> list[float]:
        """Return what is kept at a grid point. `observed` has the measures of Y and of −Y."""

    def stored_if_screened(self, observed: Measures, replications: Replications) -> list[float]:
        """Return what is kept at a point that the screen rules out, from the screen's batch alone."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Statistic(Quantity):
    """Large values reject. It is stored with its p-value, and then both for −Y if they differ."""

    _: KW_ONLY
    signed: bool = False  # it tells Y from −Y, and so left from right skew
    ranked_in = BASIC_BATCH

    @abstractmethod
    def compute(self, measures: Measures, replications: Replications) -> Array:
        """Return a value for each replication of `measures`."""

    def null_values(self, replications: Replications) -> Array:
        """Return the simulated values among which the observed one is ranked."""
        return replications.values(self, replications.batches[self.ranked_in])

    def test(self, observed: Measures, replications: Replications) -> Tested:
        """Return the statistic and p-value of each observed sample."""
        values = replications.values(self, observed)
        return Tested(values, p_values(values, self.null_values(replications), replications.ties))

    def goodness(self, tested: Tested) -> Array:
        """Return, for a fit test over a grid, a value that is largest where the fit is best."""
        return tested.p_value

    def stored(self, observed: Measures, replications: Replications) -> list[float]:
        by_sign = np.transpose(self.test(observed, replications))
        return (by_sign.ravel() if self.signed else by_sign[0]).tolist()


@dataclass(frozen=True, eq=False)
class Measured(Statistic):
    """A measure as it is."""

    measure: Measure

    def measures(self) -> Sequence[Measure]:
        return [self.measure]

    def compute(self, measures: Measures, replications: Replications) -> Array:
        return measures[self.measure][0]


@dataclass(frozen=True, eq=False)
class Formula(Statistic):
    """A module-level function of the measures, T and n."""

    function: Callable[[Measures, int, int], Array]
    inputs: tuple[Measure, ...]

    def measures(self) -> Sequence[Measure]:
        return self.inputs

    def compute(self, measures: Measures, replications: Replications) -> Array:
        return self.function(measures, replications.nobs, replications.nseries)


@dataclass(frozen=True, eq=False)
class CriticalValues(Quantity):
    """The simulated Λ − 1 of some ranks, counted from the largest."""

    ranks: tuple[int, ...]

    def measures(self) -> Sequence[Measure]:
        return [EXCESS]

    def stored(self, observed: Measures, replications: Replications) -> list[float]:
        descending = np.sort(replications.batches[BASIC_BATCH].excess)[::-1]
        return [float(descending[rank - 1]) for rank in self.ranks]


def plan_for(quantities: Collection[Quantity]) -> Plan:
    plan = Plan.of(measure for quantity in quantities for measure in quantity.measures())
    # The critical values of the other methods keep their last digits from release to release.
    return replace(plan, may_share=all(quantity.is_behind_screen for quantity in quantities))


def batches_for(quantities: Collection[Quantity], replications: int) -> Iterator[Batch]:
    """Yield the batches that `quantities` need: basic, then perhaps reference, then perhaps ranking."""
    for number, size in enumerate((replications, REFERENCE_DRAWS, replications)):
        if users := [quantity for quantity in quantities if quantity.last_batch >= number]:
            yield Batch(size, plan_for(users))

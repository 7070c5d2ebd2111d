"""A first look at 199 replications, which rules out distributions whose tails are far from the sample's.

At the true point the observed G is the furthest of the 200 from their median with probability 1/200.
So such a point gets the p-value 0.005 and no more work, and every other p-value has 0.005 added.

Distances above the median count threefold. Under heavy tails one large outlier pulls G far down, so by plain
distance the furthest is nearly always some replication's, and points that cannot fit would pass. Any rule
that picks one of the 200 without knowing which is the observed one has the same probability.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from exactalpha.families.draws import Array
from exactalpha.montecarlo.ranking import BASIC_BATCH, Quantity, Replications
from exactalpha.montecarlo.simulate import Batch
from exactalpha.statistics.measures import LOG_DISTANCE, Measure, Measures, Plan

SCREEN_DRAWS = 199
SCREEN_LEVEL = 1 / (SCREEN_DRAWS + 1)
_UPWARD_WEIGHT = 3
FEWEST_TO_SCREEN = 999  # replications
SCREEN_BATCH = Batch(SCREEN_DRAWS, Plan(with_skewness=False, may_share=True))


def screen_level(replications: int) -> float:
    """Return the part of a test's level that the screen takes."""
    return SCREEN_LEVEL if replications >= FEWEST_TO_SCREEN else 0.0


def is_screened(observed: Measures, replications: Replications) -> NDArray[np.bool_]:
    """Say for each observed sample whether the screen rules the distribution out."""

    def compute() -> NDArray[np.bool_]:
        [values] = observed[LOG_DISTANCE]
        if not screen_level(replications.count):
            return np.zeros(len(values), bool)
        lowest, below, middle, above, highest = _quantiles(replications)
        if lowest <= values.min() and values.max() <= highest:
            return np.zeros(len(values), bool)
        # Only a value beyond all the others can be furthest, and it moves their median half a place its way.
        median = (middle + np.where(values > middle, above, below)) / 2
        furthest_simulated = np.maximum(_remoteness(highest, median), _remoteness(lowest, median))
        return _remoteness(values, median) > furthest_simulated

    return replications.once(("screened", id(observed)), compute)


def _remoteness(values: Array, median: Array) -> Array:
    return np.maximum(_UPWARD_WEIGHT * (values - median), median - values)


def _quantiles(replications: Replications) -> Array:
    """Return the lowest of the screen's G, the median with its two neighbours, and the highest."""
    ordered, middle = np.sort(_first_draws(replications)), SCREEN_DRAWS // 2
    return ordered[[0, middle - 1, middle, middle + 1, -1]]


def _first_draws(replications: Replications) -> Array:
    return replications.batches[BASIC_BATCH][LOG_DISTANCE][0, :SCREEN_DRAWS]


def with_screen(p_values: Array, observed: Measures, replications: Replications) -> Array:
    """Return the p-values of a test that is run only where the screen lets it."""
    level = screen_level(replications.count)
    raised = np.minimum(1, (p_values + level).round(12)) if level else p_values
    return np.where(is_screened(observed, replications), level, raised)


class TailGap(Quantity):
    """How far G is from its simulated mean, in standard deviations. It orders points whose p-values tie."""

    is_behind_screen = True

    def measures(self) -> Sequence[Measure]:
        return [LOG_DISTANCE]

    def gaps(self, observed: Measures, replications: Replications) -> Array:
        draws = _first_draws(replications)
        mean = draws.sum() / len(draws)
        spread = math.sqrt((draws - mean) @ (draws - mean) / len(draws))
        return np.abs(observed[LOG_DISTANCE][0] - mean) / max(spread, 1e-12)

    def stored(self, observed: Measures, replications: Replications) -> list[float]:
        return [float(self.gaps(observed, replications)[0])]

    def stored_if_screened(self, observed: Measures, replications: Replications) -> list[float]:
        return self.stored(observed, replications)


TAIL_GAP = TailGap("tail gap")

"""The fit statistics of Dufour, Khalaf and Beaulieu (2003): gaps to simulated moments, and combinations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.montecarlo.pvalues import combined, pooled
from exactalpha.montecarlo.ranking import (
    RANKING_BATCH,
    REFERENCE_BATCH,
    Measured,
    Quantity,
    Replications,
    Statistic,
)
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.measures import KURTOSIS, SKEWNESS, Measure, Measures


@dataclass(frozen=True, eq=False)
class Deviation(Measured):
    """How far a measure is from its simulated mean."""

    last_batch = REFERENCE_BATCH

    def compute(self, measures: Measures, replications: Replications) -> Array:
        mean = replications.batches[REFERENCE_BATCH][self.measure][0].mean()
        return np.abs(measures[self.measure][0] - mean)


class SquaredScores(Deviation):
    """The sum over the columns of a measure's squared standardized gaps to its simulated means."""

    def compute(self, measures: Measures, replications: Replications) -> Array:
        reference = replications.batches[REFERENCE_BATCH][self.measure]
        return (_scores(measures[self.measure], reference) ** 2).sum(axis=0)


class Mahalanobis(Statistic):
    """The distance of (SK, KU) from its simulated mean."""

    last_batch = REFERENCE_BATCH

    def measures(self) -> Sequence[Measure]:
        return [SKEWNESS, KURTOSIS]

    def compute(self, measures: Measures, replications: Replications) -> Array:
        # KU is taken net of SK, and no covariance matrix inverted: heavy tails make them nearly proportional.
        reference = replications.batches[REFERENCE_BATCH]
        skewness = _scores(measures.skewness, reference.skewness)
        reference_skewness = _scores(reference.skewness, reference.skewness)
        slope = (reference_skewness @ reference.kurtosis) / (len(reference_skewness) - 1)
        kurtosis = _scores(
            measures.kurtosis - slope * skewness, reference.kurtosis - slope * reference_skewness
        )
        return skewness**2 + kurtosis**2


def _scores(values: Array, reference: Array) -> Array:
    spread = np.maximum(reference.std(axis=-1, ddof=1, keepdims=True), 1e-12)
    return (values - reference.mean(axis=-1, keepdims=True)) / spread


@dataclass(frozen=True, eq=False)
class Composite(Statistic):
    parts: tuple[Statistic, ...]
    last_batch = REFERENCE_BATCH

    def measures(self) -> Sequence[Measure]:
        return [measure for part in self.parts for measure in part.measures()]


class Sum(Composite):
    def compute(self, measures: Measures, replications: Replications) -> Array:
        return np.sum([replications.values(part, measures) for part in self.parts], axis=0)


class SmallestPValue(Composite):
    """1 − the smallest of the parts' p-values."""

    last_batch = ranked_in = RANKING_BATCH

    def compute(self, measures: Measures, replications: Replications) -> Array:
        values = [replications.values(part, measures) for part in self.parts]
        return combined(values, [replications.sorted_basic(part) for part in self.parts])

    def goodness(self, tested: Tested) -> Array:
        """Rank the fits by the statistic, since its smallest p-values differ only by the breaking of ties."""
        return -tested.statistic


class Pooled(SmallestPValue):
    """Likewise, for parts that have used up the last batch. So it has no value apart from its test."""

    def compute(self, measures: Measures, replications: Replications) -> Array:
        raise TypeError("A pooled statistic depends on the observed sample.")

    def test(self, observed: Measures, replications: Replications) -> Tested:
        ranking = [part.null_values(replications) for part in self.parts]
        by_sample = zip(*(replications.values(part, observed) for part in self.parts), strict=True)
        return Tested(*np.transpose([pooled(values, ranking, replications.ties) for values in by_sample]))


class Distance(Quantity):
    """The larger relative gap of SK and KU to their means. It orders points whose p-values are all tiny."""

    last_batch = REFERENCE_BATCH

    def measures(self) -> Sequence[Measure]:
        return [SKEWNESS, KURTOSIS]

    def stored(self, observed: Measures, replications: Replications) -> list[float]:
        reference = replications.batches[REFERENCE_BATCH]
        pairs = [(observed[measure][0, 0], reference[measure][0].mean()) for measure in self.measures()]
        return [float(max(abs(value - mean) / (value + mean) for value, mean in pairs))]


DISTANCE = Distance("distance")

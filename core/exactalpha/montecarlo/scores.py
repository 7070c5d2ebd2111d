"""The statistics of the one-stage test, which are built from normal scores.

The observed value of a measure is pooled with its N simulated ones, and each is replaced by
z = Φ⁻¹(rank/(N + 2)). The N + 1 rows are exchangeable under the null, so any statistic of the scores that
treats all rows alike has an exact p-value, from a single batch.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from exactalpha.families.draws import Array
from exactalpha.montecarlo.pvalues import p_values
from exactalpha.montecarlo.ranking import BASIC_BATCH, CriticalValues, Quantity, Replications, Statistic
from exactalpha.montecarlo.screen import SCREEN_LEVEL, is_screened, screen_level, with_screen
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.measures import EXCESS, KURTOSIS, LOG_DISTANCE, ONE_SIDEDNESS, Measure, Measures

SHAPE_MEASURES = (KURTOSIS, LOG_DISTANCE, ONE_SIDEDNESS)


@functools.lru_cache(maxsize=8)
def _score_table(count: int) -> Array:
    """Return the rising scores of `count` ranks, symmetric to the last bit so that both tails tie."""
    scores = special.ndtri(np.arange(1, count + 1) / (count + 1))
    return (scores - scores[::-1]) / 2


def pooled_scores(observed: Array, simulated: Array) -> Array:
    """Return a row for each observed value: its score, then those of the simulated values pooled with it."""
    order = simulated.argsort()
    ranks = np.empty((len(observed), 1 + len(simulated)), np.intp)  # from 0
    ranks[:, 0] = simulated.searchsorted(observed, sorter=order)
    ranks[:, 1 + order] = np.arange(len(simulated))
    ranks[:, 1:] += ranks[:, 1:] >= ranks[:, :1]
    return _score_table(ranks.shape[1])[ranks]


def _squared_scores(observed: Measures, replications: Replications) -> list[Array]:
    """Return the squared scores of KU, G and O."""
    basic = replications.batches[BASIC_BATCH]
    return replications.once(
        ("shape scores", id(observed)),
        lambda: [pooled_scores(observed[measure][0], basic[measure][0]) ** 2 for measure in SHAPE_MEASURES],
    )


def misfit_scores(observed: Measures, replications: Replications) -> Array:
    """Return the part of the one-stage statistic that measures the misfit of the distribution."""

    def compute() -> Array:
        _, tails, sides = _squared_scores(observed, replications)
        simulated = replications.batches[BASIC_BATCH][LOG_DISTANCE][0]
        return (_stretched(tails, observed[LOG_DISTANCE][0], simulated) + sides) / 2

    return replications.once(("misfit", id(observed)), compute)


def _stretched(squares: Array, observed: Array, simulated: Array) -> Array:
    """Return squared scores, with the lowest and highest raised by how far they lie beyond their neighbours.

    A rank cannot tell just outside the simulated values from far outside. Without this, a point that fits
    hopelessly but slips through the screen holds the largest p-value up at about 0.04. Each end's score is
    multiplied by its distance from the pool's median over that of its neighbour, which treats all rows alike.
    """
    count = len(simulated)
    if count < 4:
        return squares
    order = np.argsort(simulated)
    padded = np.concatenate([[-np.inf], simulated[order], [np.inf]])
    ranks = np.array([0, 1, count // 2, (count + 1) // 2, count - 1, count])[:, None]  # in the pool, from 0
    lowest, second, below, above, second_last, highest = observed.clip(padded[ranks], padded[ranks + 1])
    median, stretched, rows = (below + above) / 2, squares.copy(), np.arange(len(observed))
    for end, neighbour, replication in ((lowest, second, order[0]), (highest, second_last, order[-1])):
        columns = np.where(observed == end, 0, 1 + replication)
        stretch = np.abs(end - median) / np.maximum(np.abs(neighbour - median), 1e-12)
        stretched[rows, columns] *= stretch**2
    return stretched


class Scored(Statistic):
    """A statistic of ranks among the simulated values, which has no value apart from its test."""

    is_behind_screen = True

    def compute(self, measures: Measures, replications: Replications) -> Array:
        raise TypeError("A statistic of pooled scores depends on the observed sample.")


class Shape(Scored):
    """max(|z_K|, |z_G|, |z_O|). Ties are broken by the sum of their squares, and then at random."""

    def measures(self) -> Sequence[Measure]:
        return SHAPE_MEASURES

    def test(self, observed: Measures, replications: Replications) -> Tested:
        kurtosis, tails, sides = _squared_scores(observed, replications)
        largest, total = np.maximum(np.maximum(kurtosis, tails), sides), kurtosis + tails + sides
        # A row that ties on the largest is judged by its total. Any other is put beyond every total.
        keys = np.where(largest == largest[:, :1], total, np.copysign(np.inf, largest - largest[:, :1]))
        p_value = p_values(keys[:, 0], keys[:, 1:], replications.ties)
        is_out = is_screened(observed, replications)
        statistic = np.where(is_out, _largest_score(replications), np.sqrt(largest[:, 0]))
        return Tested(statistic, with_screen(p_value, observed, replications))

    def stored_if_screened(self, observed: Measures, replications: Replications) -> list[float]:
        return [_largest_score(replications), SCREEN_LEVEL]


def _largest_score(replications: Replications) -> float:
    """Return what stands for the statistic at a point that the screen rules out."""
    return float(_score_table(replications.count + 1)[-1])


@dataclass(frozen=True, eq=False)
class OneStage(Scored):
    """max(z_L, 0)² + (z_G² + z_O²)/2, for the statistic L under test. L is what it reports."""

    inner: Statistic

    def measures(self) -> Sequence[Measure]:
        return [*self.inner.measures(), *SHAPE_MEASURES]

    def pooled_values(self, observed: Measures, replications: Replications) -> Array:
        """Return a row for each observed sample: its value, then those of the replications."""
        scores = pooled_scores(
            replications.values(self.inner, observed), self.inner.null_values(replications)
        )
        return np.maximum(scores, 0) ** 2 + misfit_scores(observed, replications)

    def test(self, observed: Measures, replications: Replications) -> Tested:
        values = self.pooled_values(observed, replications)
        p_value = p_values(values[:, 0], values[:, 1:], replications.ties)
        return Tested(replications.values(self.inner, observed), with_screen(p_value, observed, replications))

    def stored_if_screened(self, observed: Measures, replications: Replications) -> list[float]:
        return [float(replications.values(self.inner, observed)[0]), SCREEN_LEVEL]


@dataclass(frozen=True, eq=False)
class Unscreened(Scored):
    """Another statistic with its plain p-value, for the distributions that the screen lets through."""

    inner: Statistic

    def measures(self) -> Sequence[Measure]:
        return self.inner.measures()

    def test(self, observed: Measures, replications: Replications) -> Tested:
        return self.inner.test(observed, replications)

    def stored_if_screened(self, observed: Measures, replications: Replications) -> list[float]:
        return [float(replications.values(self.inner, observed)[0]), 0.0]


class UnscreenedCriticalValues(CriticalValues):
    is_behind_screen = True

    def stored_if_screened(self, observed: Measures, replications: Replications) -> list[float]:
        return [0.0] * len(self.ranks)


class OneStageCriticalValues(UnscreenedCriticalValues):
    """The Λ − 1 beyond which the one-stage test rejects at a point. It is zero if the misfit alone does."""

    def measures(self) -> Sequence[Measure]:
        return [EXCESS, *SHAPE_MEASURES]

    def stored(self, observed: Measures, replications: Replications) -> list[float]:
        excess, count = replications.batches[BASIC_BATCH].excess, replications.count
        order, misfit = np.argsort(excess), misfit_scores(observed, replications)[0]
        by_rank = ranked_scores(count)
        # Each replication is given the higher of its two possible ranks, which can only widen an interval.
        others = np.sort(by_rank[1:] + misfit[1:][order])[::-1]
        spent = math.ceil(screen_level(count) * (count + 1) - 1e-9)
        lowest_at_rank = np.concatenate([[0.0], excess[order], [np.inf]])  # of the observed Λ − 1
        observed_scores = by_rank + misfit[0]
        critical = []
        for rank in self.ranks:
            to_beat = others[rank - spent - 1] if rank > spent else np.inf
            critical.append(float(lowest_at_rank[observed_scores.searchsorted(to_beat, side="right")]))
        return critical


def ranked_scores(count: int) -> Array:
    """Return max(z_L, 0)² at each of the N + 1 ranks, rising."""
    return np.maximum(_score_table(count + 1), 0) ** 2


@functools.singledispatch
def in_one_stage(quantity: Quantity) -> list[Any]:
    """Return what the one-stage method keeps for a quantity: one that counts the fit, then a plain one."""
    raise TypeError(f"The one-stage method cannot use {type(quantity).__name__}.")


@in_one_stage.register
def _of_statistic(quantity: Statistic) -> list[Any]:
    if quantity.signed or quantity.last_batch != BASIC_BATCH:
        raise TypeError("The one-stage method needs a statistic of one batch that is blind to the sign of Y.")
    return [
        OneStage(f"one-stage {quantity.key}", quantity),
        Unscreened(f"unscreened {quantity.key}", quantity),
    ]


@in_one_stage.register
def _of_critical_values(quantity: CriticalValues) -> list[Any]:
    return [
        OneStageCriticalValues(f"one-stage {quantity.key}", quantity.ranks),
        UnscreenedCriticalValues(f"unscreened {quantity.key}", quantity.ranks),
    ]


SHAPE = Shape("shape")

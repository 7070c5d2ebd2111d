"""Monte Carlo p-values of a null that holds for some x. Under heavy tails its distribution depends on x.

With one x the statistic at the angle φ is u'Pu for u = (cos φ, sin φ), a cosine in 2φ. A replication is at
least as large as the observed sample on one arc of angles. So the ends of N arcs give the p-value at every x,
through infinity too, with no grid. A turn is an angle measured from the estimate's, between −π/2 and π/2.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactalpha.families.draws import Array
from exactalpha.montecarlo.pvalues import critical_rank
from exactalpha.montecarlo.ranking import BASIC_BATCH, Quantity, Replications, Statistic
from exactalpha.montecarlo.scores import (
    SHAPE_MEASURES,
    Unscreened,
    in_one_stage,
    misfit_scores,
    ranked_scores,
)
from exactalpha.montecarlo.screen import SCREEN_LEVEL, with_screen
from exactalpha.montecarlo.streams import generator
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.measures import Measure, Measures

CURVE_POINTS = 81
_QUARTER = math.pi / 2
_EMPTY = -math.pi  # as the reach of a set on either side
_ONE_STAGE_ANGLES = np.arange(8) * math.pi / 8
_CONES, _DIRECTIONS = 4, 96  # the latter in each
_MARGIN = 1.2  # of the narrowest cone, over the critical value at the estimate
_WIDEST = 10  # the tangent of the largest angle on the grid, where the set is open


def _cosine(products: Array) -> tuple[Array, Array, Array]:
    """Return m, a and b in u'Pu = m + a·cos 2φ + b·sin 2φ, from the four rows of P."""
    first, across, _, second = products
    return (first + second) / 2, (first - second) / 2, across


def along(products: Array, angles: Array) -> Array:
    """Return u'Pu for the unit vector u at each angle."""
    mean, a, b = _cosine(products)
    return mean + a * np.cos(2 * angles) + b * np.sin(2 * angles)


def smallest(products: Array) -> Array:
    """Return the least u'Pu."""
    mean, a, b = _cosine(products)
    return np.maximum(mean - np.hypot(a, b), 0)


def best_angle(products: Array) -> float:
    _, a, b = _cosine(products)
    return math.atan2(-b, -a) / 2


def curve_turns(products: Array, nobs: int, nseries: int) -> Array:
    """Return where to draw the p-value: all round, but densely where it falls from its peak."""
    _, a, b = _cosine(products)
    noise = 2 * math.sqrt(2 * nseries) / max(nobs - nseries, 1)  # two deviations of Λ − 1, roughly
    spread = math.sqrt(noise / max(2 * math.hypot(a, b), noise))
    return np.arctan(spread * np.tan(np.linspace(-_QUARTER, _QUARTER, CURVE_POINTS + 2)[1:-1]))


class Arcs:
    """Where each replication is at least as large as one observed sample."""

    def __init__(self, observed: Array, simulated: Array) -> None:
        mean, a, b = _cosine(simulated - observed[:, None])
        swing = np.sqrt(a * a + b * b)
        crosses = np.abs(mean) < swing
        centres = np.arctan2(b[crosses], a[crosses]) / 2 - best_angle(observed)
        halves = np.arccos(-mean[crosses] / swing[crosses]) / 2
        starts, ends = ((centres + side * halves + _QUARTER) % math.pi - _QUARTER for side in (-1, 1))
        self._at_edge = int((mean >= swing).sum() + (starts > ends).sum())
        self._starts, self._ends = np.sort(starts), np.sort(ends)
        self._at_starts = self.count(self._starts)
        self.most = int(self._at_starts.max(initial=self._at_edge))

    def count(self, turns: Array) -> NDArray[np.intp]:
        return self._at_edge + self._starts.searchsorted(turns, "right") - self._ends.searchsorted(turns)

    def reach(self, needed: int) -> list[float]:
        """Return how far back and on from the estimate the count still reaches `needed`, gaps filled in."""
        if self._at_edge >= needed:
            return [_QUARTER, _QUARTER]
        if self.most < needed:
            return [_EMPTY, _EMPTY]
        first = self._starts[self._at_starts >= needed][0]
        return [float(-first), float(self._ends[self.count(self._ends) >= needed][-1])]


@dataclass(frozen=True, eq=False)
class BestAngle(Statistic):
    """The smallest Λ − 1 over x, with the largest p-value over x."""

    measure: Measure

    def measures(self) -> Sequence[Measure]:
        return [self.measure]

    def compute(self, measures: Measures, replications: Replications) -> Array:
        return smallest(measures[self.measure])

    def null_values(self, replications: Replications) -> Array:
        """Return the simulated values at x = 0, for a picture."""
        return replications.batches[BASIC_BATCH][self.measure][0]

    def arcs(self, observed: Measures, replications: Replications, sample: int) -> Arcs:
        own, simulated = observed[self.measure][:, sample], replications.batches[BASIC_BATCH][self.measure]
        return replications.once(("arcs", self.measure, own.tobytes()), lambda: Arcs(own, simulated))

    def p_by_count(self, observed: Measures, replications: Replications, sample: int) -> Array:
        """Return the p-value at an x where 0, 1, … N replications are at least as large."""
        return np.arange(1, replications.count + 2) / (replications.count + 1)

    def p_value(self, observed: Measures, replications: Replications, sample: int) -> float:
        most = self.arcs(observed, replications, sample).most
        return float(self.p_by_count(observed, replications, sample)[most])

    def test(self, observed: Measures, replications: Replications) -> Tested:
        values = replications.values(self, observed)
        p_values = [self.p_value(observed, replications, sample) for sample in range(len(values))]
        return Tested(values, np.array(p_values))

    def stored(self, observed: Measures, replications: Replications) -> list[float]:
        return [float(smallest(observed[self.measure][:, 0])), self.p_value(observed, replications, 0)]


class BestAngleInOneStage(BestAngle):
    """The one-stage test at each x.

    Which replications have both a large Λ and a bad fit changes a little with x. Each order statistic of
    their sums is given its largest value at eight angles, and each replication the higher of its two possible
    ranks.
    """

    is_behind_screen = True

    def measures(self) -> Sequence[Measure]:
        return [self.measure, *SHAPE_MEASURES]

    def p_by_count(self, observed: Measures, replications: Replications, sample: int) -> Array:
        def compute() -> Array:
            simulated, count = replications.batches[BASIC_BATCH][self.measure], replications.count
            orders = replications.once(
                ("orders", self.measure), lambda: along(simulated, _ONE_STAGE_ANGLES[:, None]).argsort()
            )
            by_rank, misfit = ranked_scores(count), misfit_scores(observed, replications)[sample]
            others = np.sort(by_rank[1:] + misfit[1:][orders]).max(axis=0)
            # p = (1 + #{simulated score ≥ observed score})/(N + 1), at each rank of the observed Λ.
            observed_scores = by_rank[::-1] + misfit[0]
            n_at_least_as_large = count - others.searchsorted(observed_scores)
            p_values = (1 + n_at_least_as_large) / (count + 1)
            return with_screen(p_values[:, None], observed, replications)[:, sample]

        return replications.once((self.key, id(observed), sample), compute)

    def stored_if_screened(self, observed: Measures, replications: Replications) -> list[float]:
        return [float(smallest(observed[self.measure][:, 0])), SCREEN_LEVEL]


@dataclass(frozen=True, eq=False)
class Profile(Quantity):
    """How far the set of x reaches back and on, then the p-values at `curve_turns`.

    The largest of each over some points are those of the union of their sets, and of the maximized test.
    """

    statistic: BestAngle
    cutoff: float

    def measures(self) -> Sequence[Measure]:
        return self.statistic.measures()

    def stored(self, observed: Measures, replications: Replications) -> list[float]:
        statistic = self.statistic
        arcs = statistic.arcs(observed, replications, 0)
        p_values = statistic.p_by_count(observed, replications, 0)
        turns = curve_turns(observed[statistic.measure][:, 0], replications.nobs, replications.nseries)
        needed = int(p_values.searchsorted(self.cutoff, "right"))
        return [*arcs.reach(needed), *p_values[arcs.count(turns)].tolist()]


@dataclass(frozen=True, eq=False)
class ScreenedProfile(Profile):
    when_screened: float  # the p-value at every x
    is_behind_screen = True

    def stored_if_screened(self, observed: Measures, replications: Replications) -> list[float]:
        reach = _QUARTER if self.when_screened > self.cutoff else _EMPTY
        return [reach, reach, *[self.when_screened] * CURVE_POINTS]


@in_one_stage.register
def _of_best_angle(quantity: BestAngle) -> list[Any]:
    return [
        BestAngleInOneStage(f"one-stage {quantity.key}", quantity.measure),
        Unscreened(f"unscreened {quantity.key}", quantity),
    ]


@in_one_stage.register
def _of_profile(quantity: Profile) -> list[Any]:
    with_fit, _ = in_one_stage(quantity.statistic)
    return [
        ScreenedProfile(f"one-stage {quantity.key}", with_fit, quantity.cutoff, SCREEN_LEVEL),
        ScreenedProfile(f"unscreened {quantity.key}", quantity.statistic, quantity.cutoff, 0.0),
    ]


@dataclass(frozen=True, eq=False)
class LeastFavourable(Quantity):
    """For several x, on a grid of directions: the largest critical value of Λ − 1 among those that are not
    rejected, and the largest p-value. The quadric with that critical value holds them all.

    The grid fills cones around the estimate. A direction that leans on a factor's outlier can have a far
    larger critical value than the estimate's, so the widest is cut at that of P's trace, which bounds all.
    """

    measure: Measure
    cutoff: float

    def measures(self) -> Sequence[Measure]:
        return [self.measure]

    def stored(self, observed: Measures, replications: Replications) -> list[float]:
        own, simulated = observed[self.measure][:, 0], replications.batches[BASIC_BATCH][self.measure]
        rank, size = critical_rank(self.cutoff, replications.count), math.isqrt(len(own))
        values, vectors = np.linalg.eigh(own.reshape(size, size))
        extremes = np.array([_MARGIN * _squares(vectors.T[:1])[0], np.eye(size).ravel()]) @ simulated
        narrowest, widest = np.partition(extremes, -max(rank, 1))[:, -max(rank, 1)]
        bounds = np.geomspace(narrowest, widest, _CONES)
        weights = _squares(np.vstack([_around(values, bound) for bound in bounds]) @ vectors.T)
        critical, most = (0.0 if rank else math.inf), 0
        pieces = min(len(weights), 1 + replications.count // 2500)  # which bound the memory
        for some in np.array_split(weights, pieces):
            forms = some @ simulated
            counts = (forms >= (some @ own)[:, None]).sum(axis=1)
            most = max(most, int(counts.max()))
            if rank:
                critical = np.partition(forms[counts >= rank], -rank)[:, -rank].max(initial=critical)
        return [float(critical), (1 + most) / (replications.count + 1)]


def _squares(units: Array) -> Array:
    """Return uu' for each row u, flattened."""
    return (units[:, :, None] * units[:, None, :]).reshape(len(units), -1)


def _around(eigenvalues: Array, bound: float) -> Array:
    """Return unit vectors in the eigenvectors' coordinates: the first axis, and more where u'Pu ≤ `bound`.

    They are spread at random, but the same for every seed.
    """
    source, room = generator(0, "directions"), max(bound - eigenvalues[0], 1e-12 * bound)
    offsets = source.normal(size=(_DIRECTIONS, len(eigenvalues) - 1))
    radii = np.sqrt(np.linspace(0, 1, _DIRECTIONS))[:, None]
    offsets *= radii / np.linalg.norm(offsets, axis=1, keepdims=True)
    offsets *= np.sqrt(room / np.maximum(eigenvalues[1:] - bound, room / _WIDEST**2))
    units = np.column_stack([np.ones(_DIRECTIONS), offsets])
    return units / np.linalg.norm(units, axis=1, keepdims=True)

"""Invert a fit test over a grid, refining a default grid where the set is too narrow for it."""

import bisect
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.errors import listing
from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.families.parameters import Parameter, show, subdivide
from exactalpha.montecarlo.execution.progress import Progress, shares
from exactalpha.montecarlo.filling import fill
from exactalpha.montecarlo.methods import Surfaces
from exactalpha.montecarlo.ranking import Statistic
from exactalpha.montecarlo.screen import SCREEN_LEVEL, screen_level
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.base.wording import percent
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.joint.definition import FitDefinition
from exactalpha.procedures.joint.sweeps import SampleSweep
from exactalpha.statistics.closed import Tested

_ENOUGH_POINTS = 3
_SHARE_REFINING = 0.15  # of the progress, for the points that are added to a grid
_PARTS = 4  # each refinement cuts the steps beside the best point into this many


@dataclass(frozen=True)
class Inversion:
    """A fit test at some `points`. With too few dates for one, no point is in its set."""

    sweep: SampleSweep
    test: FitDefinition
    points: Sequence[Point]
    level: float

    @property
    def family(self) -> Family:
        return self.sweep.family

    @functools.cached_property
    def fit(self) -> Tested:
        if not self.sweep.design.allows_fit_test:
            return Tested(*np.full((2, len(self.points)), np.nan))
        return self.sweep.tested(self._statistic, self.points)

    @functools.cached_property
    def _statistic(self) -> Statistic:
        return self.test.statistic(self.sweep.design, self.sweep.options)

    def surfaces(self, values: Array, plain: Array | None = None) -> Surfaces:
        return Surfaces(values, self.fit.p_value, self.level, plain, self._distances)

    def best_points(self) -> list[Point]:
        """Return the points that a method takes for the best-fitting."""
        return list(itertools.compress(self.points, self.surfaces(self.fit.p_value).is_best_fit))

    @functools.cached_property
    def in_set(self) -> NDArray[np.bool_]:
        return self.fit.p_value > self.level

    @functools.cached_property
    def members(self) -> list[Point]:
        return list(itertools.compress(self.points, self.in_set))

    @functools.cached_property
    def confidence_set(self) -> ConfidenceSet:
        return ConfidenceSet(self.family, self.test.name, self.level, tuple(self.members), tuple(self.points))

    @functools.cached_property
    def _distances(self) -> Array:
        if not self.sweep.design.allows_fit_test:
            return np.zeros(len(self.points))
        return self.sweep.stored(self.test.distance, self.points)[:, 0]

    def best_fit(self) -> Point:
        """Return the point furthest from rejection, where ties, as when all fit badly, go by distance."""
        goodness = self._statistic.goodness(self.fit)
        if self.members:
            goodness = np.where(self.in_set, goodness, np.nan)
        return self.points[self.highest(goodness)]

    def highest(self, values: Array) -> int:
        """Return the position of the largest of `values`, not all of which are NaN.

        Among equals: the closest fit, then the point that stands for its distribution, then the first.
        """

        def rank(position: int) -> tuple[float, bool]:
            point = self.points[position]
            return -self._distances[position], point == self.family.side(point)[0]

        return max(np.flatnonzero(values == np.nanmax(values)).tolist(), key=rank)

    def surface(self, **p_values: Array) -> pd.DataFrame:
        """Return a row for each point."""
        places, marks = self._shared_columns
        return pd.DataFrame(places | p_values | marks)

    @functools.cached_property
    def _shared_columns(self) -> tuple[dict[str, NDArray], dict[str, NDArray]]:
        grid = set(self.family.points())
        marks = {"in_set": self.in_set, "refined": np.array([point not in grid for point in self.points])}
        if self.sweep.design.allows_fit_test and self._statistic.is_behind_screen:
            marks["screened"] = self.fit.p_value <= screen_level(self.sweep.simulation.replications)
        return dict(zip(self.family.names, np.array(self.points).T, strict=True)), marks

    def _spelled(self, parameter: Parameter) -> str:
        """Name a parameter: by its symbol in the recommended analysis, which uses no code names."""
        return parameter.symbol if self.test.is_recommended else parameter.name

    def notes(self) -> list[str]:
        """Return what a reader must know about a set on a grid."""
        notes: list[str] = []
        _, marks = self._shared_columns
        if "screened" in marks and self.level < screen_level(self.sweep.simulation.replications):
            notes.append(
                f"The first check of the tails takes {SCREEN_LEVEL:g} of the level, so below that nothing "
                "is rejected."
            )
        if self.family.varying:
            notes += self._grid_notes()
            notes += [] if self.members else self._empty_set_notes()
        return notes

    def _grid_notes(self) -> Iterator[str]:
        beyond = sum(_is_beyond(point, self.family) for point in self.points)
        between = len(self.points) - beyond - self.family.size
        cut = [each for each in self.family.varying if each.name in self.confidence_set.cut_off_by_grid]
        if beyond:
            yield (
                f"The default grid cut off the set or its closest fit, so {beyond} points were added "
                "beyond it."
            )
        if between:
            yield (
                f"The set had under {_ENOUGH_POINTS} distinct points on the default grid, so {between} "
                "points were added around the best fit."
            )
        if cut:
            yield (
                f"The confidence set is cut off by the grid in {listing(map(self._spelled, cut))}: "
                "values beyond it may fit too, and give larger p-values. Widen the grid to see."
            )

    def _empty_set_notes(self) -> Iterator[str]:
        family, best = self.family, self.best_fit()
        grids = zip(family.axes, family.is_default, strict=True)
        is_given = any(len(axis) > 1 and not is_default for axis, is_default in grids)
        yield (
            f"The confidence set is empty{' on this grid' if is_given else ''}: {family.phrase} errors are "
            f"rejected at the {percent(self.level)} level. That says nothing about the factor model."
        )
        edges = [
            f"{self._spelled(parameter)} = {show(best[position])}"
            for position, parameter in enumerate(family.parameters)
            if self.confidence_set.is_at_open_edge(best, position)
        ]
        if edges:
            yield f"The closest fit is at the edge of the grid, {listing(edges)}. A wider grid may fit."


def invert(sweep: SampleSweep, test: FitDefinition, level: float, progress: Progress | None) -> Inversion:
    invert_all([(sweep, test, level)], progress)
    return sweep.inversions[test.name, level]


def invert_all(
    requests: Iterable[tuple[SampleSweep, FitDefinition, float]], progress: Progress | None
) -> None:
    """Leave each inversion with its sweep. They go in step, so each round is simulated together."""
    active = [
        (sweep, _rounds(sweep, test, level))
        for sweep, test, level in requests
        if (test.name, level) not in sweep.inversions
    ]
    report, later = shares([1 - _SHARE_REFINING, _SHARE_REFINING], progress)
    while active:
        needs: dict[Sweep, set[Point]] = {}
        for sweep, rounds in list(active):
            if (points := next(rounds, None)) is None:
                active.remove((sweep, rounds))
            else:
                needs.setdefault(sweep, set()).update(points)
        if not needs:
            break
        fill(needs, report)
        report, later = shares([2, 1], later)  # how many rounds follow cannot be foreseen
    if progress is not None:
        progress(1.0)


def _rounds(sweep: SampleSweep, test: FitDefinition, level: float) -> Iterator[list[Point]]:
    """Yield the points that must be known before the next step."""
    family = sweep.family
    inversion = Inversion(sweep, test, family.points(), level)
    yield family.points()
    if sweep.design.allows_fit_test and any(family.is_default) and family.count_laws(family.points()) > 1:
        while test.widens and (added := set(_beyond(inversion)) - set(inversion.points)):
            inversion = replace(inversion, points=sorted({*inversion.points, *added}))
            yield list(inversion.points)
        for _ in range(test.refinements):
            # Mirror images, and the many points that are all the normal distribution, count once.
            if family.count_laws(inversion.members) >= _ENOUGH_POINTS:
                break
            added = set(_around(inversion.best_fit(), inversion))
            inversion = replace(inversion, points=sorted({*inversion.points, *added}))
            yield list(inversion.points)
    sweep.inversions[test.name, level] = inversion


def _beyond(inversion: Inversion) -> Iterator[Point]:
    """Yield the points past each end of a default grid at which the set, or else the closest fit, lies."""
    family, fitting = inversion.family, inversion.confidence_set
    axes = [sorted(set(values)) for values in zip(*inversion.points, strict=True)]
    for position, parameter in enumerate(family.parameters):
        if not (family.is_default[position] and parameter.beyond):
            continue
        lowest, highest = axes[position][0], axes[position][-1]
        inside = inversion.members or [inversion.best_fit()]
        ends = {point[position] for point in inside if fitting.is_at_open_edge(point, position)}
        further = [
            value
            for value in parameter.axis(parameter.beyond)
            if (value < lowest and lowest in ends) or (value > highest and highest in ends)
        ]
        yield from itertools.product(*axes[:position], further, *axes[position + 1 :])


def _is_beyond(point: Point, family: Family) -> bool:
    return any(not axis[0] <= value <= axis[-1] for value, axis in zip(point, family.axes, strict=True))


def _around(centre: Point, inversion: Inversion) -> Iterable[Point]:
    """Return a finer grid between the neighbours of `centre`, along the parameters with a default grid."""
    family, axes = inversion.family, []
    for position, parameter in enumerate(family.parameters):
        if not family.is_default[position]:
            axes.append(list(family.axes[position]))
            continue
        values = [centre[position]]
        axis = sorted({point[position] for point in inversion.points})
        index = bisect.bisect_left(axis, centre[position])
        neighbourhood = axis[max(index - 1, 0) : index + 2]  # the value, and one on each side
        for low, high in itertools.pairwise(neighbourhood):
            values += subdivide(low, high, _PARTS)
        if parameter.mirrored:
            values += [0.0 - value for value in values]
        axes.append(values)
    return itertools.product(*axes)

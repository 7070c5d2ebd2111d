"""Invert a fit test over a grid, refining a default grid where the set is too narrow for it."""

import bisect
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.errors import listing
from exactalpha.families import Family, Point
from exactalpha.families.parameters import show, subdivide
from exactalpha.montecarlo.filling import fill
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.sweep import Outcome, Sweep
from exactalpha.procedures.confidence import ConfidenceSet, is_at_open_edge

_ENOUGH_POINTS = 3
_REFINEMENTS = 3
_PARTS = 4  # each refinement cuts the steps beside the best point into this many


@dataclass(frozen=True)
class Inversion:
    family: Family
    test: str
    outcomes: dict[Point, Outcome]
    level: float

    @functools.cached_property
    def members(self) -> list[Point]:
        return [point for point, outcome in self.outcomes.items() if self._fits(outcome)]

    def _fits(self, outcome: Outcome) -> bool:
        return outcome.p_value.get(self.test, 0.0) > self.level

    @functools.cached_property
    def confidence_set(self) -> ConfidenceSet:
        return ConfidenceSet(self.family, self.test, self.level, tuple(self.members), tuple(self.outcomes))

    def best_fit(self) -> Point:
        """The point furthest from rejection, where ties, as when all fit badly, go by distance."""
        points = self.members or self.outcomes
        if self.test.startswith("csk"):  # whose smallest p-values differ only by the breaking of ties
            return self.highest(points, lambda outcome: -outcome.statistic[self.test])
        return self.highest(points, lambda outcome: outcome.p_value[self.test])

    def highest(self, points: Iterable[Point], value: Callable[[Outcome], float]) -> Point:
        """Where `value` is largest. Among equals: the closest fit, then the point that stands for its law."""

        def rank(point: Point) -> tuple[float, float, bool]:
            outcome = self.outcomes[point]
            return value(outcome), -outcome.distance, point == self.family.side(point)[0]

        return max(points, key=rank)

    def surface(self, **columns: str) -> pd.DataFrame:
        """A row for each point, with the p-values of the test that each of `columns` names."""
        p_values = {
            name: np.array([outcome.p_value.get(test, math.nan) for outcome in self.outcomes.values()])
            for name, test in columns.items()
        }
        places, marks = self._shared_columns
        return pd.DataFrame(places | p_values | marks)

    @functools.cached_property
    def _shared_columns(self) -> tuple[dict[str, NDArray], dict[str, NDArray]]:
        grid, points = set(self.family.points()), list(self.outcomes)
        marks = {
            "in_set": np.array(list(map(self._fits, self.outcomes.values()))),
            "refined": np.array([point not in grid for point in points]),
        }
        return dict(zip(self.family.names, np.array(points).T, strict=True)), marks

    def notes(self) -> list[str]:
        """What a reader must know about a set on a grid."""
        family = self.family
        notes: list[str] = []
        if not family.varying:
            return notes
        if added := len(self.outcomes) - family.size:
            notes.append(
                f"The set had under {_ENOUGH_POINTS} distinct points on the default grid, so {added} points "
                "were added around the best fit."
            )
        if cut := self.confidence_set.cut_off_by_grid:
            notes.append(
                f"The confidence set is cut off by the grid in {listing(cut)}: values beyond it may fit too, "
                "and give larger p-values. Widen the grid to see."
            )
        if not self.members:
            given = any(len(a) > 1 and not d for a, d in zip(family.axes, family.is_default, strict=True))
            notes.append(
                f"The confidence set is empty{' on this grid' if given else ''}: {family.phrase} errors are "
                f"rejected at the {100 * self.level:g}% level. That says nothing about the factor model."
            )
            best = self.best_fit()
            edges = [
                p for i, p in enumerate(family.parameters) if is_at_open_edge(family, self.test, best, i)
            ]
            if edges:
                at = listing(f"{p.name} = {show(best[family.parameters.index(p)])}" for p in edges)
                notes.append(f"The closest fit is at the edge of the grid, {at}. A wider grid may fit.")
        return notes


def invert(sweep: Sweep, test: str, level: float, progress: Progress | None) -> Inversion:
    invert_all([(sweep, test, level)], progress)
    return sweep.inversions[test, level]


def invert_all(wanted: Iterable[tuple[Sweep, str, float]], progress: Progress | None) -> None:
    """Leave each inversion with its sweep. They go in step, so each round is simulated together."""
    active = [
        (sweep, _rounds(sweep, test, level))
        for sweep, test, level in wanted
        if (test, level) not in sweep.inversions
    ]
    report = progress
    while active:
        needs: dict[Sweep, set[Point]] = {}
        for sweep, rounds in list(active):
            if (points := next(rounds, None)) is None:
                active.remove((sweep, rounds))
            else:
                needs.setdefault(sweep, set()).update(points)
        fill(needs, report)
        report = progress and (lambda share: progress(1.0))  # refinements cannot be foreseen


def _rounds(sweep: Sweep, test: str, level: float) -> Iterator[list[Point]]:
    """Yield the points that must be known before the next step."""
    family, points = sweep.family, sweep.family.points()
    may_refine = sweep.has_fit_test and any(family.is_default) and family.count_laws(points) > 1
    for refinements in itertools.count():
        yield points
        inversion = Inversion(family, test, sweep.outcomes(points), level)
        # Mirror images, and the many points that are all the normal law, count once.
        if (
            not may_refine
            or refinements == _REFINEMENTS
            or family.count_laws(inversion.members) >= _ENOUGH_POINTS
        ):
            break
        points = sorted({*points, *_around(inversion.best_fit(), inversion)})
    sweep.inversions[test, level] = inversion


def _around(centre: Point, inversion: Inversion) -> Iterable[Point]:
    """A finer grid between the neighbours of `centre`, along the parameters whose grid is the default."""
    family, axes = inversion.family, []
    for position, parameter in enumerate(family.parameters):
        value = centre[position]
        values = list(family.axes[position]) if not family.is_default[position] else [value]
        if family.is_default[position]:
            axis = sorted({point[position] for point in inversion.outcomes})
            index = bisect.bisect_left(axis, value)
            for low, high in itertools.pairwise(axis[max(index - 1, 0) : index + 2]):
                values += subdivide(low, high, _PARTS)
            if parameter.mirrored:
                values += [0.0 - v for v in values]
        axes.append(values)
    return itertools.product(*axes)

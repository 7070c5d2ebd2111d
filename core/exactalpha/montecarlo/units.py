"""A unit of work: a slice of a grid, for one or a few samples. It can be sent to another machine.

It holds the samples' regressors and statistics but not their returns, and gives back p-values.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from exactalpha.families import Family, Point
from exactalpha.montecarlo.execution import costs
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.simulate import Progress, Target, simulate
from exactalpha.montecarlo.stages import distance, evaluate
from exactalpha.montecarlo.streams import tie_breakers
from exactalpha.statistics.catalog import FIRST_STAGE, TESTS
from exactalpha.statistics.measures import Measures

DISTANCE, CRITICAL = "distance", "critical"
# No limit affects a result. A unit's measures are held in memory whole, and an interrupted run loses the
# unit that it was in. Its points and samples share their base draws, so it should not be small either.
SLICE_NUMBERS = 10_000_000
MOST_SAMPLES = 8
_UNIT_SECONDS = 4.0
_SECONDS_ALONE = 30.0  # for a unit of one sample, whose draws only its points can share
_FEWEST_POINTS, _MOST_POINTS = 44, 132

Stored = dict[str, list[float]]  # by test: the statistic and p-value, then those at the mirror image


@dataclass(frozen=True, eq=False)
class Unit:
    family: Family
    points: Sequence[Point]
    tests: Sequence[str]
    ranks: Sequence[int]  # of the critical values of Λ − 1 to keep, counted from the largest
    nseries: int
    targets: Sequence[Target]
    observed: Sequence[Measures]
    replications: int
    seed: int

    @property
    def seconds(self) -> float:
        return len(self.points) * len(self.targets) * seconds_a_point(self.targets[0], self.nseries)

    def __call__(
        self, workers: int | None = 1, progress: Progress = lambda share: None
    ) -> list[list[Stored]]:
        """What to store, by sample and point."""
        simulation = Simulation(self.replications, self.seed, workers)
        found = simulate(self.family, self.points, self.targets, self.nseries, simulation, progress)
        ties = tie_breakers(self.seed, self.replications)
        shape, positions = (self.targets[0].basis.shape[1], self.nseries), [-rank for rank in self.ranks]

        def stored(observed: Measures, batches: list[Measures]) -> Stored:
            progress(1.0)
            values = {
                test: np.transpose(tested)[: 1 + TESTS[test].signed].ravel().tolist()
                for test, tested in evaluate(self.tests, observed, batches, ties, shape).items()
            }
            if FIRST_STAGE in self.tests:
                values[DISTANCE] = [distance(observed, batches[1])]
            return values | {CRITICAL: np.sort(batches[0].excess)[positions].tolist()}

        return [
            [stored(observed, batches) for batches in own]
            for observed, own in zip(self.observed, found, strict=True)
        ]


def seconds_a_point(target: Target, nseries: int) -> float:
    nobs = target.basis.shape[1]
    return sum(size * costs.measuring(nobs, nseries, plan) for size, plan in target.batches)


def unit_size(target: Target, nseries: int, samples: int, points: int, is_sent: bool) -> tuple[int, int]:
    """How many of so many samples and points go into a unit."""
    room = max(1, SLICE_NUMBERS // sum(size * plan.width(nseries) for size, plan in target.batches))
    seconds, fewest = seconds_a_point(target, nseries), min(points, _FEWEST_POINTS)
    together = min(room, int(_UNIT_SECONDS / seconds)) // fewest
    samples = 1 if is_sent else max(1, min(samples, MOST_SAMPLES, together))
    affordable = int((_SECONDS_ALONE if samples == 1 else _UNIT_SECONDS) / (samples * seconds))
    most = _FEWEST_POINTS if is_sent else _MOST_POINTS
    return samples, min(room // samples, most, max(fewest, affordable))


def slices(points: Sequence[Point], most: int) -> Iterator[list[Point]]:
    """Sorted points in slices that, where they can, keep together those with the same first parameter."""
    current: list[Point] = []
    for _, group in itertools.groupby(points, lambda point: point[:1]):
        run = list(group)
        for piece in (run[start : start + most] for start in range(0, len(run), most)):
            if len(current) + len(piece) > most:
                yield current
                current = []
            current += piece
    if current:
        yield current

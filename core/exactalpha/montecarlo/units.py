"""A unit of work: a slice of a grid, for one or a few samples. It can be sent to another machine.

It holds the samples' regressors and statistics but not their returns, and gives back p-values.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution import costs
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.ranking import Quantity, Replications, batches_for
from exactalpha.montecarlo.simulate import Progress, Target, simulate
from exactalpha.montecarlo.streams import tie_breakers
from exactalpha.statistics.measures import Measures

# No limit affects a result. A unit's measures are held in memory whole, and an interrupted run loses the
# unit that it was in. Its points and samples share their base draws, so it should not be small either.
SLICE_NUMBERS = 10_000_000
MOST_SAMPLES = 8
_UNIT_SECONDS = 4.0
_SECONDS_ALONE = 30.0  # for a unit of one sample, whose draws only its points can share
_FEWEST_POINTS, _MOST_POINTS = 44, 132

Stored = dict[str, list[float]]  # by the key of each quantity


class SampleTask(NamedTuple):
    """What to find for one sample."""

    basis: Array
    quantities: Sequence[Quantity]
    observed: Measures

    def target(self, replications: int) -> Target:
        return Target(self.basis, list(batches_for(self.quantities, replications)))


@dataclass(frozen=True, eq=False)
class Unit:
    family: Family
    points: Sequence[Point]
    nseries: int
    tasks: Sequence[SampleTask]
    replications: int
    seed: int

    @property
    def seconds(self) -> float:
        each = seconds_a_point(self.tasks[0].target(self.replications), self.nseries)
        return len(self.points) * len(self.tasks) * each

    def __call__(
        self, workers: int | None = 1, progress: Progress = lambda share: None
    ) -> list[list[Stored]]:
        """What to store, by sample and point."""
        simulation = Simulation(self.replications, self.seed, workers)
        targets = [task.target(self.replications) for task in self.tasks]
        simulated = simulate(self.family, self.points, targets, self.nseries, simulation, progress)
        ties = tie_breakers(self.seed, self.replications)

        def stored(task: SampleTask, batches: list[Measures]) -> Stored:
            progress(1.0)
            replications = Replications(batches, ties, task.basis.shape[1], self.nseries)
            return {
                quantity.key: quantity.stored(task.observed, replications) for quantity in task.quantities
            }

        return [
            [stored(task, batches) for batches in by_point]
            for task, by_point in zip(self.tasks, simulated, strict=True)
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

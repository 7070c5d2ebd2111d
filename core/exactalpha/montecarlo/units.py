"""A unit of work: a slice of a grid, for one or a few samples. It can be sent to another machine.

It holds the samples' regressors and statistics but not their returns, and gives back p-values.
"""

import itertools
from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass
from typing import NamedTuple

from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution import costs
from exactalpha.montecarlo.execution.progress import Progress, no_progress, shares
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.ranking import Quantity, Replications, batches_for
from exactalpha.montecarlo.screen import SCREEN_BATCH, is_screened, screen_level
from exactalpha.montecarlo.simulate import Target, simulate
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

    def is_screened(self, replications: int) -> bool:
        return bool(screen_level(replications)) and any(
            quantity.is_behind_screen for quantity in self.quantities
        )

    def before_screen(self) -> "SampleTask":
        """Return the task of the quantities that are needed even at a point that the screen rules out."""
        return self._replace(
            quantities=[quantity for quantity in self.quantities if not quantity.is_behind_screen]
        )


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
        return self._seconds(self.tasks, [self.points] * len(self.tasks))

    def _seconds(self, tasks: Sequence[SampleTask], points: Sequence[Sized]) -> float:
        """Return the nominal time of some tasks, each at its own points."""
        return sum(map(len, points)) * seconds_a_point(tasks[0].target(self.replications), self.nseries)

    def __call__(self, workers: int | None = 1, progress: Progress = no_progress) -> list[list[Stored]]:
        """Return what to store, by sample and point."""
        stored: list[list[Stored]] = [[{} for _ in self.points] for _ in self.tasks]
        everywhere = [set(range(len(self.points))) for _ in self.tasks]
        if not self.tasks[0].is_screened(self.replications):
            self._fill(self.tasks, everywhere, stored, workers, progress)
            return stored
        screening, rest = shares([1, 3], progress)
        passed = self._screen(stored, workers, screening)
        ruled_out = [every - some for every, some in zip(everywhere, passed, strict=True)]
        unscreened = [task.before_screen() for task in self.tasks]
        second, third = shares(
            [self._seconds(self.tasks, passed), self._seconds(unscreened, ruled_out)], rest
        )
        self._fill(self.tasks, passed, stored, workers, second)
        self._fill(unscreened, ruled_out, stored, workers, third)
        return stored

    def _screen(self, stored: list[list[Stored]], workers: int | None, progress: Progress) -> list[set[int]]:
        """Store what is known of the points that it rules out, and return the positions of the others."""
        targets = [Target(task.basis, [SCREEN_BATCH]) for task in self.tasks]
        passed: list[set[int]] = [set() for _ in self.tasks]
        for number, position, replications in self._simulated(targets, workers, progress):
            task = self.tasks[number]
            if not is_screened(task.observed, replications)[0]:
                passed[number].add(position)
                continue
            for quantity in task.quantities:
                if quantity.is_behind_screen:
                    stored[number][position][quantity.key] = quantity.stored_if_screened(
                        task.observed, replications
                    )
        return passed

    def _fill(
        self,
        tasks: Sequence[SampleTask],
        positions: Sequence[set[int]],
        stored: list[list[Stored]],
        workers: int | None,
        progress: Progress,
    ) -> None:
        """Simulate each task's quantities at its own positions."""
        if not (tasks[0].quantities and any(positions)):
            return
        targets = [
            task.target(self.replications)._replace(only=only)
            for task, only in zip(tasks, positions, strict=True)
        ]
        for number, position, replications in self._simulated(targets, workers, progress):
            observed = tasks[number].observed
            for quantity in tasks[number].quantities:
                stored[number][position][quantity.key] = quantity.stored(observed, replications)

    def _simulated(
        self, targets: Sequence[Target], workers: int | None, progress: Progress
    ) -> Iterator[tuple[int, int, Replications]]:
        """Yield each outcome with the number of its target and point. Unneeded points are not even drawn."""
        needed = [at for at in range(len(self.points)) if any(target.needs(at) for target in targets)]
        renumbered = [
            target._replace(only={new for new, at in enumerate(needed) if target.needs(at)})
            for target in targets
        ]
        simulation = Simulation(self.replications, self.seed, workers)
        simulated = simulate(
            self.family, [self.points[at] for at in needed], renumbered, self.nseries, simulation, progress
        )
        ties, nobs = tie_breakers(self.seed, self.replications), targets[0].basis.shape[1]
        for number, by_point in enumerate(simulated):
            for position, batches in zip(needed, by_point, strict=True):
                if batches:
                    progress(1.0)
                    yield number, position, Replications(batches, ties, nobs, self.nseries)


def seconds_a_point(target: Target, nseries: int) -> float:
    nobs = target.basis.shape[1]
    return sum(size * costs.measuring(nobs, nseries, plan) for size, plan in target.batches)


def unit_size(target: Target, nseries: int, samples: int, points: int, is_sent: bool) -> tuple[int, int]:
    """Return how many of so many samples and points go into a unit."""
    room = max(1, SLICE_NUMBERS // sum(size * plan.width(nseries) for size, plan in target.batches))
    seconds, fewest = seconds_a_point(target, nseries), min(points, _FEWEST_POINTS)
    together = min(room, int(_UNIT_SECONDS / seconds)) // fewest
    samples = 1 if is_sent else max(1, min(samples, MOST_SAMPLES, together))
    affordable = int((_SECONDS_ALONE if samples == 1 else _UNIT_SECONDS) / (samples * seconds))
    most = _FEWEST_POINTS if is_sent else _MOST_POINTS
    return samples, min(room // samples, most, max(fewest, affordable))


def slices(points: Sequence[Point], most: int) -> Iterator[list[Point]]:
    """Cut sorted points into slices that, where they can, keep those with one first parameter together."""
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

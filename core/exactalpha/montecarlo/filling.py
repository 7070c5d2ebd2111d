"""Simulate what some sweeps lack, in units that run here or on a scheduler."""

import time
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing

from exactalpha.families import Point
from exactalpha.montecarlo.execution.progress import Progress, shares
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.montecarlo.units import Stored, Unit, slices, unit_size

_SECONDS_BETWEEN_SAVES = 2.0
_SCREENED_FACTOR = 4  # the screen leaves about a quarter of a unit's work, so it can hold more points
_SHARE_SAVING = 0.01  # of the time, at most: the pool is idle meanwhile


def fill(needs: Mapping[Sweep, Iterable[Point]], progress: Progress | None = None) -> None:
    """Make each sweep know its points. The sweeps have the same `Simulation`, which is running."""
    work = list(units_for(needs))
    unsaved: set[Sweep] = set()
    due = time.monotonic() + _SECONDS_BETWEEN_SAVES
    try:
        if work:
            simulation = next(iter(needs)).simulation
            with closing(_results([unit for unit, _ in work], simulation, progress)) as results:
                for (unit, sweeps), by_sample in zip(work, results, strict=True):
                    for sweep, by_point in zip(sweeps, by_sample, strict=True):
                        for point, stored in zip(unit.points, by_point, strict=True):
                            sweep.record(point, stored)
                    unsaved.update(sweeps)
                    if (start := time.monotonic()) > due:
                        _save(unsaved)
                        due = start + max(_SECONDS_BETWEEN_SAVES, (time.monotonic() - start) / _SHARE_SAVING)
    finally:  # an interrupted run keeps the units it finished
        _save(unsaved)
    if progress is not None:
        progress(1.0)


def _save(sweeps: set[Sweep]) -> None:
    while sweeps:
        sweeps.pop().save()


def units_for(needs: Mapping[Sweep, Iterable[Point]]) -> Iterator[tuple[Unit, list[Sweep]]]:
    """Cut what the sweeps lack into units. Sweeps of one shape that lack the same things share draws."""
    alike: dict[tuple, list[Sweep]] = {}
    planned: dict[int, set[Point]] = {}  # by the store that sweeps share
    for sweep in sorted(needs, key=lambda sweep: -sweep.family.size):
        taken = planned.setdefault(id(sweep.by_point), set())
        lacking, keys = sweep.lacking(sweep.family.laws(needs[sweep]) - taken)
        taken.update(lacking)
        if lacking:
            alike.setdefault((sweep.family, sweep.nobs, sweep.nseries, lacking, keys), []).append(sweep)
    for (family, _, nseries, lacking, keys), sweeps in alike.items():
        simulation, tasks = sweeps[0].simulation, [sweep.task(keys) for sweep in sweeps]
        replications, is_sent = simulation.replications, simulation.scheduler is not None
        together, most = unit_size(tasks[0].target(replications), nseries, len(sweeps), len(lacking), is_sent)
        if tasks[0].is_screened(replications) and together == 1 and not is_sent:
            most *= _SCREENED_FACTOR
        for start in range(0, len(sweeps), together):
            some = slice(start, start + together)
            for points in slices(lacking, most):
                yield Unit(family, points, nseries, tasks[some], replications, simulation.seed), sweeps[some]


def _results(
    units: list[Unit], simulation: Simulation, progress: Progress | None
) -> Generator[list[list[Stored]], None, None]:
    """Yield each unit's results. A scheduler takes whole units; here each in turn is spread over the pool."""
    reporters = shares([unit.seconds for unit in units], progress)
    if simulation.scheduler is None:
        for unit, report in zip(units, reporters, strict=True):
            yield unit(simulation.workers, report)
        return
    with closing(simulation.results(units, lambda: report(0.0))) as results:
        for report in reporters:
            yield next(results)
            report(1.0)

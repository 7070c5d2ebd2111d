"""Simulate the measures at many grid points, on a pool of threads."""

import contextlib
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.streams import Block, BlockStream
from exactalpha.statistics.lanes import LANES
from exactalpha.statistics.measures import Measures, Plan, by_replication, measure

# Neither size affects a result. A task is long enough that threads seldom wait for the interpreter. A slice
# of the grid shares base draws, and its measures are held in memory whole.
TASK_DRAWS = 96_000
SLICE_NUMBERS = 10_000_000


class Batch(NamedTuple):
    size: int
    plan: Plan


@contextlib.contextmanager
def mapping(threads: int) -> Iterator[Callable[..., Iterator]]:
    """A `map` that keeps its order and runs on so many threads. Work not yet begun is dropped on leaving."""
    if threads == 1:
        yield map
        return
    pool = ThreadPoolExecutor(threads, thread_name_prefix="exactalpha")
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)


def simulate(
    family: Family,
    points: Sequence[Point],
    basis: Array,
    nseries: int,
    batches: Sequence[Batch],
    simulation: Simulation,
    progress: Callable[[float], None],
) -> Generator[tuple[Point, list[Measures]], None, None]:
    """Yield each point with its independent batches of simulated measures.

    `progress` is called in the caller's thread with the share done. An exception from it ends the run.
    """
    nobs = basis.shape[1]
    tasks = [
        task
        for number, batch in enumerate(batches)
        for task in _pieces(
            [(number, block) for block in range(-(-batch.size // LANES))],
            TASK_DRAWS // (nobs * nseries * LANES),
        )
    ]
    done, total = 0, sum(map(len, tasks)) * len(points)

    def run(task: Sequence[Block], some_points: Sequence[Point]) -> Array:
        stream, plan = BlockStream(simulation.seed, task, nobs, nseries), batches[task[0][0]].plan
        return np.concatenate(
            [measure(draws, basis, plan) for draws in family.draws(stream, some_points)], axis=1
        )

    numbers = sum(batch.size * batch.plan.width(nseries) for batch in batches)
    with mapping(simulation.threads) as mapped:
        for some_points in _pieces(points, SLICE_NUMBERS // numbers):
            parts: list[list[Array]] = [[] for _ in batches]
            for task, part in zip(tasks, mapped(run, tasks, [some_points] * len(tasks)), strict=True):
                if not np.isfinite(part).all():  # a replication is never dropped or redrawn
                    raise FloatingPointError(f"A simulated statistic is not finite for {family!r}.")
                parts[task[0][0]].append(part)
                done += len(part) * len(some_points)
                progress(done / total)
            outputs = list(zip(map(np.concatenate, parts), batches, strict=True))
            for index, point in enumerate(some_points):
                yield (
                    point,
                    [
                        Measures.from_rows(by_replication(out[:, index], size), plan)
                        for out, (size, plan) in outputs
                    ],
                )


def _pieces(items: Sequence, size: int) -> list[Sequence]:
    size = max(1, size)
    return [items[start : start + size] for start in range(0, len(items), size)]

"""Simulate the measures at many grid points, on a pool of threads."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.streams import Block, BlockStream
from exactalpha.statistics.lanes import LANES
from exactalpha.statistics.measures import Measures, measure

# Neither size affects a result. A task is long enough that threads seldom wait for the interpreter. A slice
# of the grid shares base draws, and its measures are held in memory whole.
TASK_DRAWS = 96_000
SLICE_REPLICATIONS = 540_000


def simulate(
    family: Family,
    points: Sequence[Point],
    basis: Array,
    nseries: int,
    batch_sizes: Sequence[int],
    simulation: Simulation,
    progress: Callable[[float], None],
) -> Generator[tuple[Point, list[Measures]], None, None]:
    """Yield each point with its independent batches of simulated measures.

    `progress` is called in the caller's thread with the share done. An exception from it ends the run.
    """
    nobs = basis.shape[1]
    block_counts = [-(-size // LANES) for size in batch_sizes]
    blocks = [(batch, block) for batch, count in enumerate(block_counts) for block in range(count)]
    tasks = _pieces(blocks, TASK_DRAWS // (nobs * nseries * LANES))
    done = 0

    def run(task: Sequence[Block], some_points: Sequence[Point]) -> Array:
        stream = BlockStream(simulation.seed, task, nobs, nseries)
        return np.concatenate([measure(draws, basis) for draws in family.draws(stream, some_points)], axis=1)

    pool = ThreadPoolExecutor(simulation.threads, thread_name_prefix="exactalpha")
    try:
        for some_points in _pieces(points, SLICE_REPLICATIONS // sum(batch_sizes)):
            parts = []
            for part in pool.map(run, tasks, [some_points] * len(tasks)):
                parts.append(part)
                done += len(part) * len(some_points)
                progress(done / (len(blocks) * len(points)))
            output = np.concatenate(parts)
            if not np.isfinite(output).all():  # a replication is never dropped or redrawn
                raise FloatingPointError(f"A simulated statistic is not finite for {family!r}.")
            batches = list(zip(np.split(output, np.cumsum(block_counts)[:-1]), batch_sizes, strict=True))
            for index, point in enumerate(some_points):
                yield point, [Measures.from_kernel(batch[:, index], size) for batch, size in batches]
    finally:
        pool.shutdown(cancel_futures=True)


def _pieces(items: Sequence, size: int) -> list[Sequence]:
    size = max(1, size)
    return [items[start : start + size] for start in range(0, len(items), size)]

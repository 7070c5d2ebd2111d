"""Simulate the measures at some grid points, for one or more samples of the same shape."""

import functools
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exactalpha.families import Family, Point
from exactalpha.families.draws import Array, Draws, Stream
from exactalpha.montecarlo.execution import costs
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.streams import Block, BlockStream
from exactalpha.statistics.measures import Measures, Plan
from exactalpha.statistics.measuring import blocks_for, measure
from exactalpha.vectors.lanes import LANES

# Neither limit affects a result. A task's draws stay in the processor's cache, and it is short enough that
# runs can take turns on the pool.
TASK_DRAWS = 96_000
TASK_SECONDS = 0.04
# On very long samples fewer threads work, unless the user says how many: each holds some arrays of draws.
_BYTES_FOR_THREADS, _ARRAYS_A_THREAD = 640e6, 11


class Batch(NamedTuple):
    size: int
    plan: Plan


class Target(NamedTuple):
    """What to simulate for one sample. Targets that share draws have batches of the same sizes."""

    basis: Array
    batches: Sequence[Batch]
    only: Collection[int] | None = None  # the positions of the points that it needs, if not all

    def needs(self, position: int) -> bool:
        return self.only is None or position in self.only


@functools.cache
def _keep_freed_memory() -> None:
    """Free one large array, after which glibc keeps up to twice as much freed memory for reuse.

    Otherwise each task's arrays go back to the system, and fetching them again takes a tenth of a long
    sample's time. See M_MMAP_THRESHOLD in mallopt(3). With other allocators this does nothing.
    """
    np.empty(31 * 2**20, np.uint8)  # glibc takes no hint above 32 MB


def _checked_draws(family: Family, stream: Stream, points: Sequence[Point], n_blocks: int) -> Iterator[Draws]:
    """Yield a family's draws, and refuse a wrong shape or number, since the kernels check no bounds."""
    expected, drawn = (n_blocks, stream.nseries, stream.nobs, LANES), 0
    for draws in family.draws(stream, points):
        if not isinstance(draws, Draws) or (draws.shape[0], *draws.shape[2:]) != expected:
            raise TypeError(
                f"{family!r} must yield as_drawn(errors), with errors shaped as "
                "stream.source(…).normal(stream.nseries, stream.nobs) is."
            )
        drawn += draws.shape[1]
        if drawn > len(points):
            break
        yield draws
    if drawn != len(points):
        raise TypeError(f"{family!r} must yield draws once for each point that it is given.")


def simulate(
    family: Family,
    points: Sequence[Point],
    targets: Sequence[Target],
    nseries: int,
    simulation: Simulation,
    progress: Progress = no_progress,
) -> list[list[list[Measures]]]:
    """Return the simulated measures by target, point and independent batch. All are in memory at once.

    A point that a target does not need has no batches.
    `progress` is called in the caller's thread with the share done. An exception from it ends the run.
    """
    _keep_freed_memory()
    nobs, batches = targets[0].basis.shape[1], targets[0].batches
    counts = [blocks_for(batch.size) for batch in batches]
    # For each batch, by target, point, row of the plan, block and lane.
    outputs = [
        np.empty((len(targets), len(points), batch.plan.width(nseries), count, LANES))
        for batch, count in zip(batches, counts, strict=True)
    ]

    def run(blocks: Sequence[Block]) -> int:
        (number, first), done = blocks[0], 0
        out = outputs[number][:, :, :, first : first + len(blocks)]
        stream = BlockStream(simulation.seed, blocks, nobs, nseries)
        for draws in _checked_draws(family, stream, points, len(blocks)):
            positions = range(done, done + draws.shape[1])
            for target_out, target in zip(out, targets, strict=True):
                needed = [at for at in positions if target.needs(at)]
                if not needed:
                    continue
                part = draws
                if len(needed) < len(positions):
                    part = draws.part(slice(None), [at - done for at in needed])
                measured = measure(part, target.basis, target.batches[number].plan)
                if not np.isfinite(measured).all():  # a replication is never dropped or redrawn
                    raise FloatingPointError(f"A simulated statistic is not finite for {family!r}.")
                target_out[needed] = measured.transpose(1, 2, 0, 3)
            done = positions.stop
        return len(blocks)

    tasks, pairs = [], sum(target.needs(at) for target in targets for at in range(len(points)))
    for number, count in enumerate(counts):
        seconds = pairs * costs.measuring(nobs, nseries, batches[number].plan)
        size = max(1, int(min(TASK_DRAWS / (nobs * nseries), TASK_SECONDS / seconds) / LANES))
        blocks = [(number, block) for block in range(count)]
        tasks += [functools.partial(run, blocks[start : start + size]) for start in range(0, count, size)]

    affordable = int(_BYTES_FOR_THREADS / (_ARRAYS_A_THREAD * nobs * nseries * LANES * 8))
    if simulation.workers is None and affordable < simulation.threads:
        simulation = replace(simulation, workers=max(1, affordable))
    done = 0
    with closing(simulation.results(tasks, lambda: progress(done / sum(counts)))) as results:
        for count in results:
            done += count
            progress(done / sum(counts))
    return [
        [
            [
                Measures.from_rows(out[which, point].reshape(out.shape[2], -1)[:, :size], plan, nseries)
                for out, (size, plan) in zip(outputs, target.batches, strict=True)
            ]
            if target.needs(point)
            else []
            for point in range(len(points))
        ]
        for which, target in enumerate(targets)
    ]

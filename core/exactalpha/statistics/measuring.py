"""Run the kernels on draws or on observed returns."""

import math
from collections.abc import Iterator

import numpy as np

from exactalpha.families.draws import Array, Blended, Draws, Scaled, as_drawn
from exactalpha.statistics import kernels
from exactalpha.statistics.blends import measure_shared
from exactalpha.statistics.measures import BASIC, Measures, Plan, Standardized
from exactalpha.vectors.lanes import LANES

_KEPT_NUMBERS = 200_000  # how much of Z is held at once, so that it stays in the processor's cache


def measure(draws: Draws, basis: Array, plan: Plan) -> Array:
    """The measures of `draws`, shaped (blocks, points, the plan's width, lanes)."""
    blocks, points, nseries, nobs, _ = draws.shape
    if isinstance(draws, Blended) and plan.shares_sums(nobs, nseries):
        return measure_shared(draws, basis, plan.with_skewness)
    if not plan.further:
        return _first_kernel(draws, basis, 0, plan, np.empty((0, 0, 0, LANES)))
    nloadings = len(basis) if any(further.needs_loadings for further in plan.further) else 0
    out = np.empty((blocks, points, plan.width(nseries), LANES))
    for some_blocks, some_points in _pieces(blocks, points, _KEPT_NUMBERS // (nseries * nobs * LANES)):
        target = out[some_blocks, some_points]
        items = target.shape[0] * target.shape[1]
        stack = kernels.work_stack(items, nseries, nobs + nloadings)
        output = _first_kernel(draws.part(some_blocks, some_points), basis, nloadings, plan, stack)
        basic, loadings = np.split(output.reshape(items, -1, LANES), [len(BASIC)], axis=1)
        residuals = Standardized(stack, nseries, nobs, loadings.reshape(items, nloadings, nseries, LANES))
        parts = [basic, *(further.compute(residuals) for further in plan.further)]
        target[...] = np.concatenate(parts, axis=1).reshape(target.shape)
    return out


def _first_kernel(draws: Draws, basis: Array, nloadings: int, plan: Plan, kept: Array) -> Array:
    if isinstance(draws, Scaled):
        return kernels.measure_scaled(draws.base, draws.scales, basis, nloadings, plan.with_skewness, kept)
    return kernels.measure_blended(
        draws.first, draws.second, draws.weights, basis, nloadings, plan.with_skewness, kept
    )


def _pieces(blocks: int, points: int, most: int) -> Iterator[tuple[slice, slice]]:
    """Ranges of blocks and of points with at most `most` pairs, but at least one."""
    points_at_once = max(1, most)
    blocks_at_once = max(1, most // points)
    for block in range(0, blocks, blocks_at_once):
        for point in range(0, points, points_at_once):
            yield slice(block, block + blocks_at_once), slice(point, point + points_at_once)


def observe(samples: Array, basis: Array, plan: Plan) -> Measures:
    """The measures of returns Y shaped (count, T, n), from the kernels that measure the simulated errors."""
    output = measure(as_drawn(in_lanes(samples)), basis, plan)
    return Measures.from_rows(by_replication(output[:, 0], len(samples)), plan, samples.shape[2])


def in_lanes(samples: Array) -> Array:
    """Samples shaped (count, T, n) as (blocks, n, T, lanes). The last block is filled up with copies."""
    count, nobs, nseries = samples.shape
    filled = samples[np.minimum(np.arange(blocks_for(count) * LANES), count - 1)]
    return np.ascontiguousarray(filled.reshape(-1, LANES, nobs, nseries).transpose(0, 3, 2, 1), dtype=float)


def blocks_for(replications: int) -> int:
    return math.ceil(replications / LANES)


def by_replication(output: Array, count: int) -> Array:
    """Kernel output shaped (blocks, width, lanes) as (width, replications), of which the first `count`."""
    return output.transpose(1, 0, 2).reshape(output.shape[1], -1)[:, :count]


def as_stack(samples: Array) -> Array:
    """Samples shaped (count, T, n) as a stack of work arrays."""
    _, nobs, nseries = samples.shape
    base = in_lanes(samples)
    stack = kernels.work_stack(len(base), nseries, nobs)
    stack[:, :nseries, :nobs] = base
    return stack

"""Compiled kernels: from errors W to the efficiency statistic Λ − 1 and the measures of shape.

With d = ZZ', those are Mardia's SK and KU, G, the mean of ln d_tt, and O, the part of SK from s ≠ t.

A work array is (series, row, lane). Rows 0 … T−1 hold the residuals MW. Row T holds q'W, with q the
constant orthogonalized against the factors, so that M₀ = M + qq'. Gram-Schmidt turns MW into orthonormal
columns Z/√T and carries row T along, after which that row's squared length is Λ − 1. For other restrictions
the loadings on the factors follow in the next rows. No matrix is inverted and W'MW, which heavy tails make
ill-conditioned, is never formed.

The sums run over tiles that stay in registers. A work array is padded with zero series and zero rows so that
a tile may overhang its edge.
"""

import math
from typing import Any

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.vectors.elementary import log
from exactalpha.vectors.lanes import LANES, inlined, kernel, load, multiply_add, splat, square_root, store
from exactalpha.vectors.tiles import IS_WIDE, SIDE, over_dates, over_series, triples

# The rows of a kernel's output: SK, KU, Λ − 1, G and O, and then any loadings.
SKEWNESS, KURTOSIS, EXCESS, LOG_DISTANCE, ONE_SIDEDNESS, FIRST_LOADING = range(6)
FULL_LEVERAGE = 1 - 1e-9  # of a date that the regressors fit exactly
_PADDING = 3
_NUMBERS_IN_A_STRETCH = 100_000  # of Z, over which all third moments are summed while it is in the cache


@kernel
def work_stack(count: int, nseries: int, nobs: int) -> Array:
    """Zeros that start on a cache line. An odd number of rows spreads the series over the cache's sets."""
    rows = (nobs + 1 + _PADDING) | 1
    size = count * (nseries + _PADDING) * rows * LANES
    memory = np.zeros(size + LANES)
    # How many numbers of 8 bytes lie before the next boundary of LANES of them.
    start = -(np.int64(memory.ctypes.data) // 8) % LANES
    return memory[start : start + size].reshape((count, nseries + _PADDING, rows, LANES))


@kernel
def work_array(nseries: int, nobs: int) -> Array:
    return work_stack(1, nseries, nobs)[0]


@kernel
def diagonals(work: Array, nseries: int, nobs: int, offset: int, out: Array) -> None:
    """Four diagonals of the T × T matrix of products of rows: out[j, t] is row t times row t + offset + j."""
    for t in range(0, nobs - offset, 2):
        a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = splat(0.0)
        u = t + offset
        for i in range(nseries):
            a, b = load(work, i, t), load(work, i, t + 1)
            z0, z1, z2 = load(work, i, u), load(work, i, u + 1), load(work, i, u + 2)
            z3, z4 = load(work, i, u + 3), load(work, i, u + 4)
            a0, b0 = multiply_add(a, z0, a0), multiply_add(b, z1, b0)
            a1, b1 = multiply_add(a, z1, a1), multiply_add(b, z2, b1)
            a2, b2 = multiply_add(a, z2, a2), multiply_add(b, z3, b2)
            a3, b3 = multiply_add(a, z3, a3), multiply_add(b, z4, b3)
        for j, upper, lower in ((0, a0, b0), (1, a1, b1), (2, a2, b2), (3, a3, b3)):
            store(out, j, t, upper)
            store(out, j, t + 1, lower)


@kernel
def project(work: Array, nseries: int, basis: Array, carried: int) -> None:
    """Replace W by MW, and put its loadings on the last `carried` directions of `basis` in rows T, T + 1, …

    `basis` is (k, T), orthonormal, with q last. So row T has q'W.
    """
    nregressors, nobs = basis.shape
    for i in range(0, nseries, 4):
        for direction in range(nregressors):
            a = b = c = d = splat(0.0)
            for t in range(nobs):
                weight = splat(basis[direction, t])
                a, b = (
                    multiply_add(weight, load(work, i, t), a),
                    multiply_add(weight, load(work, i + 1, t), b),
                )
                c = multiply_add(weight, load(work, i + 2, t), c)
                d = multiply_add(weight, load(work, i + 3, t), d)
            for series, loading in ((i, a), (i + 1, b), (i + 2, c), (i + 3, d)):
                if series < nseries:
                    for t in range(nobs):
                        value = multiply_add(splat(-basis[direction, t]), loading, load(work, series, t))
                        store(work, series, t, value)
                    if nregressors - direction <= carried:
                        store(work, series, nobs + nregressors - 1 - direction, loading)


@inlined
def _four(work: Array, i: int, t: int) -> Any:
    return load(work, i, t), load(work, i + 1, t), load(work, i + 2, t), load(work, i + 3, t)


@inlined
def _add(work: Array, j: int, t: int, weights: Any, values: Any) -> None:
    total = multiply_add(weights[0], values[0], load(work, j, t))
    total = multiply_add(weights[2], values[2], multiply_add(weights[1], values[1], total))
    store(work, j, t, multiply_add(weights[3], values[3], total))


@inlined
def _weights(products: Any, overlaps: Any) -> Any:
    """What modified Gram-Schmidt adds of four columns, from a series' products with them and their own.

    The columns overlap by rounding errors only, but ignoring that would square the loss of accuracy.
    """
    zero = splat(0.0)
    a = zero - products[0]
    b = zero - multiply_add(overlaps[1][0], a, products[1])
    c = zero - multiply_add(overlaps[2][1], b, multiply_add(overlaps[2][0], a, products[2]))
    d = multiply_add(overlaps[3][1], b, multiply_add(overlaps[3][0], a, products[3]))
    return a, b, c, zero - multiply_add(overlaps[3][2], c, d)


@kernel
def orthonormalize(work: Array, nseries: int, nobs: int, rows: int) -> None:
    """Modified Gram-Schmidt on rows 0 … T−1, four series at a time, applying each step to all of `rows`."""
    for panel in range(0, nseries, SIDE):
        end = min(panel + SIDE, nseries)
        for i in range(panel, end):
            products = over_dates(work, i, 1, i, end - i, 0, nobs)[0]
            scale = splat(1.0) / square_root(products[0])
            for t in range(rows):
                store(work, i, t, load(work, i, t) * scale)
            for j in range(i + 1, end):
                weight = splat(0.0) - products[j - i] * scale
                for t in range(rows):
                    store(work, j, t, multiply_add(weight, load(work, i, t), load(work, j, t)))
        if end == nseries:
            break
        lower = over_dates(work, panel + 1, 3, panel, 3, 0, nobs)
        overlaps = lower[3], lower[0], lower[1], lower[2]
        for j in range(end, nseries, SIDE):
            height = min(SIDE, nseries - j)
            tile = over_dates(work, j, height, panel, SIDE, 0, nobs)
            if IS_WIDE and height == SIDE:
                a, b = _weights(tile[0], overlaps), _weights(tile[1], overlaps)
                c, d = _weights(tile[2], overlaps), _weights(tile[3], overlaps)
                for t in range(rows):
                    values = _four(work, panel, t)
                    _add(work, j, t, a, values)
                    _add(work, j + 1, t, b, values)
                    _add(work, j + 2, t, c, values)
                    _add(work, j + 3, t, d, values)
            else:
                for p in range(height):
                    a = _weights(tile[p], overlaps)
                    for t in range(rows):
                        _add(work, j + p, t, a, _four(work, panel, t))


@inlined
def orderings(i: int, j: int, m: int) -> float:
    """How many ordered triples the sorted triple i ≤ j ≤ m stands for."""
    if i == m:
        return 1.0
    return 3.0 if i == j or j == m else 6.0


@inlined
def _accumulate(sums: Array, number: int, at: int, row: Any) -> None:
    store(sums, number, at, load(sums, number, at) + row[0])
    store(sums, number, at + 1, load(sums, number, at + 1) + row[1])
    store(sums, number, at + 2, load(sums, number, at + 2) + row[2])
    store(sums, number, at + 3, load(sums, number, at + 3) + row[3])


@inlined
def _weighted_squares(row: Any, i: int, j: int, m: int) -> Any:
    rest = multiply_add(row[1], row[1], multiply_add(row[2], row[2], row[3] * row[3]))
    return multiply_add(splat(orderings(i, j, m)), row[0] * row[0], splat(orderings(i, j, m + 1)) * rest)


@kernel
def _skewness_by_moments(work: Array, nseries: int, nobs: int, out: Array, point: int) -> None:
    """SK as the sum of squared third moments: about T·n³/6 products."""
    stretches = math.ceil(nobs / max(64, _NUMBERS_IN_A_STRETCH // (nseries * LANES)))
    length, tiles = math.ceil(nobs / stretches), 0
    for j in range(nseries if stretches > 1 else 0):
        tiles += (j // SIDE + 1) * ((nseries - j - 1) // SIDE + 1)
    sums, total = np.zeros((tiles, SIDE * SIDE, LANES)), splat(0.0)
    for first in range(0, nobs, length):
        count, number = min(length, nobs - first), 0
        for j in range(nseries):
            for i in range(0, j + 1, SIDE):
                for m in range(j, nseries, SIDE):
                    tile = triples(work, i, min(SIDE, j + 1 - i), j, m, min(SIDE, nseries - m), first, count)
                    for at, row in ((0, tile[0]), (4, tile[1]), (8, tile[2]), (12, tile[3])):
                        if stretches > 1:
                            _accumulate(sums, number, at, row)
                            row = (
                                load(sums, number, at),
                                load(sums, number, at + 1),
                                load(sums, number, at + 2),
                                load(sums, number, at + 3),
                            )
                        if first + count == nobs:
                            total = total + _weighted_squares(row, i + at // SIDE, j, m)
                    number += 1
    store(out, point, SKEWNESS, total * splat(nobs))


@inlined
def _cubes(row: Any) -> Any:
    a, b, c, d = row
    return multiply_add(a * a, a, multiply_add(b * b, b, multiply_add(c * c, c, d * d * d)))


@kernel
def _skewness_by_dates(work: Array, nseries: int, nobs: int, out: Array, point: int) -> None:
    """SK as the sum of the cubed entries of ZZ', a tile at a time: about n·T²/2 products."""
    total = splat(0.0)
    for s in range(0, nobs, SIDE):
        for t in range(s, nobs, SIDE):
            a, b, c, d = over_series(work, s, t, nseries)
            cubes = (_cubes(a) + _cubes(b)) + (_cubes(c) + _cubes(d))
            total = multiply_add(splat(1.0 if t == s else 2.0), cubes, total)  # twice, for the mirror image
    store(out, point, SKEWNESS, total * splat(nobs))


@kernel
def date_floors(basis: Array) -> tuple[Array, int]:
    """What to add to each d_tt/T before its logarithm is taken, and how many dates count.

    That is 1 for the padding and for a date that a dummy fits exactly, whose residual is rounding noise, so
    that they count for nothing. Elsewhere it only keeps the product of four dates above zero.
    """
    nregressors, nobs = basis.shape
    floors, free = np.ones(nobs + _PADDING), 0
    for t in range(nobs):
        leverage = 0.0
        for direction in range(nregressors):
            leverage += basis[direction, t] ** 2
        if leverage < FULL_LEVERAGE:
            floors[t], free = 1e-70, free + 1
    return floors, free


@kernel
def _measure(
    work: Array,
    nseries: int,
    floors: Array,
    free: int,
    loadings: int,
    with_skewness: bool,
    out: Array,
    point: int,
) -> None:
    """Write the measures and so many rows of loadings to out[point]. `work` becomes Z/√T.

    SK and O take most of the time. Without them their rows are zero.
    """
    nobs = len(floors) - _PADDING
    orthonormalize(work, nseries, nobs, nobs + max(1, loadings))
    excess = kurtosis = cubes = logarithms = zero = splat(0.0)
    for i in range(nseries):
        excess = multiply_add(load(work, i, nobs), load(work, i, nobs), excess)
        for row in range(loadings):
            direction = loadings - 1 - row  # the rows hold the basis's directions from the last to the first
            store(out, point, FIRST_LOADING + direction * nseries + i, load(work, i, nobs + row))
        for row in range(max(1, loadings)):
            store(work, i, nobs + row, zero)  # from here on these rows are padding
    for t in range(0, nobs, 4):
        a = b = c = d = zero
        for i in range(nseries):
            z0, z1 = load(work, i, t), load(work, i, t + 1)
            z2, z3 = load(work, i, t + 2), load(work, i, t + 3)
            a, b = multiply_add(z0, z0, a), multiply_add(z1, z1, b)
            c, d = multiply_add(z2, z2, c), multiply_add(z3, z3, d)
        kurtosis = kurtosis + (multiply_add(a, a, b * b) + multiply_add(c, c, d * d))
        cubes = cubes + _cubes((a, b, c, d))
        first_two = (a + splat(floors[t])) * (b + splat(floors[t + 1]))
        logarithms = logarithms + log(first_two * (c + splat(floors[t + 2])) * (d + splat(floors[t + 3])))
    store(out, point, EXCESS, excess)
    store(out, point, KURTOSIS, kurtosis * splat(nobs))
    store(out, point, LOG_DISTANCE, logarithms * splat(1 / free) + splat(math.log(nobs)))
    store(out, point, SKEWNESS, zero)
    store(out, point, ONE_SIDEDNESS, zero)
    if not with_skewness:
        return
    if (nseries + 4) ** 2 < 2.5 * nobs:  # where the two forms cost the same
        _skewness_by_moments(work, nseries, nobs, out, point)
    else:
        _skewness_by_dates(work, nseries, nobs, out, point)
    store(out, point, ONE_SIDEDNESS, load(out, point, SKEWNESS) - cubes * splat(nobs))


@kernel
def measure_scaled(
    base: Array, scales: Array, basis: Array, loadings: int, with_skewness: bool, kept: Array
) -> Array:
    """The measures of `Scaled` draws, shaped (blocks, points, 5 + loadings·n, lanes). `loadings` is 0 or k.

    `kept` is empty, or a stack with a work array for each block and point, which is left holding Z/√T.
    """
    blocks, nseries, nobs, _ = base.shape
    out = np.empty((blocks, scales.shape[1], FIRST_LOADING + loadings * nseries, LANES))
    spare = work_stack(0 if len(kept) else 1, nseries, nobs + loadings)
    floors, free = date_floors(basis)
    for block in range(blocks):
        errors, scale = base[block], scales[block]
        for point in range(scales.shape[1]):
            work = kept[block * scales.shape[1] + point] if len(kept) else spare[0]
            for i in range(nseries):
                for t in range(nobs):
                    store(work, i, t, load(errors, i, t) * load(scale, point, t))
            project(work, nseries, basis, max(1, loadings))
            _measure(work, nseries, floors, free, loadings, with_skewness, out[block], point)
    return out


@kernel
def measure_blended(
    first: Array, second: Array, weights: Array, basis: Array, loadings: int, with_skewness: bool, kept: Array
) -> Array:
    """Measure as `measure_scaled` does, for `Blended` draws. M is applied once to each part."""
    blocks, nseries, nobs, _ = first.shape
    out = np.empty((blocks, len(weights), FIRST_LOADING + loadings * nseries, LANES))
    # Three arrays and not one stack, which on a long sample is too large for the allocator to reuse.
    left, right = work_array(nseries, nobs + loadings), work_array(nseries, nobs + loadings)
    spare, carried = work_stack(0 if len(kept) else 1, nseries, nobs + loadings), max(1, loadings)
    floors, free = date_floors(basis)
    for block in range(blocks):
        for part, projected in ((first[block], left), (second[block], right)):
            for i in range(nseries):
                for t in range(nobs):
                    store(projected, i, t, load(part, i, t))
            project(projected, nseries, basis, carried)
        for point in range(len(weights)):
            work = kept[block * len(weights) + point] if len(kept) else spare[0]
            a, b = splat(weights[point, 0]), splat(weights[point, 1])
            for i in range(nseries):
                for t in range(nobs + carried):
                    store(work, i, t, multiply_add(a, load(left, i, t), b * load(right, i, t)))
            _measure(work, nseries, floors, free, loadings, with_skewness, out[block], point)
    return out

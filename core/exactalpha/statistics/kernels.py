"""Compiled kernels: from errors W to Mardia's SK and KU and the efficiency statistic Λ − 1.

A work array is (series, row, lane). Rows 0 … T−1 hold the residuals MW. Row T holds q'W, with q the
constant orthogonalized against the factors, so that M₀ = M + qq'. Gram-Schmidt turns MW into orthonormal
columns Z/√T and carries row T along, after which that row's squared length is Λ − 1. No matrix is inverted
and W'MW, which heavy tails make ill-conditioned, is never formed.

The sums run over tiles of 2 × 4 terms that stay in registers. A work array is padded with zero series and
zero rows so that a tile may overhang its edge.
"""

import numpy as np
from numba import njit

from exactalpha.families.draws import Array
from exactalpha.statistics.lanes import LANES, load, multiply_add, splat, square_root, store

SKEWNESS, KURTOSIS, EXCESS = range(3)  # the positions of SK, KU and Λ − 1 in a kernel's output
_PADDING = 3

kernel = njit(nogil=True, cache=True, error_model="numpy")


@kernel
def work_stack(count: int, nseries: int, nobs: int) -> Array:
    """Zeros that start on a cache line. An odd number of rows spreads the series over the cache's sets."""
    rows = (nobs + 1 + _PADDING) | 1
    size = count * (nseries + _PADDING) * rows * LANES
    memory = np.zeros(size + LANES)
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
def _project(work: Array, nseries: int, basis: Array) -> None:
    """Replace W by MW and put q'W in row T. `basis` is (k, T), orthonormal, with q last."""
    nobs = basis.shape[1]
    for i in range(nseries):
        for direction in range(basis.shape[0]):
            even = odd = splat(0.0)
            for t in range(0, nobs - 1, 2):
                even = multiply_add(splat(basis[direction, t]), load(work, i, t), even)
                odd = multiply_add(splat(basis[direction, t + 1]), load(work, i, t + 1), odd)
            if nobs % 2:
                even = multiply_add(splat(basis[direction, nobs - 1]), load(work, i, nobs - 1), even)
            loading = even + odd
            for t in range(nobs):
                store(work, i, t, multiply_add(splat(-basis[direction, t]), loading, load(work, i, t)))
            store(work, i, nobs, loading)


@kernel
def orthonormalize(work: Array, nseries: int, nobs: int) -> None:
    """Modified Gram-Schmidt on rows 0 … T−1, with the same column operations applied to row T."""
    zero = splat(0.0)
    for i in range(nseries):
        length = zero
        for t in range(nobs):
            value = load(work, i, t)
            length = multiply_add(value, value, length)
        scale = splat(1.0) / square_root(length)
        for t in range(nobs + 1):
            store(work, i, t, load(work, i, t) * scale)
        for j in range(i + 1, nseries, 4):
            a = b = c = d = zero
            for t in range(nobs):
                value = load(work, i, t)
                a = multiply_add(value, load(work, j, t), a)
                b = multiply_add(value, load(work, j + 1, t), b)
                c = multiply_add(value, load(work, j + 2, t), c)
                d = multiply_add(value, load(work, j + 3, t), d)
            for t in range(nobs + 1):
                value = zero - load(work, i, t)
                store(work, j, t, multiply_add(value, a, load(work, j, t)))
                store(work, j + 1, t, multiply_add(value, b, load(work, j + 1, t)))
                store(work, j + 2, t, multiply_add(value, c, load(work, j + 2, t)))
                store(work, j + 3, t, multiply_add(value, d, load(work, j + 3, t)))


@kernel
def _orderings(i: int, j: int, m: int) -> float:
    """How many ordered triples the sorted triple i ≤ j ≤ m stands for; none if i overhangs j."""
    if i > j:
        return 0.0
    if i == m:
        return 1.0
    return 3.0 if i == j or j == m else 6.0


@kernel
def _skewness_by_moments(work: Array, nseries: int, nobs: int, out: Array, point: int) -> None:
    """SK as the sum of squared third moments: about T·n³/6 products."""
    total = zero = splat(0.0)
    for j in range(nseries):
        for i in range(0, j + 1, 2):
            for m in range(j, nseries, 4):
                a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = zero
                for t in range(nobs):
                    middle = load(work, j, t)
                    a, b = load(work, i, t) * middle, load(work, i + 1, t) * middle
                    z0, z1 = load(work, m, t), load(work, m + 1, t)
                    z2, z3 = load(work, m + 2, t), load(work, m + 3, t)
                    a0, b0 = multiply_add(a, z0, a0), multiply_add(b, z0, b0)
                    a1, b1 = multiply_add(a, z1, a1), multiply_add(b, z1, b1)
                    a2, b2 = multiply_add(a, z2, a2), multiply_add(b, z2, b2)
                    a3, b3 = multiply_add(a, z3, a3), multiply_add(b, z3, b3)
                for row, first, rest in ((i, a0, (a1, a2, a3)), (i + 1, b0, (b1, b2, b3))):
                    total = multiply_add(splat(_orderings(row, j, m)), first * first, total)
                    squares = rest[0] * rest[0] + rest[1] * rest[1] + rest[2] * rest[2]
                    total = multiply_add(splat(_orderings(row, j, m + 1)), squares, total)
    store(out, point, SKEWNESS, total * splat(nobs))


@kernel
def _skewness_by_dates(work: Array, nseries: int, nobs: int, out: Array, point: int) -> None:
    """SK as the sum of the cubed entries of ZZ', a tile at a time: about n·T²/2 products."""
    total = zero = splat(0.0)
    for s in range(0, nobs, 2):
        for t in range(s, nobs, 4):
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = zero
            for i in range(nseries):
                a, b = load(work, i, s), load(work, i, s + 1)
                z0, z1 = load(work, i, t), load(work, i, t + 1)
                z2, z3 = load(work, i, t + 2), load(work, i, t + 3)
                a0, b0 = multiply_add(a, z0, a0), multiply_add(b, z0, b0)
                a1, b1 = multiply_add(a, z1, a1), multiply_add(b, z1, b1)
                a2, b2 = multiply_add(a, z2, a2), multiply_add(b, z2, b2)
                a3, b3 = multiply_add(a, z3, a3), multiply_add(b, z3, b3)
            near = a0 * a0 * a0 + a1 * a1 * a1 + b0 * b0 * b0 + b1 * b1 * b1
            far = a2 * a2 * a2 + a3 * a3 * a3 + b2 * b2 * b2 + b3 * b3 * b3
            # Entries count twice, for their mirror images, except in the 2 × 2 block on the diagonal.
            total = total + multiply_add(splat(1.0 if t == s else 2.0), near, far + far)
    store(out, point, SKEWNESS, total * splat(nobs))


@kernel
def _measure(work: Array, nseries: int, nobs: int, out: Array, point: int) -> None:
    """Write SK, KU and Λ − 1 of the projected errors in `work` to out[point]. `work` becomes Z/√T."""
    orthonormalize(work, nseries, nobs)
    excess = kurtosis = zero = splat(0.0)
    for i in range(nseries):
        value = load(work, i, nobs)
        excess = multiply_add(value, value, excess)
        store(work, i, nobs, zero)  # from here on row T is padding
    for t in range(nobs):
        leverage = zero
        for i in range(nseries):
            value = load(work, i, t)
            leverage = multiply_add(value, value, leverage)
        kurtosis = multiply_add(leverage, leverage, kurtosis)
    store(out, point, EXCESS, excess)
    store(out, point, KURTOSIS, kurtosis * splat(nobs))
    if (nseries + 4) ** 2 < 2 * nobs:  # where the two forms cost the same, overhanging tiles included
        _skewness_by_moments(work, nseries, nobs, out, point)
    else:
        _skewness_by_dates(work, nseries, nobs, out, point)


@kernel
def measure_scaled(base: Array, scales: Array, basis: Array, kept: Array) -> Array:
    """The measures of `Scaled` draws, shaped (blocks, points, 3, lanes).

    `kept` is empty, or a stack with a work array for each block and point, which is left holding Z/√T.
    """
    blocks, nseries, nobs, _ = base.shape
    out = np.empty((blocks, scales.shape[1], 3, LANES))
    spare = work_array(nseries, nobs)
    for block in range(blocks):
        errors, scale = base[block], scales[block]
        for point in range(scales.shape[1]):
            work = kept[block * scales.shape[1] + point] if len(kept) else spare
            for i in range(nseries):
                for t in range(nobs):
                    store(work, i, t, load(errors, i, t) * load(scale, point, t))
            _project(work, nseries, basis)
            _measure(work, nseries, nobs, out[block], point)
    return out


@kernel
def measure_blended(first: Array, second: Array, weights: Array, basis: Array, kept: Array) -> Array:
    """As `measure_scaled`, for `Blended` draws. M is applied once to each part."""
    blocks, nseries, nobs, _ = first.shape
    out = np.empty((blocks, len(weights), 3, LANES))
    spare, left, right = work_array(nseries, nobs), work_array(nseries, nobs), work_array(nseries, nobs)
    for block in range(blocks):
        for part, projected in ((first[block], left), (second[block], right)):
            for i in range(nseries):
                for t in range(nobs):
                    store(projected, i, t, load(part, i, t))
            _project(projected, nseries, basis)
        for point in range(len(weights)):
            work = kept[block * len(weights) + point] if len(kept) else spare
            a, b = splat(weights[point, 0]), splat(weights[point, 1])
            for i in range(nseries):
                for t in range(nobs + 1):
                    store(work, i, t, multiply_add(a, load(left, i, t), b * load(right, i, t)))
            _measure(work, nseries, nobs, out[block], point)
    return out

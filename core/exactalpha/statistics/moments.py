"""Kernels for each column's third and fourth moments, and for the fourth-order sum of Urzúa's test.

They take a stack of work arrays that hold Q = Z/√T, as kernels.py leaves them.
"""

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.statistics.kernels import diagonals, work_array
from exactalpha.vectors.lanes import LANES, kernel, load, multiply_add, splat, store


@kernel
def column_moments(stack: Array, nseries: int, nobs: int) -> Array:
    """sk_i for each series and then ku_i, shaped (stack, 2n, lanes)."""
    out = np.empty((len(stack), 2 * nseries, LANES))
    for item in range(len(stack)):
        work = stack[item]
        for i in range(nseries):
            cubes = fourths = splat(0.0)
            for t in range(nobs):
                value = load(work, i, t)
                square = value * value
                cubes, fourths = multiply_add(square, value, cubes), multiply_add(square, square, fourths)
            store(out, item, i, cubes * splat(np.sqrt(nobs)))
            store(out, item, nseries + i, fourths * splat(nobs))
    return out


def quartic_sum(stack: Array, nseries: int, nobs: int) -> Array:
    """ΣΣ d_st⁴/T², shaped (stack, 1, lanes), by the cheaper form. Neither stores a T × T matrix."""
    by_moments = (nseries + 3) * (nseries + 6) ** 2 < 12 * nobs
    return (quartic_by_moments if by_moments else quartic_by_dates)(stack, nseries, nobs)


@kernel
def quartic_by_dates(stack: Array, nseries: int, nobs: int) -> Array:
    """About n·T²/2 products."""
    out, entries = np.empty((len(stack), 1, LANES)), work_array(1, nobs)
    for item in range(len(stack)):
        total = splat(0.0)
        for offset in range(0, nobs, 4):
            diagonals(stack[item], nseries, nobs, offset, entries)
            for j in range(4):
                diagonal_sum = splat(0.0)
                for t in range(nobs - offset - j):
                    square = load(entries, j, t) * load(entries, j, t)
                    diagonal_sum = multiply_add(square, square, diagonal_sum)
                total = multiply_add(splat(2.0 if offset + j else 1.0), diagonal_sum, total)
        store(out, item, 0, total * splat(nobs * nobs))
    return out


@kernel
def _orderings(i: int, j: int, k: int, m: int) -> float:
    """How many ordered quadruples the sorted one i ≤ j ≤ k ≤ m stands for."""
    count, run = 24.0, 1
    for is_repeat in (i == j, j == k, k == m):
        run = run + 1 if is_repeat else 1
        count /= run
    return count


@kernel
def quartic_by_moments(stack: Array, nseries: int, nobs: int) -> Array:
    """The sum of the squared fourth moments over all ordered quadruples: about T·n⁴/24 products."""
    out = np.empty((len(stack), 1, LANES))
    for item in range(len(stack)):
        work, total = stack[item], splat(0.0)
        for i in range(nseries):
            for j in range(i, nseries):
                for k in range(j, nseries):
                    for m in range(k, nseries, 4):
                        a = b = c = d = splat(0.0)
                        for t in range(nobs):
                            triple = load(work, i, t) * load(work, j, t) * load(work, k, t)
                            a = multiply_add(triple, load(work, m, t), a)
                            b = multiply_add(triple, load(work, m + 1, t), b)
                            c = multiply_add(triple, load(work, m + 2, t), c)
                            d = multiply_add(triple, load(work, m + 3, t), d)
                        total = multiply_add(splat(_orderings(i, j, k, m)), a * a, total)
                        total = multiply_add(splat(_orderings(i, j, k, m + 1)), b * b + c * c + d * d, total)
        store(out, item, 0, total * splat(nobs * nobs))
    return out

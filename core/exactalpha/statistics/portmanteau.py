"""Kernels for Hosking's statistic, T²·Σ_g ‖Σ_t q_t q'_(t−g)‖²/(T − g) for Q with orthonormal columns."""

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.statistics.kernels import diagonals, orthonormalize, work_array, work_stack
from exactalpha.vectors.lanes import LANES, kernel, load, multiply_add, splat, store


def hosking(stack: Array, nseries: int, nobs: int, lags: int) -> Array:
    """Shaped (stack, 1, lanes), by the cheaper form. Neither stores a T × T matrix."""
    weights = nobs**2 / (nobs - np.arange(lags + 1.0))
    by_dates = nobs * (nseries + 2 * lags) < 2 * lags * (nseries + 1) * (nseries + 3)
    return (hosking_by_dates if by_dates else hosking_by_lags)(stack, nseries, nobs, weights)


@kernel
def hosking_by_dates(stack: Array, nseries: int, nobs: int, weights: Array) -> Array:
    """With d = QQ', each norm is Σ d_st·d_(s−g)(t−g), a sum along diagonals: about (n + G)·T²/2 products."""
    out, entries = np.empty((len(stack), 1, LANES)), work_array(1, nobs)
    zero = splat(0.0)
    for item in range(len(stack)):
        total = zero
        for offset in range(0, nobs, 4):
            diagonals(stack[item], nseries, nobs, offset, entries)
            first = others = zero
            for t in range(1, nobs - offset):
                a = b = c = d = zero
                for lag in range(1, min(len(weights) - 1, t) + 1):
                    weight = splat(weights[lag])
                    a = multiply_add(weight, load(entries, 0, t - lag), a)
                    b = multiply_add(weight, load(entries, 1, t - lag), b)
                    c = multiply_add(weight, load(entries, 2, t - lag), c)
                    d = multiply_add(weight, load(entries, 3, t - lag), d)
                first = multiply_add(a, load(entries, 0, t), first)
                others = others + b * load(entries, 1, t) + c * load(entries, 2, t) + d * load(entries, 3, t)
            # Diagonals count twice, for their mirror images, except the main one.
            total = total + multiply_add(splat(2.0 if offset else 1.0), first, others + others)
        store(out, item, 0, total)
    return out


@kernel
def hosking_by_lags(stack: Array, nseries: int, nobs: int, weights: Array) -> Array:
    """Compute it from the lagged cross-products themselves: about G·n²·T products."""
    out, zero = np.empty((len(stack), 1, LANES)), splat(0.0)
    for item in range(len(stack)):
        work, total = stack[item], zero
        for i in range(0, nseries, 2):
            for j in range(0, nseries, 4):
                for lag in range(1, len(weights)):
                    a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = zero
                    for t in range(nobs - lag):
                        a, b = load(work, i, t + lag), load(work, i + 1, t + lag)
                        z0, z1 = load(work, j, t), load(work, j + 1, t)
                        z2, z3 = load(work, j + 2, t), load(work, j + 3, t)
                        a0, b0 = multiply_add(a, z0, a0), multiply_add(b, z0, b0)
                        a1, b1 = multiply_add(a, z1, a1), multiply_add(b, z1, b1)
                        a2, b2 = multiply_add(a, z2, a2), multiply_add(b, z2, b2)
                        a3, b3 = multiply_add(a, z3, a3), multiply_add(b, z3, b3)
                    squares = a0 * a0 + a1 * a1 + a2 * a2 + a3 * a3 + b0 * b0 + b1 * b1 + b2 * b2 + b3 * b3
                    total = multiply_add(splat(weights[lag]), squares, total)
        store(out, item, 0, total)
    return out


@kernel
def standardized_squares(stack: Array, nseries: int, nobs: int) -> Array:
    """A new stack of the squares of each series, centred and then orthonormalized."""
    out = work_stack(len(stack), nseries, nobs)
    for item in range(len(stack)):
        work, squares = stack[item], out[item]
        for i in range(nseries):
            total = splat(0.0)
            for t in range(nobs):
                total = multiply_add(load(work, i, t), load(work, i, t), total)
            less = total * splat(-1.0 / nobs)
            for t in range(nobs):
                store(squares, i, t, multiply_add(load(work, i, t), load(work, i, t), less))
        orthonormalize(squares, nseries, nobs, nobs)
    return out

"""Kernels for the serial dependence of each series by itself. No result depends on a series' scale."""

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.statistics.kernels import work_array, work_stack
from exactalpha.vectors.lanes import LANES, kernel, load, maximum, multiply_add, splat, square_root, store


@kernel
def autocorrelations(stack: Array, nseries: int, nobs: int, lags: int) -> Array:
    """ρ_ig about zero for g = 1 … G, shaped (stack, n, G, lanes)."""
    out = np.empty((len(stack), nseries, lags, LANES))
    for item in range(len(stack)):
        work, result = stack[item], out[item]
        for i in range(nseries):
            length = splat(0.0)
            for t in range(nobs):
                length = multiply_add(load(work, i, t), load(work, i, t), length)
            for lag in range(1, lags + 1, 4):
                a = b = c = d = splat(0.0)
                for t in range(nobs - lag):
                    value = load(work, i, t)
                    a = multiply_add(value, load(work, i, t + lag), a)
                    b = multiply_add(value, load(work, i, t + lag + 1), b)
                    c = multiply_add(value, load(work, i, t + lag + 2), c)
                    d = multiply_add(value, load(work, i, t + lag + 3), d)
                for position, total in ((lag - 1, a), (lag, b), (lag + 1, c), (lag + 2, d)):
                    if position < lags:
                        store(result, i, position, total / length)
    return out


@kernel
def over_lags(rho: Array, weights: Array, squared: bool) -> Array:
    """A weighted sum of the autocorrelations or of their squares, shaped (stack, n, lanes)."""
    out = np.empty((len(rho), rho.shape[1], LANES))
    for item in range(len(rho)):
        correlations = rho[item]
        for i in range(len(correlations)):
            total = splat(0.0)
            for lag in range(len(weights)):
                value = load(correlations, i, lag)
                total = multiply_add(splat(weights[lag]), value * value if squared else value, total)
            store(out, item, i, total)
    return out


@kernel
def centred_lengths(stack: Array, nseries: int, nobs: int) -> Array:
    """A stack of the one series (Z_t'Z_t − n)/T, from a stack of Z/√T."""
    out = work_stack(len(stack), 1, nobs)
    for item in range(len(stack)):
        work, result = stack[item], out[item]
        for t in range(nobs):
            total = splat(-nseries / nobs)
            for i in range(nseries):
                total = multiply_add(load(work, i, t), load(work, i, t), total)
            store(result, 0, t, total)
    return out


@kernel
def lee_king(stack: Array, nseries: int, nobs: int, lags: int) -> Array:
    """Shaped (stack, n, lanes)."""
    out, squares = np.empty((len(stack), nseries, LANES)), work_array(1, nobs)
    zero, count = splat(0.0), splat(nobs - lags)
    for item in range(len(stack)):
        work = stack[item]
        for i in range(nseries):
            total = zero
            for t in range(nobs):
                store(squares, 0, t, load(work, i, t) * load(work, i, t))
                total = total + load(squares, 0, t)
            variance, mean = total / splat(nobs), zero
            for t in range(lags, nobs):
                window = zero
                for lag in range(1, lags + 1):
                    window = window + load(squares, 0, t - lag)
                store(squares, 1, t, window)
                mean = mean + window
            mean = mean / count
            cross = squared_excess = spread = zero
            for t in range(lags, nobs):
                excess, window = load(squares, 0, t) - variance, load(squares, 1, t)
                cross, squared_excess = (
                    multiply_add(excess, window, cross),
                    multiply_add(excess, excess, squared_excess),
                )
                spread = multiply_add(window - mean, window - mean, spread)
            store(out, item, i, cross * square_root(count / (squared_excess * spread)))
    return out


@kernel
def _fill_moments(series: Array, nobs: int, lags: int, moments: Array) -> None:
    """The lower triangle of the cross-products of a constant, x_(t−1) … x_(t−G) and x_t, over t ≥ G.

    series[0] is x ≥ 0 and series[1] is 1. Entries on one diagonal share all but the ends of their sums. The
    ends are only ever added, since taking an outlier out of a sum would cancel the other terms' digits.
    """
    zero = splat(0.0)
    store(moments, 0, 0, splat(nobs - lags))
    for gap in range(-1, lags + 1):  # −1 stands for the products with the constant
        other, shift = (1, 0) if gap < 0 else (0, gap)
        even = odd = zero
        stop = nobs - lags + shift
        for s in range(lags, stop - 1, 2):
            even = multiply_add(load(series, 0, s), load(series, other, s - shift), even)
            odd = multiply_add(load(series, 0, s + 1), load(series, other, s + 1 - shift), odd)
        if (stop - lags) % 2:
            even = multiply_add(load(series, 0, stop - 1), load(series, other, stop - 1 - shift), even)
        total = even + odd
        for lag in range(lags - shift, -1, -1):
            store(series, 2, lag, total)
            if lag:
                total = multiply_add(
                    load(series, 0, nobs - lag), load(series, other, nobs - lag - shift), total
                )
        total = zero
        for lag in range(lags - shift + 1):
            if lag:
                total = multiply_add(
                    load(series, 0, lags - lag), load(series, other, lags - lag - shift), total
                )
            row = lag if lag else lags + 1
            column = 0 if gap < 0 else lag + gap if lag + gap else lags + 1
            store(moments, max(row, column), min(row, column), total + load(series, 2, lag))


@kernel
def _factor(moments: Array, size: int) -> None:
    """Replace all but the last column of a lower triangle by its Cholesky factor, four rows at a time."""
    for column in range(size - 1):
        # The floor makes a lag that repeats earlier ones, up to rounding, explain nothing.
        floor = multiply_add(load(moments, column, column), splat(1e-13), splat(1e-300))
        scale = splat(0.0)
        for row in range(column, size, 4):
            a, b = load(moments, row, column), load(moments, row + 1, column)
            c, d = load(moments, row + 2, column), load(moments, row + 3, column)
            for earlier in range(column):
                less = splat(0.0) - load(moments, column, earlier)
                a = multiply_add(less, load(moments, row, earlier), a)
                b = multiply_add(less, load(moments, row + 1, earlier), b)
                c = multiply_add(less, load(moments, row + 2, earlier), c)
                d = multiply_add(less, load(moments, row + 3, earlier), d)
            if row == column:
                scale = splat(1.0) / square_root(maximum(a, floor))
            store(moments, row, column, a * scale)
            store(moments, row + 1, column, b * scale)
            store(moments, row + 2, column, c * scale)
            store(moments, row + 3, column, d * scale)


@kernel
def engle(stack: Array, nseries: int, nobs: int, lags: int) -> Array:
    """(T − G)·R² of the squares on a constant and their lags, by a Cholesky factor: (stack, n, lanes)."""
    out, series = np.empty((len(stack), nseries, LANES)), work_array(1, nobs)
    size, zero = lags + 2, splat(0.0)
    moments = work_array(size, size)
    for t in range(nobs):
        store(series, 1, t, splat(1.0))
    for item in range(len(stack)):
        work = stack[item]
        for i in range(nseries):
            for t in range(nobs):
                store(series, 0, t, load(work, i, t) * load(work, i, t))
            _fill_moments(series, nobs, lags, moments)
            _factor(moments, size)
            explained = zero
            for column in range(1, size - 1):
                part = load(moments, size - 1, column)
                explained = multiply_add(part, part, explained)
            level = load(moments, size - 1, 0)
            spread = load(moments, size - 1, size - 1) - level * level
            store(out, item, i, splat(nobs - lags) * explained / maximum(spread, explained))
    return out

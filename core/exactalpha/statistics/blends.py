"""The basic measures of W = aA + bB at many weights, from a few sums over the dates of A and B.

W'MW is quadratic in (a, b), and the third moments of MW are cubic, so three and four sums serve every β_s.
That pays on long samples. Unlike kernels.py it forms W'MW, which loses precision where two series share an
outlier. So the kernel reports its smallest pivot, and such replications are measured again the careful way.

A symmetric array is packed: with i ≥ j ≥ k, entry (i, j, k) follows all those with a smaller i, then j.
"""

import math
from typing import Any

import numpy as np

from exactalpha.families.draws import Array, Blended
from exactalpha.statistics.kernels import (
    EXCESS,
    FIRST_LOADING,
    KURTOSIS,
    LOG_DISTANCE,
    ONE_SIDEDNESS,
    SKEWNESS,
    date_floors,
    measure_blended,
    orderings,
    project,
    work_array,
)
from exactalpha.vectors.elementary import log
from exactalpha.vectors.lanes import (
    LANES,
    inlined,
    kernel,
    load,
    maximum,
    multiply_add,
    splat,
    square_root,
    store,
)
from exactalpha.vectors.tiles import SIDE, over_dates, over_series, triples

_LOSS = FIRST_LOADING  # the row for the largest ratio of a series' squared length to its pivot
_MOST_LOSS = 1e5  # at which the third moments still have eight digits
_NUMBERS_IN_A_STRETCH = 24_000
_NODES = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]])  # a cubic form is fixed by these four


def pays_off(nobs: int, nseries: int) -> bool:
    """Few series gain only on long samples, where the careful way passes too often over slow memory."""
    return (nseries >= 6 or nobs >= 2000) and (nseries + 4) ** 2 < 2.5 * nobs


def measure_shared(draws: Blended, basis: Array, with_skewness: bool) -> Array:
    """Measure as `measure_blended` does, without loadings."""
    nodes, mixes = (
        _interpolation(draws.weights) if with_skewness else (_NODES[:0], draws.weights[:, :0].copy())
    )
    output = measure_sums(draws.first, draws.second, draws.weights, basis, nodes, mixes)
    measures, is_rough = output[:, :, :_LOSS], ~(output[:, :, _LOSS] < _MOST_LOSS)
    for block in np.flatnonzero(is_rough.any(axis=(1, 2))):
        part = draws.part(slice(block, block + 1), slice(None))
        [careful] = measure_blended(
            part.first, part.second, part.weights, basis, 0, with_skewness, np.empty((0, 0, 0, LANES))
        )
        measures[block] = np.where(is_rough[block, :, None], careful, measures[block])
    return measures


def _interpolation(weights: Array) -> tuple[Array, Array]:
    """The weights at which third moments are summed, and how those sums mix to give each point's."""
    if len(weights) <= len(_NODES):
        return weights, np.eye(len(weights))
    a, b = weights.T
    return _NODES, np.column_stack(
        [a * (a * a - b * b), b * (b * b - a * a), a * b * (a + b) / 2, a * b * (b - a) / 2]
    )


@inlined
def _packed(i: int, j: int, k: int) -> int:
    """The position of an entry with i ≥ j ≥ k."""
    return i * (i + 1) * (i + 2) // 6 + j * (j + 1) // 2 + k


@kernel
def _products(both: Array, count: int, nobs: int, out: Array) -> None:
    """out[i, j] = the product of series i and j over the dates."""
    for i in range(0, count, SIDE):
        for j in range(0, i + 1, SIDE):
            tile = over_dates(both, i, min(SIDE, count - i), j, min(SIDE, count - j), 0, nobs)
            for p in range(SIDE):
                for q in range(SIDE):
                    store(out, i + p, j + q, tile[p][q])
                    store(out, j + q, i + p, tile[p][q])


@kernel
def _third_moments(work: Array, nseries: int, nobs: int, out: Array, node: int) -> None:
    """Packed into out[node]. They are summed over a stretch of dates while it is in the cache."""
    out[node] = 0.0
    length = math.ceil(nobs / math.ceil(nobs * nseries * LANES / _NUMBERS_IN_A_STRETCH))
    for first in range(0, nobs, length):
        for j in range(nseries):
            for k in range(0, j + 1, SIDE):
                for i in range(j, nseries, SIDE):
                    height, width = min(SIDE, j + 1 - k), min(SIDE, nseries - i)
                    tile = triples(work, k, height, j, i, width, first, min(length, nobs - first))
                    for p, row in ((0, tile[0]), (1, tile[1]), (2, tile[2]), (3, tile[3])):
                        for q, moment in ((0, row[0]), (1, row[1]), (2, row[2]), (3, row[3])):
                            if p < height and q < width:
                                at = _packed(i + q, j, k + p)
                                store(out, node, at, load(out, node, at) + moment)


@kernel
def _whiten(
    gram: Array, nseries: int, a: float, b: float, factor: Array, inverse: Array, out: Array, point: int
) -> None:
    """With W'MW = LL', put L in `factor`, and entry (i, j) of L⁻¹ in inverse[j, i]."""
    zero = loss = splat(0.0)
    for i in range(nseries):
        for j in range(i + 1):
            cross = load(gram, i, nseries + j) + load(gram, nseries + i, j)
            entry = splat(a * a) * load(gram, i, j) + splat(b * b) * load(gram, nseries + i, nseries + j)
            entry = rest = multiply_add(splat(a * b), cross, entry)
            for k in range(j):
                rest = rest - load(factor, i, k) * load(factor, j, k)
            if j < i:
                store(factor, i, j, rest * load(inverse, j, j))
            else:
                pivot = maximum(rest, splat(1e-300))
                loss = maximum(loss, entry / pivot)
                store(inverse, i, i, splat(1.0) / square_root(pivot))
        for j in range(i):
            total = zero
            for k in range(j, i):
                total = multiply_add(load(factor, i, k), load(inverse, j, k), total)
            store(inverse, j, i, (zero - total) * load(inverse, i, i))
    store(out, point, _LOSS, loss)


@inlined
def _squared_lengths(scratch: Array, nseries: int, column: int) -> Any:
    """Return the squared lengths of L⁻¹w for the four w that stand in `scratch` from `column` on."""
    a = b = c = d = splat(0.0)
    for i in range(0, nseries, SIDE):
        for row in over_series(scratch, i, column, min(nseries, i + SIDE)):
            a, b = multiply_add(row[0], row[0], a), multiply_add(row[1], row[1], b)
            c, d = multiply_add(row[2], row[2], c), multiply_add(row[3], row[3], d)
    return a, b, c, d


@kernel
def _by_date(
    both: Array,
    nseries: int,
    floors: Array,
    free: int,
    a: float,
    b: float,
    scratch: Array,
    out: Array,
    point: int,
) -> None:
    """Λ − 1, KU and G, and in the row of O the part of SK from s = t, negated."""
    nobs, column = len(floors) - (SIDE - 1), SIDE * math.ceil(nseries / SIDE)
    zero = squares = cubes = logarithms = splat(0.0)
    for t in range(0, nobs + SIDE, SIDE):
        first = min(t, nobs)  # after the dates comes row T, which holds q'W
        for i in range(nseries):
            for q in range(SIDE):
                value = multiply_add(
                    splat(a), load(both, i, first + q), splat(b) * load(both, nseries + i, first + q)
                )
                store(scratch, i, column + q, value if first + q < nobs or t >= nobs else zero)
        lengths = _squared_lengths(scratch, nseries, column)
        if t >= nobs:
            store(out, point, EXCESS, lengths[0])
            break
        product = splat(1.0)
        for q in range(SIDE):
            square = lengths[q] * lengths[q]
            squares, cubes = squares + square, multiply_add(square, lengths[q], cubes)
            product = product * (lengths[q] + splat(floors[t + q]))
        logarithms = logarithms + log(product)
    store(out, point, KURTOSIS, squares * splat(nobs))
    store(out, point, LOG_DISTANCE, logarithms * splat(1 / free) + splat(math.log(nobs)))
    store(out, point, ONE_SIDEDNESS, zero - cubes * splat(nobs))


@inlined
def _apply(inverse: Array, first: int, end: int, fibres: Array) -> None:
    """fibres[1] = L⁻¹·fibres[0] in the rows from `first` to before `end`, four at a time."""
    for row in range(first, end, SIDE):
        a = b = c = d = splat(0.0)
        for i in range(min(end, row + SIDE)):
            value = load(fibres, 0, i)
            a, b = (
                multiply_add(load(inverse, i, row), value, a),
                multiply_add(load(inverse, i, row + 1), value, b),
            )
            c = multiply_add(load(inverse, i, row + 2), value, c)
            d = multiply_add(load(inverse, i, row + 3), value, d)
        for offset, total in ((0, a), (1, b), (2, c), (3, d)):
            store(fibres, 1, row + offset, total)


@kernel
def _skewness(tensors: Array, nseries: int, nobs: int, inverse: Array, out: Array, point: int) -> None:
    """SK from the third moments in tensors[0], by applying L⁻¹ to one index after another.

    Since L⁻¹ is triangular, entry (x, y, z) with x ≥ y ≥ z needs no index above x. That takes n⁴/4 products.
    """
    fibres, total = work_array(0, nseries), splat(0.0)
    for j in range(nseries):
        for k in range(j + 1):
            for i in range(nseries):
                at = _packed(i, j, k) if i >= j else _packed(j, i, k) if i >= k else _packed(j, k, i)
                store(fibres, 0, i, load(tensors, 0, at))
            _apply(inverse, j, nseries, fibres)
            for x in range(j, nseries):
                store(tensors, 1, _packed(x, j, k), load(fibres, 1, x))
    for x in range(nseries):
        for k in range(x + 1):
            for j in range(x + 1):
                store(fibres, 0, j, load(tensors, 1, _packed(x, max(j, k), min(j, k))))
            _apply(inverse, k, x + 1, fibres)
            for y in range(k, x + 1):
                store(tensors, 0, _packed(x, y, k), load(fibres, 1, y))
        for y in range(x + 1):
            for k in range(y + 1):
                store(fibres, 0, k, load(tensors, 0, _packed(x, y, k)))
            _apply(inverse, 0, y + 1, fibres)
            for z in range(y + 1):
                moment = load(fibres, 1, z)
                total = multiply_add(splat(orderings(z, y, x)) * moment, moment, total)
    store(out, point, SKEWNESS, total * splat(nobs))
    store(out, point, ONE_SIDEDNESS, load(out, point, ONE_SIDEDNESS) + total * splat(nobs))


@kernel
def measure_sums(
    first: Array, second: Array, weights: Array, basis: Array, nodes: Array, mixes: Array
) -> Array:
    """Shaped (blocks, points, 6, lanes). Without `nodes`, SK and O are zero."""
    blocks, nseries, nobs, _ = first.shape
    out = np.zeros((blocks, len(weights), _LOSS + 1, LANES))
    both, gram = work_array(2 * nseries, nobs), work_array(2 * nseries, 2 * nseries)
    factor, scratch = work_array(nseries, nseries), work_array(nseries, nseries + SIDE)
    blend, size = work_array(nseries if len(nodes) else 0, nobs), _packed(nseries, 0, 0)
    sums, tensors = work_array(1, size if len(nodes) else 0), work_array(0, size if len(nodes) else 0)
    floors, free = date_floors(basis)
    for block in range(blocks):
        for start, part in ((0, first[block]), (nseries, second[block])):
            for i in range(nseries):
                for t in range(nobs):
                    store(both, start + i, t, load(part, i, t))
        project(both, 2 * nseries, basis, 1)
        _products(both, 2 * nseries, nobs, gram)
        for node in range(len(nodes)):
            on_first, on_second = splat(nodes[node, 0]), splat(nodes[node, 1])
            for i in range(nseries):
                for t in range(nobs):
                    store(
                        blend,
                        i,
                        t,
                        multiply_add(on_first, load(both, i, t), on_second * load(both, nseries + i, t)),
                    )
            _third_moments(blend, nseries, nobs, sums, node)
        measures = out[block]
        for point in range(len(weights)):
            a, b = weights[point, 0], weights[point, 1]
            _whiten(gram, nseries, a, b, factor, scratch, measures, point)
            _by_date(both, nseries, floors, free, a, b, scratch, measures, point)
            if not len(nodes):
                store(measures, point, ONE_SIDEDNESS, splat(0.0))
                continue
            for at in range(size):
                moment = splat(0.0)
                for node in range(len(nodes)):
                    moment = multiply_add(splat(mixes[point, node]), load(sums, node, at), moment)
                store(tensors, 0, at, moment)
            _skewness(tensors, nseries, nobs, scratch, measures, point)
    return out

"""Tiles of 4 × 4 sums of products that stay in registers: the inner loops of the kernels.

A tile is four rows of four `Lanes`. Each sum adds its terms in order, so how a tile is split up to suit the
processor does not change it. The loops are written in LLVM's own terms, since there is one for each size of
a tile that overhangs an edge.
"""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic

from exactalpha.vectors.lanes import LANES_TYPE, VECTOR, address, call

SIDE = 4
# Sixteen sums fit in the registers of AVX-512 only. Other processors make four passes of 2 × 2.
IS_WIDE = "+avx512f" in (
    codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
)
_PASS = SIDE if IS_WIDE else 2
_ROW = types.UniTuple(LANES_TYPE, SIDE)
_TILE = types.UniTuple(_ROW, SIDE)
_SIZES = tuple(itertools.product(range(1, SIDE + 1), repeat=2))


class _Operand(NamedTuple):
    """Term u of line p is at start[p·apart + u·step]."""

    start: Any
    apart: Any
    step: Any

    def term(self, builder: Any, line: int, term: Any) -> Any:
        offset = builder.add(builder.mul(self.apart, term.type(line)), builder.mul(self.step, term))
        return builder.load(builder.gep(self.start, [offset], inbounds=True), align=8)


def _add_products(
    builder: Any, sums: list, operands: list[_Operand], count: Any, height: int, width: int
) -> None:
    """sums[p][q] += Σ_u left[p, u]·right[q, u], each term times weight[u] if there is a third operand."""
    left, right, *weight = operands
    if weight and width < height:  # the weight goes on the side that has fewer lines
        across = [list(column) for column in zip(*sums, strict=True)]
        return _add_products(builder, across, [right, left, *weight], count, width, height)
    for top, side in itertools.product(range(0, height, _PASS), range(0, width, _PASS)):
        with cgutils.for_range(builder, count) as loop:
            rows = {p: left.term(builder, p, loop.index) for p in range(top, min(top + _PASS, height))}
            if weight:
                factor = weight[0].term(builder, 0, loop.index)
                rows = {p: builder.fmul(value, factor) for p, value in rows.items()}
            for q in range(side, min(side + _PASS, width)):
                column = right.term(builder, q, loop.index)
                for p, value in rows.items():
                    builder.store(
                        call(builder, "fmuladd", [value, column, builder.load(sums[p][q])]), sums[p][q]
                    )


def _tile(context: Any, builder: Any, add: Callable[[list], None]) -> Any:
    sums = [[cgutils.alloca_once_value(builder, VECTOR(None)) for _ in range(SIDE)] for _ in range(SIDE)]
    add(sums)
    rows = [context.make_tuple(builder, _ROW, [builder.load(total) for total in row]) for row in sums]
    return context.make_tuple(builder, _TILE, rows)


def _of_any_size(
    builder: Any, sums: list, operands: list[_Operand], count: Any, height: Any, width: Any
) -> None:
    end = builder.append_basic_block()
    switch = builder.switch(builder.add(builder.mul(height, height.type(SIDE + 1)), width), end)
    for rows, columns in _SIZES:
        switch.add_case(rows * (SIDE + 1) + columns, block := builder.append_basic_block())
        builder.position_at_end(block)
        _add_products(builder, sums, operands, count, rows, columns)
        builder.branch(end)
    builder.position_at_end(end)


def _series(context: Any, builder: Any, kind: Any, work: Any, series: Any, date: Any) -> _Operand:
    """Some series from a date on."""
    rows = cgutils.unpack_tuple(builder, context.make_array(kind)(context, builder, work).shape)[1]
    return _Operand(address(context, builder, kind, work, series, date), rows, rows.type(1))


@intrinsic
def over_dates(_: Any, work: Any, i: Any, height: Any, j: Any, width: Any, lag: Any, count: Any) -> Any:
    """tile[p][q] = Σ work[i + p, t + lag]·work[j + q, t] over t < count; zero past `height` and `width`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, i, height, j, width, lag, count = arguments
        operands = [_series(context, builder, work, array, *at) for at in ((i, lag), (j, lag.type(0)))]
        return _tile(
            context, builder, lambda sums: _of_any_size(builder, sums, operands, count, height, width)
        )

    return _TILE(work, *[types.intp] * 6), generate


@intrinsic
def triples(
    _: Any, work: Any, i: Any, height: Any, j: Any, m: Any, width: Any, first: Any, count: Any
) -> Any:
    """tile[p][q] = Σ work[i + p, t]·work[j, t]·work[m + q, t] over `count` dates from `first`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, i, height, j, m, width, first, count = arguments
        operands = [_series(context, builder, work, array, series, first) for series in (i, m, j)]
        return _tile(
            context, builder, lambda sums: _of_any_size(builder, sums, operands, count, height, width)
        )

    return _TILE(work, *[types.intp] * 7), generate


@intrinsic
def over_series(_: Any, work: Any, s: Any, t: Any, count: Any) -> Any:
    """tile[p][q] = Σ work[i, s + p]·work[i, t + q] over i < count."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, s, t, count = arguments
        dates = [_series(context, builder, work, array, ir.Constant(s.type, 0), date) for date in (s, t)]
        operands = [_Operand(operand.start, operand.step, operand.apart) for operand in dates]
        return _tile(context, builder, lambda sums: _add_products(builder, sums, operands, count, SIDE, SIDE))

    return _TILE(work, *[types.intp] * 3), generate

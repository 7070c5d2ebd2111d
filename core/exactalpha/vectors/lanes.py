"""A Numba type for eight doubles at once, so that a kernel works on eight replications in step.

Each replication has a lane to itself and no operation crosses lanes. Sums therefore vectorize without being
reordered, and a replication's result does not depend on its neighbours. LLVM maps the type to whatever
vector registers the processor has.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from exactalpha.vectors.caching import cached

LANES = 8
VECTOR = ir.VectorType(ir.DoubleType(), LANES)

kernel = functools.partial(cached, nogil=True, error_model="numpy")
inlined = njit(forceinline=True, error_model="numpy")


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


LANES_TYPE = LanesType()


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def _is_block(array: Any) -> bool:
    return array.ndim == 3 and array.layout == "C" and array.dtype == types.float64


def address(context: Any, builder: Any, array_type: Any, array: Any, i: Any, j: Any) -> Any:
    """Where array[i, j, :] starts, in an array whose last axis has LANES entries. Bounds are not checked."""
    view = context.make_array(array_type)(context, builder, array)
    rows = cgutils.unpack_tuple(builder, view.shape)[1]
    vectors = builder.bitcast(view.data, VECTOR.as_pointer())
    return builder.gep(vectors, [builder.add(builder.mul(i, rows), j)], inbounds=True)


def call(builder: Any, name: str, arguments: Any) -> Any:
    signature = ir.FunctionType(VECTOR, [VECTOR] * len(arguments))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, arguments)


@intrinsic
def load(_: Any, array: Any, i: Any, j: Any) -> Any:
    """array[i, j, :]"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(address(context, builder, array, *arguments), align=8)

    return (LANES_TYPE(array, types.intp, types.intp), generate) if _is_block(array) else None


@intrinsic
def store(_: Any, array: Any, i: Any, j: Any, value: Any) -> Any:
    """array[i, j, :] = value"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[3], address(context, builder, array, *arguments[:3]), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, types.intp, LANES_TYPE), generate) if _is_block(array) else None


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.Constant(VECTOR, ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, arguments[0], ir.IntType(32)(lane))
        return vector

    return LANES_TYPE(types.float64), generate


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, fused where the processor can."""
    return LANES_TYPE(LANES_TYPE, LANES_TYPE, LANES_TYPE), lambda _c, builder, _s, args: call(
        builder, "fmuladd", args
    )


@intrinsic
def square_root(_: Any, a: Any) -> Any:
    return LANES_TYPE(LANES_TYPE), lambda _c, builder, _s, args: call(builder, "sqrt", args)


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    return LANES_TYPE(LANES_TYPE, LANES_TYPE), lambda _c, builder, _s, args: call(builder, "maxnum", args)


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return LANES_TYPE(LANES_TYPE, LANES_TYPE), lambda _c, builder, _s, args: getattr(
            builder, instruction
        )(*args)

    def select(a, b):  # type: ignore[no-untyped-def]  # Numba wants the signature of the lambda below
        return (lambda a, b: apply(a, b)) if a == LANES_TYPE and b == LANES_TYPE else None

    overload(operation)(select)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")

"""sin, log and exp of `Lanes`, to a few units in the last place.

Numba would call the C library once for each number. These reduce the argument and sum a Taylor series whose
first omitted term is below the rounding unit. They handle only the arguments that they say they do.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from exactalpha.vectors.lanes import LANES, LANES_TYPE, VECTOR, call, inlined, multiply_add, splat

_WORDS = ir.VectorType(ir.IntType(64), LANES)
_FRACTION_BITS, _BIAS = 52, 1023
_ROUNDER = 1.5 * 2.0**_FRACTION_BITS  # adding it rounds to a whole number, and leaves that in the lowest bits
_PI_REST = math.sin(math.pi)  # π less its nearest double
_LOG_2 = math.floor(math.log(2) * 2**32) / 2**32  # so short that its multiples are exact
_LOG_2_REST = 1.9082149292705877e-10


def _polynomial(coefficients: Sequence[float]) -> Any:
    """Even and odd terms are summed apart, which halves the chain of operations that wait for each other."""

    @intrinsic
    def evaluate(_: Any, x: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            square, halves = builder.fmul(arguments[0], arguments[0]), []
            for half in (coefficients[1::2], coefficients[::2]):
                total = VECTOR([half[-1]] * LANES)
                for coefficient in reversed(half[:-1]):
                    total = call(builder, "fmuladd", [total, square, VECTOR([coefficient] * LANES)])
                halves.append(total)
            return call(builder, "fmuladd", [halves[0], arguments[0], halves[1]])

        return LANES_TYPE(LANES_TYPE), generate

    return evaluate


_sine_series = _polynomial([(-1) ** j / math.factorial(2 * j + 1) for j in range(11)])
_log_series = _polynomial([2 / (2 * j + 1) for j in range(11)])
_exp_series = _polynomial([1 / math.factorial(j) for j in range(14)])


def _words(value: int) -> Any:
    return _WORDS([value] * LANES)


@intrinsic
def _power_of_two(_: Any, rounded: Any) -> Any:
    """2^k, from k + _ROUNDER."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        exponent = builder.add(builder.bitcast(arguments[0], _WORDS), _words(_BIAS))
        return builder.bitcast(builder.shl(exponent, _words(_FRACTION_BITS)), VECTOR)

    return LANES_TYPE(LANES_TYPE), generate


@intrinsic
def _exponent(_: Any, x: Any) -> Any:
    """The k for which x/2^k lies from √½ to √2."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one, root, rounder = (int(np.float64(v).view(np.int64)) for v in (1.0, math.sqrt(0.5), _ROUNDER))
        raised = builder.add(builder.bitcast(arguments[0], _WORDS), _words(one - root))
        rounded = builder.add(builder.lshr(raised, _words(_FRACTION_BITS)), _words(rounder - _BIAS))
        return builder.fsub(builder.bitcast(rounded, VECTOR), VECTOR([_ROUNDER] * LANES))

    return LANES_TYPE(LANES_TYPE), generate


@inlined
def sine(x: Any) -> Any:
    """Return the sine for x from 0 to 2π."""
    turns = multiply_add(x, splat(1 / math.pi), splat(_ROUNDER)) - splat(_ROUNDER)
    rest = multiply_add(turns, splat(-_PI_REST), multiply_add(turns, splat(-math.pi), x))
    sign = multiply_add(turns + turns, turns - splat(2.0), splat(1.0))
    return sign * rest * _sine_series(rest * rest)


@inlined
def log(x: Any) -> Any:
    """Return the logarithm for x from 1e-300 to 1e300."""
    exponent = _exponent(x)
    fraction = x * _power_of_two(splat(_ROUNDER) - exponent)
    ratio = (fraction - splat(1.0)) / (fraction + splat(1.0))
    return multiply_add(exponent, splat(math.log(2)), ratio * _log_series(ratio * ratio))


@inlined
def exp(x: Any) -> Any:
    """Return the exponential for x from −700 to 700."""
    rounded = multiply_add(x, splat(1 / math.log(2)), splat(_ROUNDER))
    exponent = rounded - splat(_ROUNDER)
    rest = multiply_add(exponent, splat(-_LOG_2_REST), multiply_add(exponent, splat(-_LOG_2), x))
    return _exp_series(rest) * _power_of_two(rounded)

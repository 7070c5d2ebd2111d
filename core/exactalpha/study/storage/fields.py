"""Check each field of a record by itself: its type by its annotation, and its range by its name.

Nothing here knows a class of results, so a new one is checked as it is. A fault raises `ValueError`.
"""

import dataclasses
import functools
import reprlib
import types
import typing
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.montecarlo.execution.simulation import MAX_REPLICATIONS

_PROBABILITIES = ("p_value", "p_values", "cutoff")  # also as the end of a name, such as `grs_p_value`
_WITH_USERS_NAMES = (
    *("returns", "factors", "non_traded", "spreads", "factor_history", "panel_options", "risk_free"),
    *("values", "betas", "weights"),
)
_WHOLE_NUMBERS = {"replications": (1, MAX_REPLICATIONS), "seed": (0, 2**63 - 1), "lags": (0, 1000)}


def check_fields(record: Any) -> None:
    if not dataclasses.is_dataclass(record):  # a family, whose constructor has checked it
        return
    check_types(record)
    if hasattr(record, "check"):  # settings, which know their own ranges
        record.check()
        return
    for field in dataclasses.fields(record):
        _check_range(field.name, getattr(record, field.name))


def check_types(record: Any) -> None:
    kind: Any = type(record)
    for name, annotation in _annotations(kind).items():
        check_type(name, getattr(record, name), annotation)


def check_type(name: str, value: Any, annotation: Any) -> None:
    if not _conforms(value, annotation):
        raise ValueError(f"{name.lstrip('_')} has the wrong type: {_shown(value)}")


def _shown(value: Any) -> str:
    return reprlib.repr(value) if isinstance(value, str | int | float | None) else type(value).__name__


@functools.cache
def _annotations(kind: Any) -> dict[str, Any]:
    try:
        hints = typing.get_type_hints(kind)
    except NameError:  # one of them names what is imported only for type checkers
        hints = {}
    if dataclasses.is_dataclass(kind):
        return {field.name: hints.get(field.name, field.type) for field in dataclasses.fields(kind)}
    return hints


def _conforms(value: Any, annotation: Any) -> bool:
    if annotation is float:
        return type(value) is float or (type(value) is int and abs(value) < 2**63)
    if annotation is int:
        return type(value) is int and abs(value) < 2**63
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        return any(_conforms(value, argument) for argument in arguments)
    if origin is typing.Literal:
        return value in arguments
    kind = origin or annotation
    if kind is Any or not isinstance(kind, type):
        return True
    if not isinstance(value, kind):
        return False
    if hasattr(kind, "_fields"):  # a named tuple
        return all(_conforms(getattr(value, name), part) for name, part in _annotations(kind).items())
    return not arguments or kind is np.ndarray or _items_conform(value, kind, arguments)


def _items_conform(value: Any, kind: type, arguments: tuple[Any, ...]) -> bool:
    if issubclass(kind, Mapping):
        return all(_conforms(item, tuple[arguments]) for item in value.items())  # type: ignore[valid-type]
    if kind is tuple and arguments[-1] is not Ellipsis:
        return len(value) == len(arguments) and all(map(_conforms, value, arguments))
    return not isinstance(value, Collection) or all(_conforms(item, arguments[0]) for item in value)


def _check_range(name: str, value: Any) -> None:
    if value is None:
        return
    if _is_probability(name):
        _check_probabilities(name, value)
    elif name in ("level", "fit_level") and isinstance(value, int | float) and not 0 < value < 1:
        raise ValueError(f"{name} is {value}, and not between 0 and 1")
    elif name in _WHOLE_NUMBERS and isinstance(value, int):
        lowest, highest = _WHOLE_NUMBERS[name]
        if not lowest <= value <= highest:
            raise ValueError(f"{name} is {value}, and not from {lowest:,} to {highest:,}")
    elif name not in _WITH_USERS_NAMES:
        for part_name, part in _named_parts(value):
            _check_range(part_name, part)


def _is_probability(name: str) -> bool:
    return any(name == ending or name.endswith(f"_{ending}") for ending in _PROBABILITIES)


def _named_parts(value: Any) -> Iterator[tuple[str, Any]]:
    """Yield the columns and named tuples' fields within a value. A record within it has its own turn."""
    if isinstance(value, pd.DataFrame):
        names = [name for name in value.columns if _is_probability(str(name))]
        yield from ((name, value[name]) for name in names)
    elif isinstance(value, pd.Series) and _is_probability(str(value.name)):
        yield str(value.name), value
    elif isinstance(value, tuple) and hasattr(value, "_fields"):
        yield from zip(value._fields, value, strict=True)
    elif isinstance(value, tuple | list):
        for item in value:
            if not isinstance(item, float):
                yield from _named_parts(item)


def _check_probabilities(name: str, value: Any) -> None:
    """Raise for a probability outside 0 to 1. One that was not computed may be None or NaN."""
    numbers = np.asarray(list(value.values()) if isinstance(value, Mapping) else value)
    if isinstance(value, tuple | list | Mapping):
        numbers = numbers.astype(float)
    if numbers.size and numbers.dtype.kind not in "fi":
        raise ValueError(f"{name} is not a number")
    if (outside := numbers[(numbers < 0) | (numbers > 1)]).size:
        raise ValueError(f"{name} is {outside[0]}, and not from 0 to 1")

"""pandas objects as JSON values, to the last bit of every number."""

import math
from typing import Any

import numpy as np
import pandas as pd

_KINDS = {"f": "float", "i": "int", "u": "int", "b": "bool"}
_PERIODS = {"months": "M", "days": "D"}
# Any other kind is stored as text.
_JSON_TYPES: dict[str, set[type]] = {
    "float": {float, int, str},
    "int": {int},
    "bool": {bool},
    "count": {int, type(None)},
}


def number(value: float) -> float | str:
    """Return a number for JSON, or the text "nan", "inf" or "-inf", for which it has none."""
    return value if math.isfinite(value) else str(value)


def encode_column(values: pd.Series | pd.Index) -> dict[str, Any]:
    if isinstance(values, pd.PeriodIndex):
        kind = next(kind for kind, code in _PERIODS.items() if values.freqstr == code)
    elif values.dtype == "Int64" and values.hasnans:
        kind = "count"
    else:
        kind = _KINDS.get(values.dtype.kind, "text")
    listed = values.tolist()
    if kind == "count":
        listed = [None if value is pd.NA else value for value in listed]
    elif kind == "float" and not np.isfinite(values.to_numpy()).all():
        listed = list(map(number, listed))
    elif kind not in _KINDS.values():
        listed = list(map(str, listed))
    return {"name": None if values.name is None else str(values.name), "kind": kind, "values": listed}


def decode_column(stored: dict[str, Any]) -> Any:
    kind, values = stored["kind"], stored["values"]
    if not isinstance(values, list) or not set(map(type, values)) <= _JSON_TYPES.get(kind, {str}):
        raise ValueError(f"a column of the kind {kind!r} has other values")
    if not isinstance(stored["name"], str | None):
        raise ValueError("the name of a column is not text")
    if kind in _PERIODS:
        return pd.PeriodIndex(values, freq=_PERIODS[kind])
    if kind == "count":
        return pd.array(values, dtype="Int64")
    if kind == "text":
        return pd.Index(values)
    return np.array(values, dtype={"float": np.float64, "int": np.int64, "bool": np.bool_}[kind])


def decode_index(stored: dict[str, Any]) -> pd.Index:
    index = pd.Index(decode_column(stored))
    if stored["kind"] == "int" and len(index) and (np.diff(index) == 1).all():
        index = pd.RangeIndex(index[0], index[-1] + 1)
    return index.rename(stored["name"])


def encode_frame(frame: pd.DataFrame) -> dict[str, Any]:
    is_plain = frame.index.equals(pd.RangeIndex(len(frame))) and frame.index.name is None and frame.shape[1]
    return {
        "index": None if is_plain else encode_column(frame.index),
        "headings": encode_column(frame.columns),
        "columns": [encode_column(column) | {"name": None} for _, column in frame.items()],
    }


def decode_frame(stored: dict[str, Any]) -> pd.DataFrame:
    columns = {position: decode_column(column) for position, column in enumerate(stored["columns"])}
    index = None if stored["index"] is None else decode_index(stored["index"])
    frame = pd.DataFrame(columns, index)
    frame.columns = decode_index(stored["headings"])
    return frame


def encode_series(series: pd.Series) -> dict[str, Any]:
    return {"index": encode_column(series.index), "column": encode_column(series)}


def decode_series(stored: dict[str, Any]) -> pd.Series:
    column = stored["column"]
    return pd.Series(decode_column(column), decode_index(stored["index"]), name=column["name"])

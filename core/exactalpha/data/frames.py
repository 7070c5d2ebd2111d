"""DataFrames and arrays as datasets."""

import numpy as np
import pandas as pd
import pyarrow as pa

from exactalpha.data.dataset import Dataset
from exactalpha.data.names import distinct, is_date_name
from exactalpha.data.tables.dates import stamp
from exactalpha.errors import InputError


def is_frame(data: object) -> bool:
    return _is_pandas(data) or hasattr(data, "__arrow_c_stream__")


def _is_pandas(data: object) -> bool:
    return isinstance(data, pd.DataFrame | pd.Series)


def _from_arrow(data: object) -> pd.DataFrame:
    """Convert a table or column that has the Arrow interface, as those of Polars and DuckDB do."""
    rows = pa.chunked_array(data)
    if not pa.types.is_struct(rows.type):
        return pa.table({getattr(data, "name", None) or "0": rows}).to_pandas()
    table = data if isinstance(data, pa.Table) else pa.Table.from_struct_array(rows)
    return table.to_pandas(date_as_object=False)


def frame_dataset(data: object, role: str) -> Dataset:
    """A dataset from a DataFrame, Series, Arrow table or array of `role`s."""
    if _is_pandas(data):
        frame = pd.DataFrame(data)
    else:
        frame = _from_arrow(data) if is_frame(data) else _array_frame(data, role)
    index, date_column = frame.index, None
    notes: list[str] = []
    if isinstance(frame.columns, pd.MultiIndex):
        frame = frame.set_axis([" ".join(map(str, name)) for name in frame.columns], axis=1)
    if isinstance(index, pd.MultiIndex):
        frame = frame.reset_index(allow_duplicates=True)
    elif _holds_dates(index):
        date_column = "(date)"
        frame = frame.reset_index(names=date_column)
    if not frame.index.equals(index):
        frame.index += 1
    frame = frame.set_axis(distinct(frame.columns, notes), axis=1)
    return Dataset.of(
        frame, notes=notes, date_column=date_column, is_callers=True, has_row_labels=_is_pandas(data)
    )


def _holds_dates(index: pd.Index) -> bool:
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or is_date_name(str(index.name)):
        return True
    return any((date := stamp(str(label))) and not date.bare for label in index[:50])


def _array_frame(data: object, role: str) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(np.asarray(np.ma.asarray(data, dtype=float).filled(np.nan)))  # type: ignore[call-overload]
    except (TypeError, ValueError):
        raise InputError(
            f"cannot use this {type(data).__name__} as {role}s. Give a path, an open file, a DataFrame, or "
            "an array with a row for each date."
        ) from None
    return frame.set_axis(
        [f"{role.capitalize()} {number}" for number in range(1, frame.shape[1] + 1)], axis=1
    )

"""DataFrames and arrays as tables."""

import numpy as np
import pandas as pd

from exactalpha.data.dates import resolve, stamp
from exactalpha.data.tables import Table, make_table
from exactalpha.errors import InputError

_DATE_COLUMNS = ("date", "dates", "month", "yyyymm", "caldt", "dateff")


def frame_table(data: object, role: str, units: str | None) -> Table:
    """A table from a DataFrame, Series or array of `role`s. Arrays are decimals unless `units` is given."""
    name = f"The {role} table"
    if isinstance(data, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(data)
    else:
        try:
            frame = pd.DataFrame(np.asarray(data, dtype=float))
        except (TypeError, ValueError):
            raise InputError(
                f"Cannot use this {type(data).__name__} as {role}s. Give a path, an open file, a DataFrame, "
                "or an array with a row for each date."
            ) from None
        frame.columns = [f"{role.capitalize()} {number}" for number in range(1, frame.shape[1] + 1)]
        units = units or "decimal"
    if len(frame) == 0:
        raise InputError(f"{name} has no rows. Give it one for each date.")
    date_column = next((column for column in frame.columns if str(column).lower() in _DATE_COLUMNS), None)
    if date_column is not None:
        frame = frame.set_index(date_column)
    index, notes = _days(name, frame.index, required=date_column is not None)
    return make_table(name, _numbers(name, frame).set_axis(index), units=units, notes=notes)


def _days(name: str, index: pd.Index, required: bool) -> tuple[pd.Index, list[str]]:
    """The index as days if it holds dates, else as it is."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp(how="end")
    if isinstance(index, pd.DatetimeIndex) and not index.hasnans:
        return index.tz_localize(None).normalize(), []
    stamps = [stamp(str(label)) for label in index]
    dates = [date for date in stamps if date and (required or not date.bare)]
    if len(dates) == len(index):
        try:
            return resolve(dates, [f"row {row}" for row in range(1, len(index) + 1)])
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    if required or dates:
        label = next(label for label, date in zip(index, stamps, strict=True) if date not in dates)
        raise InputError(f"{name} has {label!r} among its dates. Correct it or drop the row.")
    return index, []


def _numbers(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    values = np.empty(frame.shape)
    for position, (column, series) in enumerate(frame.items()):
        try:
            if series.dtype.kind in "mM":
                raise TypeError
            # Through text, a single-precision −99.99 stays the missing-value code.
            series = series.astype(str) if series.dtype == np.float32 else series
            values[:, position] = pd.to_numeric(series).to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError):
            raise InputError(
                f"{name} has a column {column} that is not numeric. Drop it or, if it holds the dates, make "
                "it the index."
            ) from None
        if np.isinf(values[:, position]).any():
            raise InputError(f"{name} has an infinite value in {column}. Correct it or mark it missing.")
    return pd.DataFrame(values, columns=list(frame.columns))

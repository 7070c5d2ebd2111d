"""A dataset with a column for each series, as a table of returns."""

from dataclasses import replace

import numpy as np
import pandas as pd

from exactalpha.data.dataset import Dataset
from exactalpha.data.names import IDS, is_date_part, is_no_series, plain_name
from exactalpha.data.options import UNITS, Reading
from exactalpha.data.tables.calendars import date_offers, read_days
from exactalpha.data.tables.columns import Numbers, has_decimal_commas, is_numeric, numbers, texts_of
from exactalpha.data.tables.dates import stamp
from exactalpha.data.tables.table import Table, make_table
from exactalpha.errors import ChoiceError, InputError, Offer, counted, listing

_LOWEST_CODE = 100_000  # a constant whole number of this size identifies the series beside it


class StrayCellError(InputError):
    """A column of numbers holds a few cells of text."""


def wide_table(name: str, dataset: Dataset, dates: list[str], reading: Reading) -> Table:
    frame, notes = dataset.load(), list(dataset.notes)
    index: pd.Index = frame.index if dataset.is_callers and not dates else pd.RangeIndex(1, len(frame) + 1)
    in_years = False
    if dates and reading.dates != "none":
        texts = texts_of(*(frame[column] for column in dates))
        if not dataset.is_callers:  # a data file may end in rows that hold nothing
            filled = np.array([bool(text) for text in texts]) | frame.drop(columns=dates).notna().any(axis=1)
            frame, texts = frame[filled], [text for text, keep in zip(texts, filled, strict=True) if keep]
        index = read_days(texts, reading, lambda row: f"{dataset.place} {frame.index[row]}", notes)
        in_years = reading.dates is None and all(len(text) == 4 for text in texts) and index.is_year_end.all()
    if dataset.fault:
        raise InputError(dataset.fault)
    frame = frame.drop(columns=dates)

    comma = has_decimal_commas(frame)
    columns, marked, lettered, left_out = {}, [], [], []
    for position, (column, cells) in enumerate(frame.items()):
        parsed = numbers(cells, comma)
        is_extra = _is_no_series(column, cells, parsed, index, dataset, is_first=position == 0)
        if is_extra and not (reading.prices and _are_whole_prices(column, parsed)):
            left_out.append(column)
            continue
        _check_numeric(column, cells, parsed, dataset)
        columns[column] = with_one_scale(column, parsed, reading.units)
        if parsed.has_percent.any():
            marked.append(column)
        if parsed.is_letter.any():
            lettered.append(column)
    if not columns:
        raise InputError("no column holds numbers. Give each series of returns a column.")
    if not dates and reading.dates != "none":
        _check_no_dates(frame[left_out])
    if left_out:
        notes.append(f"Left out {counted(len(left_out), 'column')} without returns: {listing(left_out)}.")
    if lettered:
        notes.append(f"Single letters were taken as marks for missing values, in {listing(lettered)}.")
    formatted = list(filter(dataset.is_formatted_as_percent, columns))
    values = pd.DataFrame(columns, index)
    table = make_table(name, values, reading, notes, marked=marked, formatted=formatted, in_years=in_years)
    return replace(table, has_row_labels=dataset.has_row_labels and not dates and reading.dates != "none")


def with_one_scale(column: str, parsed: Numbers, units: str | None) -> np.ndarray:
    """A column's values; all in percent if any has a percent sign."""
    values = parsed.values
    bare = ~parsed.has_percent & (np.nan_to_num(values) != 0) & ~(values <= -44)  # but for missing codes
    if not parsed.has_percent.any() or not bare.any():
        return values
    if units is None:
        raise ChoiceError(
            f"in column {column} some numbers have a percent sign and others, such as {values[bare][0]:g}, "
            "have none.",
            *(Offer(f"those without are {units} returns", "units", units) for units in UNITS),
        )
    return np.where(bare & (units == "decimal"), 100 * values, values)


def _is_no_series(
    column: str, cells: pd.Series, parsed: Numbers, index: pd.Index, dataset: Dataset, is_first: bool
) -> bool:
    """Whether a column holds text, identifiers, row numbers, CRSP's levels or the dates again."""
    if is_date_part(column) or is_no_series(column) or _repeats_dates(column, cells, index):
        return True
    if dataset.is_callers:
        return False
    values = parsed.values
    if np.isnan(values).all():
        return bool((parsed.is_text | parsed.is_letter).any())
    if not np.all(values % 1 == 0):
        return False
    if plain_name(column) in IDS or column.startswith("__index_level_"):
        return True
    if len(values) >= 3 and values.min() == values.max() >= _LOWEST_CODE:
        return True
    is_unnamed = is_first and column.startswith("Column ")
    is_count = len(values) >= (3 if is_unnamed else 12) and set(np.diff(values)) in ({1}, {-1})
    has_points = not is_numeric(cells) and not all(str(text).isdigit() for text in cells)
    return (is_count and not has_points) or (len(values) >= 3 and all(map(stamp, texts_of(cells))))


def _are_whole_prices(column: str, parsed: Numbers) -> bool:
    """Prices in yen look like years or day numbers, but unlike those they go both up and down."""
    is_named = is_date_part(column) or is_no_series(column) or plain_name(column) in IDS
    steps = np.diff(parsed.values)
    return (
        not is_named and bool((steps > 0).any() and (steps < 0).any()) and parsed.values.max() < _LOWEST_CODE
    )


def _repeats_dates(column: str, cells: pd.Series, index: pd.Index) -> bool:
    """Whether a column holds the rows' dates again. Other dates mean two tables side by side: an error."""
    if not isinstance(index, pd.DatetimeIndex) or not stamp(str(cells.iloc[0])):
        return False
    found = [(stamp(text), day) for text, day in zip(texts_of(cells), index, strict=True) if text]
    dated = [(date, day) for date, day in found if date and not date.bare]
    if len(dated) < len(found):
        return False
    for date, day in dated:
        months = (date.month, date.day) if date.swappable else (date.month,)
        if date.year % 100 != day.year % 100 or day.month not in months:
            raise InputError(
                f"column {column} holds dates that differ from those of its rows, first at {day:%Y-%m}. If "
                "it starts a second table, give that a file or sheet of its own; otherwise delete the column."
            )
    return True


def _check_numeric(column: str, cells: pd.Series, parsed: Numbers, dataset: Dataset) -> None:
    wrong = parsed.is_text | (parsed.is_letter & np.isnan(parsed.values).all())
    if not wrong.any():
        return
    if is_numeric(cells):
        raise InputError(f"there is an infinite value in {column}. Correct it or mark it missing.")
    if np.isnan(parsed.values).all():
        raise InputError(f"there is a column {column} that is not numeric. Drop it.")
    row = int(wrong.argmax())
    kind = StrayCellError if wrong.mean() <= 0.1 else InputError
    raise kind(
        f"{dataset.place} {cells.index[row]}, column {column}: {cells.iloc[row]!r} is not a number. Correct "
        "it, or leave the cell empty if the value is missing."
    )


def _check_no_dates(left_out: pd.DataFrame) -> None:
    """Dates in an unknown form must not turn a table into an undated one unnoticed."""
    for column, cells in left_out.items():
        texts = texts_of(cells)
        if all(any(map(str.isdigit, text)) for text in texts) and not all(map(str.isdigit, texts)):
            raise ChoiceError(
                f"no dates were found. If column {column} holds them ({texts[0]!r}), write them YYYY-MM-DD.",
                *date_offers("none"),
            )

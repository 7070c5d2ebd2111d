"""A table of decimal returns by date, and the steps that every source goes through to become one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from exactalpha.data import units as unit_rules
from exactalpha.data.dates import periods
from exactalpha.errors import InputError, counted, listing

MISSING_CODES = (-99.99, -999.0)
UNDATED = "undated"


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # of the file, for messages
    values: pd.DataFrame  # decimal returns, oldest first
    frequency: str
    units: str  # as the source had them
    notes: tuple[str, ...] = ()
    title: str = ""
    number: int = 1  # its place among the file's tables

    def describe(self) -> str:
        index = self.values.index
        title = f" ({self.title})" if self.title else ""
        dates = "" if self.frequency == UNDATED else f" from {index[0]} to {index[-1]}"
        return (
            f"{self.name}{title}: {counted(self.values.shape[1], 'column')}, "
            f"{counted(len(index), f'{self.frequency} row')}{dates}, read as {self.units} returns."
        )


def make_table(
    name: str,
    values: pd.DataFrame,
    *,
    units: str | None,
    notes: Sequence[str] = (),
    percent_signs: Sequence[bool] = (),
) -> Table:
    """Finish numbers as they were written, indexed by day if they are dated.

    `units` is "percent", "decimal", or None to infer them. `percent_signs` marks the columns written with %.
    """
    notes = list(notes)
    values = values.set_axis(_distinct([str(column).strip() for column in values.columns], notes), axis=1)
    values = values.mask(values.isin(MISSING_CODES))
    frequency = UNDATED
    if isinstance(values.index, pd.DatetimeIndex):
        index, frequency = periods(values.index)
        values = _one_row_a_date(name, values.set_axis(index), notes).sort_index()
    if frequency == "monthly":
        absent = pd.period_range(values.index[0], values.index[-1]).difference(values.index)
        if len(absent):
            notes.append(
                f"No row for {counted(len(absent), 'month')} within the range: {listing(absent, 4)}."
            )
    if missing := int(values.isna().sum().sum()):
        notes.append(
            f"{counted(missing, 'missing value')}, in {listing(values.columns[values.isna().any()])}."
        )
    marked = [column for column, sign in zip(values.columns, percent_signs, strict=False) if sign]
    values, units = unit_rules.to_decimals(name, values, units, marked, frequency, notes)
    return Table(name, values, frequency, units, tuple(notes))


def _distinct(names: list[str], notes: list[str]) -> list[str]:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        notes.append(f"Several columns are named {listing(repeated)}; the later ones were numbered.")
    result: list[str] = []
    for name in names:
        candidate, copy = name, 1
        while candidate in result:
            copy += 1
            candidate = f"{name} ({copy})"
        result.append(candidate)
    return result


def _one_row_a_date(name: str, values: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if values.index.is_unique:
        return values
    repeats = values.set_axis(range(values.shape[1]), axis=1).reset_index().duplicated().to_numpy()
    values = values[~repeats]
    if not values.index.is_unique:
        dates = values.index[values.index.duplicated()].unique()
        raise InputError(
            f"{name} has different rows for the same date: {listing(dates, 5)}. Keep one row for each date, "
            "with a column for each series."
        )
    notes.append(f"Dropped {counted(int(repeats.sum()), 'row')} that repeated another exactly.")
    return values

"""A table of decimal returns by date, and the steps that every source goes through to become one."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from exactalpha.data.names import distinct
from exactalpha.data.options import Reading
from exactalpha.data.tables import conversions, units
from exactalpha.data.tables.calendars import periods
from exactalpha.errors import Caution, InputError, counted, listing

UNDATED = units.UNDATED


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """One source as `read` understood it. `load` takes it in place of the file.

    `values` holds decimal returns, oldest first. `units` are those that the source had, and `notes` says
    what was inferred, converted or left out.
    """

    name: str  # of the file, for messages
    values: pd.DataFrame
    frequency: str
    units: str
    notes: tuple[str, ...] = ()
    title: str = ""
    sheet: str = ""
    number: int = 1  # its place among the sheet's tables
    rate: str | None = None  # the column that looks like the risk-free rate
    from_prices: tuple[str, ...] = ()  # columns that are therefore total returns
    built_market: str | None = None  # a column known to be the total return of the market

    def describe(self) -> str:
        index = self.values.index
        where = ", ".join(filter(None, [self.sheet and f"sheet {self.sheet}", self.title]))
        dates = "" if self.frequency == UNDATED else f" from {index[0]} to {index[-1]}"
        kind = "prices" if self.units == "prices" else f"{self.units} returns"
        return (
            f"{self.name}{f' ({where})' if where else ''}: {counted(self.values.shape[1], 'column')}, "
            f"{counted(len(index), f'{self.frequency} row')}{dates}, read as {kind}."
        )

    def __repr__(self) -> str:
        return "\n".join([self.describe(), *self.notes])


def make_table(
    name: str,
    values: pd.DataFrame,
    reading: Reading,
    notes: Sequence[str],
    *,
    marked: Sequence[str] = (),
    is_trusted: bool = False,
    in_years: bool = False,
) -> Table:
    """Finish numbers as they were written, indexed by day if they are dated.

    `marked` columns were written with percent signs. `is_trusted` values are known to be decimal returns.
    `in_years` says that the dates were written as years, which one row alone would not show.
    """
    notes = list(notes)
    values = values.set_axis(distinct(values.columns, notes), axis=1)
    values = values.mask(values.isin(units.MISSING_CODES))
    if reading.prices:
        values = conversions.quoted_prices(values, notes)
    frequency = UNDATED
    if isinstance(values.index, pd.DatetimeIndex):
        index, frequency = periods(values.index, in_years)
        values = _one_row_a_date(values.set_axis(index), notes).sort_index()
    if frequency == "monthly":
        absent = pd.period_range(values.index[0], values.index[-1]).difference(values.index)
        if len(absent):
            notes.append(
                f"No row for {counted(len(absent), 'month')} within the range: {listing(absent, 4)}."
            )
    found, prices = "decimal", conversions.price_columns(values, marked) if reading.prices else []
    if prices:
        rest = values.drop(columns=prices)
        if not rest.empty:
            rest, found = units.to_decimals(rest, reading.units, marked, frequency, notes)
            notes.append(f"Not prices, and read as {found} returns: {listing(rest.columns)}.")
        changes = conversions.from_prices(values[prices], frequency, notes)
        notes += map(Caution, units.doubts(changes, frequency))
        values, found = changes.join(rest).filter(values.columns), "prices"
    elif not is_trusted:
        if reading.prices:
            notes.append(Caution("No column looks like prices, so none was converted."))
        values, found = units.to_decimals(values, reading.units, marked, frequency, notes)
    rate = units.rate_column(values)
    if reading.compound and frequency != "monthly":
        values, frequency = conversions.to_months(values, frequency, rate, notes), "monthly"
    gaps = values.isna().sum()
    if gaps.any():
        notes.append(f"{counted(int(gaps.sum()), 'missing value')}, in {listing(gaps.index[gaps > 0])}.")
    return Table(name, values, frequency, found, tuple(notes), rate=rate, from_prices=tuple(prices))


def _one_row_a_date(values: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if values.index.is_unique:
        return values
    repeats = values.set_axis(range(values.shape[1]), axis=1).reset_index().duplicated().to_numpy()
    values = values[~repeats]
    if not values.index.is_unique:
        dates = values.index[values.index.duplicated()].unique()
        raise InputError(
            f"there are different rows for the same date: {listing(dates, 5)}. Keep one row for each date "
            "or, if there is one for each asset, name the column that identifies the assets."
        )
    notes.append(f"Dropped {counted(int(repeats.sum()), 'row')} that repeated another exactly.")
    return values

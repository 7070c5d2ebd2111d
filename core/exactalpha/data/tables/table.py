"""A table of decimal returns by date, and the steps that every source goes through to become one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from exactalpha.data.names import among, distinct, is_risk_free, is_yield_a_day
from exactalpha.data.options import UNITS, Reading
from exactalpha.data.tables import conversions, units, yields
from exactalpha.data.tables.calendars import DAYS_A_YEAR, has_weekends, periods
from exactalpha.data.tables.concerns import concerns_of
from exactalpha.data.tables.quotations import closing_prices, is_field
from exactalpha.errors import Caution, InputError, counted, listing

UNDATED = units.UNDATED
_HIGHEST_LOG = 100  # far above any return, and low enough for its exponential to be finite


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
    total_returns: tuple[str, ...] = ()  # columns that the file itself calls total returns
    carried: tuple[str, ...] = ()  # series that a long table repeats beside each asset, such as a benchmark
    from_yields: tuple[str, ...] = ()
    has_stated_yields: bool = False  # the user has said which columns are yields, perhaps none
    from_logs: tuple[str, ...] = ()
    shift: int = 0  # the periods by which its dates were moved
    measure: str = ""  # the column of a long table that was pivoted
    preamble: str = ""  # the text above the table
    has_row_labels: bool = False  # undated, but from a DataFrame whose index names the rows
    concerns: tuple[tuple[str, str, tuple[str, ...]], ...] = ()  # see concerns.py
    left_out: tuple[str, ...] = ()  # columns of numbers that were found to be no returns
    has_inferred_units: bool = False  # from the size of all its columns
    has_lagged_yields: bool = False
    yield_divisor: int | None = None  # by which annual yields were divided, if not that of the frequency

    def describe(self) -> str:
        index = self.values.index
        where = ", ".join(filter(None, [self.sheet and f"sheet {self.sheet}", self.title]))
        dates = "" if self.frequency == UNDATED else f" from {index[0]} to {index[-1]}"
        kind = self.units if self.units in ("prices", "yields") else f"{self.units} returns"
        return (
            f"{self.name}{f' ({where})' if where else ''}: {counted(self.values.shape[1], 'column')}, "
            f"{counted(len(index), f'{self.frequency} row')}{dates}, read as {kind}."
        )

    def column_called(self, name: str) -> str:
        """Return `name`, or the ticker if the table is one quotation and `name` its closing price."""
        is_one_quotation = self.values.shape[1] == 1 and (self.from_prices or self.from_yields)
        return str(self.values.columns[0]) if is_one_quotation and is_field(name) else name

    def __repr__(self) -> str:
        return "\n".join([self.describe(), *self.notes])


def make_table(
    name: str,
    values: pd.DataFrame,
    reading: Reading,
    notes: Sequence[str],
    *,
    marked: Sequence[str] = (),
    formatted: Sequence[str] = (),
    measure: str = "",
    is_trusted: bool = False,
    in_years: bool = False,
) -> Table:
    """Finish numbers as they were written, indexed by day if they are dated.

    `marked` columns were written with percent signs, and `formatted` ones shown so by a workbook. `measure`
    is the column of a long table that was pivoted. `is_trusted` values are known to be decimal returns.
    `in_years` says that the dates were written as years, which one row alone would not show.
    """
    notes = list(notes)
    values = values.set_axis(distinct(values.columns, notes), axis=1)
    values = values.mask(values.isin(units.MISSING_CODES))
    given = values.columns
    if not measure:
        values = closing_prices(values, notes, are_prices=reading.prices or bool(reading.yields))
    if reading.prices:
        values = conversions.whole_periods(values, notes)
    values, frequency = _by_period(values, in_years, notes)

    order = values.columns
    from_yields = [] if is_trusted else yields.yield_columns(values, reading, frequency, measure)
    shown_units = dict.fromkeys(marked, "percent") | dict.fromkeys(formatted, "decimal")
    rates = {
        column: yields.period_returns(
            values[column], shown_units.get(column), reading, frequency, measure, notes
        )
        for column in from_yields
    }
    if rates:
        values = values.drop(columns=from_yields)
    found = "decimal"
    prices: list[str] = []
    if not is_trusted and len(values.columns):
        values, found, prices = _as_returns(values, reading, frequency, marked, formatted, notes)
    from_logs = []
    if reading.log_returns:
        from_logs = conversions.log_columns([column for column in values.columns if column not in prices])
        values[from_logs] = np.expm1(values[from_logs].clip(upper=_HIGHEST_LOG)).round(15)
        notes.append(f"Log returns were converted to simple returns, in {listing(from_logs) or 'no column'}.")
    if rates:
        found = found if len(values.columns) else "yields"
        values = values.join(pd.DataFrame(rates)).filter(order)
    if reading.shift:
        values = conversions.shifted(values, frequency, reading.shift, notes)

    rate = _rate(values, from_yields)
    if rate and among([rate], reading.non_traded) and not is_risk_free(rate):
        rate = None
    divisor = DAYS_A_YEAR if rates and has_weekends(values.index, frequency) else None
    if reading.compound and frequency != "monthly":
        values = conversions.to_months(
            values, frequency, rate, notes, yields=from_yields, yield_divisor=divisor
        )
        frequency, divisor = "monthly", None
    gaps = values.isna().sum()
    if gaps.any():
        notes.append(f"{counted(int(gaps.sum()), 'missing value')}, in {listing(gaps.index[gaps > 0])}.")
    return Table(
        name,
        values,
        frequency,
        found,
        tuple(notes),
        rate=rate,
        from_prices=tuple(prices),
        from_yields=tuple(from_yields),
        has_stated_yields=reading.yields is not None,
        from_logs=tuple(from_logs),
        shift=reading.shift,
        measure=measure,
        concerns=concerns_of(notes),
        left_out=tuple(given.difference(values.columns, sort=False)),
        has_inferred_units=not (reading.units or is_trusted or marked or formatted) and found in UNITS,
        has_lagged_yields=reading.lag_yields,
        yield_divisor=divisor,
    )


def _rate(values: pd.DataFrame, from_yields: list[str]) -> str | None:
    """A return that is named as the rate comes before a converted yield, and that before any other guess."""
    named = next(filter(is_risk_free, values.columns), None)
    return named or min(from_yields, key=is_yield_a_day, default=None) or units.rate_column(values)


def _as_returns(
    values: pd.DataFrame,
    reading: Reading,
    frequency: str,
    marked: Sequence[str],
    formatted: Sequence[str],
    notes: list[str],
) -> tuple[pd.DataFrame, str, list[str]]:
    """Decimal returns, the units that the source had, and the columns that were prices."""

    def in_decimals(some: pd.DataFrame, stated: str | None = reading.units) -> tuple[pd.DataFrame, str]:
        no_returns = among(some.columns, reading.non_traded)
        return units.to_decimals(some, stated, marked, frequency, notes, formatted, no_returns)

    prices = conversions.price_columns(values, [*marked, *formatted]) if reading.prices else []
    if not prices:
        if reading.prices:
            notes.append(Caution("No column looks like prices, so none was converted."))
        return *in_decimals(values), []
    rest = values.drop(columns=prices)
    if not rest.empty:
        try:
            rest, found = in_decimals(rest)
        except units.NotReturnsError:  # such as gross returns, which get a caution if they are used
            rest, found = in_decimals(rest, "decimal")
        notes.append(f"Not prices, and read as {found} returns: {listing(rest.columns)}.")
    changes = conversions.from_prices(values[prices], frequency, notes)
    notes += units.doubts(changes, frequency)
    return changes.join(rest).filter(values.columns), "prices", prices


def _by_period(values: pd.DataFrame, in_years: bool, notes: list[str]) -> tuple[pd.DataFrame, str]:
    """The rows in order, one for each period, and their frequency."""
    if not isinstance(values.index, pd.DatetimeIndex):
        return values, UNDATED
    values = _on_one_calendar(values, notes)
    index, frequency = periods(values.index, in_years)
    values = _one_row_a_date(values.set_axis(index), notes).sort_index()
    if frequency == "monthly":
        absent = pd.period_range(values.index[0], values.index[-1]).difference(values.index)
        if len(absent):
            notes.append(
                f"No row for {counted(len(absent), 'month')} within the range: {listing(absent, 4)}."
            )
    return values, frequency


def _on_one_calendar(values: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Keep one row a month, where monthly series end their months on different days."""
    if values.shape[1] < 2 or not np.isnan(values.to_numpy()).any():
        return values
    months = values.index.to_period("M")
    if months.is_unique or months.nunique() < 3 or values.groupby(months).count().max().max() > 1:
        return values
    notes.append("The series end their months on different days, and were matched by calendar month.")
    merged = values.groupby(months).first()
    return merged.set_axis(merged.index.to_timestamp(how="end").normalize())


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

"""Conversions made only on request: prices and log returns to returns, other dates, and months."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.tseries import holiday

from exactalpha.data.names import (
    RETURNS,
    factor_meant,
    is_named_log,
    is_rate,
    is_total_market,
    plain_name,
    short_market,
)
from exactalpha.data.tables.calendars import PERIODS_A_YEAR
from exactalpha.data.tables.concerns import ColumnCaution
from exactalpha.data.tables.units import CRSP_CODES, are_dummies
from exactalpha.data.tables.zones import count_weekend_days
from exactalpha.errors import Caution, InputError, counted, listing

_BANK_HOLIDAY = pd.Period("1933-03")
COMPOUNDABLE = ("daily", "weekly")
_COLLAPSE = -0.98  # as from pence to pounds, or from 984 to 1.017
# In days. The bank holiday of 1933 lasted 12.
_LONGEST_STEP = {"daily": 14, "weekly": 14, "quarterly": 92, "annual": 366}


def whole_periods(values: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Prices by day, without a last month that has only begun."""
    days = values.index
    if isinstance(days, pd.DatetimeIndex) and len(days) > 2:
        earlier, last = days[days < days.max()], days.max()
        if (earlier.day >= 24).all() and last.day < 24 and last.month != earlier.max().month:
            notes.append(f"Left out {last:%Y-%m-%d}, which unlike the other dates does not end a month.")
            values = values[days < last]
        elif (days.day == 1).all():
            notes.append("Each price, dated the first of a month, was taken as that of the month's end.")
    return values


def price_columns(values: pd.DataFrame, marked: Sequence[str]) -> list[str]:
    """The columns that are never negative or whose size hardly moves, unless their names say otherwise."""
    sizes = values.mask(values.isin(CRSP_CODES)).abs()
    is_steady = (sizes.count() > 3) & ((sizes.diff().abs() / sizes).quantile(0.75) < 0.3)
    found = values.columns[(((values.min() >= 0) & (values.max() > 0)) | is_steady) & ~are_dummies(values)]
    return [
        column
        for column in found
        if column not in marked
        and not (is_rate(column) or plain_name(column) in RETURNS)
        and (not factor_meant(column) or is_steady[column])
    ]


def from_prices(prices: pd.DataFrame, frequency: str, notes: list[str]) -> pd.DataFrame:
    """Simple returns. None is made across a missing price or an absent date, and a price of 0 is missing."""
    if len(prices) < 2:
        raise InputError("one row of prices gives no return. Give at least two dates.")
    prices = prices.mask(prices.isin((0, *CRSP_CODES)))
    if len(negative := prices.columns[prices.min() < 0]):
        notes.append(
            ColumnCaution.about(
                negative, f"Negative prices were taken as CRSP's bid-ask averages, in {listing(negative)}."
            )
        )
    prices = prices.abs()
    if frequency == "daily":  # a blank row is a holiday
        prices = prices.dropna(how="all")
    returns = prices / prices.shift() - 1
    if len(collapsed := returns.columns[returns.min() < _COLLAPSE]):
        note = (
            f"The price of {listing(collapsed)} falls by over {-_COLLAPSE:.0%} in one period, first at "
            f"{(returns[collapsed] < _COLLAPSE).any(axis=1).idxmax()}. Check its unit and decimal mark there."
        )
        notes.append(ColumnCaution.about(collapsed, note))
    if isinstance(prices.index, pd.PeriodIndex):
        steps = np.diff(prices.index.asi8, prepend=prices.index.asi8[0])
        returns.loc[steps > _LONGEST_STEP.get(frequency, 1)] = np.nan
    else:
        notes.append("The rows were taken to run from oldest to newest.")
    notes.append(
        f"Prices were converted to simple returns, in {listing(prices.columns)}. These include dividends "
        "and splits only if the prices are adjusted for them."
    )
    return returns.iloc[1:]


def log_columns(names: Sequence[str]) -> list[str]:
    """The columns named as logs; else all but rates and published factors, which come as simple returns."""
    named = list(filter(is_named_log, names))
    others = [
        name for name in names if not is_rate(name) and (is_total_market(name) or not factor_meant(name))
    ]
    return named or others or list(names)


def shifted(values: pd.DataFrame, frequency: str, periods: int, notes: list[str]) -> pd.DataFrame:
    """Each row dated so many periods later, or earlier if `periods` is negative."""
    index = values.index
    if not isinstance(index, pd.PeriodIndex):
        raise InputError("there are no dates to shift. Add them, or delete rows so that the sources pair up.")
    direction = "later" if periods > 0 else "earlier"
    notes.append(f"Every row was dated {counted(abs(periods), 'period')} {direction}.")
    if frequency in ("monthly", "quarterly", "annual"):
        months = index.asfreq("M") + periods * 12 // PERIODS_A_YEAR[frequency]
        return values.set_axis(months.asfreq(index.freq, how="end"))
    if frequency == "weekly":
        return values.set_axis(index + 7 * periods)
    if count_weekend_days(index + periods) < count_weekend_days(index):  # the calendar itself was off
        return values.set_axis(index + periods)
    if abs(periods) >= len(values):
        raise InputError(f"a shift of {periods} days leaves none of the {len(values)} rows. Shift by fewer.")
    # Trading days: each row takes the date of another, and those at one end have none to take.
    return values.shift(periods).iloc[periods:] if periods > 0 else values.shift(periods).iloc[:periods]


def to_months(
    values: pd.DataFrame,
    frequency: str,
    rate: str | None,
    notes: list[str],
    *,
    excess: Sequence[str] = (),
    yields: Sequence[str] = (),
    yield_divisor: int | None = None,
) -> pd.DataFrame:
    """Compounded returns of the months that the data cover whole. A missing value makes its month missing.

    An excess or long-short return r is compounded as Π(1 + r + RF) − Π(1 + RF) where the table has RF. Such
    are the published factors and the columns in `excess`. What was made from `yields` becomes a twelfth of
    the month's mean yield.
    """
    if frequency not in COMPOUNDABLE:
        raise InputError(f"{frequency} data cannot be compounded to months. Give daily or weekly data.")
    months = values.index.asfreq("M")

    def compounded(returns: pd.DataFrame) -> pd.DataFrame:
        return ((1 + returns).groupby(months).prod() - 1).mask(returns.isna().groupby(months).any())

    result = compounded(values)
    named = [column for column in values.columns if factor_meant(column) and not is_total_market(column)]
    without_rate = {*named, *excess, short_market(values.columns)} - {rate}
    excess = [column for column in values.columns if column in without_rate]
    if rate is not None:
        result[excess] = compounded(values[excess].add(values[rate], axis=0)).sub(result[rate], axis=0)
    for column in yields:
        result[column] = (
            values[column].groupby(months).mean() * (yield_divisor or PERIODS_A_YEAR[frequency]) / 12
        )
    notes.append(f"{frequency.capitalize()} returns were compounded to months.")
    if long_short := [column for column in named if factor_meant(column) != "market"]:
        notes.append(
            f"Compounding {listing(long_short)} rebalances them at every date, so they differ a little "
            "from the published monthly factors."
        )
    if frequency == "weekly":
        notes.append(Caution("Weeks straddle months: each was counted in the month of its date."))
    steps = np.diff(values.index.asi8)
    holes = months[1:][(steps > 7) & (steps <= _LONGEST_STEP[frequency])].unique()
    if frequency == "daily" and len(holes := holes[holes != _BANK_HOLIDAY]):
        notes.append(
            Caution(f"Over a week of dates is absent in {listing(holes)}. Check that markets were closed.")
        )
    if partial := _partial_months(values.index.to_timestamp(), frequency):
        notes.append(f"Left out as incomplete: {listing(sorted(partial))}.")
    result = result.drop(index=list(partial))
    if result.empty:
        raise InputError("the data cover no month whole, so they cannot be compounded. Give more dates.")
    return result


def _partial_months(days: pd.DatetimeIndex, frequency: str) -> set[pd.Period]:
    """The months that the data enter late or leave early, at their ends or around a long hole."""
    holes = np.flatnonzero(np.diff(days) > np.timedelta64(_LONGEST_STEP[frequency], "D"))
    calendar = holiday.AbstractHolidayCalendar(
        rules=[
            holiday.Holiday("New Year", month=1, day=1, observance=holiday.sunday_to_monday),
            holiday.GoodFriday,
            holiday.USMemorialDay,
            holiday.USLaborDay,
        ]
    )
    closed = calendar.holidays(days[0] - pd.Timedelta(days=7), days[-1] + pd.Timedelta(days=7))
    step = pd.offsets.CustomBusinessDay(holidays=closed) if frequency == "daily" else pd.Timedelta(days=7)
    entries, exits = days[[0, *holes + 1]], days[[*holes, -1]]  # the first and last day of each unbroken run
    partial = {day for day in entries if (day - step).month == day.month}
    partial |= {day for day in exits if (day + step).month == day.month}
    return {day.to_period("M") for day in partial}

"""Annual yields as returns for one period."""

import math
from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from exactalpha.data.names import is_short_yield, is_yield_a_day, plain_name
from exactalpha.data.options import Reading
from exactalpha.data.providers.us_bills import multiple_of_us_rate
from exactalpha.data.tables.calendars import DAYS_A_YEAR, PERIODS_A_YEAR, dates_a_year
from exactalpha.data.tables.concerns import ColumnCaution
from exactalpha.data.tables.quotations import is_field
from exactalpha.errors import InputError, listing

_HIGHEST_DECIMAL = 0.3  # a yield above it is in percent
_LONGEST_HOLIDAY = 4  # rows of a daily series


def yield_columns(values: pd.DataFrame, reading: Reading, frequency: str, measure: str) -> list[str]:
    """The columns stated to be yields, and those that are named so and have not been converted already."""
    if reading.yields == ():
        return []
    stated = {plain_name(name) for name in reading.yields or ()}
    found = []
    for name in values.columns:
        is_named = frequency in PERIODS_A_YEAR and (is_short_yield(name) or is_short_yield(measure))
        is_stated = plain_name(name) in stated or (values.shape[1] == 1 and any(map(is_field, stated)))
        if is_stated or (is_named and _is_unconverted(values[name], measure, PERIODS_A_YEAR[frequency])):
            found.append(name)
    return found


def _is_unconverted(column: pd.Series, measure: str, periods: int) -> bool:
    if not any(map(is_yield_a_day, (str(column.name), measure))):
        return _is_annual(column, periods)
    multiple = multiple_of_us_rate(column)
    return (
        periods > 52 or not multiple > 0 or _nearest(multiple, (1 / DAYS_A_YEAR, 1 / periods)) < 1 / periods
    )


def check_found(stated: Iterable[str] | None, converted: Iterable[str]) -> None:
    found = set(map(plain_name, converted))
    if absent := [
        name for name in stated or () if plain_name(name) not in found and not (found and is_field(name))
    ]:
        raise InputError(f"There is no column {listing(absent)} to convert from a yield. Check the name.")


def idle_lag(spell: Callable[[str], str] = str) -> str:
    return (
        f"{spell('lag_yields')} has no effect here: no column was read as a yield. Name one in "
        f"{spell('yields')}, or move all dates with {spell('shift')}."
    )


def _nearest(multiple: float, candidates: Sequence[float]) -> float:
    return min(candidates, key=lambda candidate: abs(math.log(multiple / candidate)))


def _is_annual(column: pd.Series, periods: int) -> bool:
    """Whether a US yield is still annual, in percent or decimals. Some users convert it and keep its name."""
    multiple = multiple_of_us_rate(column)
    if not multiple > 0:
        return bool(column.max() > _HIGHEST_DECIMAL / periods)
    candidates = (100, 1, 100 / periods, 1 / periods) if periods <= 12 else (100, 1, 1 / periods)
    return _nearest(multiple, candidates) in (100, 1)


def period_returns(
    column: pd.Series, units: str | None, reading: Reading, frequency: str, measure: str, notes: list[str]
) -> pd.Series:
    """A yield divided by the periods of a year. `units` are those that its cells show, if any."""
    if (periods := dates_a_year(column.index, frequency)) is None:
        raise InputError(
            f"without dates, the yield {column.name} has no period to be converted to. Add them."
        )
    if any(map(is_yield_a_day, (str(column.name), measure))):
        column, units, kind = (
            column * DAYS_A_YEAR,
            "decimal",
            f"a yield for one day, multiplied by {DAYS_A_YEAR}",
        )
    else:
        units = units or _units(column, reading, notes)
        kind = f"an annual yield in {units}"
    if frequency == "daily":  # the bond market has holidays of its own
        column = column.ffill(limit=_LONGEST_HOLIDAY, limit_area="inside")
    if reading.lag_yields:
        column = (
            column.shift(1, freq="M").reindex(column.index) if frequency == "monthly" else column.shift(1)
        )
    notes.append(
        f"{column.name} was read as {kind} and divided by {periods}. Each yield serves "
        f"{'the period after' if reading.lag_yields else 'the period of'} its date."
    )
    return (column / (periods * (100 if units == "percent" else 1))).round(15)


def _units(column: pd.Series, reading: Reading, notes: list[str]) -> str:
    name = str(column.name)
    if column.abs().max() > _HIGHEST_DECIMAL:
        return "percent"
    if reading.units and not is_short_yield(name):
        return reading.units
    multiple = multiple_of_us_rate(column)
    if not multiple > 0 or _nearest(multiple, (100, 1)) == 1:
        return "decimal"
    if not is_short_yield(name):
        notes.append(
            ColumnCaution.about(
                [name],
                f"{name} was taken to be in percent, as US rates were near zero then. "
                "If it is in decimals, state the units.",
            )
        )
    return "percent"

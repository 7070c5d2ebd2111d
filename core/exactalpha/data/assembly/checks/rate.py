"""Whether the column that serves as the risk-free rate behaves like one, whatever its name."""

import numpy as np
import pandas as pd

from exactalpha.data.assembly.checks.facts import Facts
from exactalpha.data.names import is_rate
from exactalpha.data.providers.us_bills import multiple_of_us_rate
from exactalpha.data.sample import Sample
from exactalpha.data.tables.calendars import PERIODS_A_YEAR
from exactalpha.data.tables.table import Table
from exactalpha.data.tables.units import highest_rate, is_almost_zero
from exactalpha.errors import Doubt

_FEWEST_DATES = 6
_WIDEST_SWING = 0.03  # at an annual rate: a larger typical step is that of a risky return
_TOLERANCE = 2.5  # how many times above or below the US level a yield may be, and count as a US yield
_HIGHEST_MEAN = 0.2  # at an annual rate


def implausible_rate(sample: Sample, facts: Facts) -> Doubt | None:
    column = facts.rate_column
    if column is None or facts.rate is None or not facts.uses_rate:
        return None
    rate = facts.rate.reindex(sample.returns.index).dropna().rename(facts.rate_name)
    if rate.empty:
        return None
    table, periods = column.table, PERIODS_A_YEAR.get(sample.frequency)
    may_be_yield = periods is not None and column.name not in table.from_yields
    remedies = [facts.converting_rate()] if may_be_yield else []
    swings, is_high = _swings(rate, periods or 12), rate.max() > highest_rate(sample.frequency)

    if column.name in table.from_prices and (swings or is_high):
        return Doubt.of(
            f"{rate.name} was converted as a price, and so swings from {rate.min():.1%} to {rate.max():.1%}. "
            "If it is the return for one period, name it RF. It may be an annual yield.",
            *remedies,
        )
    if swings:
        return Doubt.of(
            f"{rate.name} swings from {rate.min():.1%} to {rate.max():.1%}, as no risk-free return does. "
            "If it is the change in a yield, give the yield itself, or choose another rate."
        )
    if is_high and periods and periods > 1 and _is_percent_a_period(rate, table, periods):
        return Doubt.of(
            f"{rate.name} reaches {rate.max():.1%} in one period, and seems to be in percent while the other "
            "columns are decimals. Divide it by 100, or give it in a file of its own."
        )
    if is_high:
        return Doubt.of(
            f"{rate.name} reaches {rate.max():.1%} in one period: "
            "check that it is in the units of the other columns, and not an annual rate. It may be a yield.",
            *remedies,
        )
    if is_almost_zero(rate, sample.frequency):
        return Doubt.of(f"{rate.name} is almost zero: check that it is in the units of the other columns.")
    if may_be_yield and not table.has_stated_yields and (evidence := _like_us_yield(rate, sample, table)):
        return Doubt.of(f"{evidence} It may be an annual yield.", *remedies)
    return None


def _is_percent_a_period(rate: pd.Series, table: Table, periods: int) -> bool:
    """Whether, by the level of US rates, that is likelier than an annual yield in decimals or percent."""
    multiple = multiple_of_us_rate(rate) * periods
    if table.units != "decimal" or not multiple > 0:
        return False
    return min((100, periods, 100 * periods), key=lambda error: abs(np.log(multiple / error))) == 100


def _swings(rate: pd.Series, periods: int) -> bool:
    """Whether it moves like a risky return: in large steps, and well below zero."""
    values = rate.to_numpy(float)
    if len(values) < _FEWEST_DATES:
        return False
    return bool(
        np.abs(np.diff(values)).mean() * periods > _WIDEST_SWING and values.min() < -0.2 * values.max()
    )


def _like_us_yield(rate: pd.Series, sample: Sample, table: Table) -> str:
    """How its level resembles that of US yields on the same dates, if it does."""
    periods = PERIODS_A_YEAR[sample.frequency]
    if periods < 12 or len(rate) < _FEWEST_DATES:
        return ""
    multiple = multiple_of_us_rate(rate)
    if multiple > 1 / _TOLERANCE and (multiple < _TOLERANCE or rate.mean() * periods > _HIGHEST_MEAN):
        return (
            f"{rate.name} averages {rate.mean():.3%} a period in {sample.start} to {sample.end}, "
            f"{multiple * periods:,.0f} times what US bills returned."
        )
    # In a file of rates alone, a decimal yield of 0.05 is too high for one period, and is taken for 0.05%.
    is_alone = table.values.shape[1] == 1 or all(map(is_rate, table.values.columns))
    was_too_high = table.units == "percent" and 100 * rate.max() > highest_rate(sample.frequency)
    if is_alone and was_too_high and 1 / _TOLERANCE < 100 * multiple < _TOLERANCE:
        return f"{rate.name} was read as percent for one period, but as decimals it is what US bills yielded."
    return ""

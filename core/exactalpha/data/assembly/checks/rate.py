"""Whether the column that serves as the risk-free rate behaves like one, whatever its name."""

from exactalpha.data.assembly.checks.facts import Facts
from exactalpha.data.providers.us_bills import multiple_of_us_rate
from exactalpha.data.sample import Sample
from exactalpha.data.tables.calendars import PERIODS_A_YEAR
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
    rate = facts.rate.reindex(sample.returns.index).dropna()
    if rate.empty:
        return None
    name, table, values = facts.rate_name, column.table, rate.to_numpy(float)
    periods, is_converted = PERIODS_A_YEAR.get(sample.frequency), column.name in table.from_yields
    remedies = [facts.converting_rate()] if periods and not is_converted else []
    is_long_enough = len(values) >= _FEWEST_DATES

    swing = abs(values[1:] - values[:-1]).mean() * (periods or 12) if is_long_enough else 0
    if swing > _WIDEST_SWING and values.min() < -0.2 * values.max():
        problem = (
            f"{name} swings from {values.min():.1%} to {values.max():.1%}, which no risk-free return does."
        )
        if column.name in table.from_prices:
            return Doubt.of(f"{problem} It was converted as a price, but may be an annual yield.", *remedies)
        return Doubt.of(
            f"{problem} If it is the change in a yield, give the yield itself, or choose another rate."
        )
    if values.max() > highest_rate(sample.frequency):
        return Doubt.of(
            f"{name} reaches {values.max():.1%} in one period: check that it is in the units of the other "
            "columns, and not an annual rate. It may be a yield.",
            *remedies,
        )
    if is_almost_zero(rate, sample.frequency):
        return Doubt.of(f"{name} is almost zero: check that it is in the units of the other columns.")
    if periods is None or periods < 12 or is_converted or table.has_stated_yields or not is_long_enough:
        return None
    multiple = multiple_of_us_rate(rate)
    if multiple > 1 / _TOLERANCE and (multiple < _TOLERANCE or values.mean() * periods > _HIGHEST_MEAN):
        return Doubt.of(
            f"{name} averages {values.mean():.3%} a period in {sample.start} to {sample.end}, "
            f"{multiple * periods:,.0f} times what US bills returned. It may be an annual yield.",
            *remedies,
        )
    return None

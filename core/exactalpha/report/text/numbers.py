"""Numbers as they are printed, and their units."""

import math
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.procedures.base.wording import p_text

_PER_DATE = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter", "annual": "year"}


def sizes_text(period: Sample) -> str:
    return f"T = {period.nobs}, n = {period.returns.shape[1]}, k = {period.factors.shape[1] + 1}"


def signed(value: float, pattern: str = ".2f") -> str:
    """Write a number with a true minus sign, which zero never has, or a dash for NaN."""
    return "–" if math.isnan(value) else format(value, f"z{pattern}").replace("-", "−")


def starred(p_value: float | None, cutoff: float, missing: str = "–") -> str:
    """Write a p-value, with a star if it rejects."""
    if p_value is None or math.isnan(p_value):
        return missing
    return p_text(p_value) + ("*" if p_value <= cutoff else "")


def in_percent(value: float) -> str:
    """Write a return in percent, without the sign %."""
    return signed(100 * value, ".3f")


def per_date(sample: Sample) -> str:
    """Return the unit of `in_percent`, such as "a month"."""
    return f"a {_PER_DATE.get(sample.frequency, 'period')}"


def time_unit(sample: Sample) -> str:
    """Return the unit of `yearly`. Undated data have no years."""
    return "a year" if sample.dates_a_year else "a period"


def yearly_scale(sample: Sample) -> float:
    """Return the factor that turns a decimal return for one date into percent a year."""
    return 100 * (sample.dates_a_year or 1)


def yearly(value: float, sample: Sample, sign: str = "") -> str:
    """Write a return for one date in percent a year, without the sign %. `sign` is "+" to mark gains too."""
    text = signed(yearly_scale(sample) * value, ".1f" if sample.dates_a_year else ".2f")
    return sign + text if value > 0 else text


def with_unit(value: float, sample: Sample, sign: str = "") -> str:
    """Write a return for one date as "3.2% a year"."""
    return f"{yearly(value, sample, sign)}% {time_unit(sample)}"


def interval_text(row: Any, sample: Sample) -> str:
    """Write the interval from a row's `low` to its `high` as `yearly` does."""
    return f"{yearly(row.low, sample)} to {yearly(row.high, sample)}"

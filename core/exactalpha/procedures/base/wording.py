"""Periods, p-values and hypotheses in words."""

import math

from exactalpha.data.sample import Sample
from exactalpha.errors import listing

_USUAL_LEVELS = (0.01, 0.025, 0.05, 0.1)
_PER_DATE = {
    "daily": "a day",
    "weekly": "a week",
    "monthly": "a month",
    "quarterly": "a quarter",
    "annual": "a year",
}


def period_text(period: Sample) -> str:
    return f"{period.start} to {period.end}"


def sizes_text(period: Sample) -> str:
    return f"T = {period.nobs}, n = {period.returns.shape[1]}, k = {period.factors.shape[1] + 1}"


def p_text(p_value: float | None) -> str:
    """Write a p-value with three decimals. One that is just above a usual level never looks equal to it."""
    if p_value is None or math.isnan(p_value):
        return "none"
    if p_value < 0.001:
        return "<0.001"
    rounded = round(p_value, 3)
    return f">{rounded:.3f}" if rounded in _USUAL_LEVELS and p_value > rounded else f"{p_value:.3f}"


def no_alpha(sample: Sample) -> str:
    factors = listing(sample.factors.columns)
    return f"every alpha is zero, given {factors}" if factors else "every mean excess return is zero"


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def signed(value: float, pattern: str) -> str:
    """Write a number with a true minus sign, which zero never has, or a dash for NaN."""
    return "–" if math.isnan(value) else format(value, f"z{pattern}").replace("-", "−")


def in_percent(value: float) -> str:
    """Write a return in percent, without the sign %."""
    return signed(100 * value, ".3f")


def per_date(sample: Sample) -> str:
    """Return the unit of `in_percent`, such as "a month"."""
    return _PER_DATE.get(sample.frequency, "a period")


def time_unit(sample: Sample) -> str:
    """Return the unit of `yearly`. Undated data have no years."""
    return "a year" if sample.dates_a_year else "a period"


def yearly(value: float, sample: Sample, sign: str = "") -> str:
    """Write a return for one date in percent a year, without the sign %. `sign` is "+" to mark gains too."""
    number = 100 * value * (sample.dates_a_year or 1)
    text = signed(number, ".1f" if sample.dates_a_year else ".2f")
    return sign + text if number > 0 else text


def capitalized(text: str) -> str:
    """Capitalize the first letter and, unlike `str.capitalize`, leave the rest as it is."""
    return text[:1].upper() + text[1:]

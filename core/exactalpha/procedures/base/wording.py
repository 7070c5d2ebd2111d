"""Periods, p-values and hypotheses in words."""

import math

from exactalpha.data.sample import Sample
from exactalpha.errors import listing

_USUAL_LEVELS = (0.01, 0.025, 0.05, 0.1)


def period_text(period: Sample) -> str:
    return f"{period.start} to {period.end}"


def p_text(p_value: float | None) -> str:
    """Write a p-value with three decimals. One that is just above a usual level never looks equal to it."""
    if p_value is None or math.isnan(p_value):
        return "none"
    if p_value < 0.001:
        return "<0.001"
    rounded = round(p_value, 3)
    return f">{rounded:.3f}" if rounded in _USUAL_LEVELS and p_value > rounded else f"{p_value:.3f}"


def evidence(*p_values: float | None, symbol: str = "p") -> str:
    """Return "p = 0.012" or "p < 0.001"; of two p-values, "p = 0.012 to 0.300"."""
    digits = " to ".join(dict.fromkeys(map(p_text, p_values)))
    return f"{symbol} {digits[0]} {digits[1:]}" if digits[0] in "<>" else f"{symbol} = {digits}"


def no_alpha(sample: Sample) -> str:
    factors = listing(sample.factors.columns)
    return f"every alpha is zero, given {factors}" if factors else "every mean excess return is zero"


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def capitalized(text: str) -> str:
    """Capitalize the first letter and, unlike `str.capitalize`, leave the rest as it is."""
    return text[:1].upper() + text[1:]

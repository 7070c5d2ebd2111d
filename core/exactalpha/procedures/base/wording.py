"""Periods, p-values and hypotheses in words."""

import math

from exactalpha.data.sample import Sample
from exactalpha.errors import listing


def period_text(period: Sample) -> str:
    return f"{period.start} to {period.end}"


def sizes_text(period: Sample) -> str:
    return f"T = {period.nobs}, n = {period.returns.shape[1]}, k = {period.factors.shape[1] + 1}"


def p_text(p_value: float | None) -> str:
    """A p-value with three decimals, or four where three would round it."""
    if p_value is None or math.isnan(p_value):
        return "none"
    if p_value < 0.0001:
        return "<0.0001"
    return f"{p_value:.4f}".removesuffix("0")


def no_alpha(sample: Sample) -> str:
    factors = listing(sample.factors.columns)
    return f"every alpha is zero, given {factors}" if factors else "every mean excess return is zero"


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def signed(value: float, pattern: str) -> str:
    """With a true minus sign, which zero never has; a dash if there is no number."""
    return "–" if math.isnan(value) else format(value, f"z{pattern}").replace("-", "−")


def in_percent(value: float) -> str:
    """A return, without the sign %."""
    return signed(100 * value, ".3f")


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the rest as it is."""
    return text[:1].upper() + text[1:]

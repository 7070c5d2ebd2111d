"""What a p-value decides, and how near it came to deciding otherwise."""

import math
from typing import NamedTuple

from exactalpha.procedures.base.wording import p_text

REJECTED, NOT_REJECTED, NO_VERDICT, NOT_COMPUTED = "rejected", "not rejected", "no verdict", "not computed"
INCONCLUSIVE, NOT_CHECKED, PENDING = "inconclusive", "not checked", "…"
CLOSE, MISFIT = "≈", "‡"
_STANDARD_ERRORS = 2


def verdict(p_value: float | None, cutoff: float) -> str:
    if p_value is None:
        return NO_VERDICT
    return REJECTED if p_value <= cutoff else NOT_REJECTED


def is_close(p_value: float | None, cutoff: float, replications: int) -> bool:
    """Say whether a p-value is within Monte Carlo error of its cut-off, so another seed might cross it."""
    error = math.sqrt(cutoff * (1 - cutoff) / replications)
    return p_value is not None and abs(p_value - cutoff) <= _STANDARD_ERRORS * error


class Cell(NamedTuple):
    """A verdict in a table."""

    verdict: str
    p_values: tuple[float | None, ...] = ()  # one, or the two ends of a test that only bounds it
    is_close: bool = False  # to its cut-off
    misfits: bool = False  # the data contradict what the p-value assumes

    @property
    def digits(self) -> str:
        return " to ".join(dict.fromkeys(map(p_text, self.p_values)))

    @property
    def evidence(self) -> str:
        return evidence(*self.p_values) if self.p_values else ""

    def __str__(self) -> str:
        parts = [self.verdict]
        if self.p_values:
            parts.append(f"({self.digits})")
        if self.is_close:
            parts.append(CLOSE)
        if self.misfits:
            parts.append(MISFIT)
        return " ".join(parts)


def exact_cell(p_value: float | None, level: float) -> Cell:
    return Cell(NOT_COMPUTED) if p_value is None else Cell(verdict(p_value, level), (p_value,))


def evidence(*p_values: float | None, symbol: str = "p") -> str:
    """Return "p = 0.012" or "p < 0.001"; of two p-values, "p = 0.012 to 0.300"."""
    digits = " to ".join(dict.fromkeys(map(p_text, p_values)))
    return f"{symbol} {digits[0]} {digits[1:]}" if digits[0] in "<>" else f"{symbol} = {digits}"


def starred(p_value: float | None, cutoff: float) -> str:
    return NO_VERDICT if p_value is None else p_text(p_value) + ("*" if p_value <= cutoff else "")

"""What a p-value decides, and how near it came to deciding otherwise."""

import math
from typing import NamedTuple

from exactalpha.procedures.base.wording import p_text

REJECTED, NOT_REJECTED, NO_VERDICT, NOT_COMPUTED = "rejected", "not rejected", "no verdict", "not computed"
INCONCLUSIVE = "inconclusive"
CLOSE, MISFIT = "≈", "‡"
_STANDARD_ERRORS = 2


def verdict(p_value: float | None, cutoff: float) -> str:
    if p_value is None:
        return NO_VERDICT
    return REJECTED if p_value <= cutoff else NOT_REJECTED


def is_close(p_value: float | None, cutoff: float, replications: int) -> bool:
    """Whether a p-value is within Monte Carlo error of its cut-off, so that another seed might cross it."""
    error = math.sqrt(cutoff * (1 - cutoff) / replications)
    return p_value is not None and abs(p_value - cutoff) <= _STANDARD_ERRORS * error


class Cell(NamedTuple):
    """A verdict in a table."""

    verdict: str
    evidence: str = ""
    is_close: bool = False  # to its cut-off
    misfits: bool = False  # the fit test rejects the law that the p-value assumes

    def __str__(self) -> str:
        parts = [self.verdict]
        if self.evidence:
            parts.append(f"({self.evidence.removeprefix('p = ')})")
        if self.is_close:
            parts.append(CLOSE)
        if self.misfits:
            parts.append(MISFIT)
        return " ".join(parts)


def exact_cell(p_value: float | None, level: float) -> Cell:
    return Cell(NOT_COMPUTED) if p_value is None else Cell(verdict(p_value, level), evidence(p_value))


def evidence(p_value: float | None) -> str:
    return f"p = {p_text(p_value)}".replace("= <", "< ")


def starred(p_value: float | None, cutoff: float) -> str:
    return NO_VERDICT if p_value is None else p_text(p_value) + ("*" if p_value <= cutoff else "")

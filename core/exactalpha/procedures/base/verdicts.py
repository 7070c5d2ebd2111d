"""What a p-value decides, and how near it came to deciding otherwise."""

import math

REJECTED, NOT_REJECTED, NO_VERDICT, NOT_COMPUTED = "rejected", "not rejected", "no verdict", "not computed"
INCONCLUSIVE, NOT_CHECKED, PENDING = "inconclusive", "not checked", "…"

_STANDARD_ERRORS = 2


def verdict(p_value: float | None, cutoff: float) -> str:
    if p_value is None:
        return NO_VERDICT
    return REJECTED if p_value <= cutoff else NOT_REJECTED


def is_close(p_value: float | None, cutoff: float, replications: int) -> bool:
    """Say whether a p-value is within Monte Carlo error of its cut-off, so another seed might cross it."""
    error = math.sqrt(cutoff * (1 - cutoff) / replications)
    return p_value is not None and abs(p_value - cutoff) <= _STANDARD_ERRORS * error

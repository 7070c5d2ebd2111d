"""Monte Carlo p-values, and the levels at which they are exact."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactalpha.errors import listing
from exactalpha.families.draws import Array
from exactalpha.vectors.lanes import kernel


def p_values(observed: Array, simulated: Array, ties: Array) -> Array:
    """Return (1 + #{simulated ≥ observed})/(N + 1). A tie counts if its uniform is at least the observed's.

    The last axis of `simulated` and `ties` runs over replications; the others broadcast with `observed`.
    """
    threshold = np.asarray(observed)[..., None]
    beats = (simulated > threshold) | ((simulated == threshold) & (ties[..., 1:] >= ties[..., :1]))
    return (1 + beats.sum(axis=-1)) / ties.shape[-1]


def critical_rank(cutoff: float, replications: int) -> int:
    """Return the rank of the simulated value that a statistic must exceed for p ≤ `cutoff`; 0 if none."""
    return math.floor(cutoff * (replications + 1) + 1e-9)


@kernel
def count_below(ordered: Array, values: Array) -> NDArray[np.int64]:
    """Do as `np.searchsorted`, which on unordered values loses most of its time to mispredicted branches."""
    counts, size = np.zeros(len(values), np.int64), len(ordered)
    while size > 0:  # each count lies in a range of size + 1, and all the ranges are halved together
        step = (size + 1) // 2
        for at in range(len(values)):
            counts[at] += step * (not ordered[counts[at] + step - 1] >= values[at])
        size -= step
    return counts


def combined(values: Sequence[Array], basic: Sequence[Array]) -> Array:
    """Return 1 − the smallest p-value of several statistics, each judged against its sorted `basic` batch."""
    below = functools.reduce(np.maximum, map(count_below, basic, values))
    return below / (len(basic[0]) + 1)


def pooled(observed: Sequence[float], ranking: Sequence[Array], ties: Array) -> tuple[float, float]:
    """Return 1 − the smallest p-value of several statistics, and its p-value, with no further batch.

    The observed sample and the replications are each ranked among all N + 1, which keeps them exchangeable.
    """
    ranks = [
        np.argsort(np.lexsort((ties, np.append(value, others))))
        for value, others in zip(observed, ranking, strict=True)
    ]
    highest = np.max(ranks, axis=0) / len(ties)
    return float(highest[0]), float(p_values(highest[0], highest[1:], ties))


def inexact_level(cutoffs: Sequence[float], replications: int) -> str | None:
    """Return a warning if some cut-off × (N + 1) is not an integer, with the nearest N for which all are.

    The first cut-off is the one that decides the test.
    """
    period = math.lcm(*(Fraction(cutoff).limit_denominator(10**7).denominator for cutoff in cutoffs))
    if (replications + 1) % period == 0:
        return None
    nearest = max(1, round((replications + 1) / period)) * period - 1
    effect = "can never reject" if cutoffs[0] * (replications + 1) < 1 else "rejects too seldom"
    levels = listing(dict.fromkeys(f"{cutoff:g}" for cutoff in cutoffs))
    return (
        f"With {replications} replications a test at {levels} is not exact: it {effect}. "
        f"The nearest number of replications that makes it exact is {nearest}."
    )

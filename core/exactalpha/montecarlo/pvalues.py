"""Monte Carlo p-values, and the levels at which they are exact."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactalpha.errors import listing
from exactalpha.families.draws import Array


def p_value(observed: float, simulated: Array, ties: Array) -> float:
    """(1 + #{simulated ≥ observed})/(N + 1), a tie counting if its uniform is at least the observed one's."""
    beats = (simulated > observed) | ((simulated == observed) & (ties[1:] >= ties[0]))
    return (1 + int(np.count_nonzero(beats))) / (len(simulated) + 1)


@dataclass(frozen=True)
class Combined:
    statistic: float  # 1 − the smallest single p-value
    p_value: float
    distance: float  # the largest relative gap to a mean, which orders points whose p-values are all tiny


def three_stage(
    observed: Sequence[Array],
    reference: Sequence[Array],
    basic: Sequence[Array],
    ranking: Sequence[Array],
    ties: Array,
) -> Combined:
    """Combine two-sided tests of several measures through their smallest p-value.

    Each argument holds one array for each measure, and the three batches are independent. `reference` gives
    the means, `basic` the p-value function of each absolute deviation from its mean. The observed sample and
    the `ranking` batch then go through those functions together, which keeps them exchangeable.
    """
    fewest = np.full(len(ties), len(basic[0]))
    distance = 0.0
    for own, first, second, third in zip(observed, reference, basic, ranking, strict=True):
        mean = first.mean()
        null = np.sort(np.abs(second - mean))
        deviations = np.abs(np.concatenate([own, third]) - mean)
        fewest = np.minimum(fewest, len(null) - np.searchsorted(null, deviations, side="left"))
        distance = max(distance, float(deviations[0] / (own[0] + mean)))
    combined = (len(basic[0]) - fewest) / (len(basic[0]) + 1)
    return Combined(float(combined[0]), p_value(combined[0], combined[1:], ties), distance)


def inexact_level(cutoffs: Sequence[float], replications: int) -> str | None:
    """A warning if some cut-off × (N + 1) is not an integer, naming the nearest N for which all are.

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

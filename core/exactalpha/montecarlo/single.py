"""Monte Carlo p-values of the normality tests of one equation. One simulation serves all equations."""

from collections.abc import Iterator

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.montecarlo.pvalues import p_values
from exactalpha.montecarlo.streams import generator
from exactalpha.statistics.normality import normality_statistics, ordered

UPPER, LOWER, BOTH = "upper", "lower", "both"
_NUMBERS_AT_ONCE = 40_000


def ordered_residuals(errors: Array, basis: Array) -> Array:
    """Return the ordered residuals of each row of errors or returns."""
    residuals = errors.copy(order="C")
    for direction in basis:  # not a matrix product, whose rounding may depend on the number of rows
        residuals -= (residuals * direction).sum(axis=1, keepdims=True) * direction
    return ordered(residuals, len(basis))


def null_residuals(basis: Array, replications: int, seed: int) -> Iterator[Array]:
    """Yield ordered residuals of normal errors, some rows at a time."""
    source, nobs = generator(seed, "one equation"), basis.shape[1]
    step = max(1, _NUMBERS_AT_ONCE // nobs)
    for done in range(0, replications, step):
        yield ordered_residuals(source.standard_normal((min(step, replications - done), nobs)), basis)


def stacked_statistics(
    pieces: Iterator[Array], nregressors: int, progress: Progress = no_progress
) -> dict[str, Array]:
    """Return the statistics of all pieces. `progress` is called after each, and may raise to end the work."""
    parts = []
    for piece in pieces:
        parts.append(normality_statistics(piece, nregressors))
        progress(0.0)
    return {test: np.concatenate([part[test] for part in parts]) for test in parts[0]}


def tail_p_values(tail: str, observed: Array, simulated: Array, ties: Array) -> Array:
    """Return the p-values in the `tail` that rejects: UPPER, LOWER or BOTH."""
    if tail == LOWER:
        return p_values(-observed, -simulated, ties)
    upper = p_values(observed, simulated, ties)
    if tail == UPPER:
        return upper
    return np.minimum(1, 2 * np.minimum(upper, p_values(-observed, -simulated, -ties)))

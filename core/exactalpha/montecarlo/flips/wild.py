"""The wild bootstrap of GRS: flip the signs of the restricted residuals, a block of dates at a time.

Every pattern of signs is tried, so there is no seed. No pattern needs a regression. With Z and Q orthonormal
bases of the restricted residuals and of the factors, and w the constant net of the factors, let
a = Σ s_b Z_b'w_b and P = Σ s_b Q_b'Z_b over the blocks b. Then LR rises with a'a + (Pa)'(I − PP')⁻¹Pa.
"""

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.montecarlo.flips.blocks import all_patterns

USUAL_BLOCKS, FEWEST_BLOCKS, MOST_BLOCKS = 12, 6, 16
OFFSETS = 6  # places at which the blocks are cut
_ROUNDING = 1e-9  # relative; patterns that differ only in an empty block give the same statistic up to this
_PATTERNS_AT_ONCE = 2048


def wild_p_value(returns: Array, basis: Array, blocks: int, progress: Progress = no_progress) -> float:
    """Return the share of sign patterns whose LR is at least the observed one, averaged over the offsets.

    `basis` has orthonormal rows: those of the factors, and last the constant net of the factors.
    """
    nobs, factors = len(returns), basis[:-1]
    residuals = np.linalg.qr(returns - factors.T @ (factors @ returns)).Q
    signs = all_patterns(blocks)  # opposite patterns give the same LR
    at_least_as_large = 0
    for number in range(OFFSETS):
        offset = number * nobs // (OFFSETS * blocks)
        block_of_date = blocks * ((np.arange(nobs) + offset) % nobs) // nobs
        members = [block_of_date == block for block in range(blocks)]
        loadings = np.array([basis[:, dates] @ residuals[dates] for dates in members])
        pieces = np.split(signs, range(_PATTERNS_AT_ONCE, len(signs), _PATTERNS_AT_ONCE))
        statistics = np.concatenate([_statistics(piece, loadings) for piece in pieces])
        at_least_as_large += int(np.count_nonzero(statistics >= statistics[0] * (1 - _ROUNDING)))
        progress((number + 1) / OFFSETS)
    return at_least_as_large / (OFFSETS * len(signs))


def _statistics(signs: Array, loadings: Array) -> Array:
    """Return 1 − 1/Λ for each pattern, from each block's products of the basis with the residuals."""
    sums = np.tensordot(signs, loadings, 1)
    products = sums @ sums.transpose(0, 2, 1)
    aa, pa, pp = products[:, -1, -1], products[:, :-1, -1:], products[:, :-1, :-1]
    # The small ridge keeps a pattern solvable that turns a residual into a factor, as made-up data can.
    identity = np.eye(pp.shape[1]) * (1 + 1e-13)
    return aa + (pa * np.linalg.solve(identity - pp, pa)).sum(axis=(1, 2))

"""The block-flip test: regress within blocks of dates, then flip the signs of the blocks' alphas.

All that it estimates besides the alphas is unchanged by them and by any block's sign, so the test is exact
if the errors of each block are symmetric. It is plain NumPy, and builds no n × n matrix when n > T.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg

from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.pvalues import p_values
from exactalpha.montecarlo.streams import generator, tie_breakers

FEWEST_BLOCKS, _USUAL_FEWEST, _USUAL_MOST = 6, 8, 20
_ROUNDING = 1e-10  # flipping all signs or none gives the observed statistic again, up to this
_NUMBERS_AT_ONCE = 400_000


class BlockFlips(NamedTuple):
    statistic: float
    p_value: float
    alphas: Array  # the blocks' alphas, weighted as the statistic weights them
    adjusted_p_values: Array
    skewness_p_value: float


def default_blocks(nobs: int, nregressors: int) -> int:
    """Choose the number of blocks. Each needs more dates than regressors, and a 5% test `FEWEST_BLOCKS`."""
    usual = min(_USUAL_MOST, max(_USUAL_FEWEST, nobs // (4 * nregressors)))
    return min(usual, most_blocks(nobs, nregressors))


def most_blocks(nobs: int, nregressors: int) -> int:
    return nobs // (nregressors + 1)


def count_patterns(blocks: int, replications: int) -> int | None:
    """Count the patterns of signs, if they are few enough to try them all. Opposite ones count once."""
    return 2 ** (blocks - 1) if 2 ** (blocks - 1) <= replications + 1 else None


def all_patterns(blocks: int) -> Array:
    """Return a row of signs for each pattern, the observed one first. The first block keeps its sign."""
    return np.array([(1.0, *rest) for rest in itertools.product((1.0, -1.0), repeat=blocks - 1)])


class Blocks:
    """The regressions within each block, and what the test makes of them before any sign is flipped."""

    def __init__(self, returns: Array, factors: Array, count: int) -> None:
        self.rows = np.array_split(np.arange(len(returns)), count)
        fits = [_regress(returns[rows], factors[rows]) for rows in self.rows]
        sums, precisions, residuals, freedom = zip(*fits, strict=True)
        self.freedom = sum(freedom)
        shrinkage = max(0.0, 1 - self.freedom / (2 * returns.shape[1]))
        whiten = _whitener(np.vstack(residuals), shrinkage)
        sizes = np.array([np.sum(whiten(block) ** 2) for block in residuals])
        volatilities = (sizes + sizes.sum() / self.freedom) / (np.array(freedom) + 1)
        scaled = [
            block / np.sqrt(volatility) for block, volatility in zip(residuals, volatilities, strict=True)
        ]
        whiten = _whitener(np.vstack(scaled), shrinkage)
        self.scores = np.array(sums) / volatilities[:, None]  # h_b
        self.alphas = self.scores.sum(axis=0) / np.sum(precisions / volatilities)
        self.white_scores = whiten(self.scores)
        self._whiten, self._residuals = whiten, scaled

    def one_sidedness(self) -> Array:
        """Return Σ d_st³ over the dates of each pair of different blocks: the shape test's O by block."""
        blocks = list(map(self._whiten, self._residuals))
        nobs, nseries = sum(map(len, blocks)), blocks[0].shape[1]
        if nseries**2 < nobs:  # it is also the product of the blocks' third moments
            moments = np.array(
                [np.ravel([(block * column[:, None]).T @ block for column in block.T]) for block in blocks]
            )
            products = moments @ moments.T
        else:
            products = np.zeros((len(blocks), len(blocks)))
            for first, second in itertools.combinations(range(len(blocks)), 2):
                d = blocks[first] @ blocks[second].T
                products[first, second] = products[second, first] = np.sum(d * d * d)
        return products - np.diag(np.diag(products))


def _regress(returns: Array, factors: Array) -> tuple[Array, float, Array, int]:
    """Return â/c, 1/c, the residuals and their degrees of freedom.

    A factor that adds nothing within the block, as a dummy for another block's date, is left out. If the
    factors span the constant there, the block says nothing about the alphas, and â/c is zero.
    """
    lengths = np.linalg.norm(factors, axis=0)
    span = factors[:, lengths > 0] / lengths[lengths > 0]
    if lengths.any():
        span = linalg.orth(span, 1e-9)
    constant = 1 - span @ span.sum(axis=0)  # net of the factors
    residuals, precision = returns - span @ (span.T @ returns), float(constant @ constant)
    freedom = len(returns) - span.shape[1]
    if precision < 1e-12 * len(returns):
        return np.zeros(returns.shape[1]), 0.0, residuals, freedom
    weighted = constant @ residuals
    return weighted, precision, residuals - np.outer(constant, weighted / precision), freedom - 1


def _whitener(residuals: Array, shrinkage: float) -> Callable[[Array], Array]:
    """Return the map x ↦ x·S^(−1/2), where S is E'E moved toward its diagonal by the share `shrinkage`."""
    scales = np.linalg.norm(residuals, axis=0)
    if not scales.all():
        raise np.linalg.LinAlgError("A portfolio is fitted exactly.")
    _, singular, directions = np.linalg.svd(residuals / scales, full_matrices=False)
    roots = np.sqrt((1 - shrinkage) * singular**2 + shrinkage)
    if roots.min() < 1e-10:
        raise np.linalg.LinAlgError("The portfolios are collinear.")

    def whiten(rows: Array) -> Array:
        coordinates = rows / scales @ directions.T
        white = coordinates / roots @ directions
        if len(directions) < len(scales):  # outside the residuals' span only the diagonal is left
            white += (rows / scales - coordinates @ directions) / np.sqrt(shrinkage)
        return white

    return whiten


def _signs(blocks: int, replications: int, seed: int) -> Array:
    """Return a row for each pattern, the observed one first."""
    if count_patterns(blocks, replications):
        return all_patterns(blocks)
    drawn = np.where(generator(seed, "block signs").random((replications, blocks)) < 0.5, -1.0, 1.0)
    return np.vstack([np.ones(blocks), drawn])


def _p_value(products: Array, signs: Array, ties: Array | None) -> tuple[float, float]:
    """Return s'·products·s at the observed signs, and its p-value. Without `ties`, ties count against it."""
    values = ((signs @ products) * signs).sum(axis=1)
    observed = values[0]
    values[np.abs(values - observed) <= _ROUNDING * np.abs(products).sum()] = observed
    p_value = np.mean(values >= observed) if ties is None else p_values(observed, values[1:], ties)
    return float(observed), float(p_value)


def joint_p_value(blocks: Blocks, replications: int, seed: int) -> tuple[float, float]:
    """Return the statistic and its p-value."""
    count = len(blocks.rows)
    ties = None if count_patterns(count, replications) else tie_breakers(seed, replications)
    return _p_value(blocks.white_scores @ blocks.white_scores.T, _signs(count, replications, seed), ties)


def _step_down(scores: Array, signs: Array, progress: Progress) -> Array:
    """Return Westfall and Young's p-values: each t is ranked against the largest of those not above it."""
    unit = scores / np.maximum(np.linalg.norm(scores, axis=0), 1e-300)
    observed = np.abs(unit.sum(axis=0))
    rising = np.argsort(observed)
    beaten, step = np.zeros(len(observed)), max(1, _NUMBERS_AT_ONCE // len(observed))
    for start in range(0, len(signs), step):
        largest = np.maximum.accumulate(np.abs(signs[start : start + step] @ unit[:, rising]), axis=1)
        beaten += (largest >= observed[rising] - _ROUNDING).sum(axis=0)
        progress(min(1, (start + step) / len(signs)))
    adjusted = np.empty(len(observed))
    adjusted[rising[::-1]] = np.maximum.accumulate(beaten[::-1] / len(signs))  # no smaller t has a smaller p
    return adjusted


def flip_blocks(blocks: Blocks, replications: int, seed: int, progress: Progress) -> BlockFlips:
    signs = _signs(len(blocks.rows), replications, seed)
    statistic, p_value = joint_p_value(blocks, replications, seed)
    _, skewness = _p_value(blocks.one_sidedness(), signs, None)
    return BlockFlips(statistic, p_value, blocks.alphas, _step_down(blocks.scores, signs, progress), skewness)

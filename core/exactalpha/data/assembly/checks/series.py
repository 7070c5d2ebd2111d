"""Faults of single series: runs of exact zeros, and columns that are near copies of each other."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data.assembly.checks.facts import Facts, joining
from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import UNDATED
from exactalpha.errors import Doubt, listing

_SHORTEST_RUN = {"daily": 10, "weekly": 6}
_USUAL_SHORTEST_RUN = 4
_FEWEST_DATES = 12
_LEAST_CORRELATION = 0.97
_CLOSE = 0.01  # of a column's standard deviation: copies are that close on most dates
_NEIGHBOURS = 1000  # columns that are compared with each other at once


def in_zero_runs(returns: NDArray, frequency: str) -> NDArray[np.bool_]:
    """Which returns belong to a long run of exact zeros down their column."""
    length = _SHORTEST_RUN.get(frequency, _USUAL_SHORTEST_RUN)
    is_zero, marked = returns == 0, np.zeros(returns.shape, dtype=bool)
    if len(returns) >= length and is_zero.any():
        starts = np.lib.stride_tricks.sliding_window_view(is_zero, length, axis=0).min(axis=-1)
        for offset in range(length):
            marked[offset : offset + len(starts)] |= starts
    return marked


def zero_runs(sample: Sample, facts: Facts) -> Doubt | None:
    returns = _with_rate(sample.returns, sample)  # adding the rate back to −rate gives an exact 0
    marked = in_zero_runs(returns, sample.frequency)
    if not marked.any():
        return None
    positions = np.flatnonzero(marked.any(axis=0))
    names = list(sample.returns.columns[positions])
    runs = (
        f"{name} ({marked[:, position].sum()} from {sample.returns.index[marked[:, position].argmax()]})"
        for name, position in zip(names, positions, strict=True)
    )
    remedies = [joining("take such runs as missing", "mask_zeros", True)]
    if len(names) < returns.shape[1]:
        remedies.append(facts.leaving_out(f"leave out {listing(names, 3)}", names))
    return Doubt.of(
        f"Runs of returns that are exactly zero: {listing(runs, 5)}. A price may have been repeated after "
        "trading ended, or zero may stand for a missing value.",
        *remedies,
    )


def near_copies(sample: Sample, facts: Facts) -> Doubt | None:
    """One asset given twice, as with and without dividends. The difference then has an alpha and no risk."""
    if sample.nobs < _FEWEST_DATES or sample.frequency == UNDATED:
        return None
    names = [*sample.factors.columns, *sample.returns.columns]
    values = np.column_stack([_with_rate(sample.factors, sample), _with_rate(sample.returns, sample)])
    pairs = [
        (names[first], names[second])
        for first, second in _correlated_pairs(values)
        if second >= sample.factors.shape[1] and _are_close(values[:, first], values[:, second])
    ]
    if not pairs:
        return None
    copies = list(dict.fromkeys(second for _, second in pairs))
    can_go = len(copies) < sample.returns.shape[1]
    described = listing((f"{copy} of {original}" for original, copy in pairs), 5)
    return Doubt.of(
        f"Near copies, whose small differences can reject a true model: {described}. "
        "One asset may be given twice, as with and without dividends.",
        *([facts.leaving_out(f"leave out {listing(copies, 3)}", copies)] if can_go else []),
    )


def _with_rate(excess: pd.DataFrame, sample: Sample) -> NDArray:
    """The portfolios as they were read, whatever is wrong with the rate; and factors to compare with them."""
    values = excess.to_numpy(float)
    return values if sample.risk_free is None else values + sample.risk_free.to_numpy(float)[:, None]


def _correlated_pairs(values: NDArray) -> list[tuple[int, int]]:
    """Among very many columns, only those of similar spread are compared."""
    present = ~np.isnan(values)
    centred = np.where(present, values - np.nansum(values, axis=0) / np.maximum(present.sum(axis=0), 1), 0)
    norms = np.linalg.norm(centred, axis=0)
    order = np.argsort(norms)
    order = order[norms[order] > 0]
    pairs: set[tuple[int, int]] = set()
    for start in range(0, max(len(order) - _NEIGHBOURS // 2, 1), _NEIGHBOURS // 2):
        block = np.sort(order[start : start + _NEIGHBOURS])
        scaled = centred[:, block] / norms[block]
        correlations = np.triu(scaled.T @ scaled, 1)
        for second in np.flatnonzero((correlations > _LEAST_CORRELATION).any(axis=0)):
            pairs.add((block[correlations[:, second].argmax()], block[second]))
    return sorted(pairs)


def _are_close(first: NDArray, second: NDArray) -> bool:
    """But for a constant, such as a fee or a smooth dividend."""
    both = ~np.isnan(first - second)
    if both.sum() < _FEWEST_DATES:
        return False
    differences, middle = np.sort((first - second)[both]), both.sum() // 2
    median_deviation = np.sort(np.abs(differences - differences[middle]))[middle]
    return bool(median_deviation < _CLOSE * first[both].std())

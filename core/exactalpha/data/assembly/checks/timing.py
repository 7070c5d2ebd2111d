"""Dates out of step: the portfolios follow a factor more closely one period ahead or behind."""

import numpy as np
from numpy.typing import NDArray

from exactalpha.data.assembly.checks.facts import Facts
from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import UNDATED
from exactalpha.errors import Doubt, listing

_FEWEST_DATES = 12
# The least correlation at the lead or lag, and its least t statistic. Single portfolios are many, so
# that one of them passes a lower bar by chance.
_BAR_FOR_ALL = (0.4, 4.5)
_BAR_FOR_ONE = (0.6, 7.0)
# Times the correlation on the same date. A lagged factor, moved back, ties with the factor itself.
_CLEARLY = 1.5
_CLIP = 3.0  # standard deviations, so that two crashes in a row do not make a correlation


def out_of_step(sample: Sample, facts: Facts) -> Doubt | None:
    if sample.nobs < _FEWEST_DATES or sample.factors.empty:
        return None
    returns, factors = _scores(sample.returns.to_numpy(float)), _scores(sample.factors.to_numpy(float))
    series = np.column_stack([_scores(returns.mean(axis=1, keepdims=True)), returns])  # their mean first
    same = np.abs(_correlations(series, factors)).max(axis=1)
    # A return that is dated one period late goes with the factor of the row before, and needs a shift of −1.
    moved = {-1: _correlations(series[1:], factors[:-1]), 1: _correlations(series[:-1], factors[1:])}
    for shift, correlations in moved.items():
        if (best := correlations[0].max()) > max(_CLEARLY * same[0], _least(sample.nobs, *_BAR_FOR_ALL)):
            factor = sample.factors.columns[correlations[0].argmax()]
            return _all_out_of_step(sample, facts, factor, shift, best, same[0])
    best = np.maximum(*moved.values()).max(axis=1)
    is_off = (best > np.maximum(_CLEARLY * same, _least(sample.nobs, *_BAR_FOR_ONE)))[1:]
    if not is_off.any():
        return None
    names = list(sample.returns.columns[is_off])
    return Doubt.of(
        f"The dates of {listing(names)} seem to be one period out of step with the others, in {sample.start} "
        f"to {sample.end}. Correct them in the file, unless the source itself is misdated.",
        *([] if is_off.all() else [facts.leaving_out(f"leave out {listing(names, 3)}", names)]),
    )


def _all_out_of_step(
    sample: Sample, facts: Facts, factor: str, shift: int, best: float, same: float
) -> Doubt:
    problem = (
        f"The portfolios follow {factor} of the period {'before' if shift < 0 else 'after'} "
        "more closely than that of their own "
        f"(correlation {best:.2f} against {same:.2f}, in {sample.start} to {sample.end}). "
        "The dates seem to be out of step, as when prices are from the start of each period."
    )
    first, column = facts.columns.first, facts.columns.offered.get(factor)
    if sample.frequency == UNDATED or column is None or column.table is first:
        return Doubt.of(f"{problem} Move the portfolios {'up' if shift < 0 else 'down'} by one row.")
    towards, away = ("earlier", "later") if shift < 0 else ("later", "earlier")
    return Doubt.of(
        problem,
        facts.rereading(first, f"date the portfolios one period {towards}", "shift", first.shift + shift),
        facts.rereading(
            column.table, f"date the factors one period {away}", "shift", column.table.shift - shift
        ),
    )


def _least(nobs: int, correlation: float, t: float) -> float:
    """The higher of `correlation` and the one whose t statistic is `t`."""
    return max(correlation, t / np.sqrt(t**2 + nobs - 3))


def _scores(values: NDArray) -> NDArray:
    """Each column centred, scaled and clipped, with zeros where it is missing."""
    present = ~np.isnan(values)
    counts = np.maximum(present.sum(axis=0), 1)
    centred = np.where(present, values - np.nansum(values, axis=0) / counts, 0)
    spread = np.sqrt((centred**2).sum(axis=0) / counts)
    return np.clip(centred / np.where(spread > 0, spread, 1), -_CLIP, _CLIP)


def _correlations(left: NDArray, right: NDArray) -> NDArray:
    norms = np.outer(np.linalg.norm(left, axis=0), np.linalg.norm(right, axis=0))
    return left.T @ right / np.where(norms > 0, norms, 1)

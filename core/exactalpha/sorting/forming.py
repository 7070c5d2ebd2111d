"""Which portfolio each stock belongs to, by what is known at the end of a month."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactalpha.data.tables.long import Floats
from exactalpha.sorting.panel import Panel
from exactalpha.sorting.recipe import Recipe

Positions = NDArray[np.intp]
_ROUNDING = 1e-9  # of the distance between two neighbouring values


class Members(NamedTuple):
    rows: Positions  # of the panel, in the month of formation
    portfolios: Positions  # from 0; in a two-way sort, row by row


def breakpoints(values: Floats, quantiles: Floats) -> Floats:
    """Return the linearly interpolated quantiles. Rounding never lifts one above a value that it falls on."""
    ordered, places = np.sort(values), quantiles * (len(values) - 1)
    below = (places + _ROUNDING).astype(np.intp)
    above = np.minimum(below + 1, len(values) - 1)
    return ordered[below] + np.maximum(places - below - _ROUNDING, 0) * (ordered[above] - ordered[below])


def _ranks(values: Floats, sets_breakpoints: NDArray[np.bool_] | None, quantiles: Floats) -> Positions:
    """Return each stock's portfolio, or −1 if no stock sets breakpoints. A stock at a breakpoint goes up."""
    reference = values if sets_breakpoints is None else values.compress(sets_breakpoints)
    if not len(reference):
        return np.full(len(values), -1)
    return (values >= breakpoints(reference, quantiles)[:, None]).sum(axis=0, dtype=np.int8).astype(np.intp)


def _candidates(panel: Panel, rows: slice, recipe: Recipe, signals: Sequence[Floats]) -> Positions:
    passes = panel.is_eligible[rows].copy()
    if recipe.min_size and panel.cap is not None:  # against the NYSE's stocks, if any are known
        cap = panel.cap[rows]
        peers = passes & (cap > 0)
        if panel.is_nyse is not None and (peers & panel.is_nyse[rows]).any():
            peers &= panel.is_nyse[rows]
        if peers.any():
            passes &= cap >= breakpoints(cap[peers], np.array([recipe.min_size / 100]))[0]
    if recipe.min_price and panel.price is not None:
        passes &= panel.price[rows] >= recipe.min_price
    if recipe.weights == "value" and panel.cap is not None:
        passes &= panel.cap[rows] > 0
    for values in signals:
        passes &= ~np.isnan(values[rows])
    return rows.start + np.flatnonzero(passes)


def members(panel: Panel, rows: slice, recipe: Recipe, signals: Sequence[Floats]) -> Members:
    """Sort one month's stocks."""
    chosen = _candidates(panel, rows, recipe, signals)
    is_nyse = panel.is_nyse[chosen] if recipe.breakpoints == "nyse" and panel.is_nyse is not None else None
    quantiles = recipe.quantiles
    portfolios = _ranks(signals[0][chosen], is_nyse, quantiles[0])
    if len(signals) == 2:
        values, second = signals[1][chosen], np.full(len(chosen), -1)
        groups = (
            [portfolios == rank for rank in range(len(quantiles[0]) + 1)]
            if recipe.dependent
            else [portfolios >= 0]
        )
        for group in groups:
            second[group] = _ranks(values[group], None if is_nyse is None else is_nyse[group], quantiles[1])
        portfolios = np.where(second < 0, -1, portfolios * (len(quantiles[1]) + 1) + second)
    if len(portfolios) and portfolios.min() < 0:
        return Members(chosen[portfolios >= 0], portfolios[portfolios >= 0])
    return Members(chosen, portfolios)

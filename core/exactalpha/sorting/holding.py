"""Hold the sorted stocks from month to month: the portfolios' returns, and what they hold and trade."""

import collections
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from exactalpha.data.tables.long import Floats
from exactalpha.sorting.forming import Positions, members
from exactalpha.sorting.panel import Panel
from exactalpha.sorting.recipe import Recipe


class Cohort(NamedTuple):
    """The stocks that were sorted in one month."""

    stocks: Positions
    portfolios: Positions
    signal: Floats  # of each stock then; in a two-way sort, the second


class Holdings(NamedTuple):
    """What a cohort holds in one month: those of its stocks that have a return and a weight."""

    stocks: Positions
    portfolios: Positions
    signal: Floats
    returns: Floats
    caps: Floats  # at the end of the month before
    weights: Floats  # which add up to 1 in each portfolio

    def sums(self, values: Floats | None, count: int) -> Floats:
        return np.bincount(self.portfolios, values, count).astype(float)


class Figures(NamedTuple):
    """Each has a row for each month of the panel, and a column for each portfolio."""

    returns: Floats
    counts: Floats
    sizes: Floats  # the mean capitalization
    signals: Floats  # the mean signal at formation
    turnover: Floats


def _months(panel: Panel, recipe: Recipe, signals: Sequence[Floats]) -> Iterator[tuple[int, list[Holdings]]]:
    """Yield each month in which all cohorts exist, with what they hold. Nothing later is looked at."""
    cohorts: collections.deque[Cohort] = collections.deque(maxlen=recipe.holding)
    returns, caps = np.full((2, len(panel.ids)), np.nan)  # by stock: this month's, and last month's
    count, is_monthly = math.prod(recipe.shape), recipe.rebalancing == "monthly"
    for position, (rows, month) in enumerate(zip(panel.by_month, panel.months.month, strict=True)):
        stocks = panel.stock[rows]
        if len(cohorts) == recipe.holding:
            returns[stocks] = panel.returns[rows]
            yield (
                position,
                [_held(cohort, returns, caps, recipe.weights == "value", count) for cohort in cohorts],
            )
            returns.fill(np.nan)
        if panel.cap is not None:
            caps.fill(np.nan)
            caps[stocks] = panel.cap[rows]
        if is_monthly or month == recipe.month:
            formed = members(panel, rows, recipe, signals)
            cohorts.append(Cohort(panel.stock[formed.rows], formed.portfolios, signals[-1][formed.rows]))


def _held(cohort: Cohort, returns: Floats, caps: Floats, by_value: bool, count: int) -> Holdings:
    returns, caps = returns[cohort.stocks], caps[cohort.stocks]
    is_missing = np.isnan(returns + caps if by_value else returns)
    if is_missing.any():
        kept = np.flatnonzero(~is_missing)
        cohort = Cohort(cohort.stocks[kept], cohort.portfolios[kept], cohort.signal[kept])
        returns, caps = returns[kept], caps[kept]
    weights = caps if by_value else np.ones(len(caps))
    totals = np.bincount(cohort.portfolios, weights, count)
    return Holdings(*cohort, returns, caps, weights / totals[cohort.portfolios])


def _returns(cohorts: list[Holdings], count: int) -> Floats:
    """Return the mean over the cohorts. A portfolio that is empty in one of them has no return."""
    total = np.zeros(count)
    for held in cohorts:
        is_held = np.zeros(count, dtype=bool)
        is_held[held.portfolios] = True
        total += np.where(is_held, held.sums(held.weights * held.returns, count), np.nan)
    return total / len(cohorts)


def portfolio_returns(panel: Panel, recipe: Recipe, signals: Sequence[Floats]) -> Floats:
    returns = np.full((len(panel.months), math.prod(recipe.shape)), np.nan)
    for month, cohorts in _months(panel, recipe, signals):
        returns[month] = _returns(cohorts, returns.shape[1])
    return returns


def portfolio_figures(panel: Panel, recipe: Recipe, signals: Sequence[Floats]) -> Figures:
    count = math.prod(recipe.shape)
    figures = Figures(*np.full((len(Figures._fields), len(panel.months), count), np.nan))
    trades = _Trades(len(panel.ids), count)
    with np.errstate(invalid="ignore", divide="ignore"):  # an empty portfolio has no means
        for month, cohorts in _months(panel, recipe, signals):
            stocks, signal, size, sized = np.zeros((4, count))
            for held in cohorts:
                has_cap = ~np.isnan(held.caps)
                stocks += (own := held.sums(None, count))
                signal += held.sums(held.signal, count)
                size += held.sums(held.caps if has_cap.all() else np.where(has_cap, held.caps, 0), count)
                sized += own if has_cap.all() else held.sums(has_cap.astype(float), count)
            figures.returns[month] = _returns(cohorts, count)
            figures.counts[month] = stocks / len(cohorts)
            figures.sizes[month], figures.signals[month] = size / sized, signal / stocks
            turnover = trades.turnover(cohorts, figures.returns[month])
            was_held = ~np.isnan(figures.returns[month] + figures.returns[month - 1])
            figures.turnover[month] = np.where(was_held, turnover, np.nan)
    return figures


class _Trades:
    """Half the sum of the absolute changes in weight, after the drift that last month's returns caused.

    The weights add up to 1 before and after, so that is 1 less the sum of the smaller of each pair.
    """

    def __init__(self, stocks: int, count: int) -> None:
        self._stocks, self._count = stocks, count
        self._drifted = np.zeros(stocks * count)  # by portfolio and stock
        self._filled: Positions = np.empty(0, np.intp)

    def turnover(self, cohorts: list[Holdings], portfolio_returns: Floats) -> Floats:
        first = cohorts[0]
        cells, portfolios = first.portfolios * self._stocks + first.stocks, first.portfolios
        weights, returns = first.weights, first.returns
        if len(cohorts) > 1:  # a stock that several cohorts hold counts once, with its weights added up
            every = Holdings(*map(np.concatenate, zip(*cohorts, strict=True)))
            cells, rows, groups = np.unique(
                every.portfolios * self._stocks + every.stocks, return_index=True, return_inverse=True
            )
            portfolios, returns = every.portfolios[rows], every.returns[rows]
            weights = np.bincount(groups, every.weights, len(cells)) / len(cohorts)
        kept = np.bincount(portfolios, np.minimum(weights, self._drifted[cells]), self._count)
        self._drifted[self._filled], self._filled = 0, cells
        self._drifted[cells] = weights * (1 + returns) / (1 + portfolio_returns)[portfolios]
        return np.maximum(1 - kept, 0)

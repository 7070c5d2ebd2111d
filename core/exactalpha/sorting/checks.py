"""Warnings of a sort: thin or empty portfolios, a discrete signal, and one that seems to hold the future."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from exactalpha.data.tables.long import Floats
from exactalpha.errors import Caution, counted, listing
from exactalpha.sorting.panel import Panel

_FEWEST_STOCKS = 5
_MONTHS_EXAMINED = 12
_FORESIGHT = 0.3  # as a rank correlation with the coming return; the best known signals have under 0.1


def of_portfolios(returns: pd.DataFrame, counts: pd.DataFrame) -> Iterator[Caution]:
    is_empty = returns.isna()
    if is_empty.any(axis=None):
        yield Caution(
            f"Empty in {int(is_empty.any(axis=1).sum()):,} of {counted(len(returns), 'month')}: "
            f"{listing(returns.columns[is_empty.any()])}. Alphas leave out those months, or a "
            "portfolio that is always empty. Use fewer portfolios, or other dates."
        )
    is_thin = (counts < _FEWEST_STOCKS) & ~is_empty
    if is_thin.any(axis=1).mean() > 0.02:
        yield Caution(
            f"Fewer than {_FEWEST_STOCKS} stocks in {int(is_thin.any(axis=1).sum()):,} of "
            f"{counted(len(returns), 'month')}: {listing(returns.columns[is_thin.any()])}. Single stocks "
            "then drive the result. Use fewer portfolios, or other dates."
        )


def of_signal(panel: Panel, name: str, values: Floats, count: int) -> Iterator[Caution]:
    """Look at a few months, spread over the panel. `count` is the number of portfolios on this signal."""
    tied, foresight = [], []
    coming, months = np.empty(len(panel.ids)), panel.by_month
    usable = [at for at, rows in enumerate(months[:-1]) if not np.isnan(values[rows][::7]).all()]
    for at in usable[:: max(1, len(usable) // _MONTHS_EXAMINED)]:
        rows, later = months[at], months[at + 1]
        coming.fill(np.nan)
        coming[panel.stock[later]] = panel.returns[later]
        signal, returns = values[rows], coming[panel.stock[rows]]
        both = ~np.isnan(signal + returns)
        if both.sum() < 10:
            continue
        tied.append((np.unique(signal[both], return_counts=True)[1].max() - 1) / both.sum())
        if np.ptp(signal[both]) and np.ptp(returns[both]):
            ranks = stats.rankdata([signal[both], returns[both]], axis=1)
            foresight.append((np.corrcoef(ranks)[0, 1], both.sum()))
    if tied and np.median(tied) > 1 / count:
        yield Caution(
            f"{name} is discrete: {np.median(tied):.0%} of the stocks share one value. Tied stocks are never "
            "split, so the portfolios are uneven or empty. Use fewer, or state percentiles."
        )
    if foresight:
        correlation, stocks = np.median(foresight, axis=0)
        if abs(correlation) > max(_FORESIGHT, 5 / math.sqrt(stocks * len(foresight))):
            yield Caution(
                f"{name} seems to hold the future: its rank correlation with the coming month's return is "
                f"{correlation:.2f}. Check how it is dated, or lag it further."
            )

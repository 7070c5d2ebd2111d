"""Find the long-short columns that stand beside their legs, such as Hi-Lo beside ten deciles.

Such a column needs no capital, so no rate is subtracted from it. It adds nothing to its legs but their
rounding errors, on which a joint test would seize.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data.names import is_named_spread, is_rate
from exactalpha.data.tables.table import Table
from exactalpha.errors import listing

_FEWEST_DATES = 12
_ROWS_SEARCHED = 24  # a match on these is then checked on all
_ROUNDING = 0.04  # the error's root mean square, as a share of the least volatile of the three columns
_MOST_CORRELATION = 0.95  # with the short leg: a doubly leveraged fund less its index is no spread
# The search takes time in the square of the columns, for each column that might be a spread.
_MOST_UNNAMED = 300
_MOST_COLUMNS = 1500
_MOST_LEGS = 100


class Spread(NamedTuple):
    name: str
    long: tuple[str, ...]
    short: tuple[str, ...]

    @property
    def columns(self) -> list[str]:
        return [self.name, *self.long, *self.short]

    def __str__(self) -> str:
        long, short = (
            legs[0] if len(legs) == 1 else f"({listing(legs, 3)})" for legs in (self.long, self.short)
        )
        return f"{self.name} = {long} − {short}"


def find_spreads(table: Table, candidates: Sequence[str], stated: Collection[str]) -> list[Spread]:
    """Return the `candidates` that are the difference of two other columns, up to rounding.

    If A − B = C, then A − C = B too. The spread is the one that is `stated` to need no rate, or is named like
    a spread, or else the last of the three.
    """
    values = table.values[[name for name in table.values.columns if name != table.rate and not is_rate(name)]]
    if not 3 <= values.shape[1] <= _MOST_COLUMNS or len(values) < _FEWEST_DATES:
        return []
    positions = {name: position for position, name in enumerate(values.columns)}

    def claim(name: str) -> tuple[bool, bool, int]:
        return name in stated, is_named_spread(name), positions[name]

    searched = [name for name in candidates if name in positions]
    if len(searched) > _MOST_UNNAMED:
        searched = [
            name for name in searched if name in stated or is_named_spread(name) or name == searched[-1]
        ]
    numbers, found = values.to_numpy(float), []
    for name in sorted(searched, key=claim, reverse=True)[:_MOST_UNNAMED]:
        for long, short in _legs(numbers, positions[name]):
            spread = Spread(name, (values.columns[long],), (values.columns[short],))
            if max(spread.columns, key=claim) == name and _is_difference(values, spread):
                found.append(spread)
                break
        else:
            if (name in stated or is_named_spread(name)) and (spread_of_many := _of_many_legs(values, name)):
                found.append(spread_of_many)
    return sorted(found, key=lambda spread: positions[spread.name])


def _of_many_legs(values: pd.DataFrame, name: str) -> Spread | None:
    """Return the spread that a column is if it buys some of the others and sells as much of the rest."""
    legs = [
        other
        for other in values.columns[values.notna().any()]
        if other != name and not is_named_spread(other)
    ]
    rows = values[[name, *legs]].dropna().to_numpy(float) if len(legs) <= _MOST_LEGS else np.empty((0, 1))
    if len(rows) < len(legs) + _FEWEST_DATES or len(legs) < 3 or not np.abs(rows).max() < 1e100:
        return None
    weights = np.linalg.lstsq(rows[:, 1:], rows[:, 0])[0]
    error = np.sqrt(np.sum((rows[:, 0] - rows[:, 1:] @ weights) ** 2) / (len(rows) - len(legs)))
    least = _ROUNDING * np.abs(weights).max()
    if not (error < _ROUNDING * rows[:, 0].std() and abs(weights.sum()) < least):
        return None
    long, short = (tuple(itertools.compress(legs, sign * weights > least)) for sign in (1, -1))
    return Spread(name, long, short)


def _legs(values: NDArray, position: int) -> Iterator[tuple[int, int]]:
    """Yield the pairs of columns whose difference is near the column at `position`, on its last dates."""
    rows = np.flatnonzero(~np.isnan(values[:, position]))[-_ROWS_SEARCHED:]
    recent = values[rows]
    spread = recent[:, position]
    with np.errstate(all="ignore"):  # a pair with a missing or a huge value is no match
        longs, shorts = recent, recent + spread[:, None]
        distances = (longs**2).sum(axis=0)[:, None] + (shorts**2).sum(axis=0) - 2 * longs.T @ shorts
        is_near = distances < (2 * _ROUNDING) ** 2 * (spread @ spread)
    is_near[position, :] = is_near[:, position] = False
    yield from zip(*np.nonzero(is_near), strict=True)


def _is_difference(values: pd.DataFrame, spread: Spread) -> bool:
    three = values[spread.columns].dropna().to_numpy(float)
    if len(three) < _FEWEST_DATES:
        return False
    difference, long, short = three.T
    error = np.sqrt(np.mean((long - short - difference) ** 2))
    if not error < _ROUNDING * three.std(axis=0).min():
        return False
    return bool(abs(np.corrcoef(difference, short)[0, 1]) < _MOST_CORRELATION)

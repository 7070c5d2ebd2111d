"""Stocks by month: what a sort needs of each, and any signals."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data.tables.long import Floats
from exactalpha.errors import counted, listing


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Panel:
    """A monthly stock file as `read_panel` understood it, for `sort_portfolios`.

    `notes` say how it was read, and `signals` has the columns that it can be sorted on. Each array has an
    entry for each stock and month, in the order of the months.
    """

    name: str
    ids: tuple[str, ...]
    months: pd.PeriodIndex  # every month from the first to the last
    starts: NDArray[np.intp]  # the first row of each month, and then the number of rows
    stock: NDArray[np.intp]  # positions in `ids`
    returns: Floats  # in decimals, with any delisting return
    is_eligible: NDArray[np.bool_]  # it passes the share and exchange filters
    cap: Floats | None  # at the end of the month
    price: Floats | None
    is_nyse: NDArray[np.bool_] | None
    signals: Mapping[str, Floats]  # each as it is known at the end of the month
    own_names: Mapping[str, str]  # "returns", "cap" and "price", by the names of their columns
    unread: tuple[str, ...]  # further columns of the file
    options: Mapping[str, Any]  # those of `read_panel` that were given, for the script that repeats a sort
    notes: tuple[str, ...]

    @functools.cached_property
    def by_month(self) -> list[slice]:
        """The rows of each month."""
        return list(map(slice, self.starts[:-1].tolist(), self.starts[1:].tolist()))

    @property
    def has_nyse(self) -> bool:
        """Whether any stock that passes the filters is known to be on the NYSE."""
        return self.is_nyse is not None and bool((self.is_nyse & self.is_eligible).any())

    def recent(self, values: Floats, length: int) -> Iterator[tuple[slice, Floats]]:
        """Yield each month's rows with their stocks' values in the last `length` months, the earliest first.

        They go by the calendar, so a month without a row is missing.
        """
        ring = np.full((length, len(self.ids)), np.nan)
        for month, rows in enumerate(self.by_month):
            ring[month % length] = np.nan
            ring[month % length, self.stock[rows]] = values[rows]
            yield rows, np.roll(ring[:, self.stock[rows]], -(month + 1), axis=0)

    def describe(self) -> str:
        return (
            f"{self.name}: {counted(len(self.ids), 'stock')} in {counted(len(self.stock), 'row')}, "
            f"{self.months[0]} to {self.months[-1]}."
        )

    def __repr__(self) -> str:
        return "\n".join([self.describe(), f"Signals: {listing(self.signals, 30) or 'none'}.", *self.notes])

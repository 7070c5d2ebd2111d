"""Excess returns and factors on common dates, and their subperiods."""

import functools
import hashlib
import json
import numbers
from collections.abc import Callable, Iterable
from dataclasses import InitVar, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data.tables.calendars import dates_a_year
from exactalpha.data.tables.dates import span
from exactalpha.data.tables.table import UNDATED, Table
from exactalpha.errors import Caution, InputError, counted, listing

GAPS = ("portfolios", "dates")


@dataclass(frozen=True)
class Match:
    """A source of a sample, and how many of its rows the others share."""

    table: Table
    rows: int


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """The Y and X of the model, as `load` makes them. Its methods return new samples.

    `returns` (T × n) holds the portfolios' excess returns and `factors` the factors, in decimals.
    `risk_free` is what was subtracted from the portfolios, if anything. `excluded` lists the dates taken
    out, and `notes` says how the sources were read. In the sample of a result, `dropped_portfolios` and
    `dropped_dates` are what it lost to missing values. `non_traded` has any factors that are not returns:
    they are kept apart from `factors`, and only the risk premia use them. `spreads` has any columns that are
    the difference of two portfolios: they are in the table of alphas, and in no joint test. `total_factors`
    names the factors from which the rate was subtracted.
    """

    returns: pd.DataFrame
    factors: pd.DataFrame
    risk_free: pd.Series | None
    excluded: pd.Index
    notes: tuple[str, ...]
    frequency: str = UNDATED
    gaps: str | None = None
    matches: tuple[Match, ...] = ()
    dropped_portfolios: tuple[str, ...] = ()
    dropped_dates: tuple[str, ...] = ()
    non_traded: pd.DataFrame | None = None
    spreads: pd.DataFrame | None = field(default=None, kw_only=True)
    total_factors: tuple[str, ...] = field(default=(), kw_only=True)
    factor_history: pd.DataFrame | None = field(default=None, kw_only=True)  # on all dates of their sources
    # Gives a subperiod the doubts that hold in it. It is no field, since saved studies store those.
    review: InitVar[Callable[["Sample"], "Sample"] | None] = None

    def __post_init__(self, review: Callable[["Sample"], "Sample"] | None) -> None:
        object.__setattr__(self, "review", review)  # which `replace` passes on

    @property
    def nobs(self) -> int:
        """T."""
        return len(self.returns)

    @property
    def dates_a_year(self) -> int | None:
        """Return the factor by which figures are annualized, or None for undated data."""
        return dates_a_year(self.dates, self.frequency)

    @functools.cached_property
    def start(self) -> str:
        """The first date of the period, even if it is excluded."""
        return str(self.dates[0])

    @functools.cached_property
    def end(self) -> str:
        """The last date of the period, even if it is excluded."""
        return str(self.dates[-1])

    @functools.cached_property
    def fingerprint(self) -> str:
        """A digest of the dates, names and numbers. Saved studies check it, so it must never change."""
        digest = hashlib.sha256(json.dumps(list(self.returns.index.astype(str))).encode())
        for table in self.tables:
            values = table.to_numpy(float)
            digest.update(json.dumps(list(table.columns)).encode())
            digest.update(np.where(np.isnan(values), np.inf, values + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()

    @property
    def tables(self) -> list[pd.DataFrame]:
        """The returns, the factors, and any non-traded factors and spreads."""
        return [
            table
            for table in (self.returns, self.factors, self.non_traded, self.spreads)
            if table is not None
        ]

    @property
    def has_gaps(self) -> bool:
        return any(np.isnan(table.to_numpy(float)).any() for table in (self.returns, self.factors))

    @property
    def skips_dates(self) -> bool:
        """Whether a date between the first and the last row is excluded or, for monthly data, absent."""
        index = self.returns.index
        if self.frequency == "monthly":
            return bool((np.diff(index.asi8) > 1).any())
        return bool(len(self.excluded) and ((self.excluded > index[0]) & (self.excluded < index[-1])).any())

    def lagged_factors(self, lag: int) -> NDArray[np.float64]:
        """Return the factors of so many dates before each row, also from dates that the sample lacks."""
        history, dates = self.factor_history, self.factors.index
        if history is not None and self.frequency == "weekly":  # a holiday may move a week's date
            history = history.set_axis(history.index.asfreq("W")).groupby(level=0).last()
            dates = dates.asfreq("W")
        if history is None or not np.array_equal(history.reindex(dates), self.factors, equal_nan=True):
            history, dates = self.factors.reindex(self.dates), self.factors.index
        if self.frequency == "monthly":
            history = history.reindex(pd.period_range(history.index[0], history.index[-1]))
        return history.shift(lag).reindex(dates).to_numpy(float)

    def between(self, start: object = None, end: object = None) -> "Sample":
        """Keep a range of dates, with both of its ends.

        Args:
            start: The first year, month or day, such as 1976, "1976-01" or "1976-01-15"; for undated data, a
                row number. By default the first of the data.
            end: The last year, month, day or row. A year or month counts to its end. By default the last of
                the data.

        Returns:
            A new `Sample` on those dates.

        Raises:
            InputError: A date cannot be read, the start is after the end, or the range holds no data.

        Example:
            >>> import exactalpha as ea
            >>> ea.load_example().between("1976-01", 1980)
            <Sample 1976-01 to 1980-12: T = 60, 12 portfolios on Mkt-RF>
        """
        if start is None and end is None:
            return self
        dates = self.dates
        first = None if start is None else _span(dates, start)[0]
        last = None if end is None else _span(dates, end)[1]
        if first is not None and last is not None and first > last:
            raise InputError(f"The start, {start}, is after the end, {end}. Swap them.")
        inside = _within(dates, first, last)
        if not inside.any():
            raise InputError(
                f"No dates fall from {start or 'the start'} to {end or 'the end'}: the data run from "
                f"{self.start} to {self.end}. Choose dates in that range."
            )
        return self._subperiod(dates[inside])

    def excluding(self, *dates: object, january: bool = False) -> "Sample":
        """Leave out some dates. Windows keep their calendar bounds, so five years may have T = 55.

        Args:
            *dates: Years, months or days, such as 1987, "1987-10" or "1987-10-19", or lists of them; for
                undated data, row numbers. One that lies outside the data is passed over, with a note.
            january: Leave out every January too.

        Returns:
            A new `Sample` without those dates, which its `excluded` lists.

        Raises:
            InputError: A date cannot be read, or the data have no dates to choose by.

        Example:
            >>> import exactalpha as ea
            >>> ea.load_example().between(1986, 1990).excluding("1987-10", january=True).nobs
            54
        """
        named = [d for item in dates for d in (item if isinstance(item, list | tuple | set) else [item])]
        if not named and not january:
            return self
        index = self.dates
        matches = [_within(index, *_span(index, date)) for date in named]
        unmatched = [date for date, match in zip(named, matches, strict=True) if not match.any()]
        if january:
            matches.append(_dated(index).month == 1)
        excluded = index[np.any(matches, axis=0)].union(self.excluded)
        notes = [f"Not excluded, because outside the data: {listing(unmatched)}."] if unmatched else []
        return replace(self._only(index.difference(excluded)), excluded=excluded, notes=(*self.notes, *notes))

    def windows(self, months: int = 60, *, start: object = None, step: int | None = None) -> list["Sample"]:
        """Cut the sample into consecutive or rolling windows of calendar months.

        Args:
            months: The length of a window in calendar months; for undated data, in rows. The last of
                consecutive windows may be shorter.
            start: The year or month from which windows are counted, by default the first date. With
                "1926-01", data that begin in July 1926 give 1926-30, 1931-35 and so on.
            step: Make the windows roll: one begins every `step` months, and only those that lie wholly
                within the data are kept.

        Returns:
            A list with a `Sample` for each window, the earliest first.

        Raises:
            InputError: The length or step is not a whole number from 1, or no rolling window fits.

        Example:
            >>> import exactalpha as ea
            >>> [window.end for window in ea.load_example().between(1976, 1987).windows(60)]
            ['1980-12', '1985-12', '1987-12']
        """
        for name, value in (("window", months), ("step", 1 if step is None else step)):
            if not isinstance(value, numbers.Integral) or value < 1:
                raise InputError(f"A {name} of {value!r} months is out of range. Give a whole number from 1.")
        dates = self.between(start).dates
        elapsed = np.arange(len(dates))
        if isinstance(dates, pd.PeriodIndex):
            origin = dates[0] if start is None else span(start)[0]
            elapsed = np.asarray(12 * (dates.year - origin.year) + dates.month - origin.month)
        if step is None:
            return [
                self._subperiod(dates[elapsed // months == window]) for window in np.unique(elapsed // months)
            ]
        months_covered = elapsed[-1] + 1
        latest_first = months_covered - months
        firsts = [first for first in range(0, latest_first + 1, step) if first >= elapsed[0]]
        if not firsts:
            raise InputError(
                f"No rolling window of {months} months fits from {dates[0]} to {dates[-1]}. "
                "Choose a shorter one."
            )
        bounds = dict.fromkeys(tuple(np.searchsorted(elapsed, [first, first + months])) for first in firsts)
        return [self._subperiod(dates[low:high]) for low, high in bounds if low < high]

    def without(self, dates: pd.Index) -> "Sample":
        """Return the sample without some of its rows, but within the same bounds."""
        return replace(self._only(self.dates.difference(dates)), excluded=self.excluded.union(dates))

    def with_all_factors(self) -> "Sample":
        """Return the sample with its non-traded factors after the others, and no note that they are apart."""
        if self.non_traded is None:
            return self
        notes = tuple(note for note in self.notes if note != non_traded_note(self.non_traded.columns))
        return replace(
            self, factors=pd.concat([self.factors, self.non_traded], axis=1), non_traded=None, notes=notes
        )

    def without_gaps(self) -> "Sample":
        """The sample to test. Whichever `gaps` says, a date goes if it lacks a factor or every portfolio."""
        if self.gaps is None or not self.has_gaps:
            return self
        missing = self.returns.isna()
        lacks_returns = missing.all(axis=1) if self.gaps == "portfolios" else missing.any(axis=1)
        lost = self.factors.isna().any(axis=1) | lacks_returns
        portfolios = list(self.returns.columns[missing[~lost].any()])
        dates = self.returns.index[lost]
        kept = self.without(dates)
        return replace(
            kept,
            returns=kept.returns.drop(columns=portfolios),
            dropped_portfolios=tuple(portfolios),
            dropped_dates=tuple(map(str, dates)),
        )

    @property
    def dates(self) -> pd.Index:
        """Return the dates of the rows together with the excluded ones."""
        return self.returns.index.union(self.excluded) if len(self.excluded) else self.returns.index

    def _subperiod(self, dates: pd.Index) -> "Sample":
        review, period = vars(self).get("review"), self._only(dates)
        return period if review is None else review(period)

    def _only(self, dates: pd.Index) -> "Sample":
        keep = self.returns.index.isin(dates)
        return replace(
            self,
            returns=self.returns[keep],
            factors=self.factors[keep],
            risk_free=None if self.risk_free is None else self.risk_free[keep],
            non_traded=None if self.non_traded is None else self.non_traded[keep],
            spreads=None if self.spreads is None else self.spreads[keep],
            excluded=self.excluded[self.excluded.isin(dates)],
            dropped_dates=tuple(date for date in self.dropped_dates if date in dates),
        )

    def __repr__(self) -> str:
        portfolios = counted(self.returns.shape[1], "portfolio")
        factors = listing(self.factors.columns) or "no factor"
        return f"<Sample {self.start} to {self.end}: T = {self.nobs}, {portfolios} on {factors}>"


def non_traded_note(names: Iterable[str]) -> Caution:
    return Caution(
        f"Kept out of the tests of alphas, as no return: {listing(names)}. A true model implies zero alphas "
        "only if its factors are returns. The risk premia use every factor."
    )


def _dated(index: pd.Index) -> pd.PeriodIndex:
    if not isinstance(index, pd.PeriodIndex):
        raise InputError("These data have no dates to choose by. Give row numbers, or load them with dates.")
    return index


def _span(index: pd.Index, date: object) -> tuple[Any, Any]:
    """The first and last label that a date covers, or a row number if the index counts rows."""
    if index.dtype.kind == "i" and str(date).isdigit():
        return int(str(date)), int(str(date))
    first, last = (day.to_period(_dated(index).freq) for day in span(date))
    return first, last


def _within(index: pd.Index, first: Any, last: Any) -> NDArray[np.bool_]:
    inside = np.ones(len(index), dtype=bool)
    if first is not None:
        inside &= index >= first
    if last is not None:
        inside &= index <= last
    return inside

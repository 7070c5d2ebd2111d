"""A dataset with a row for each date and asset: its rows in order, and its pivot."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data import limits, names
from exactalpha.data.dataset import Dataset
from exactalpha.data.options import Reading
from exactalpha.data.tables.calendars import frequency_of, is_date, read_days
from exactalpha.data.tables.columns import Mask, Numbers, has_decimal_commas, labels, numbers
from exactalpha.data.tables.shapes import series_by_date
from exactalpha.data.tables.table import Table, make_table
from exactalpha.data.tables.wide import with_one_scale
from exactalpha.errors import InputError, counted, listing

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]

_LOWEST_LEVEL = 20  # a series that is usually larger is a price or a count


class RepeatError(InputError):
    """Rows for one asset and date differ."""


@dataclass(eq=False)
class LongRows:
    """The rows of a long table, sorted by asset and date. Its arrays have an entry for each."""

    frame: pd.DataFrame  # as loaded
    rows: Codes  # positions in `frame`
    asset: Codes
    period: Codes
    assets: list[str]
    days: pd.DatetimeIndex
    is_monthly: bool
    decimal_comma: bool

    def numbers(self, column: str, *, is_strict: bool = True) -> Numbers:
        whole = numbers(self.frame[column], self.decimal_comma)
        parsed = Numbers(*(part[self.rows] for part in vars(whole).values()))
        if is_strict and parsed.is_text.any():
            row = int(parsed.is_text.argmax())
            raise InputError(
                f"{column} of {self.describe(row)}: {str(self.frame[column].iloc[self.rows[row]])!r} is not "
                "a number. Correct it, or leave the cell empty if the value is missing."
            )
        return parsed

    def labels(self, column: str) -> tuple[Codes, list[str]]:
        codes, texts = labels(self.frame[column])
        return codes[self.rows], texts

    def describe(self, row: int) -> str:
        day = self.days[self.period[row]]
        return f"{self.assets[self.asset[row]]} on {day:{'%Y-%m' if self.is_monthly else '%Y-%m-%d'}}"

    def drop_repeats(self, columns: list[Floats], notes: list[str]) -> tuple[list[Floats], list[Mask]]:
        """Keep one row for each asset and date. Give `columns` on those, and where repeats differed."""
        repeats = np.flatnonzero((np.diff(self.asset) == 0) & (np.diff(self.period) == 0)) + 1
        conflicts = [np.zeros(len(self.rows) - len(repeats), dtype=bool) for _ in columns]
        if not len(repeats):
            return columns, conflicts
        # The row that stays for a repeat is the last one before it, once the earlier repeats are gone.
        staying = repeats - np.arange(1, len(repeats) + 1)
        for column, conflict in zip(columns, conflicts, strict=True):
            this, last = column[repeats], column[repeats - 1]
            conflict[staying[(this != last) & ~(np.isnan(this) & np.isnan(last))]] = True
        notes.append(f"Dropped {counted(len(repeats), 'row')} that repeated another.")
        self.rows, self.asset, self.period = (
            np.delete(a, repeats) for a in (self.rows, self.asset, self.period)
        )
        return [np.delete(column, repeats) for column in columns], conflicts

    def refuse(self, conflicts: Mask) -> None:
        if len(wrong := np.flatnonzero(conflicts)):
            more = f" and {len(wrong) - 5:,} more" if len(wrong) > 5 else ""
            raise RepeatError(
                "there are different rows for the same asset and date: "
                f"{', '.join(map(self.describe, wrong[:5]))}{more}. Keep one row for each."
            )

    def pivot(self, values: Floats, keep: Mask | slice = slice(None)) -> pd.DataFrame:
        used, columns = np.unique(self.asset[keep], return_inverse=True)
        limits.check_pivoted(len(self.days), len(used))
        grid = np.full((len(self.days), len(used)), np.nan)
        grid[self.period[keep], columns] = values[keep]
        return pd.DataFrame(grid, self.days, [self.assets[asset] for asset in used])

    def by_date(self, columns: list[str], notes: list[str]) -> pd.DataFrame:
        """Return the columns that repeat one value on all the rows of a date, as a factor does."""
        found = {}
        for column in columns:
            groups = pd.Series(self.numbers(column).values).groupby(self.period)
            if groups.min().equals(highest := groups.max()):
                found[column] = highest.to_numpy()
            else:
                notes.append(f"Left out {column}, which differs between the rows of one date.")
        return pd.DataFrame(found, self.days)


@dataclass(frozen=True)
class Shape:
    dates: list[str]
    ids: list[str]
    value: str

    @property
    def id(self) -> str:
        """What names an asset, for messages."""
        return listing(self.ids)

    @property
    def columns(self) -> list[str]:
        return [*self.dates, *self.ids, self.value]


def factor_columns(dataset: Dataset, shape: Shape) -> list[str]:
    others = [name for name in dataset.names if name not in shape.columns]
    return [name for name in others if names.factor_meant(name) or names.is_risk_free(name)]


def long_rows(
    dataset: Dataset, shape: Shape, others: list[str], reading: Reading, notes: list[str]
) -> LongRows:
    frame = dataset.load(list(dict.fromkeys([*shape.columns, *others])))
    comma = has_decimal_commas(frame.drop(columns=[*shape.dates, *shape.ids]))
    date, date_texts = labels(*(frame[name] for name in shape.dates))
    asset, assets = labels(*(frame[name] for name in shape.ids))
    is_placed = np.array([is_date(text) for text in date_texts])[date]
    is_placed &= np.array([bool(name.strip("-")) for name in assets])[asset]
    if not is_placed.all():
        _check_headers(frame[~is_placed])
        # A stray row with a return must be placed. Footers, blank rows and repeated headers have none.
        stray = np.flatnonzero(~is_placed & ~np.isnan(numbers(frame[shape.value], comma).values))
        stray = stray[
            [
                not (names.is_summary(assets[asset[row]]) or names.is_summary(date_texts[date[row]]))
                for row in stray
            ]
        ]
        if len(stray):
            raise InputError(
                f"a row has a return, but {shape.id} {assets[asset[stray[0]]]!r} and date "
                f"{date_texts[date[stray[0]]]!r}. Give it an identifier and a date, or delete it."
            )
        notes.append(f"Passed over {counted(int((~is_placed).sum()), 'row')} without an identifier or date.")
    rows = np.flatnonzero(is_placed)
    if not len(rows):
        raise InputError(f"no row has both a date and a {shape.id}. Name the columns that hold them.")
    used, date = np.unique(date[rows], return_inverse=True)
    texts = [date_texts[code] for code in used]
    days = read_days(texts, reading, lambda _: "a row", notes, in_order=False)
    if dataset.fault:
        raise InputError(dataset.fault)

    day = days.to_numpy().astype("datetime64[D]").astype(np.int32)[date]
    order = np.lexsort((day, asset[rows]))
    rows, date, asset = rows[order], date[order], asset[rows[order]]
    # From each asset's own dates, since the rows of one month need not all have the same day.
    gaps = np.diff(day[order])[np.diff(asset) == 0]
    is_monthly = frequency_of(gaps[gaps > 0]) == "monthly"
    period, days = pd.factorize(days + pd.offsets.MonthEnd(0) if is_monthly else days, sort=True)
    return LongRows(frame, rows, asset, period[date], assets, days, is_monthly, comma)


def _check_headers(rows: pd.DataFrame) -> None:
    """Exports that were joined end to end must have their columns in the same order."""
    header = [names.plain_name(name) for name in rows.columns]
    for cells in rows.drop_duplicates().itertuples(index=False):
        found = [names.plain_name(str(cell)) for cell in cells]
        if len(set(found) & set(header)) > 1 and found != header:
            raise other_header()


def other_header() -> InputError:
    return InputError("a second header has other columns than the first. Give each export a file of its own.")


def long_table(name: str, dataset: Dataset, shape: Shape, reading: Reading) -> Table:
    notes, factors = list(dataset.notes), factor_columns(dataset, shape)
    carried = _carried_columns(dataset, shape, factors, reading)
    factors += carried
    panel = long_rows(dataset, shape, factors, reading, notes)
    parsed = panel.numbers(shape.value)
    [values], [conflicts] = panel.drop_repeats([with_one_scale(shape.value, parsed, reading.units)], notes)
    panel.refuse(conflicts)
    if names.plain_name(shape.value) in ("prc", "mthprc", "dlyprc"):
        values = np.abs(values)  # CRSP marks a bid-ask average by its sign
    pivoted = panel.pivot(values)
    if names.plain_name(shape.id) in names.SECURITY_IDS and names.MARKET not in map(
        names.factor_meant, pivoted
    ):
        # Regions Financial is not the risk-free rate, nor Comerica the investment factor.
        taken = [name for name in pivoted if names.factor_meant(name) or names.is_rate(name)]
        pivoted = pivoted.rename(columns={name: f"{name} ({shape.id})" for name in taken})

    notes.append(f"{shape.value} was pivoted to a column for each {shape.id}.")
    if unused := [c for c in dataset.names if c not in (*shape.columns, *factors)]:
        notes.append(f"Not read: {listing(unused)}.")
    marked = list(pivoted.columns) if parsed.has_percent.any() else []
    marked += [column for column in factors if panel.numbers(column).has_percent.any()]
    formatted = list(pivoted.columns) if dataset.is_formatted_as_percent(shape.value) else []
    formatted += filter(dataset.is_formatted_as_percent, factors)
    beside = panel.by_date(factors, notes)
    if carried := [column for column in carried if column in beside]:
        notes.append(f"The same for every asset, so kept as possible factors or rates: {listing(carried)}.")
    values = pd.concat([pivoted, beside], axis=1)
    table = make_table(name, values, reading, notes, marked=marked, formatted=formatted, measure=shape.value)
    return replace(table, carried=tuple(carried))


def _carried_columns(dataset: Dataset, shape: Shape, factors: list[str], reading: Reading) -> list[str]:
    """Series of other names that every asset's rows repeat. A level counts only among prices."""
    others = [name for name in dataset.names if name not in (*shape.columns, *factors)]
    found = series_by_date(dataset, shape.dates, others)
    if reading.prices or not found:
        return found
    comma = has_decimal_commas(dataset.head[found])
    return [n for n in found if np.nanmedian(np.abs(numbers(dataset.head[n], comma).values)) < _LOWEST_LEVEL]

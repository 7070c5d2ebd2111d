"""Match the rows of several tables by date."""

import functools

import pandas as pd

from exactalpha.data.sample import Match
from exactalpha.data.tables.conversions import COMPOUNDABLE
from exactalpha.data.tables.table import UNDATED, Table
from exactalpha.errors import Caution, ChoiceError, InputError, Offer, counted, listing


class FrequencyError(ChoiceError):
    call = "load"


def _check_frequencies(tables: list[Table]) -> None:
    first = tables[0]
    other = next((table for table in tables if table.frequency != first.frequency), None)
    if other is None:
        return
    problem = f"The portfolios are {first.frequency} but the factors are {other.frequency}, in {other.name}."
    kinds = {table.frequency for table in tables}
    if kinds <= {*COMPOUNDABLE, "monthly"}:
        raise FrequencyError(problem, Offer("compound to months", "compound", True))
    if UNDATED in kinds:
        raise InputError(f"{problem} Give both dates or, to pair them by row, set the dates of each to none.")
    raise InputError(f"{problem} Give both at the same frequency.")


def _keys(table: Table) -> pd.Index:
    """What rows are matched by. Weeks match although a holiday moves their date."""
    index = table.values.index
    if table.frequency == "weekly" and (weeks := index.asfreq("W")).is_unique:
        return weeks
    return pd.RangeIndex(len(index)) if table.frequency == UNDATED else index


def _check_rows(tables: list[Table]) -> None:
    """Undated rows are paired in their order, which must not contradict the indexes of DataFrames."""
    first, *others = tables
    for table in others:
        if len(table.values) != len(first.values):
            raise InputError(
                f"The portfolios ({counted(len(first.values), 'row')}) and factors "
                f"({counted(len(table.values), 'row')}) have no dates and their rows are not the same. "
                "Give both dates, or the same rows."
            )
    indexes = [table.values.index for table in tables if table.has_row_labels]
    for index in indexes[1:]:
        if not index.equals(indexes[0]):
            row = next(
                (row for row, pair in enumerate(zip(indexes[0], index, strict=True)) if pair[0] != pair[1]), 0
            )
            raise InputError(
                "The DataFrames have no dates and their rows are not the same: one has the label "
                f"{indexes[0][row]} where another has {index[row]}. "
                "To pair them by label, align them first: a.align(b, join='inner', axis=0). "
                "To pair them in their order, use reset_index(drop=True) on each."
            )


def match_rows(tables: list[Table], notes: list[str]) -> tuple[dict[Table, pd.DataFrame], tuple[Match, ...]]:
    """Each table's rows on the common dates, under the index of the first."""
    _check_frequencies(tables)
    first, keys = tables[0], {table: _keys(table) for table in tables}
    common = keys[first]
    if first.frequency == UNDATED:
        _check_rows(tables)
    for table in tables[1:]:
        common = common.intersection(keys[table])
        if first.frequency == "weekly" and _weekday(table) != _weekday(first):
            notes.append(
                Caution(
                    f"{first.name} is dated on {_weekday(first)}s and {table.name} on {_weekday(table)}s. "
                    "They were matched by calendar week: check that they cover the same days."
                )
            )
    if common.empty:
        spans = (f"{t.name} runs from {t.values.index[0]} to {t.values.index[-1]}" for t in tables)
        raise InputError(
            f"The files have no common dates: {listing(spans)}. Use files that share some dates."
        )
    shared = {table: keys[table].isin(common) for table in tables}
    for table in tables:
        if len(alone := table.values.index[~shared[table]]):
            notes.append(
                f"{table.name}: left out {counted(len(alone), 'date')} that another source lacks "
                f"({listing(alone, 3)})."
            )
    every = functools.reduce(pd.Index.union, keys.values())
    for table in (table for table in tables if table.from_prices and table.frequency == "daily"):
        if len(skipped := every[(every > common[0]) & (every < common[-1])].difference(keys[table])):
            notes.append(
                Caution(
                    f"{table.name} has no price on {listing(skipped, 3)}, "
                    "so the next return spans several days."
                )
            )
    index = first.values.index[shared[first]]
    aligned = {table: table.values[shared[table]].set_axis(index) for table in tables}
    return aligned, tuple(Match(table, len(index)) for table in tables)


def _weekday(table: Table) -> str:
    return table.values.index.to_timestamp().day_name().value_counts().idxmax()

"""Join portfolios, factors and the risk-free rate into a sample."""

import os
from collections.abc import Iterable
from typing import Any

import pandas as pd

from exactalpha.data.frames import frame_table
from exactalpha.data.reader import TextFile
from exactalpha.data.roles import find_columns, is_factor, is_risk_free, is_total_market
from exactalpha.data.sample import Sample
from exactalpha.data.tables import UNDATED, Table
from exactalpha.errors import Caution, InputError, counted, listing

Names = str | Iterable[str] | None


def load(
    returns: Any,
    factor_data: Any = None,
    /,
    *,
    factors: Names = None,
    portfolios: Names = None,
    risk_free: str | None = None,
    excess: bool = False,
    table: int | str | None = None,
    factor_table: int | str | None = None,
    units: str | None = None,
    factor_units: str | None = None,
) -> Sample:
    """Read portfolio returns and factors, join them by date, and subtract RF from the portfolios.

    Each source is a path, an open file, a DataFrame or an array. Without a second source the factors and
    the risk-free rate are columns of the first. `Sample.notes` records what was understood.

    Args:
        factors: The factor columns. By default all of the second source but the risk-free rate; with a
            single source, those named like the Fama-French factors. An empty list tests zero means.
        portfolios: The portfolio columns. By default all of the first source that have no other role.
        risk_free: The column to subtract from the portfolios. By default the one named RF or the like.
        excess: The portfolios are excess returns already, so subtract nothing.
        table, factor_table: Which table of a file that has several, by number or by words of its title.
            By default the first table of returns: in French's files, the value-weighted monthly one.
        units, factor_units: "percent" or "decimal". By default inferred for each source.
    """
    first = read_table(returns, "portfolio", table, units)
    second = None if factor_data is None else read_table(factor_data, "factor", factor_table, factor_units)
    return align(first, second, factors=factors, portfolios=portfolios, risk_free=risk_free, excess=excess)


def read_table(source: Any, role: str, table: int | str | None, units: str | None) -> Table:
    if isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None)):
        return TextFile(source).table(table, units)
    return frame_table(source, role, units)


def default_factors(first: Table, second: Table | None) -> list[str]:
    if second is None:
        return [column for column in first.values.columns if is_factor(column)]
    return [column for column in second.values.columns if not is_risk_free(column)]


def default_portfolios(first: Table) -> list[str]:
    """The columns that hold data and are not named like a factor or the risk-free rate."""
    filled = first.values.columns[first.values.notna().any()]
    return [column for column in filled if not is_factor(column) and not is_risk_free(column)]


def default_risk_free(first: Table, second: Table | None) -> str | None:
    columns = [column for table in (second, first) if table for column in table.values.columns]
    return next(filter(is_risk_free, columns), None)


def align(
    first: Table,
    second: Table | None,
    *,
    factors: Names = None,
    portfolios: Names = None,
    risk_free: str | None = None,
    excess: bool = False,
) -> Sample:
    """What `load` does once its sources are tables."""
    notes = []
    for table in filter(None, (first, second)):
        notes += [table.describe(), *(type(note)(f"{table.name}: {note}") for note in table.notes)]
    left, right = _join(first, second, notes) if second else (first.values, first.values)

    if not isinstance(risk_free, str | None):
        raise InputError("risk_free takes the name of a column. Add the rate to the factors as a column RF.")
    rate = None if excess else _rate(risk_free or default_risk_free(first, second), left, right)
    if factors is None:
        factors = [name for name in default_factors(first, second) if rate is None or name != rate.name]
    factors = find_columns(factors, list(right.columns), (second or first).name)
    if portfolios is None:
        taken = [] if second else factors
        taken = taken if rate is None else [*taken, rate.name]
        portfolios = [column for column in default_portfolios(first) if column not in taken]
        if unused := [c for c in left.columns if c not in [*portfolios, *taken]]:
            notes.append(f"Not used as portfolios, being empty or named like factors: {listing(unused)}.")
    returns = left[find_columns(portfolios, list(left.columns), first.name)]
    if returns.shape[1] == 0:
        raise InputError(
            f"No portfolios are chosen from {first.name}, which has {listing(left.columns)}. Give the "
            "portfolio returns first and the factors second, or name the portfolios."
        )

    if both := [name for name in factors if name in returns and returns[name].equals(right[name])]:
        raise InputError(
            f"{listing(both)} would be both portfolio and factor. Choose each column for one role only."
        )
    if rate is not None:
        returns = returns.sub(rate.to_numpy(), axis=0)
        notes.append(f"{rate.name} was subtracted from the portfolios, and not from the factors.")
    elif excess:
        notes.append("The portfolios were given as excess returns; nothing was subtracted.")
    else:
        note = "No risk-free column was found, so the portfolios are taken to be excess returns."
        notes.append(note if first.frequency == UNDATED else Caution(note))
    if not factors:
        notes.append("There are no factors, so the efficiency test is a test of zero mean returns.")
    if total := list(filter(is_total_market, factors)):
        notes.append(Caution(f"CRSP's {listing(total)} is a total return; factors should be excess returns."))
    return Sample(returns, right[factors], rate, returns.index[:0], tuple(notes))


def _rate(name: str | None, left: pd.DataFrame, right: pd.DataFrame) -> pd.Series | None:
    if name is None:
        return None
    [column] = find_columns(name, list(dict.fromkeys([*right.columns, *left.columns])), "The data")
    return right[column] if column in right.columns else left[column]


def _join(first: Table, second: Table, notes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    left, right = first.values, second.values
    if first.frequency != second.frequency:
        raise InputError(
            f"The portfolios are {first.frequency} but the factors are {second.frequency}. Give both with "
            "dates at the same frequency."
        )
    if first.frequency == UNDATED:
        if not left.index.equals(right.index):
            raise InputError(
                f"The portfolios ({counted(len(left), 'row')}) and factors ({counted(len(right), 'row')}) "
                "have no dates and their rows are not the same. Give both dates, or the same rows."
            )
        return left, right
    common = left.index.intersection(right.index)
    if common.empty:
        raise InputError(
            f"The files have no common dates: {first.name} runs from {left.index[0]} to {left.index[-1]}, "
            f"and {second.name} from {right.index[0]} to {right.index[-1]}. Use files that share some dates."
        )
    for table in (first, second):
        if len(alone := table.values.index.difference(common)):
            notes.append(
                f"{table.name}: left out {counted(len(alone), 'date')} that the other source lacks "
                f"({listing(alone, 3)})."
            )
    return left.loc[common], right.loc[common]

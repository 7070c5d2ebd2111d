"""Join portfolios, factors and the risk-free rate into a sample."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from exactalpha.data.assembly.matching import match_rows
from exactalpha.data.assembly.roles import Columns, Names
from exactalpha.data.names import MARKET, find_columns, is_named_excess, is_rate, is_unclear_market, is_yield
from exactalpha.data.sample import GAPS, Sample
from exactalpha.data.tables.conversions import to_months
from exactalpha.data.tables.table import UNDATED, Table
from exactalpha.errors import Caution, InputError, check_choice, listing, naming


def align(
    first: Table,
    others: Sequence[Table],
    *,
    factors: Names = None,
    portfolios: Names = None,
    risk_free: str | None = None,
    excess: bool = False,
    total_factors: Names = None,
    compound: bool = False,
    gaps: str | None = None,
) -> Sample:
    """What `load` does once its sources are tables."""
    check_choice("gaps", gaps, GAPS)
    if not isinstance(risk_free, str | None):
        raise InputError("risk_free takes the name of a column. Add the rate to the factors as a column RF.")
    if compound:
        first, others = _monthly(first, excess), [_monthly(table, False) for table in others]
    columns = Columns(first, [replace(table) for table in others])  # copies, as one table may be given twice
    tables = [first, *columns.others]
    notes: list[str] = []
    for table in tables:
        notes += [table.describe(), *(type(note)(f"{table.name}: {note}") for note in table.notes)]

    rate_name = columns.find(risk_free)[0] if risk_free else columns.default_rate()
    chosen = columns.factors(factors, rate_name)
    if factors is None:
        _note_unused_factors(columns, chosen, rate_name, notes)
    total = _total_factors(columns, chosen, total_factors, rate_name, notes)
    portfolio_names = _portfolios(columns, portfolios, [*chosen, rate_name], notes)
    rate_name = rate_name if total or not excess else None
    if rate_name and not risk_free and is_yield(rate_name):
        raise InputError(
            f"{rate_name} is an annual yield, not a return for one period. Convert it (for months, divide by "
            "12) and name the column RF, or add French's factor file."
        )
    if rate_name and not excess and (named := list(filter(is_named_excess, portfolio_names))):
        notes.append(Caution(f"Named like excess returns, yet {rate_name} was subtracted: {listing(named)}."))

    needed = {first, *(columns.offered[name].table for name in (*chosen, rate_name) if name)}
    aligned, matches = match_rows([table for table in tables if table in needed], notes)

    def series(name: str) -> pd.Series:
        return aligned[columns.offered[name].table][columns.offered[name].name].rename(name)

    returns = aligned[first][portfolio_names]
    right = pd.DataFrame({name: series(name) for name in chosen}, returns.index)
    if both := [name for name in chosen if name in returns and returns[name].equals(right[name])]:
        raise InputError(
            f"{listing(both)} would be both portfolio and factor. Choose each column for one role only."
        )
    rate = None if rate_name is None else series(rate_name)
    if rate is not None:
        right[total] = right[total].sub(rate.to_numpy(), axis=0)
    if excess:
        rate = None
        notes.append("The portfolios were given as excess returns; nothing was subtracted from them.")
    elif rate is not None:
        returns = returns.sub(rate.to_numpy(), axis=0)
        notes.append(
            f"{rate.name} was subtracted from the portfolios{'' if total else ', and not from the factors'}."
        )
    else:
        note = "No risk-free column was found, so the portfolios are taken to be excess returns."
        notes.append(note if first.frequency == UNDATED else Caution(note))
    if not chosen:
        notes.append("There are no factors, so the efficiency test is a test of zero mean returns.")
    return Sample(returns, right, rate, returns.index[:0], tuple(notes), first.frequency, gaps, matches)


def with_factors(first: Table, others: Sequence[Table], factors: Names, /, **roles: Any) -> Sample:
    """As `align`, for other factors than those of `roles`. Its total-return marks still count."""
    columns, rate = Columns(first, others), roles.get("risk_free")
    chosen = columns.factors(factors, columns.find(rate)[0] if rate else columns.default_rate())
    if roles.get("total_factors") is not None:
        roles["total_factors"] = [name for name in columns.find(roles["total_factors"]) if name in chosen]
    roles["factors"] = chosen
    return align(first, others, **roles)


def _monthly(table: Table, all_excess: bool) -> Table:
    if table.frequency == "monthly":
        return table
    notes = list(table.notes)
    with naming(table.name):
        values = to_months(table.values, table.frequency, table.rate, notes, all_excess=all_excess)
    return replace(table, values=values, frequency="monthly", notes=tuple(notes))


def _note_unused_factors(columns: Columns, chosen: list[str], rate: str | None, notes: list[str]) -> None:
    offered = [
        name for name, c in columns.offered.items() if c.table is not columns.first and not is_rate(c.name)
    ]
    if unused := [name for name in offered if name not in (*chosen, rate)]:
        notes.append(
            f"Not used as factors, being empty, repeats, bonds or further markets: {listing(unused)}."
        )


def _total_factors(
    columns: Columns, factors: list[str], stated: Names, rate: str | None, notes: list[str]
) -> list[str]:
    """The factors from which the rate is to be subtracted."""
    total = columns.default_total(factors) if stated is None else columns.find(stated)
    if stray := [name for name in total if name not in factors]:
        raise InputError(
            f"{listing(stray)} is marked as a total return, but is not a factor. Choose it as one."
        )
    for name in factors if stated is None else ():
        if is_unclear_market(columns.offered[name].name) and not columns.is_built(name):
            kind = "a total" if name in total else "an excess"
            notes.append(
                Caution(f"{name} was taken as {kind} return. If it is not, state the total-return factors.")
            )
    unknown = [name for name in factors if not columns.meant(name) and not is_named_excess(name)]
    if stated is None and rate and unknown and not total and MARKET not in map(columns.meant, factors):
        notes.append(
            Caution(
                f"Taken as excess or long-short returns: {listing(unknown)}. If not, state the "
                "total-return factors."
            )
        )
    if total and rate is None:
        problem = f"There is no risk-free rate to subtract from the total return {listing(total)}."
        if stated is not None:
            raise InputError(f"{problem} Add a file that has one.")
        notes.append(Caution(f"{problem} Factors should be excess returns."))
        return []
    if total:
        notes.append(f"{rate} was subtracted from {listing(total)}, as a total return.")
    return total


def _portfolios(columns: Columns, portfolios: Names, taken: list[str | None], notes: list[str]) -> list[str]:
    first = columns.first
    if portfolios is None:
        portfolios = columns.default_portfolios(taken)
        used = {*portfolios, *(name for name in taken if name and columns.offered[name].table is first)}
        if unused := [name for name in first.values.columns if name not in used]:
            notes.append(f"Not used as portfolios, being empty or named like factors: {listing(unused)}.")
    if not (found := find_columns(portfolios, list(first.values.columns), first.name)):
        raise InputError(
            f"No portfolios are chosen from {first.name}, which has {listing(first.values.columns)}. Give "
            "the portfolio returns first and the factors second, or name the portfolios."
        )
    return found

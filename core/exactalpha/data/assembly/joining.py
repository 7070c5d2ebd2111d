"""Join portfolios, factors and the risk-free rate into a sample."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from exactalpha.data.assembly.checks.facts import Facts
from exactalpha.data.assembly.checks.review import reviewed
from exactalpha.data.assembly.checks.series import in_zero_runs
from exactalpha.data.assembly.matching import match_rows
from exactalpha.data.assembly.roles import Column, Columns, Names, NoMarketError
from exactalpha.data.assembly.source_notes import source_notes
from exactalpha.data.assembly.spreads import Spread, find_spreads
from exactalpha.data.assembly.total_factors import total_factors_of
from exactalpha.data.names import among, as_names, find_columns, is_rate, is_short_yield, is_yield
from exactalpha.data.sample import GAPS, Sample, non_traded_note
from exactalpha.data.tables.calendars import PERIODS_A_YEAR, has_weekends
from exactalpha.data.tables.concerns import LEFT_OUT
from exactalpha.data.tables.conversions import to_months
from exactalpha.data.tables.table import UNDATED, Table
from exactalpha.errors import Caution, ChoiceError, InputError, Offer, check_choice, counted, listing, naming


def align(
    first: Table,
    others: Sequence[Table],
    *,
    factors: Names = None,
    portfolios: Names = None,
    risk_free: str | None = None,
    excess: bool | Names = False,
    total_factors: Names = None,
    compound: bool = False,
    gaps: str | None = None,
    leave_out: Names = None,
    mask_zeros: bool = False,
    non_traded: Names = None,
) -> Sample:
    """What `load` does once its sources are tables."""
    check_choice("gaps", gaps, GAPS)
    if not isinstance(risk_free, str | None):
        raise InputError("risk_free takes the name of a column. Add the rate to the factors as a column RF.")
    notes: list[str] = []
    is_by_column = isinstance(excess, Iterable)
    all_excess = not is_by_column and bool(excess)
    stated_excess = _own_columns(first, excess) if is_by_column else []
    spreads = find_spreads(first, list(first.values.columns), stated_excess)
    with_rate_kept = list(dict.fromkeys([*stated_excess, *(spread.name for spread in spreads)]))
    if compound:
        notes += _compounded_as_returns([first, *others], non_traded)
        first = _monthly(first, list(first.values.columns) if all_excess else with_rate_kept)
        others = [_monthly(table, []) for table in others]
    columns = Columns(first, [replace(table) for table in others])  # copies, as one table may be given twice
    tables = [first, *columns.others]

    found_rate = columns.find(risk_free)[0] if risk_free else columns.default_rate()
    no_returns = _non_traded(columns, non_traded, total_factors, found_rate)
    traded = [name for name in columns.factors(factors, found_rate) if name not in no_returns]
    chosen = [*traded, *no_returns]
    if factors is None:
        _note_unused_factors(columns, chosen, found_rate, notes)
    total = total_factors_of(columns, traded, total_factors, found_rate, all_excess, notes)
    left_out = find_columns(
        () if leave_out is None else leave_out, [*first.values, *first.left_out], first.name
    )
    portfolio_names = _portfolios(columns, portfolios, left_out, [*chosen, found_rate], notes)
    rate_name = found_rate if total or not all_excess else None
    if rate_name and not risk_free:
        _refuse_yield(columns, rate_name)

    used: dict[Table, list[str]] = {table: [] for table in tables} | {first: list(portfolio_names)}
    for name in chosen:
        used[columns.offered[name].table].append(columns.offered[name].name)
    rate_columns = {columns.offered[rate_name].table: columns.offered[rate_name].name} if rate_name else {}
    of_returns = {table: list(names) for table, names in used.items()}
    for name in no_returns:
        of_returns[columns.offered[name].table].remove(columns.offered[name].name)
    of_sources = []
    for table in tables:
        takes_all = (portfolios if table is first else factors) is None
        of_sources += source_notes(table, of_returns[table], rate_columns.get(table), takes_all)
    notes = [*of_sources, *notes]

    needed = {table for table in tables if used[table] or table in rate_columns}
    aligned, matches = match_rows([table for table in tables if table in needed], notes)

    def series(name: str) -> pd.Series:
        return aligned[columns.offered[name].table][columns.offered[name].name].rename(name)

    returns = aligned[first][portfolio_names]
    right = pd.DataFrame({name: series(name) for name in chosen}, returns.index)
    if both := [name for name in chosen if name in returns and returns[name].equals(right[name])]:
        raise InputError(
            f"{listing(both)} would be both portfolio and factor. Choose each column for one role only."
        )
    if mask_zeros:
        returns = _without_zero_runs(returns, first.frequency, notes)
    rate = None if rate_name is None else _on_calendar(series(rate_name), columns.offered[rate_name], notes)
    rate_to_check = rate if rate_name else _unused_rate(columns, found_rate, returns.index)
    excess_names = [name for name in with_rate_kept if name in returns]
    facts = Facts(
        columns,
        found_rate,
        rate_to_check,
        all_excess,
        excess_names,
        total,
        total_factors is not None,
        left_out,
    )
    if rate is not None:
        right[total] = right[total].sub(rate.to_numpy(), axis=0)
    returns, rate = _in_excess(returns, rate, facts, notes)
    beside_legs = _beside_their_legs(spreads, portfolio_names, notes)
    if not chosen:
        notes.append("There are no factors, so the efficiency test is a test of zero mean returns.")
    if no_returns:
        notes.append(non_traded_note(no_returns))
    sample = Sample(
        returns.drop(columns=beside_legs),
        right[traded],
        rate,
        returns.index[:0],
        tuple(notes),
        first.frequency,
        gaps,
        matches,
        non_traded=right[no_returns] if no_returns else None,
        spreads=returns[beside_legs] if beside_legs else None,
        total_factors=tuple(total),
        factor_history=_history(columns, traded, total, rate_name),
    )
    return reviewed(_from_first_yield(sample, facts), facts, of_returns)


def _from_first_yield(sample: Sample, facts: Facts) -> Sample:
    """Leave out the first date if its yield serves the second, and no earlier one serves it."""
    column, rate = facts.rate_column, sample.risk_free
    if column is None or rate is None or sample.gaps or not column.table.has_lagged_yields:
        return sample
    if column.name not in column.table.from_yields or pd.notna(rate.iloc[0]) or len(rate) < 2:
        return sample
    note = f"Left out {sample.start}, which has no earlier yield."
    return replace(sample.without(rate.index[:1]), notes=(*sample.notes, note))


def _history(columns: Columns, factors: list[str], total: list[str], rate: str | None) -> pd.DataFrame | None:
    """Return the factors on all the dates of their sources, from which their lags are taken."""
    if not factors or columns.first.frequency == UNDATED:
        return None
    names = [*factors, *([rate] if total and rate else [])]
    offered = {name: columns.offered[name] for name in names}
    history = pd.concat({name: column.table.values[column.name] for name, column in offered.items()}, axis=1)
    for name in total:
        history[name] -= history[rate]
    return history[factors].sort_index()


def _own_columns(first: Table, names: Any) -> list[str]:
    return find_columns(map(first.column_called, as_names(names)), list(first.values.columns), first.name)


def _on_calendar(rate: pd.Series, column: Column, notes: list[str]) -> pd.Series:
    """Spread an annual yield over the days that the sample has, which may be fewer than its file's."""
    divisor = column.table.yield_divisor
    if divisor is None or column.name not in column.table.from_yields or has_weekends(rate.index, "daily"):
        return rate
    days = PERIODS_A_YEAR["daily"]
    notes.append(f"The sample has no weekends, so its {rate.name} is the annual yield divided by {days}.")
    return rate * (divisor / days)


def _in_excess(
    returns: pd.DataFrame, rate: pd.Series | None, facts: Facts, notes: list[str]
) -> tuple[pd.DataFrame, pd.Series | None]:
    """Return the portfolios as excess returns, and the rate if it was subtracted from any."""
    kept = facts.excess_columns
    if facts.excess or len(kept) == returns.shape[1]:
        notes.append("The portfolios are excess or long-short returns; nothing was subtracted from them.")
        return returns, None
    if rate is None:
        note = "No risk-free column was found, so the portfolios are taken to be excess returns."
        remedy = "If they are total returns, add a file with the rate or name its column. "
        remedy += "If not, mark them as excess."
        notes.append(note if facts.columns.first.frequency == UNDATED else Caution(f"{note} {remedy}"))
        return returns, None
    spared = [*kept, *([] if facts.total_factors else ["the factors"])]
    exception = f", and not from {listing(spared)}" if spared else ""
    notes.append(f"{rate.name} was subtracted from the portfolios{exception}.")
    in_excess = returns.sub(rate.to_numpy(), axis=0)
    in_excess[kept] = returns[kept]
    return in_excess, rate


def _beside_their_legs(spreads: list[Spread], portfolios: list[str], notes: list[str]) -> list[str]:
    """Return the spreads whose legs are both tested."""
    redundant = [spread for spread in spreads if set(spread.columns) <= set(portfolios)]
    if redundant:
        differences = listing(redundant)
        notes.append(
            f"Long-short, up to rounding: {differences}. Such a column is in the table of alphas, but not in "
            "the joint tests, where it would add nothing to its legs."
        )
    return [spread.name for spread in redundant]


def _non_traded(columns: Columns, names: Names, total_factors: Names, rate: str | None) -> list[str]:
    stated = as_names(() if names is None else names)
    for table in (columns.first, *columns.others):
        left_out = [name for _, kind, some in table.concerns if kind == LEFT_OUT for name in some]
        if lost := among(left_out, stated):
            raise InputError(
                f"{listing(lost)} was left out of {table.name}, as it is no return. State that source's "
                "units to keep it."
            )
    found = columns.find(stated)
    returns = [rate, *columns.find(() if total_factors is None else total_factors)]
    if both := [name for name in found if name in returns]:
        raise InputError(
            f"{listing(both)} is marked as no return, but also as a total return or the rate. Mark it one "
            "way."
        )
    return found


def with_factors(first: Table, others: Sequence[Table], factors: Names, /, **roles: Any) -> Sample:
    """Join as `align` does, with other factors than those of `roles`. Their marks on factors still count."""
    columns, rate = Columns(first, others), roles.get("risk_free")
    try:
        chosen = columns.factors(factors, columns.find(rate)[0] if rate else columns.default_rate())
    except NoMarketError as error:  # whose offers would change the main model, and not this one
        raise InputError(f"{error.problem} Name this model's factors.") from None
    for mark in ("total_factors", "non_traded"):
        if roles.get(mark) is not None:
            roles[mark] = [name for name in columns.find(roles[mark]) if name in chosen]
    roles["factors"] = chosen
    return align(first, others, **roles)


def _compounded_as_returns(tables: Sequence[Table], non_traded: Names) -> list[Caution]:
    stated = as_names(() if non_traded is None else non_traded)
    names = [name for table in tables if table.frequency != "monthly" for name in among(table.values, stated)]
    note = (
        f"Compounded to months like a return: {listing(names)}. That suits a rate of growth; for a level or "
        "a change, give monthly values."
    )
    return [Caution(note)] if names else []


def _monthly(table: Table, excess: list[str]) -> Table:
    if table.frequency == "monthly":
        return table
    notes = list(table.notes)
    with naming(table.name):
        values = to_months(
            table.values,
            table.frequency,
            table.rate,
            notes,
            excess=excess,
            yields=table.from_yields,
            yield_divisor=table.yield_divisor,
        )
    return replace(table, values=values, frequency="monthly", notes=tuple(notes), yield_divisor=None)


def _refuse_yield(columns: Columns, rate: str) -> None:
    """The yield of a bond or another currency is converted only on request, and never subtracted as it is."""
    table, name = columns.offered[rate].table, columns.offered[rate].name
    is_settled = name in table.from_yields or table.has_stated_yields
    if is_yield(name) and not is_settled and (not is_short_yield(name) or table.frequency == UNDATED):
        raise ChoiceError(
            f"{rate} is an annual yield, not a return. Have it converted, or add French's factor file.",
            Offer("convert it", "yields", name),
        )


def _unused_rate(columns: Columns, name: str | None, dates: pd.Index) -> pd.Series | None:
    """The rate on the sample's dates where nothing is subtracted, to check that nothing should be."""
    if name is None or not isinstance(dates, pd.PeriodIndex):
        return None
    column = columns.offered[name]
    return (
        column.table.values[column.name].reindex(dates)
        if column.table.frequency == columns.first.frequency
        else None
    )


def _without_zero_runs(returns: pd.DataFrame, frequency: str, notes: list[str]) -> pd.DataFrame:
    marked = in_zero_runs(returns.to_numpy(float), frequency)
    if marked.any():
        names = listing(returns.columns[marked.any(axis=0)])
        notes.append(
            f"Taken as missing: {counted(int(marked.sum()), 'return')} in runs of zeros, in {names}."
        )
    return returns.mask(marked)


def _note_unused_factors(columns: Columns, chosen: list[str], rate: str | None, notes: list[str]) -> None:
    unused = {
        name: column.table.values[column.name].isna().all()
        for name, column in columns.offered.items()
        if name not in (*chosen, rate) and column.table is not columns.first and not is_rate(column.name)
    }
    if empty := [name for name, is_empty in unused.items() if is_empty]:
        notes.append(_dropped_as_empty(empty, "factors"))
    if others := [name for name, is_empty in unused.items() if not is_empty]:
        notes.append(f"Not factors by default, being repeats, bonds or further markets: {listing(others)}.")


def _dropped_as_empty(names: list[str], role: str) -> Caution:
    return Caution(
        f"Left out of the {role} for holding no value: {listing(names)}. "
        f"Fill in the data, or name the {role} to use."
    )


def _portfolios(
    columns: Columns, portfolios: Names, left_out: list[str], taken: list[str | None], notes: list[str]
) -> list[str]:
    first = columns.first
    if portfolios is None:
        portfolios = columns.default_portfolios(taken)
        used = {
            *portfolios,
            *left_out,
            *(name for name in taken if name and columns.offered[name].table is first),
        }
        unused = [name for name in first.values.columns if name not in used]
        empty = [name for name in unused if not is_rate(name) and first.values[name].isna().all()]
        if empty:
            notes.append(_dropped_as_empty(empty, "portfolios"))
        if others := [name for name in unused if name not in empty]:
            notes.append(f"Not used as portfolios, being like factors or rates: {listing(others)}.")
    if left_out:
        notes.append(f"Left out of the portfolios, as asked: {listing(left_out)}.")
    found = [name for name in _own_columns(first, portfolios) if name not in left_out]
    if not found:
        raise InputError(
            f"No portfolios are chosen from {first.name}, which has {listing(first.values.columns)}. Give "
            "the portfolio returns first and the factors second, or name the portfolios."
        )
    return found

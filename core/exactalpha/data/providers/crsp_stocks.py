"""CRSP's stock files, legacy and CIZ: each stock's returns, or portfolios of them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from exactalpha.data import limits
from exactalpha.data.dataset import Dataset
from exactalpha.data.names import plain_name
from exactalpha.data.options import Reading
from exactalpha.data.providers.crsp_columns import (
    INDUSTRY_OFFERS,
    delisting_column,
    filter_columns,
    has_industry_codes,
    sic_column,
    size_columns,
)
from exactalpha.data.providers.industries import INDUSTRIES, MARKET_COLUMN, industry_of, portfolio_returns
from exactalpha.data.providers.stock_rows import capitalizations, passes_filters, stock_returns
from exactalpha.data.tables.long import Floats, LongRows, Shape, factor_columns, long_rows
from exactalpha.data.tables.table import Table, make_table
from exactalpha.errors import Caution, ChoiceError, InputError, cautions_in, counted, listing

_MOST_STOCKS = 10_000  # above that, a file with SIC codes is meant for industries


def stock_table(name: str, dataset: Dataset, shape: Shape, reading: Reading) -> Table:
    notes, factors = list(dataset.notes), factor_columns(dataset, shape)
    if reading.industries:
        factors = [column for column in factors if column != MARKET_COLUMN]
    delisting = delisting_column(dataset, shape, reading, notes)
    filters = filter_columns(dataset, reading, notes)
    sic = sic_column(dataset) if reading.industries else None
    sizes = size_columns(dataset) if reading.industries == "value" else {}
    others = [*factors, *filters, *sizes.values(), *filter(None, [delisting, sic])]
    if latest := [column for column in others if plain_name(column) in ("hsiccd", "hexcd")]:
        notes.append(
            Caution(f"{listing(latest)} gives each stock's latest code, not the one that it had then.")
        )
    panel = long_rows(dataset, shape, others, reading, notes)

    returns, units = stock_returns(panel, shape.value, delisting, reading.units, notes)
    (returns, passes, industry, cap, stated_cap), conflicts = panel.drop_repeats(
        [returns, passes_filters(panel, filters), _industry(panel, sic), *capitalizations(panel, sizes)],
        notes,
    )
    follows = _follows(panel)
    is_chosen = _at_formation(passes, follows) == 1
    _check_repeats(panel, conflicts, is_chosen, follows, stated_cap)
    keep = is_chosen & ~np.isnan(returns)
    if not keep.any():
        raise InputError("no stock passes the share and exchange filters with a return. Widen the filters.")
    if reading.industries:
        weights = np.where(np.isnan(stated_cap), _previous(cap, follows), stated_cap) if sizes else 1.0
        values = _industries(
            panel, returns, np.where(keep, weights, 0), _at_formation(industry, follows), notes
        )
        step = "month" if panel.is_monthly else "date"
        how = f"weighted by the previous {step}'s capitalization" if sizes else "equally weighted"
        notes.append(f"Portfolios are {how}. {MARKET_COLUMN} also holds the stocks of no industry.")
    else:
        values = _each_stock(panel, returns, keep if filters else np.ones_like(keep), dataset)
        notes.append(f"{shape.value} was pivoted to a column for each {shape.id}.")

    table = make_table(
        name, values, replace(reading, units="decimal"), notes, measure=shape.value, is_trusted=True
    )
    if not (carried := panel.by_date(factors, notes := list(table.notes))).dropna(how="all").empty:
        alike = Reading(
            units=reading.units, compound=reading.compound, shift=reading.shift, yields=reading.yields
        )
        beside = make_table(name, carried, alike, [])
        notes.append(f"Beside the stocks, and read as {beside.units} returns: {listing(carried.columns)}.")
        notes += cautions_in(beside.notes)
        table = replace(
            table,
            values=table.values.join(beside.values),
            rate=beside.rate,
            from_yields=beside.from_yields,
            concerns=beside.concerns,
        )
    built = MARKET_COLUMN if reading.industries else None
    return replace(table, units=units, notes=tuple(notes), built_market=built)


def _check_repeats(
    panel: LongRows,
    conflicts: list[np.ndarray],
    is_chosen: np.ndarray,
    follows: np.ndarray,
    stated_cap: Floats,
) -> None:
    """Refuse rows for one stock and date that differ in a value which is used."""
    if not any(conflict.any() for conflict in conflicts):
        return
    in_returns, in_filters, in_industry, in_cap, in_stated_cap = conflicts
    forms_next = np.roll(follows & is_chosen, -1)
    weights_next = np.roll(follows & is_chosen & np.isnan(stated_cap), -1)
    panel.refuse(
        in_filters
        | ((in_returns | in_stated_cap) & is_chosen)
        | (in_industry & (is_chosen | forms_next))
        | (in_cap & weights_next)
    )


def _industry(panel: LongRows, column: str | None) -> Floats:
    if column is None:
        return np.zeros(len(panel.rows))
    codes = panel.numbers(column, is_strict=False).values
    if len(present := np.unique(codes[codes > 0])) > 3 and present[-1] < 1000:
        raise InputError(f"{column} has no code of four digits. Export the full SIC codes.")
    return industry_of(codes)


def _follows(panel: LongRows) -> np.ndarray:
    """Whether the row before is the same stock's, one month (or one date of the file) earlier."""
    steps = (
        np.asarray(12 * panel.days.year + panel.days.month)[panel.period]
        if panel.is_monthly
        else panel.period
    )
    return np.concatenate([[False], (np.diff(panel.asset) == 0) & (np.diff(steps) == 1)])


def _previous(values: Floats, follows: np.ndarray) -> Floats:
    return np.where(follows, np.roll(values, 1), np.nan)


def _at_formation(codes: Floats, follows: np.ndarray) -> Floats:
    """The codes when the portfolio is formed. A stock's last row often has none, yet its return counts."""
    previous = _previous(codes, follows)
    return np.where(np.isnan(previous), codes, previous)


def _industries(
    panel: LongRows, returns: Floats, weights: Floats, industry: Floats, notes: list[str]
) -> pd.DataFrame:
    held = weights > 0
    if not held.any():
        raise ChoiceError("no stock has both a return and an earlier capitalization.", INDUSTRY_OFFERS[1])
    means, counts = portfolio_returns(
        panel.period[held], industry[held], returns[held], weights[held], panel.days
    )
    first, last = np.flatnonzero(counts[MARKET_COLUMN])[[0, -1]]
    means, counts = means.iloc[first : last + 1], counts.iloc[first : last + 1][list(INDUSTRIES)]
    notes.append(
        f"The industries hold {counts.min().min():,} to {counts.max().max():,} stocks at a time; "
        f"{counted(len(np.unique(panel.asset[held])), 'stock')} of {len(np.unique(panel.asset)):,} are used."
    )
    return means


def _each_stock(panel: LongRows, returns: Floats, keep: np.ndarray, dataset: Dataset) -> pd.DataFrame:
    count = len(np.unique(panel.asset[keep]))
    most = min(_MOST_STOCKS, limits.COLUMNS)
    if has_industry_codes(dataset) and (count > most or count * len(panel.days) > limits.CELLS):
        raise ChoiceError(
            f"{count:,} stocks on {len(panel.days):,} dates are too many for a column each: the limits are "
            f"{most:,} columns and {limits.CELLS:,} cells.",
            *INDUSTRY_OFFERS,
        )
    return panel.pivot(returns, keep)

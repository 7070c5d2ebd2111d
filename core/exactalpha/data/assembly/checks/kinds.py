"""Columns whose values are of another kind than they were taken for: other units, spreads, total returns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from exactalpha.data.assembly.checks.facts import Facts, marking_factor
from exactalpha.data.names import MARKET, is_named_excess
from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import Table
from exactalpha.data.tables.units import other_units
from exactalpha.errors import Doubt, listing

_FEWEST_DATES = 24
_FEWEST_SPREADS = 5  # fewer may be a few bond funds
_LIKE_THE_MARKET = 0.7  # a correlation that long-short factors do not reach


def misjudged_units(used: dict[Table, list[str]], facts: Facts) -> Iterator[Doubt]:
    """A table's units are inferred from all its columns, and those in use may have others."""
    for table, columns in used.items():
        if not table.has_inferred_units or not 0 < len(columns) < table.values.shape[1]:
            continue
        if other := other_units(table.values[columns], table.units, table.frequency):
            yield Doubt.of(
                f"{table.name} was read as {table.units} returns, by the size of all its columns. Those in "
                f"use, {listing(columns, 3)}, look like {other} returns.",
                facts.rereading(table, f"read them as {other}", "units", other),
            )


def like_spreads(sample: Sample, facts: Facts) -> Iterator[Doubt]:
    """Stocks and funds move with the market, and bonds with each other. Long-short returns do neither."""
    returns = sample.returns.drop(columns=facts.excess_columns, errors="ignore")
    returns = returns.loc[:, returns.count() >= _FEWEST_DATES]
    market = _market(sample, facts)
    if sample.risk_free is None or market is None or returns.shape[1] < _FEWEST_SPREADS:
        return
    with_market = _correlations(returns, market)
    is_against_market = with_market * np.sqrt(returns.count()) < -2
    with_each_other = _correlations(returns, returns.mean(axis=1))
    if is_against_market.mean() >= 0.25 and with_market.median() < 0.1 and with_each_other.median() < 0.6:
        yield Doubt.of(
            f"{is_against_market.sum():,} of {returns.shape[1]:,} portfolios move against the market, yet "
            f"{facts.rate_name} was subtracted, which lowers every alpha by the rate. They may be long-short "
            "returns, which need none.",
            facts.marking_excess(True),
        )


def like_total_returns(sample: Sample, facts: Facts) -> Iterator[Doubt]:
    """A factor of unknown name that moves with the market is a portfolio, and so may include the rate."""
    if facts.has_stated_totals or facts.rate is None or (market := _market(sample, facts)) is None:
        return
    unknown = [
        name
        for name in sample.factors.columns
        if not (facts.columns.meant(name) or is_named_excess(name) or name in facts.total_factors)
    ]
    for name, correlation in _correlations(sample.factors[unknown], market).items():
        if correlation > _LIKE_THE_MARKET:
            yield Doubt.of(
                f"{name} was taken as an excess or long-short return, but moves with the market (correlation "
                f"{correlation:.2f}). It may be a total return.",
                marking_factor(name, facts.total_factors),
            )


def _market(sample: Sample, facts: Facts) -> pd.Series | None:
    name = next((name for name in sample.factors.columns if facts.columns.meant(name) == MARKET), None)
    return None if name is None or sample.nobs < _FEWEST_DATES else sample.factors[name]


def _correlations(table: pd.DataFrame, series: pd.Series) -> pd.Series:
    """Return each column's correlation with a series, on the dates that the two share."""
    values, other = table.to_numpy(float), series.to_numpy(float)[:, None]
    shared = ~np.isnan(values + other)
    with np.errstate(all="ignore"):  # a constant column has none
        x, y = (np.where(shared, part, 0) for part in (values, other))
        x, y = (shared * (part - part.sum(axis=0) / shared.sum(axis=0)) for part in (x, y))
        return pd.Series(
            (x * y).sum(axis=0) / np.sqrt((x * x).sum(axis=0) * (y * y).sum(axis=0)), table.columns
        )

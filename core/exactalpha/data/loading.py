"""The public way in: `read` and `list_tables` for one source, `load` for a sample."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import pandas as pd

from exactalpha.data.assembly.joining import align
from exactalpha.data.assembly.roles import Names
from exactalpha.data.files.containers import is_file
from exactalpha.data.frames import is_frame
from exactalpha.data.options import Reading
from exactalpha.data.sample import Sample
from exactalpha.data.source import Source
from exactalpha.data.tables.table import Table
from exactalpha.errors import InputError


def read(
    source: Any,
    /,
    *,
    sheet: int | str | None = None,
    table: int | str | None = None,
    units: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    date_column: str | None = None,
    id_column: str | None = None,
    return_column: str | None = None,
    prices: bool = False,
    compound: bool = False,
    industries: str | None = None,
    shares: str | None = None,
    exchanges: str | Iterable[str] | None = None,
    delisting: bool = True,
) -> Table:
    """Read one path, open file, DataFrame or array as decimal returns, to look at or to pass to `load`.

    What is not stated is inferred, and recorded in `Table.notes`; what cannot be inferred is an error.

    Args:
        sheet: Which sheet of a workbook, by name or by number from 1.
        table: Which table, by number from 1 or by words of its title. By default the first of returns.
        units: "percent" or "decimal".
        dates: "dmy" or "mdy"; "excel", "stata" or "stata-months" for counts of days or months; "none" to
            use the rows in their order.
        encoding: The code page of a text file, such as "cp1250".
        date_column, id_column, return_column: Where the dates are and, in a table with a row for each date
            and asset, the assets' names and their returns.
        prices: Convert prices to simple returns.
        compound: Compound daily or weekly returns to months.
        industries: "value" or "equal": build twelve industry portfolios and the market, so weighted, from a
            CRSP stock file. Otherwise each stock gets a column.
        shares: "common" or "all". By default "common" for industries, else "all".
        exchanges: Any of "NYSE", "AMEX" and "NASDAQ", or "all". By default "NYSE" for industries, else "all".
        delisting: Whether to compound DLRET into RET.
    """
    options = {name: value for name, value in locals().items() if name != "source"}
    return Source(source, "portfolio").table(Reading(**options))


def list_tables(source: Any, /) -> pd.DataFrame:
    """A row for each table of a file: sheet, table (its number), title, frequency, start, end and content."""
    return pd.DataFrame(map(dataclasses.asdict, Source(source).contents(Reading())))


def load(
    returns: Any,
    factor_data: Any = None,
    /,
    *,
    factors: Names = None,
    portfolios: Names = None,
    risk_free: str | None = None,
    excess: bool = False,
    total_factors: Names = None,
    compound: bool = False,
    gaps: str | None = None,
    table: int | str | None = None,
    factor_table: int | str | None = None,
    units: str | None = None,
    factor_units: str | None = None,
) -> Sample:
    """Read portfolio returns and factors, join them by date, and subtract RF from the portfolios.

    Each source is a path, an open file, a DataFrame, an array or a `Table` from `read`. `factor_data` may be
    a list of them, or None if the first source has the factors. `Sample.notes` records what was understood.

    Args:
        factors: Factor columns, or the presets "CAPM", "FF3", "Carhart", "FF5", "q" and "q5". By default
            those of the factor sources, with one market return. An empty list tests zero means.
        portfolios: The portfolio columns. By default all of the first source that have no other role.
        risk_free: The column to subtract from the portfolios. By default the one named RF or the like.
        excess: The portfolios are excess returns already, so subtract nothing from them.
        total_factors: The factors that are total returns, from which RF is subtracted too. By default
            those named so, such as vwretd. An empty list says that none is.
        compound: Compound daily or weekly sources to months.
        gaps: What a subperiod with missing values loses when it is tested: "portfolios" or "dates". By
            default it is not tested.
        table, units, factor_table, factor_units: As for `read`, which has further options for a source.
    """
    first = _table(returns, "portfolio", Reading(table=table, units=units))
    others = [
        _table(source, "factor", Reading(table=factor_table, units=factor_units))
        for source in _sources(factor_data)
    ]
    return align(
        first,
        others,
        factors=factors,
        portfolios=portfolios,
        risk_free=risk_free,
        excess=excess,
        total_factors=total_factors,
        compound=compound,
        gaps=gaps,
    )


def _sources(given: Any) -> list[Any]:
    """A list of sources, as opposed to the rows of one array."""
    is_list = isinstance(given, list | tuple)
    if is_list and all(is_file(item) or is_frame(item) or isinstance(item, Table) for item in given):
        return list(given)
    has_no_columns = getattr(given, "shape", ())[1:] == (0,)
    return [] if given is None or has_no_columns else [given]


def _table(source: Any, role: str, reading: Reading) -> Table:
    if not isinstance(source, Table):
        return Source(source, role).table(reading)
    if reading != Reading():
        raise InputError(f"{source.name} has been read already. Give its table and units to read().")
    return source

"""The public way in: `read` and `list_tables` for one source, `load` for a sample."""

import dataclasses
import warnings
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
from exactalpha.data.tables.yields import check_found, idle_lag
from exactalpha.errors import IdleOptionWarning, InputError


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
    id_column: Names = None,
    return_column: str | None = None,
    prices: bool = False,
    compound: bool = False,
    industries: str | None = None,
    shares: str | None = None,
    exchanges: str | Iterable[str] | None = None,
    delisting: bool = True,
    member: str | None = None,
    timezone: str | None = None,
    shift: int = 0,
    log_returns: bool = False,
    yields: Names = None,
    lag_yields: bool = False,
) -> Table:
    """Read one path, open file, DataFrame or array as decimal returns, to look at or to pass to `load`.

    What is not stated is inferred, and recorded in `Table.notes`; what cannot be inferred is an error.

    Args:
        source: A path or an open file (text, Excel, Stata, SAS or Parquet, perhaps in a zip or gzip), a
            DataFrame, a Series, a Polars or other Arrow table, or an array with a row for each date.
        sheet: Which sheet of a workbook, by name or by number from 1. By default the first with returns.
        table: Which table of the file or sheet, by number from 1 or by words of its title. By default the
            first that holds returns.
        units: "percent" or "decimal". By default they are inferred from the size of the values.
        dates: How dates are written, where that is ambiguous: "dmy" or "mdy" for the order of day and month;
            "excel", "stata" or "stata-months" for counts of days or months; "none" to use the rows in their
            order.
        encoding: The code page of a text file, such as "cp1250".
        date_column: The name of the column that holds the dates.
        id_column: In a long table, which has a row for each date and asset, the column that names the assets,
            or a list of the columns that name them together.
        return_column: In a long table, the column that holds the returns.
        prices: Convert the columns that hold prices to simple returns.
        compound: Compound daily or weekly returns to months.
        industries: "value" or "equal": from a CRSP stock file, build twelve industry portfolios and the
            market, so weighted. By default each stock gets a column.
        shares: Which stocks of a CRSP file to keep: "common" or "all". By default "common" for industries,
            and otherwise "all".
        exchanges: The exchanges whose stocks to keep: any of "NYSE", "AMEX" and "NASDAQ", or "all". By
            default "NYSE" for industries, and otherwise "all".
        delisting: Whether to compound CRSP's delisting return, DLRET, into RET.
        member: Which file of a zip that holds several, by its name or a part of it.
        timezone: The zone in which to read time stamps, such as "Asia/Tokyo". By default each keeps the date
            that it spells, unless they are plainly local midnights written in UTC.
        shift: Date every row so many periods later, or earlier if negative. Returns made from prices at the
            start of each month need -1.
        log_returns: Convert log returns to simple ones: the columns that are named as logs, or else all but
            rates and published factors.
        yields: The columns that are annual yields, to be divided by the periods of a year. US bill yields
            under their providers' names, such as TB3MS and ^IRX, need not be named. An empty list says that
            no column is a yield.
        lag_yields: Let each yield serve the period after its date, as suits a quote from a period's last
            day. By default it serves the period of its date.

    Returns:
        A `Table`. Its `values` are decimal returns with the oldest date first, and its `notes` say what was
        inferred, converted or left out.

    Raises:
        InputError: The source cannot be read, or is ambiguous. The message names the cause, and the argument
            that settles it.

    Example:
        >>> import exactalpha as ea
        >>> import io
        >>> file = io.StringIO("date,Fund\\n2020-01-31,100\\n2020-02-28,125\\n2020-03-31,100")
        >>> ea.read(file, prices=True).values["Fund"].round(2).tolist()
        [0.25, -0.2]

    References:
        The industries are those of Dufour, Khalaf and Beaulieu (2003), Exact skewness-kurtosis tests for
        multivariate normality and goodness-of-fit in multivariate regressions with application to asset
        pricing models, Oxford Bulletin of Economics and Statistics 65, Table 5.
    """
    options = {name: value for name, value in locals().items() if name != "source"}
    reading = Reading(**options)
    found = Source(source, "portfolio").table(reading)
    check_found(reading.yields, found.from_yields)
    if lag_yields and not found.from_yields:
        warnings.warn(idle_lag(), IdleOptionWarning, stacklevel=2)
    return found


def list_tables(source: Any, /, *, member: str | None = None) -> pd.DataFrame:
    """List the tables of a file, to choose one for `read` or `load`. French's files stack up to twelve.

    Args:
        source: A path or an open file: text, Excel, Stata, SAS or Parquet, perhaps in a zip or gzip.
        member: Which file of a zip that holds several, by its name or a part of it.

    Returns:
        A DataFrame with a row for each table: its `sheet`, its number within the sheet (`table`), its
        `title`, `frequency`, `start` and `end`, and its `content`, which is "returns", "not returns" or
        "not readable as it is".

    Raises:
        InputError: The file cannot be opened, or holds no rows of numbers.

    Example:
        >>> import exactalpha as ea
        >>> import io
        >>> file = io.StringIO(",A,B\\n202411,1.5,-2\\n202412,2.5,3\\n\\nAnnual\\n,A,B\\n2024,10,20")
        >>> ea.list_tables(file)["frequency"].tolist()
        ['monthly', 'annual']
    """
    return pd.DataFrame(map(dataclasses.asdict, Source(source).contents(Reading(member=member))))


def load(
    returns: Any,
    factor_data: Any = None,
    /,
    *,
    factors: Names = None,
    portfolios: Names = None,
    risk_free: str | None = None,
    excess: bool | Names = False,
    total_factors: Names = None,
    compound: bool = False,
    gaps: str | None = None,
    table: int | str | None = None,
    factor_table: int | str | None = None,
    units: str | None = None,
    factor_units: str | None = None,
    leave_out: Names = None,
    mask_zeros: bool = False,
    non_traded: Names = None,
) -> Sample:
    """Read portfolio returns and factors, join them by date, and subtract the risk-free rate.

    Args:
        returns: The source of the portfolios' returns: a path, an open file, a DataFrame, an array with a
            row for each date, a `Sort`, or a `Table` from `read`, which has further options for one source.
        factor_data: The source of the factors and the risk-free rate, of the same kinds, or a list of such
            sources. None if `returns` holds them too.
        factors: The names of the factor columns, or of the presets "CAPM", "FF3", "Carhart", "FF5", "q" and
            "q5". By default those of the factor sources, with one market return. An empty list makes the
            efficiency test one of zero mean returns.
        portfolios: The names of the portfolio columns. By default all of `returns` that have no other role.
        risk_free: The name of the column to subtract from the portfolios. By default the one named RF or
            the like.
        excess: The portfolios are excess returns already, so subtract nothing from them. A list says
            that of the columns that it names alone, such as long-short returns. A column that is the
            difference of two others is recognized without it, and kept in `Sample.spreads`.
        total_factors: The factors that are total returns, from which the rate is subtracted too. By default
            those named so, such as vwretd. An empty list says that none is.
        compound: Compound daily or weekly sources to months.
        gaps: What a subperiod with missing values loses when it is tested: "portfolios" or "dates". By
            default it is not tested.
        table: Which table of `returns`, by number from 1 or by words of its title. By default the first
            that holds returns.
        factor_table: Which table of each factor source, named in the same way.
        units: Whether `returns` is in "percent" or "decimal". By default inferred from the size of its
            values; an array is taken as decimal.
        factor_units: Whether the factor sources are in "percent" or "decimal". By default inferred for each.
        leave_out: The names of columns of `returns` that are not to be portfolios.
        mask_zeros: Take a portfolio's long runs of exact zeros as missing, as when a provider repeats the
            last price of a dead stock.
        non_traded: Factors that are not returns, such as consumption growth, whether or not `factors` names
            them too. `risk_premia` uses them. All other tests leave them out, and say so: with such a factor
            a true model need not have zero alphas. They take the units of their source, and so are divided
            by 100 if that is in percent.

    Returns:
        A `Sample` of excess returns and factors, in decimals, on the dates that the sources share. Its
        `notes` record what was understood, and what is in doubt.

    Raises:
        InputError: A source cannot be read, a column is not found, or the sources differ in frequency or
            share no date. The message names the cause and the remedy.

    Example:
        >>> import exactalpha as ea
        >>> import io
        >>> funds = io.StringIO("date,Fund\\n2020-01-31,0.011\\n2020-02-28,-0.069")
        >>> factors = io.StringIO(",Mkt-RF,RF\\n202001,1.5,0.1\\n202002,-8.1,0.1")
        >>> ea.load(funds, factors).returns["Fund"].round(3).tolist()
        [0.01, -0.07]

    References:
        The presets are the models of Fama and French (1993, 2015), Carhart (1997), Hou, Xue and Zhang (2015),
        and Hou, Mo, Xue and Zhang (2021).
    """
    if hasattr(returns, "as_table"):  # a sort, which lies above this layer
        returns, excess = returns.as_table(), excess or [returns.spread.name]
    first = _table(returns, "portfolio", Reading(table=table, units=units), non_traded)
    others = [
        _table(source, "factor", Reading(table=factor_table, units=factor_units), non_traded)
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
        leave_out=leave_out,
        mask_zeros=mask_zeros,
        non_traded=non_traded,
    )


def factor_tables(given: Any) -> list[Table]:
    """Read a source of factors, or a list of them, as `load` does by default."""
    return [_table(source, "factor", Reading(), None) for source in _sources(given)]


def _sources(given: Any) -> list[Any]:
    """A list of sources, as opposed to the rows of one array."""
    is_list = isinstance(given, list | tuple)
    if is_list and all(is_file(item) or is_frame(item) or isinstance(item, Table) for item in given):
        return list(given)
    has_no_columns = getattr(given, "shape", ())[1:] == (0,)
    return [] if given is None or has_no_columns else [given]


def _table(source: Any, role: str, reading: Reading, non_traded: Any) -> Table:
    if not isinstance(source, Table):
        return Source(source, role).table(dataclasses.replace(reading, non_traded=non_traded))
    if reading != Reading():
        raise InputError(f"{source.name} has been read already. Give its table and units to read().")
    return source

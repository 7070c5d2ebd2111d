"""Read a long file of stock returns as a panel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.assembly.roles import Names
from exactalpha.data.dataset import Dataset
from exactalpha.data.interpreting import long_shape
from exactalpha.data.names import among, as_names, lacks_dividends, plain_name
from exactalpha.data.options import Reading
from exactalpha.data.providers.crsp_columns import delisting_column, exchange_column, sorting_filters
from exactalpha.data.providers.stock_rows import capitalizations, passes_filters, stock_returns
from exactalpha.data.source import Source
from exactalpha.data.tables.long import Floats, LongRows, long_rows
from exactalpha.errors import Caution, ChoiceError, InputError, listing, naming
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.procedures.base.docstrings import documented
from exactalpha.sorting.columns import (
    MOST_SIGNALS,
    is_on,
    possible_signals,
    role_columns,
    signal_column,
    watched,
)
from exactalpha.sorting.example import generated_stocks, with_credit
from exactalpha.sorting.panel import Panel
from exactalpha.sorting.signal_files import with_signals
from exactalpha.sorting.signals import BUILT_IN

_SHARE_TO_LOAD = 0.7  # of the time


@documented
def read_panel(
    source: Any = None,
    /,
    *,
    signal_file: Any = None,
    accounting: bool | None = None,
    columns: Names = None,
    id_column: str | None = None,
    date_column: str | None = None,
    return_column: str | None = None,
    cap_column: str | None = None,
    price_column: str | None = None,
    exchange_column: str | None = None,
    units: str | None = None,
    dates: str | None = None,
    shares: str | None = None,
    exchanges: Names = None,
    delisting: bool = True,
    progress: Progress | None = None,
) -> Panel:
    """Read a file with a row for each stock and month, such as CRSP's, for `sort_portfolios`.

    Args:
        source: A path, an open file or a frame with an id, a date and a return. Without one you get a
            generated example, whose column `signal` has a premium and whose column `noise` has none.
        signal_file: A second such source, with an id, a date and further signals, to join to the first.
        accounting: Whether its values are dated by their fiscal period. They are then known six months later
            and lapse after a year; otherwise each is known at the end of its month, and serves that alone.
            By default they are if the dates are named datadate.
        columns: The columns to keep as signals. By default up to 20 columns of numbers of each source.
        id_column, date_column, return_column: Their names, unless they are CRSP's or the usual ones.
        cap_column, price_column, exchange_column: Likewise, for the capitalization and the price at the end
            of the month, and for an exchange such as "NYSE". None of them is needed.
        units: Whether the returns are in "percent" or "decimal". By default percent if some are below −1.
        dates: How ambiguous dates are written, as for `read`.
        shares: Keep "common" shares or "all". By default common ones, if the file has share codes.
        exchanges: Any of "NYSE", "AMEX" and "NASDAQ", or "all". By default those three of CRSP's codes.
        delisting: Whether to compound CRSP's delisting return, DLRET, into RET.
        {arguments: progress}

    Returns:
        A `Panel`, whose `notes` say how it was read, how many rows of a signal file matched, and when their
        values are taken to be known.

    Raises:
        InputError: The source is not a monthly panel, a column is not found, or two rows for one stock and
            month differ.

    Example:
        >>> import exactalpha as ea
        >>> list(ea.read_panel().signals)
        ['signal', 'noise']
    """
    given = {name: value for name, value in locals().items() if value is not None}
    options = {name: given[name] for name in given if name not in ("source", "signal_file", "progress")}
    options |= {name: as_names(options[name]) for name in ("columns", "exchanges") if name in options}
    if source is None:
        return with_credit(read_panel(generated_stocks(), signal_file=signal_file, **options))
    report, opened = progress or no_progress, Source(source, "stock")
    reading = Reading(**{name: given[name] for name in vars(Reading()) if name in given})
    dataset = watched(opened.dataset(reading), opened, lambda share: report(_SHARE_TO_LOAD * share))
    stated = {"cap": cap_column, "price": price_column, "exchange": exchange_column}
    try:
        with naming(opened.name):
            panel = _panel(opened.name, dataset, reading, role_columns(dataset, stated), options)
    except ChoiceError as error:
        error.call = "read_panel"
        raise
    if signal_file is not None:
        panel = with_signals(panel, signal_file, accounting, columns)
    if absent := [name for name in options.get("columns", ()) if not among(panel.signals, [name])]:
        raise InputError(
            f"There is no column {listing(absent)} to keep as a signal. Choose from "
            f"{listing([*panel.signals, *panel.unread, *BUILT_IN], 30)}."
        )
    report(1.0)
    return panel


def read_for(signals: Sequence[str], source: Any, **options: Any) -> Panel:
    """Read a panel with no other columns than these signals need. A column comes before a built-in one."""
    sources = [Source(each).dataset(Reading()).names for each in (source, options["signal_file"]) if each]
    found = [
        name
        for name in signals
        if name.lower() not in BUILT_IN or any(among(names, [name]) for names in sources)
    ]
    return read_panel(source, columns=found, **options)


def _panel(
    name: str, dataset: Dataset, reading: Reading, roles: dict[str, str], options: dict[str, Any]
) -> Panel:
    if (shape := long_shape(dataset, reading)) is None:
        raise InputError("it has no column that names the stocks. Give it a row for each stock and month.")
    notes = list(dataset.notes)
    is_crsp = plain_name(shape.id) == "permno" or not reading.delisting or among(dataset.names, ["dlret"])
    delisting = delisting_column(dataset, shape, reading, notes) if is_crsp else None
    notes += _doubts_of_returns(shape.value, reading)
    has_own_exchanges = "exchange" in roles and roles["exchange"] != exchange_column(dataset)
    of_filters = Reading(shares=reading.shares, exchanges=("ALL",)) if has_own_exchanges else reading
    filters = sorting_filters(dataset, of_filters, notes)
    possible = possible_signals(dataset, [*shape.columns, *roles.values()])
    signals = among(dataset.names, options["columns"]) if "columns" in options else possible[:MOST_SIGNALS]

    rows = long_rows(
        dataset, shape, [*filters, *roles.values(), *signals, *filter(None, [delisting])], reading, notes
    )
    if not rows.is_monthly:
        raise InputError("its dates are not monthly. Give a monthly file, such as CRSP's monthly stock file.")
    values = _values(rows, roles, filters)
    values["returns"], units = stock_returns(rows, shape.value, delisting, reading.units, notes)
    if has_own_exchanges and reading.exchanges and "ALL" not in reading.exchanges:
        values["is_eligible"] &= is_on(rows, roles["exchange"], reading.exchanges)
    values |= {f" {signal}": signal_column(rows, signal, notes) for signal in signals}  # apart from the roles
    rows.frame = pd.DataFrame()
    kept, conflicts = rows.drop_repeats(list(values.values()), notes)
    rows.refuse(np.any(conflicts, axis=0))
    values = dict(zip(values, kept, strict=True))
    notes.append(f"{shape.value} was read as {units} returns.")
    if signals:
        notes.append(f"Taken to be known at the end of their row's month: {listing(signals)}.")
    unread = tuple(column for column in possible if column not in signals)
    own_names = {shape.value: "returns"} | {roles[role]: role for role in ("cap", "price") if role in roles}
    return _by_month(
        rows, values, name=name, own_names=own_names, unread=unread, options=options, notes=tuple(notes)
    )


def _doubts_of_returns(column: str, reading: Reading) -> list[Caution]:
    if lacks_dividends(column):
        return [Caution(f"{column} leaves out dividends, which lowers the returns. Use RET or MthRet.")]
    if "exc" in plain_name(column):
        return [Caution(f"{column} seems to hold excess returns, from which the rate would be taken again.")]
    if reading.return_column is None and "ret" not in plain_name(column):
        return [Caution(f"No column is named as a return, so {column} was taken for it. Check the file.")]
    return []


def _values(rows: LongRows, roles: dict[str, str], filters: dict[str, tuple[str, ...]]) -> dict[str, Any]:
    values: dict[str, Any] = {"is_eligible": passes_filters(rows, filters) == 1}
    if "cap" in roles or "shares" in roles or "previous" in roles:
        sizes = {role: name for role, name in roles.items() if role != "price" or "shares" in roles}
        values["cap"], previous = capitalizations(rows, sizes)
        if "previous" in roles:
            values["previous"] = previous
    if "price" in roles:
        price = np.abs(rows.numbers(roles["price"]).values)  # CRSP marks a bid-ask average by its sign
        values["price"] = np.where(price > 0, price, np.nan)
    if "exchange" in roles:
        values["is_nyse"] = is_on(rows, roles["exchange"], ["NYSE"])
    return values


def _by_month(rows: LongRows, values: dict[str, Any], **fields: Any) -> Panel:
    """Put the rows in the order of their months and ids, so that the file's own order changes no sum."""
    ordinals = rows.days.to_period("M").asi8
    month = (ordinals - ordinals[0])[rows.period]
    if "previous" in values:  # the next row's statement fills in for a missing capitalization
        is_followed = np.append((np.diff(rows.asset) == 0) & (np.diff(month) == 1), False)
        stated: Floats = np.where(is_followed, np.roll(values.pop("previous"), -1), np.nan)
        values["cap"] = np.where(np.isnan(values["cap"]), stated, values["cap"])
    used = np.flatnonzero(np.bincount(rows.asset))
    ids = sorted((rows.assets[asset], asset) for asset in used)
    ranks = np.zeros(len(rows.assets), np.intp)
    ranks[[asset for _, asset in ids]] = np.arange(len(ids))
    stock = ranks[rows.asset]
    order = np.argsort(month * len(ids) + stock)
    for name in values:
        values[name] = values[name][order]
    months = pd.period_range(rows.days[0], rows.days[-1], freq="M", name="date")
    return Panel(
        ids=tuple(name for name, _ in ids),
        months=months,
        starts=np.append(0, np.bincount(month).cumsum()),
        stock=stock[order],
        returns=values["returns"],
        is_eligible=values["is_eligible"],
        cap=values.get("cap"),
        price=values.get("price"),
        is_nyse=values.get("is_nyse"),
        signals={name[1:]: column for name, column in values.items() if name.startswith(" ")},
        **fields,
    )

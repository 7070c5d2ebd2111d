"""Join a second file of signals to a panel, by id and date."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.assembly.roles import Names
from exactalpha.data.dataset import Dataset
from exactalpha.data.names import IDS, among, as_names, first_named, plain_name, unused_name
from exactalpha.data.options import Reading
from exactalpha.data.source import Source
from exactalpha.data.tables.long import LongRows, Shape, long_rows
from exactalpha.data.tables.shapes import date_columns
from exactalpha.errors import Caution, InputError, listing, naming
from exactalpha.sorting.columns import MOST_SIGNALS, possible_signals, signal_column
from exactalpha.sorting.panel import Panel

_MONTHS_UNTIL_KNOWN, _MONTHS_VALID = 6, 12  # of an accounting figure
_MONTHS_A_STOCK = 2**16  # in the keys that order the rows by stock and month


def with_signals(panel: Panel, source: Any, accounting: bool | None = None, columns: Names = None) -> Panel:
    """Return the panel with the file's columns, each on the months in which its values are known."""
    opened = Source(source, "signal")
    dataset = opened.dataset(Reading())
    notes: list[str] = []
    with naming(opened.name):
        shape, possible = _shape(dataset, panel)
        chosen = possible[:MOST_SIGNALS] if columns is None else among(dataset.names, as_names(columns))
        rows = long_rows(dataset, shape, chosen, Reading(), notes)
        period, rows.days = pd.factorize(rows.days + pd.offsets.MonthEnd(0), sort=True)
        rows.period, rows.is_monthly = period[rows.period], True
        values, conflicts = rows.drop_repeats([signal_column(rows, name, notes) for name in chosen], notes)
        rows.refuse(np.any(conflicts, axis=0))
    is_accounting = plain_name(shape.dates[0]) == "datadate" if accounting is None else accounting
    latest = _latest_rows(panel, rows, is_accounting)
    matched = len(np.unique(latest[latest >= 0]))
    if not matched:
        raise InputError(
            f"No row of {opened.name} matches the stocks: its {shape.id} is such as {rows.assets[0]}, from "
            f"{rows.days[0]:%Y-%m} to {rows.days[-1]:%Y-%m}, and theirs such as {panel.ids[0]}. "
            "Give both files the same ids; for Compustat, export the linked PERMNO."
        )
    known = (
        f"{_MONTHS_UNTIL_KNOWN} months after its {shape.dates[0]}, and to lapse after {_MONTHS_VALID} more"
        if is_accounting
        else "at the end of its month, and to serve that month alone"
    )
    coverage = (latest >= 0).mean()
    note = (
        f"{opened.name}: {matched:,} of {len(rows.rows):,} rows matched, and cover {coverage:.0%} "
        f"of the stocks' rows. Each value is taken to be known {known}."
    )
    signals = dict(panel.signals)
    for name, column in zip(chosen, values, strict=True):
        signals[unused_name(name, signals)] = np.where(latest >= 0, column[latest], np.nan)
    return replace(
        panel,
        signals=signals,
        unread=(*panel.unread, *(name for name in possible if name not in chosen)),
        options={**panel.options, "signal_file": opened.name, "accounting": is_accounting},
        notes=(*panel.notes, *notes, Caution(note) if coverage < 0.2 else note),
    )


def _shape(dataset: Dataset, panel: Panel) -> tuple[Shape, list[str]]:
    usual = (plain_name(str(panel.options.get("id_column", ""))), "lpermno", *IDS)
    identifier = first_named(dataset.names, *filter(None, usual))
    fiscal = first_named(dataset.names, "datadate")
    dates = [fiscal] if fiscal else date_columns(dataset, Reading())
    if identifier is None or not dates:
        raise InputError("it needs a column of ids, such as permno, and one of dates. Name them so.")
    if not (possible := possible_signals(dataset, [identifier, *dates])):
        raise InputError(
            f"it has no column of numbers beside {listing([identifier, *dates])}. Add the signal."
        )
    return Shape(dates, [identifier], possible[0]), possible


def _latest_rows(panel: Panel, rows: LongRows, is_accounting: bool) -> np.ndarray:
    """For each row of the panel, return the file's latest row that is known and has not lapsed, or −1."""
    delay, life = (_MONTHS_UNTIL_KNOWN, _MONTHS_VALID) if is_accounting else (0, 1)
    positions = {name.lstrip("0"): position for position, name in enumerate(panel.ids)}
    stock = np.array([positions.get(name.lstrip("0"), -1) for name in rows.assets])[rows.asset]
    keys = stock * _MONTHS_A_STOCK + rows.days.to_period("M").asi8[rows.period] + delay
    order = np.argsort(keys)
    wanted = panel.stock * _MONTHS_A_STOCK + np.repeat(panel.months.asi8, np.diff(panel.starts))
    latest = order[np.maximum(np.searchsorted(keys[order], wanted, side="right") - 1, 0)]
    age = wanted - keys[latest]
    return np.where((age >= 0) & (age < life), latest, -1)

"""Which columns of a long file hold the stocks' sizes, prices, exchanges and signals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data import names
from exactalpha.data.dataset import Dataset
from exactalpha.data.providers.crsp_columns import exchange_column, is_known_column
from exactalpha.data.source import Source
from exactalpha.data.tables.columns import has_decimal_commas, numbers
from exactalpha.data.tables.long import Floats, LongRows
from exactalpha.errors import counted
from exactalpha.montecarlo.execution.progress import Progress

MOST_SIGNALS = 20  # that are read without being named
_ROLES = {
    "cap": ("mthcap", "mktcap", "marketcap", "marketequity", "me", "mcap", "cap", "capitalization"),
    "previous": ("mthprevcap", "mktcaplag", "lagmktcap", "melag", "lagme", "lme"),
    "price": ("prc", "mthprc", "altprc", "price"),
    "shares": ("shrout", "sharesoutstanding"),
}
_LABELS = ("lpermno", "lpermco", "permco", "cusip", "ncusip", "gvkey", "fyear")
_EXCHANGES = {"NYSE": ("1", "N", "NYSE"), "AMEX": ("2", "A", "AMEX"), "NASDAQ": ("3", "Q", "NASDAQ")}


def role_columns(dataset: Dataset, stated: dict[str, str | None]) -> dict[str, str]:
    """Return the columns of the capitalization, the price and the like, of those that the file has."""
    found = {role: names.first_named(dataset.names, *usual) for role, usual in _ROLES.items()}
    found["exchange"] = exchange_column(dataset) or names.first_named(dataset.names, "exchange", "exch")
    found |= {role: dataset.find(name) for role, name in stated.items() if name is not None}
    if found["cap"] or not found["price"]:
        found["shares"] = None
    return {role: name for role, name in found.items() if name}


def is_on(rows: LongRows, column: str, exchanges: Sequence[str]) -> NDArray[np.bool_]:
    codes, texts = rows.labels(column)
    spellings = {spelling for exchange in exchanges for spelling in _EXCHANGES[exchange]}
    return np.array([text.upper() in spellings for text in texts])[codes]


def possible_signals(dataset: Dataset, taken: Sequence[str]) -> list[str]:
    """Return the columns, mostly of numbers, that have no other role, judged by the first rows."""

    def has_role(name: str) -> bool:
        is_label = names.is_date_name(name) or names.plain_name(name) in (*names.IDS, *_LABELS)
        is_index = names.factor_meant(name) == names.MARKET or names.is_rate(name) or names.is_no_series(name)
        return name in taken or is_label or is_index or is_known_column(name)

    head = dataset.head[[name for name in dataset.names if not has_role(name)]][:1000]
    comma = has_decimal_commas(head)
    read = {name: numbers(cells, comma) for name, cells in head.items()}
    return [name for name, cells in read.items() if cells.is_text.sum() <= np.isfinite(cells.values).sum()]


def signal_column(rows: LongRows, name: str, notes: list[str]) -> Floats:
    cells = rows.numbers(name, is_strict=False)
    if count := int(cells.is_text.sum()):
        notes.append(f"In {name}, {counted(count, 'cell')} with text or infinity count as missing.")
    return cells.values


def watched(dataset: Dataset, source: Source, progress: Progress) -> Dataset:
    """Return the dataset, which now reports how far its file is read, and keeps no rows for `source`."""

    def chunks(columns: list[str] | None) -> Iterator[pd.DataFrame]:
        for chunk in dataset.chunks(columns):
            progress(source.share_read())
            yield chunk

    copy = replace(dataset, chunks=chunks, _loaded={})  # type: ignore[arg-type]
    vars(copy)["head"] = dataset.head
    return copy

"""Which columns name the assets of a long table, which has a row for each date and asset."""

import itertools

import numpy as np
import pandas as pd

from exactalpha.data import names
from exactalpha.data.dataset import Dataset
from exactalpha.data.options import Reading
from exactalpha.data.tables.columns import has_decimal_commas, labels, numbers

_MOST_CANDIDATES = 100
_MOST_COMBINED = 4  # columns that name an asset together
_CANDIDATES_TO_COMBINE = 7


def id_columns(dataset: Dataset, dates: list[str], reading: Reading) -> list[str]:
    """The column or columns that tell the rows of one date apart. Empty if the table is wide."""
    if reading.id_column is not None:
        return _stated(dataset, reading.id_column)
    if not dates:
        return []
    others = _others(dataset, dates)
    by_name = [name for plain in names.IDS if (name := names.first_named(others, plain))]
    if by_name and (reading.return_column or names.first_named(others, *names.RETURNS, *names.PRICES)):
        return by_name[:1]
    head = dataset.head
    days = labels(*(head[name] for name in dates))[0]
    if len(head) < 1.5 * (days.max() + 1):
        return []
    candidates = [name for name in dict.fromkeys([*by_name, *others]) if _is_label(head[name])]
    for name in candidates:
        ids, distinct = labels(head[name])
        if _tells_apart(ids, days, 0.9) and (name in by_name or 2 * len(distinct) <= len(head)):
            # A count of stocks tells most rows apart too, but takes more values than there are assets.
            if name in by_name or len(distinct) <= np.bincount(days).max():
                return [name]
            return _combination(head, candidates, days, fewer_than=len(distinct)) or [name]
    return _combination(head, candidates, days, fewer_than=len(head) // 2)


def id_columns_from_all_rows(dataset: Dataset, dates: list[str], found: list[str]) -> list[str]:
    """The columns that together name an asset, where a name or the first rows made `found` seem enough."""
    candidates = [name for name in _others(dataset, dates) if _is_label(dataset.head[name])]
    frame = dataset.load(list(dict.fromkeys([*dates, *found, *candidates])))
    days = labels(*(frame[name] for name in dates))[0]
    # A few stray repeats are errors, not further assets.
    if _tells_apart(labels(*(frame[name] for name in found))[0], days, 0.75):
        return []
    return _combination(frame, candidates, days, fewer_than=len(frame) // 2)


def _stated(dataset: Dataset, stated: str | tuple[str, ...]) -> list[str]:
    is_list = isinstance(stated, str) and "," in stated and stated not in dataset.names
    listed = names.split_names(str(stated)) if is_list else names.as_names(stated)
    return list(dict.fromkeys(map(dataset.find, listed)))


def _others(dataset: Dataset, dates: list[str]) -> list[str]:
    others = [name for name in dataset.names if name not in dates and not names.is_date_part(name)]
    return [
        name
        for position, name in enumerate(others)
        if position < _MOST_CANDIDATES
        or names.plain_name(name) in (*names.IDS, *names.RETURNS, *names.PRICES)
    ]


def _is_label(column: pd.Series) -> bool:
    values = numbers(column, has_decimal_commas(column.to_frame())).values
    return bool(np.all(np.nan_to_num(values) % 1 == 0))


def _tells_apart(ids: np.ndarray, days: np.ndarray, share: float) -> bool:
    """Whether at least this share of the rows have a pair of identifier and date of their own."""
    pairs = ids * (days.max() + 1) + days
    return len(np.unique(pairs)) >= share * len(ids)


def _combination(frame: pd.DataFrame, candidates: list[str], days: np.ndarray, fewer_than: int) -> list[str]:
    """The columns that together tell the rows of a date apart, and make the fewest assets."""
    codes = {name: labels(frame[name])[0] for name in candidates}
    varying = sorted((name for name in codes if codes[name].any()), key=lambda name: codes[name].max())
    varying = [name for name in candidates if name in varying[:_CANDIDATES_TO_COMBINE]]
    best: list[str] = []
    for size in range(2, _MOST_COMBINED + 1):
        for columns in itertools.combinations(varying, size):
            ids = codes[columns[0]]
            for name in columns[1:]:
                ids = pd.factorize(ids * (codes[name].max() + 1) + codes[name])[0]
            if (count := ids.max() + 1) < fewer_than and _tells_apart(ids, days, 0.99):
                best, fewer_than = list(columns), count
    return best

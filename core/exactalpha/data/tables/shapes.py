"""Which columns of a dataset hold its dates, and whether it is long: a row for each date and asset."""

import re

import numpy as np
import pandas as pd

from exactalpha.data import names
from exactalpha.data.dataset import Dataset
from exactalpha.data.options import COUNTED_DATES, Reading
from exactalpha.data.tables.columns import has_decimal_commas, labels, numbers
from exactalpha.data.tables.dates import stamp
from exactalpha.data.tables.units import PRICE_OFFER, NotReturnsError
from exactalpha.errors import ChoiceError, InputError, Offer, listing

_ROWS_EXAMINED = 50
_MOST_CANDIDATES = 100
_NO_RETURNS = re.compile(
    "|".join([*names.PRICES, "open|high|low|vol(?:ume)?|shrout|dlretx?|(?:mth|dly)(?:prev)?cap"])
)


def named_column(dataset: Dataset, name: str) -> str:
    return names.find_columns(name, dataset.names, "the table")[0]


def date_columns(dataset: Dataset, reading: Reading) -> list[str]:
    """The column of dates, or those of the year, month and day, or none."""
    if reading.date_column is not None:
        return [named_column(dataset, reading.date_column)]
    columns = dataset.names
    by_name = names.date_named(columns, loosely=False)
    if by_name and (dataset.date_column is None or _holds_dates(dataset.head[by_name])):
        return [by_name]
    parts = [columns[position] for position in names.date_parts(columns)]
    if parts and _holds_dates(*(dataset.head[part] for part in parts)):
        return parts
    if dataset.date_column is not None:
        return [dataset.date_column]
    found = next((name for name in columns[:_MOST_CANDIDATES] if _holds_dates(dataset.head[name])), None)
    found = found or names.date_named(columns)
    if found is None and reading.dates in COUNTED_DATES:
        found = columns[0]
    return [] if found is None else [found]


def _holds_dates(*columns: pd.Series) -> bool:
    stamps = [
        stamp(text) for text in labels(*(column.iloc[:_ROWS_EXAMINED] for column in columns))[1] if text
    ]
    return 2 * sum(date is not None and not date.bare for date in stamps) > len(stamps)


def id_column(dataset: Dataset, dates: list[str], reading: Reading) -> str | None:
    """The column that tells the rows of one date apart, or None if the table is wide."""
    if reading.id_column is not None:
        return named_column(dataset, reading.id_column)
    if not dates:
        return None
    others = [name for name in dataset.names if name not in dates and not names.is_date_part(name)]
    by_name = [name for plain in names.IDS if (name := names.first_named(others, plain))]
    if by_name and (reading.return_column or names.first_named(others, *names.RETURNS, *names.PRICES)):
        return by_name[0]
    head = dataset.head
    days = labels(*(head[name] for name in dates))[0]
    if len(head) < 1.5 * (days.max() + 1):
        return None
    for name in [*by_name, *others[:_MOST_CANDIDATES]]:
        ids, distinct = labels(head[name])
        pairs = len(np.unique(ids * (days.max() + 1) + days))
        is_label = np.all(
            np.nan_to_num(numbers(head[name], has_decimal_commas(head[[name]])).values) % 1 == 0
        )
        if is_label and pairs >= 0.9 * len(head) and (name in by_name or 2 * len(distinct) <= len(head)):
            return name
    return None


def is_long(dataset: Dataset) -> bool:
    return id_column(dataset, date_columns(dataset, Reading()), Reading()) is not None


def value_column(dataset: Dataset, taken: list[str], reading: Reading) -> str:
    """The column of a long table to pivot."""
    if reading.return_column is not None:
        return named_column(dataset, reading.return_column)
    others = [name for name in dataset.names if name not in taken]
    usual_names = (*names.PRICES, *names.RETURNS) if reading.prices else names.RETURNS
    if found := names.first_named(others, *usual_names):
        return found
    head, comma = dataset.head, has_decimal_commas(dataset.head[others])
    price = names.first_named(others, *names.PRICES)
    others = [name for name in others if not names.factor_meant(name) and not names.is_rate(name)]
    others = [name for name in others if not _NO_RETURNS.fullmatch(names.plain_name(name))]
    numeric = [name for name in others if np.any(np.nan_to_num(numbers(head[name], comma).values) % 1)]
    if not numeric:
        problem = f"there is a row for each date and {taken[-1]}, but no column of returns such as RET"
        if price is None or reading.is_for_stocks:
            raise InputError(f"{problem}. Export it too.")
        raise NotReturnsError(f"{problem}: it seems to hold prices, in {price}.", PRICE_OFFER)
    if len(numeric) > 1:
        raise ChoiceError(
            f"there is a row for each date and {taken[-1]}, and the returns could be {listing(numeric)}.",
            *(Offer(f"the returns are {name}", "return_column", name) for name in numeric[:8]),
        )
    return numeric[0]

"""Which columns of a dataset hold its dates, and whether it is long: a row for each date and asset."""

import re

import numpy as np
import pandas as pd

from exactalpha.data import names
from exactalpha.data.dataset import Dataset
from exactalpha.data.options import COUNTED_DATES, Reading
from exactalpha.data.tables.columns import has_decimal_commas, labels, numbers
from exactalpha.data.tables.dates import stamp
from exactalpha.data.tables.identifiers import id_columns
from exactalpha.data.tables.quotations import closing_column
from exactalpha.data.tables.units import PRICE_OFFER, NotReturnsError
from exactalpha.errors import ChoiceError, InputError, Offer, listing

_ROWS_EXAMINED = 50
_MOST_CANDIDATES = 100
_NO_RETURNS = re.compile(
    "|".join([*names.PRICES, "open|high|low|vol(?:ume)?|shrout|dlretx?|(?:mth|dly)(?:prev)?cap"])
)


def date_columns(dataset: Dataset, reading: Reading) -> list[str]:
    """The column of dates, or those of the year, month and day, or none."""
    if reading.date_column is not None:
        return [dataset.find(reading.date_column)]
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


def is_long(dataset: Dataset) -> bool:
    return bool(id_columns(dataset, date_columns(dataset, Reading()), Reading()))


def series_by_date(dataset: Dataset, dates: list[str], candidates: list[str]) -> list[str]:
    """The columns of fractions that, in the first rows, change with the date but not with the asset."""
    if not candidates:
        return []
    head = dataset.head
    days = labels(*(head[name] for name in dates))[0]
    if len(head) < 1.5 * (days.max() + 1):  # too few dates come twice to tell
        return []
    comma, found = has_decimal_commas(head[candidates]), []
    for name in candidates:
        parsed = numbers(head[name], comma)
        if not parsed.is_text.any() and np.any(np.nan_to_num(parsed.values) % 1):
            groups = pd.Series(parsed.values).groupby(days)
            if groups.min().equals(highest := groups.max()) and highest.nunique() > 1:
                found.append(name)
    return found


def value_column(dataset: Dataset, dates: list[str], ids: list[str], reading: Reading) -> str:
    """The column of a long table to pivot."""
    if reading.return_column is not None:
        return dataset.find(reading.return_column)
    others = [name for name in dataset.names if name not in (*dates, *ids)]
    usual_names = (*names.PRICES, *names.RETURNS) if reading.prices else names.RETURNS
    if found := names.first_named(others, *usual_names):
        return found
    head, comma = dataset.head, has_decimal_commas(dataset.head[others])
    price = names.first_named(others, *names.PRICES)
    if reading.prices and (close := closing_column(others)):
        return close
    # In a table of indexes or of bills, what elsewhere names a factor or a rate is the measure itself.
    measures = [name for name in others if names.is_named_total(name) or names.is_short_yield(name)]
    measures = [name for name in measures if name not in series_by_date(dataset, dates, [name])]
    others = [name for name in others if not names.factor_meant(name) and not names.is_rate(name)]
    others = [name for name in others if not _NO_RETURNS.fullmatch(names.plain_name(name))]
    numeric = [name for name in others if np.any(np.nan_to_num(numbers(head[name], comma).values) % 1)]
    if len(numeric) > 1:
        carried = series_by_date(dataset, dates, numeric)
        numeric = [name for name in numeric if name not in carried] or numeric
    if measures and (not numeric or any(map(names.is_no_series, ids))):
        return min(measures, key=lambda name: (names.lacks_dividends(name), len(name)))
    if not numeric:
        problem = f"there is a row for each date and {listing(ids)}, but no column of returns such as RET"
        if price is None or reading.is_for_stocks:
            raise InputError(f"{problem}. Export it too.")
        raise NotReturnsError(f"{problem}: it seems to hold prices, in {price}.", PRICE_OFFER)
    if len(numeric) > 1:
        raise ChoiceError(
            f"there is a row for each date and {listing(ids)}, and the returns could be {listing(numeric)}.",
            *(Offer(f"the returns are {name}", "return_column", name) for name in numeric[:8]),
        )
    return numeric[0]

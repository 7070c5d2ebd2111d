"""Quotations: of the open, high, low, close and volume of one ticker or several, the prices to use."""

import re
from collections import defaultdict

import pandas as pd

from exactalpha.data.names import plain_name
from exactalpha.data.providers.bars import changes_of, quotation_by_shape
from exactalpha.data.providers.catalog import fields_of
from exactalpha.errors import listing

_CLOSING = (*fields_of("adjusted_fields"), *fields_of("closing_fields"))  # in order of preference
_FIELDS = (*_CLOSING, *fields_of("other_fields"))
_RANKS = {plain_name(field): rank for rank, field in enumerate(_FIELDS)}
_ANY_FIELD = "|".join(field.replace(" ", r"[\W_]?") for field in sorted(_FIELDS, key=len, reverse=True))
_GAP = r"""[\s_.:,|/()'"-]"""
_SPELLINGS = [
    re.compile(rf"{_GAP}*{spelling}{_GAP}*", re.IGNORECASE)
    for spelling in (
        rf"(?P<field>{_ANY_FIELD}){_GAP}+(?P<ticker>.+?)",
        rf"(?P<ticker>.+?){_GAP}+(?P<field>{_ANY_FIELD})",
    )
]
_ENDS_IN_FIELD = re.compile(rf"(?:{_ANY_FIELD}){_GAP}*$|^{_GAP}*(?:{_ANY_FIELD}){_GAP}", re.IGNORECASE)


def is_field(name: str) -> bool:
    return plain_name(name) in _RANKS


def closing_column(names: list[str]) -> str | None:
    """Return the adjusted close among the fields of one ticker, or else the close."""
    best = min(filter(is_field, names), key=lambda name: _RANKS[plain_name(name)], default=None)
    return best if best is not None and _RANKS[plain_name(best)] < len(_CLOSING) else None


def closing_prices(values: pd.DataFrame, notes: list[str], *, are_prices: bool) -> pd.DataFrame:
    """Keep only the closing prices of quotations. Those of several tickers are named by the ticker.

    Unless the values `are_prices`, only a ticker with three fields or more counts as quoted.
    """
    names = list(values.columns)
    kept: dict[str, str] = {}
    extras: list[str] = []
    if are_prices:
        close = closing_column(names)
        fields = [name for name in names if is_field(name) and name != close and len(name) > 2]
        if close is not None or len(fields) > 1:  # by itself, LOW is a ticker
            extras += fields
        if close is None and (quotation := quotation_by_shape(values)):
            notes.append(f"These columns move as one quotation, whose closing price is {quotation[0]}.")
            extras = list(dict.fromkeys([*extras, *quotation[1:]]))
        elif close is not None:
            extras += [name for name in changes_of(values, close) if name not in extras]
    if sum(bool(_ENDS_IN_FIELD.search(name)) for name in names) > 1:
        spellings = (_by_ticker(names, spelling, 2 if are_prices else 3) for spelling in _SPELLINGS)
        for ticker, columns in max(spellings, key=lambda found: sum(map(len, found.values()))).items():
            kept[columns[0]] = ticker
            extras += columns[1:]
    if extras:
        notes.append(f"Left out as no closing prices: {listing(extras)}.")
    if kept:
        notes.append(f"Each ticker is named for its closing price: {listing(kept, 3)}.")
    return values.drop(columns=extras).rename(columns=kept) if extras else values


def _by_ticker(names: list[str], spelling: re.Pattern[str], fewest: int) -> dict[str, list[str]]:
    """Return the columns, the best first, of each ticker with a close among `fewest` fields or more."""
    ranked = defaultdict(list)
    for name in names:
        if not is_field(name) and (match := spelling.fullmatch(name)):
            ranked[match["ticker"]].append((_RANKS[plain_name(match["field"])], name))
    return {
        ticker: [name for _, name in sorted(columns)]
        for ticker, columns in ranked.items()
        if len(columns) >= fewest and min(columns)[0] < len(_CLOSING)
    }

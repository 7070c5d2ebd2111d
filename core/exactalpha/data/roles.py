"""What a column's name says about it, and finding columns by the names that users type."""

import csv
import re
from collections.abc import Iterable, Sequence

from exactalpha.errors import InputError, listing

_RISK_FREE = {"rf", "rfrate", "rfree", "riskfree", "riskfreerate", "tbill", "tbills", "tbillrate", "t30ret"}
_FACTORS = {"mktrf", "smb", "hml", "rmw", "cma", "mom", "umd", "wml", "strev", "ltrev"}
_TOTAL_MARKET = {"vwretd", "ewretd", "sprtrn"}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def is_risk_free(name: str) -> bool:
    return _plain(name) in _RISK_FREE


def is_factor(name: str) -> bool:
    return _plain(name) in _FACTORS


def is_date_part(name: str) -> bool:
    return _plain(name) in ("year", "quarter", "month", "day")


def is_total_market(name: str) -> bool:
    return _plain(name) in _TOTAL_MARKET


def find_columns(wanted: str | Iterable[str], columns: Sequence[str], source: str) -> list[str]:
    """The columns meant, each once. Case and punctuation count only where they tell columns apart."""
    found = []
    for name in map(str, [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else wanted):
        matches = [name] if name in columns else [c for c in columns if _plain(c) == _plain(name)]
        if len(matches) != 1:
            raise InputError(f"{source} has no column {name}. Choose from {listing(columns, 30)}.")
        found.append(matches[0])
    return list(dict.fromkeys(found))


def split_names(text: str) -> list[str]:
    """The items of a list separated by commas. One that holds a comma goes in double quotes."""
    items = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [item.strip() for item in items if item.strip()]

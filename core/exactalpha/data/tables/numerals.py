"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable

from exactalpha.data.providers.catalog import pattern_of

_MISSING = {
    *("", ".", "..", "...", "-", "--", "---"),
    *("na", "n/a", "n.a.", "n.a", "#na", "<na>", "nan", "null", "none", "nat", "n/m", "missing"),
}
_PROVIDERS_MISSING = pattern_of("missing_marks")
_CLEAN = str.maketrans("−–—", "---", "%$€£\u00a0\u202f ")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")
_PLAIN = re.compile(r"-?[0-9]{1,40}(?:\.[0-9]*)?")
# In thousands, or in India's lakhs and crores.
_GROUPED = re.compile(r"[-+]?(?:[1-9]\d{0,2}(?:,\d{3})*|[1-9]\d?(?:,\d\d)+),\d{3}(?:\.\d*)?")
_APOSTROPHE = re.compile(r"(?<=\d)['’](?=\d{3}(?!\d))")  # between thousands, in Switzerland
_SWAP_MARKS = str.maketrans(",.", ".,")


def number(text: str, decimal_comma: bool = False) -> float | None:
    """The value of a cell, without regard to a percent sign: NaN if it is missing, None if it is text."""
    text = _APOSTROPHE.sub("", text.translate(_CLEAN).lstrip("'").lower())
    if text in _MISSING:
        return math.nan
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    if decimal_comma:
        text = text.translate(_SWAP_MARKS)
    if ("." in text or text.count(",") > 1) and _GROUPED.fullmatch(text):  # 1,234 may be a decimal comma
        text = text.replace(",", "")
    if _NUMBER.fullmatch(text) and math.isfinite(value := float(text)):
        return value
    return math.nan if _PROVIDERS_MISSING.fullmatch(text) else None


def is_number(text: str) -> bool:
    """Whether a cell holds a number, with either decimal mark."""
    if _PLAIN.fullmatch(text):  # as most are
        return True
    values = (number(text, comma) for comma in (False, True))
    return any(value is not None and not math.isnan(value) for value in values)


def uses_decimal_comma(cells: Iterable[str]) -> bool:
    """Whether the last mark in a number is more often a comma than a point, and not one between thousands."""
    balance, is_clear, has_hundreds = 0, False, False
    for cell in cells:
        has_hundreds |= len(cell) == 3 and cell.isdigit()
        comma, point = cell.rfind(","), cell.rfind(".")
        if point > comma and cell.count(".") == 1:  # several points are between thousands
            balance -= 1
        elif comma > point and is_number(cell):
            balance += 1
            is_clear |= not _GROUPED.fullmatch(cell)
    return balance > 0 and (is_clear or not has_hundreds)

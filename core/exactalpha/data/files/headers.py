"""Find the row that names a table's columns."""

import bisect
import itertools
import re
import unicodedata

from exactalpha.data.files.cells import date_cell, has_values, is_comment, values_of
from exactalpha.data.files.records import Row
from exactalpha.data.files.rows import SPACES, Layout
from exactalpha.data.names import factor_meant, is_date_name, is_risk_free
from exactalpha.data.tables.dates import stamp
from exactalpha.data.tables.numerals import is_number
from exactalpha.data.tables.quotations import is_field

UNNAMED_DATES = "(date)"
_DATE_NAME = re.compile(
    r"date|caldt|^(?:yyyy|month|year|time|period|permno)"
    r"|^(?:dat[ao]|datum|fecha|tarih|tanggal|monat|mois|m[eê]se?|maand|дата|日期|时间|日付|年月|날짜|일자)$",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[\[(]?(?:in )?(?:%|pct|percent|per cent|decimal|units?|-+|=+)?[\])]?", re.IGNORECASE)


def find_header(above: list[Row], first: Row, layout: Layout, at_top: bool) -> tuple[int, list[str] | None]:
    """The position in `above` of the row that names the columns of `first`, and its names.

    It is the nearest that can, unless the rows right above that one are better: vendors put fields,
    currencies or descriptions under the names.
    """
    found: dict[int, list[str]] = {}
    for position in reversed(range(len(above))):
        row = above[position]
        values = values_of(row, layout)
        if values and all(_UNIT.fullmatch(cell) for cell in values):
            continue
        if has_values(row, layout) and not (_names_by_number(row, layout) and at_top):
            continue
        if is_comment(row) and (not at_top or len(row.cells) != len(first.cells)):
            continue
        if names := _names(row, first, layout, at_top):
            found[position] = names
        if found and (not names or not at_top or layout.separator == SPACES):
            break

    def merit(position: int) -> tuple[bool, bool, bool]:
        names = [name for column, name in enumerate(found[position]) if name and column != layout.date_column]
        are_names = len(set(names)) == len(names) and not all(
            (d := stamp(name)) and not d.bare for name in names
        )
        names_most = 2 * len(names) > len(values_of(first, layout))
        return names_most, are_names, any(map(factor_meant, names)) or any(map(is_risk_free, names))

    best = max(found, key=merit, default=len(above))
    if best in found and not merit(best)[1] and at_top and layout.separator != SPACES:
        return best, _with_second_row(found[best], above, best, layout)
    if best in found and best + 1 < len(above) and above[best + 1].cells[0] == "Ticker":
        return best, _with_ticker(found[best], above[best + 1].cells)
    return best, found.get(best)


def _with_ticker(fields: list[str], tickers: list[str]) -> list[str]:
    """Name the fields of yfinance's file of one ticker as those of several are: "Close ^IRX"."""
    if len(fields) != len(tickers) or not all(map(is_field, fields[1:])):
        return fields
    return [fields[0], *map(" ".join, zip(fields[1:], tickers[1:], strict=True))]


def _with_second_row(names: list[str], above: list[Row], position: int, layout: Layout) -> list[str]:
    """Names that repeat, told apart by the row above or below: tickers and fields, or two sorts."""
    columns = [column for column, name in enumerate(names) if name and column != layout.date_column]
    for other in (position - 1, position + 1):
        if not 0 <= other < len(above) or has_values(above[other], layout):
            continue
        # A merged cell has its text in the first of its columns only.
        labels = above[other].cells + [""] * len(names)
        for column in range(1, len(labels)):
            labels[column] = labels[column] or labels[column - 1]
        is_one_field = len({names[column] for column in columns}) == 1
        joined = list(names)
        for column in columns:
            pair = (labels[column], names[column]) if other < position else (names[column], labels[column])
            joined[column] = labels[column] if is_one_field else " ".join(pair)
        if len({joined[column] for column in columns}) == len(columns):
            return joined
    return names


def is_numbered_header(layout: Layout, position: int) -> bool:
    """Whether a row of an undated table names its columns 0, 1, 2 or by PERMNO."""
    cells = [cell for cell in layout.rows[position].cells if cell]
    if layout.date_column is not None or not all(cell.isdecimal() for cell in cells):
        return False
    labels = list(map(int, cells))
    below = (cell for row in layout.rows[position + 1 : position + 4] for cell in row.cells)
    is_count = labels[0] <= 1 and labels == list(range(labels[0], labels[0] + len(labels)))
    return (is_count or min(labels) >= 10_000) and any("." in cell or "," in cell for cell in below)


def _names_by_number(row: Row, layout: Layout) -> bool:
    """Whether a row names its columns 1, 2, 3 or by PERMNO, as opposed to holding returns."""
    values = [cell for cell in values_of(row, layout) if is_number(cell)]
    label = date_cell(row, layout)
    return all(cell.isdigit() for cell in values) and not any(character.isdigit() for character in label)


def _names(row: Row, first: Row, layout: Layout, at_top: bool) -> list[str] | None:
    width = len(first.cells)
    if layout.separator == SPACES:
        aligned = re.split(r"\s{2,}", row.text.strip())
        for names in (row.cells,) if '"' in row.text else (aligned, row.cells):
            if len(names) in (width, width - 1):
                return [""] * (width - len(names)) + names
        return _aligned_names(row, first) if row.line == first.line - 1 else None
    names = row.cells
    filled = len(values_of(first, layout))
    is_one_short = len(names) <= width and len(_trimmed(names)) == _filled_width(first, layout) - 1
    if len(names) == width - 1 and (factor_meant(names[0]) or is_risk_free(names[0])):
        is_one_short = True  # even if the last column is empty, and so looks like a trailing separator
    starts_with_series = layout.date_column == 0 and names[0] and not _DATE_NAME.search(names[0])
    if is_one_short and starts_with_series and (at_top or filled > 1):
        return ["", *names]  # the date column has no name, and no separator to stand for it
    if len(names) == width - 1 and starts_with_series and at_top and _first_is_like_the_rest(names):
        return [UNNAMED_DATES, *names]  # likewise, and the last column is empty
    named = len(values_of(row, layout))
    is_headed = at_top and row.line == first.line - 1 and is_date_name(date_cell(row, layout))
    return names if named and (2 * named > filled or is_headed) else None


def _first_is_like_the_rest(names: list[str]) -> bool:
    """Whether the first name is spelled as most of the others are, in capitals, small letters and digits."""

    def spelling(name: str) -> list[str]:
        return [kind for kind, _ in itertools.groupby(map(unicodedata.category, name))]

    return 2 * sum(spelling(name) == spelling(names[0]) for name in names[1:]) > len(names) - 1 > 0


def header_doubt(header: list[str], width: int) -> str:
    """Say how a header was matched with rows that have one more cell, which is empty, if it is in doubt."""
    if header[0] == UNNAMED_DATES:
        return (
            f"The header has one name fewer than the rows have cells, so {header[1]} was taken to name the "
            "first column after the dates. If it names the dates, call it Date."
        )
    if len(header) == width - 1 and header[0] and not _DATE_NAME.search(header[0]):
        return (
            f"The header has one name fewer than the rows have cells, and {header[0]} was taken to name the "
            "dates. If it names the first series, put a name for the dates before it; if not, call it Date."
        )
    return ""


def _filled_width(first: Row, layout: Layout) -> int:
    """Up to the last cell that the table's first rows fill. The very first may end in missing values."""
    start = bisect.bisect_left(layout.rows, first.line, key=lambda row: row.line)
    rows = itertools.takewhile(
        lambda row: len(row.cells) == len(first.cells), layout.rows[start : start + 20]
    )
    return max(len(_trimmed(row.cells)) for row in (first, *rows))


def _aligned_names(row: Row, first: Row) -> list[str] | None:
    """Names that hold spaces: the words above each column or, failing that, as many words for each."""
    ends = [word.end() for word in re.finditer(r"\S+", first.text)]
    words: list[list[str]] = [[] for _ in ends]
    for word in re.finditer(r"\S+", row.text):
        words[min(bisect.bisect_left(ends, word.end() - 1), len(ends) - 1)].append(word[0])
    if len(ends) == len(first.cells) and all(words[1:]) and len(row.text.rstrip()) <= ends[-1] + 1:
        return [" ".join(name_words) for name_words in words]
    date_name, rest = (row.cells[0], row.cells[1:]) if is_date_name(row.cells[0]) else ("", row.cells)
    if len(rest) != 2 * max(1, len(first.cells) - 1):  # two words for each column but that of the dates
        return None
    return [date_name, *map(" ".join, zip(rest[::2], rest[1::2], strict=True))]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((position + 1 for position, cell in enumerate(cells) if cell), default=0)]

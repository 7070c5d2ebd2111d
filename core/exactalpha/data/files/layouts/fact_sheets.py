"""Fact sheets: monthly returns with the years down and the months across, or the reverse.

One fund or several, which a column of names or a title above each block tells apart. They are unfolded to a
row for each month, and each year's total is checked against its months.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exactalpha.data.files.records import Row
from exactalpha.data.names import is_summary, unused_name
from exactalpha.data.tables.dates import month_named
from exactalpha.data.tables.numerals import is_number, number, uses_decimal_comma
from exactalpha.errors import Caution, InputError, listing

_ROWS_EXAMINED = 60
_WHOLE_YEAR = 0  # in place of a month
_YEAR = re.compile(r"(?:19|20)\d\d(?:[.,]0)?")  # a column with blank cells is often saved as 2003.0
_TOTAL = re.compile(r"ytd|year|total|annual|fy\b|full|jahr|ann[ée]e|a[ñn]o", re.IGNORECASE)
_NO_TITLE = re.compile(r"sep=|#|```|//")
_FEWEST_MONTHS = 3  # down the side, of a fund in its first year

Year = dict[int, str]  # the cells by month
Funds = dict[str, dict[int, Year]]


class Heading(NamedTuple):
    """A block's header: the month or the year of each of its columns."""

    keys: dict[int, int]
    has_months: bool


def unfolded(rows: list[Row], is_aligned_by_spaces: bool) -> tuple[list[Row], list[str]]:
    """Return a header and a row for each month, with notes. Return no rows if this is no fact sheet."""
    if not any(_heading(rows, position) for position in range(min(len(rows), _ROWS_EXAMINED))):
        return [], []
    funds: Funds = defaultdict(lambda: defaultdict(dict))
    for name, year, month, cell, line in _entries(rows, is_aligned_by_spaces):
        if number(cell) is None and not is_number(cell):
            raise InputError(
                f"line {line}: {cell!r} is not a number. Correct it, or leave the cell empty if the value is "
                "missing."
            )
        if is_number(cell) and funds[name][year].setdefault(month, cell) != cell:
            raise InputError(
                f"line {line} has other returns for {name} in {year} than an earlier line. Keep one."
            )
    months = sorted({(y, m) for years in funds.values() for y, cells in years.items() for m in cells if m})
    if not months:
        return [], []
    table = [["date", *funds]]
    table += ([f"{y}-{m:02}", *(years[y].get(m, "") for years in funds.values())] for y, m in months)
    notes = ["Read as a fact sheet, with a cell for each year and month.", *_checked_totals(funds)]
    return [Row(line, cells) for line, cells in enumerate(table, 1)], notes


def _month(cell: str) -> int | None:
    return month_named(cell) or (_WHOLE_YEAR if _TOTAL.match(cell) else None)


def _year(cell: str) -> int | None:
    return int(cell[:4]) if _YEAR.fullmatch(cell) else None


def _heading(rows: list[Row], position: int) -> Heading | None:
    cells = rows[position].cells
    if len(cells) > 200:
        return None
    months = {column: month for column, cell in enumerate(cells) if (month := month_named(cell))}
    if sorted(months.values()) == list(range(1, 13)):
        totals = [column for column, cell in enumerate(cells) if cell.upper() == "YTD"]
        totals += [
            column for column in range(max(months), len(cells)) if _month(cells[column]) == _WHOLE_YEAR
        ]
        return Heading(months | dict.fromkeys(totals[:1], _WHOLE_YEAR), has_months=True)
    years = {column: year for column, cell in enumerate(cells) if (year := _year(cell))}
    if (
        not years
        or min(years) == 0
        or sum(map(is_number, cells)) > len(years)
        or any(map(month_named, cells))
    ):
        return None
    below = [row.cells[: min(years)] for row in rows[position + 1 : position + 1 + _FEWEST_MONTHS]]
    has_months_below = len(below) == _FEWEST_MONTHS and all(any(map(month_named, labels)) for labels in below)
    return Heading(years, has_months=False) if has_months_below else None


def _entries(rows: list[Row], is_aligned_by_spaces: bool) -> Iterator[tuple[str, int, int, str, int]]:
    """Yield the fund, the year, the month, the cell and its line."""
    heading, key, name, title = None, None, "", ""
    unnamed: dict[str, None] = {}
    for position, row in enumerate(rows):
        if found := _heading(rows, position):
            heading, key, name, title = found, None, title, ""
            continue
        filled = list(filter(None, row.cells))
        if len(filled) == 1 and _NO_TITLE.match(filled[0]):
            continue
        if heading is None or not any(is_number(cell) and not _year(cell) for cell in filled):
            if filled and not any(map(is_number, filled)) and (len(filled) == 1 or is_aligned_by_spaces):
                name = title = " ".join(filled)  # of the rows or of the block that follow
            continue
        title = ""
        first, last = min(heading.keys), max(heading.keys)
        labels = list(filter(None, row.cells[:first] if first else row.cells[last + 1 :]))
        key_of = _year if heading.has_months else _month
        keys = [label for label in labels if key_of(label) is not None][-1:]
        names = [label for label in labels if label not in keys]
        if not keys and (key is None or not names or is_summary(names[-1])):
            continue
        key = key_of(keys[0]) if keys else key  # a benchmark's row may stand under the fund's
        if not name and not names:
            unnamed[name := unused_name("Fund", unnamed)] = None
        own = " ".join(names) or name
        name = own if keys else name  # a merged cell has the name in its first row alone
        if is_aligned_by_spaces and len(row.cells) <= last:
            raise InputError(
                f"line {row.line} has fewer numbers than the header has columns, so their months are not "
                "known. Mark the missing ones NA, or save the file with commas."
            )
        for column, across in heading.keys.items():
            if key is not None and column < len(row.cells) and row.cells[column]:
                year, month = (key, across) if heading.has_months else (across, key)
                yield own, year, month, row.cells[column], row.line


def _decimals(cell: str) -> int:
    return len(re.split("[.,]", f"{cell}.")[1].strip("% )"))


def _checked_totals(funds: Funds) -> list[str]:
    """Compare each year's total with its months, by whichever convention fits most years."""
    years = {
        f"{name} in {year}": cells
        for name, by_year in funds.items()
        for year, cells in by_year.items()
        if _WHOLE_YEAR in cells and len(cells) > 1
    }
    if not years:
        return []
    has_commas = uses_decimal_comma(cell for cells in years.values() for cell in cells.values())
    decimals = [_decimals(cell) for cells in years.values() for cell in cells.values()]
    half_unit = 0.5 * 10.0 ** -min(max(decimals), 8)
    misfits: dict[str, list[str]] = defaultdict(list)
    for label, cells in years.items():
        values = {month: number(cell, has_commas) or 0.0 for month, cell in cells.items()}
        total, months = values.pop(_WHOLE_YEAR), np.array(list(values.values()))
        conventions = {
            "percent": 100 * (math.prod(1 + months / 100) - 1),
            "decimal": math.prod(1 + months) - 1,
            "sum": months.sum(),
        }
        # Each figure is rounded, and a total may have fewer decimals than the months.
        own_decimals = _decimals(cells[_WHOLE_YEAR])
        tolerance = 1.5 * len(months) * half_unit + 0.5 * 10.0 ** -max(own_decimals, 1)
        for convention, expected in conventions.items():
            misfits[convention] += [label] * bool(abs(expected - total) > tolerance)
    if wrong := min(misfits.values(), key=len):
        return [
            Caution(f"The year's total does not follow from its months for {listing(wrong, 4)}. Check them.")
        ]
    return ["Each year's total agrees with its months."]

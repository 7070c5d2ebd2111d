"""Split text into rows of cells, finding the separator and the date column from the content."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from exactalpha.data.dates import stamp
from exactalpha.data.numerals import is_number
from exactalpha.data.sources import Document
from exactalpha.errors import InputError

SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_LINES_EXAMINED = 300


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    text: str


@dataclass(frozen=True)
class Layout:
    rows: list[Row]  # without the blank ones
    separator: str
    date_column: int


def lay_out(document: Document) -> Layout:
    lines = re.split(r"\r\n|\r|\n", document.text)
    best: tuple[tuple[int, int], str, int] | None = None
    for separator in _SEPARATORS:
        score, column = _date_column(_split(lines[:_LINES_EXAMINED], separator))
        if any(score) and (best is None or score > best[0]):
            best = score, separator, column
    if best is None:
        last = next(line.strip() for line in reversed(lines) if line.strip())
        raise InputError(
            f"{document.name} has no rows with a date and numbers; its last line starts {last[:30]!r}. Give "
            "it a header row, a column of dates such as 196307 or 1963-07-31, and a column for each series."
        )
    return Layout(_split(lines, best[1]), best[1], best[2])


def _date_column(rows: list[Row]) -> tuple[tuple[int, int], int]:
    """The column with the most dates beside numbers, and how many of them are clear and how many bare."""
    counts: Counter[tuple[int, bool]] = Counter()
    for row in rows:
        for column, cell in enumerate(row.cells):
            others = (other for position, other in enumerate(row.cells) if position != column)
            if (date := stamp(cell)) and any(map(is_number, others)):
                counts[column, date.bare] += 1
    scores = {column: (counts[column, False], counts[column, True]) for column, _ in sorted(counts)}
    # A stray value that looks like a clear date must not outvote a whole column of years.
    scores = {c: s for c, s in scores.items() if 2 * sum(s) >= max(map(sum, scores.values()))}
    column = max(scores, key=scores.__getitem__, default=0)
    return scores.get(column, (0, 0)), column


def _split(lines: list[str], separator: str) -> list[Row]:
    if separator == SPACES:
        records = [(number, line.split()) for number, line in enumerate(lines, 1)]
    else:
        records = _records(lines, separator)
    rows = [Row(line, [" ".join(cell.split()) for cell in cells], lines[line - 1]) for line, cells in records]
    return _join_date_parts([row for row in rows if any(row.cells)])


def _records(lines: list[str], separator: str) -> list[tuple[int, list[str]]]:
    try:
        reader = csv.reader(
            (f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
        )
        return [(reader.line_num, cells) for cells in reader]
    except csv.Error:  # a stray quotation mark must not swallow the lines after it
        return [(number, _record(line, separator)) for number, line in enumerate(lines, 1)]


def _record(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _join_date_parts(rows: list[Row]) -> list[Row]:
    """Turn columns headed year, month and perhaps day into one leading date column."""
    for start, header in enumerate(rows[:_LINES_EXAMINED]):
        names = [cell.lower() for cell in header.cells]
        if "year" in names and "month" in names and "date" not in names:
            parts = [names.index(name) for name in ("year", "month", "day") if name in names]
            return rows[:start] + [_with_date(row, parts) for row in rows[start:]]
    return rows


def _with_date(row: Row, parts: list[int]) -> Row:
    date = "-".join(row.cells[part].removesuffix(".0") for part in parts if part < len(row.cells))
    return Row(row.line, [date, *(cell for i, cell in enumerate(row.cells) if i not in parts)], row.text)

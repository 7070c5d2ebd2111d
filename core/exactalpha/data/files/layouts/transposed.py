"""A table with its dates along the top, turned so that they run down."""

import itertools
import re

from exactalpha.data.files.records import Row
from exactalpha.data.tables.dates import stamp, with_octobers
from exactalpha.data.tables.numerals import is_number

_ROWS_EXAMINED = 300
_MOST_LABELS = 20
_DATE_AMONG_WORDS = re.compile(
    r"(?<!\d)(?:\d{4}[-/.m]\d\d?(?:[-/.]\d\d?)?|(?:\d\d?[/.]){1,2}\d{4}|(?:19|20)\d{4}(?:\d\d)?)(?!\d)"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[- ]\d{4}",
    re.IGNORECASE,
)


def transposed(rows: list[Row]) -> list[Row]:
    """The turned rows, of which each counts a column as its line. No rows without a header of dates."""
    for start, header in enumerate(rows[:_ROWS_EXAMINED]):
        dates = _without_words(header.cells)
        if labels := _count_labels(dates):
            # Beside dates among words, other columns hold other figures, such as a return for the year.
            width = None if dates is header.cells else len(dates)
            body = [row.cells[:width] for row in rows[start + 1 :] if any(row.cells[labels:])]
            names = _names([[*cells, *[""] * labels][:labels] for cells in body])
            series = ([name, *cells[labels:]] for name, cells in zip(names, body, strict=True))
            columns = itertools.zip_longest(["date", *dates[labels:]], *series, fillvalue="")
            return [Row(line, list(cells)) for line, cells in enumerate(columns, labels) if any(cells)]
    return []


def _without_words(cells: list[str]) -> list[str]:
    """Return the labels and dates of a header such as "Monthly Return 2003-01 USD", or else the same cells.

    Of a range of days, the last counts. The dates end where the words around them change.
    """
    first = next(
        (at for at, cell in enumerate(cells[: _MOST_LABELS + 1]) if _DATE_AMONG_WORDS.search(cell)), 0
    )
    if not first or _is_date(cells[first]):
        return cells
    words = _DATE_AMONG_WORDS.sub("", cells[first])
    alike = itertools.takewhile(
        lambda cell: _DATE_AMONG_WORDS.search(cell) and _DATE_AMONG_WORDS.sub("", cell) == words,
        cells[first:],
    )
    return [*cells[:first], *(_DATE_AMONG_WORDS.findall(cell)[-1] for cell in alike)]


def _is_date(cell: str) -> bool:
    return (date := stamp(cell)) is not None and not date.bare


def _count_labels(cells: list[str]) -> int:
    """How many columns come before the dates, if the rest of a row is dates; else 0."""
    for column, cell in enumerate(cells[1 : _MOST_LABELS + 1], 1):
        if _is_date(cell):
            dates = with_octobers([cell for cell in cells[column:] if cell])
            return column if len(dates) >= 3 and all(map(_is_date, dates)) else 0
        if is_number(cell):
            break
    return 0


def _names(labels: list[list[str]]) -> list[str]:
    """Name the series by the first label column that tells them apart, or the first two that do, or all."""
    columns = [column for column in zip(*labels, strict=True) if any(column)]
    for size in (1, 2):
        for chosen in itertools.combinations(columns, size):
            names = [" ".join(filter(None, parts)) for parts in zip(*chosen, strict=True)]
            if len(set(names)) == len(names):
                return names
    return [" ".join(filter(None, parts)) for parts in labels]

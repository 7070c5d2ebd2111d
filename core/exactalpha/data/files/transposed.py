"""A table with its dates along the top, turned so that they run down."""

import itertools

from exactalpha.data.files.records import Row
from exactalpha.data.tables.dates import stamp, with_octobers
from exactalpha.data.tables.numerals import is_number

_ROWS_EXAMINED = 300
_MOST_LABELS = 20


def transposed(rows: list[Row]) -> list[Row]:
    """The turned rows, of which each counts a column as its line. No rows without a header of dates."""
    for start, header in enumerate(rows[:_ROWS_EXAMINED]):
        if labels := _count_labels(header.cells):
            body = [row.cells for row in rows[start + 1 :] if any(row.cells[labels:])]
            names = _names([[*cells, *[""] * labels][:labels] for cells in body])
            series = ([name, *cells[labels:]] for name, cells in zip(names, body, strict=True))
            columns = itertools.zip_longest(["date", *header.cells[labels:]], *series, fillvalue="")
            return [Row(line, list(cells)) for line, cells in enumerate(columns, labels) if any(cells)]
    return []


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
    """From the first label column that tells the series apart, or the first two that do, or all."""
    columns = [column for column in zip(*labels, strict=True) if any(column)]
    for size in (1, 2):
        for chosen in itertools.combinations(columns, size):
            names = [" ".join(filter(None, parts)) for parts in zip(*chosen, strict=True)]
            if len(set(names)) == len(names):
                return names
    return [" ".join(filter(None, parts)) for parts in labels]

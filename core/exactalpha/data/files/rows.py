"""Split text into rows of cells, finding the separator and the date column from the content."""

import csv
from collections import Counter
from dataclasses import dataclass

from exactalpha.data import limits
from exactalpha.data.files.layouts.fact_sheets import unfolded
from exactalpha.data.files.layouts.side_by_side import on_shared_dates
from exactalpha.data.files.layouts.transposed import transposed
from exactalpha.data.files.records import Row
from exactalpha.data.names import as_date_part, date_parts, is_date_name
from exactalpha.data.tables.dates import stamp, with_octobers
from exactalpha.data.tables.numerals import is_number, number
from exactalpha.errors import InputError

SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_LINES_EXAMINED = 300
_CELLS_EXAMINED = 60


@dataclass(frozen=True)
class Layout:
    rows: list[Row]  # without the blank ones
    separator: str
    date_column: int | None
    is_joined: bool = False  # the date column was put before each row, made from its year and month
    open_line: int = 0  # the last line, if it has no ending and so may have been cut
    notes: tuple[str, ...] = ()


def lay_out(text: str, *, find_dates: bool = True) -> Layout:
    lines = text.split("\n")
    first = next(position for position, line in enumerate(lines) if line.strip())
    head = lines[first : first + _LINES_EXAMINED]
    longest = max(head, key=len)
    limits.check_count(max(map(longest.count, "\t;|")), limits.COLUMNS, "columns")
    trials = {separator: _split(head, separator) for separator in _SEPARATORS}
    scores = {
        separator: _date_column(_join_date_parts(rows) or rows)[0] for separator, rows in trials.items()
    }
    separator = max(scores, key=scores.__getitem__)
    # A year or a date in a line of prose does not make its words a table.
    is_prose = separator == SPACES and sum(scores[SPACES]) < len(head) / 10
    if not find_dates or not any(scores[separator]) or is_prose:
        separator = max(trials, key=lambda separator: _numeric_share(trials[separator]))
        if not _numeric_share(trials[separator])[0]:
            raise InputError(
                f"there are no rows of numbers; the first line starts {head[0].strip()[:30]!r}. Give the "
                "file a header row, a column of dates such as 1963-07-31, and a column for each series."
            )
    open_line = len(lines) if lines[-1].strip() else 0
    return arrange(_split(lines, separator), separator, find_dates=find_dates, open_line=open_line)


def arrange(rows: list[Row], separator: str = "\t", *, find_dates: bool = True, open_line: int = 0) -> Layout:
    """The layout of rows that are split already, as those of a worksheet are."""
    limits.check_count(max((len(row.cells) for row in rows), default=0), limits.COLUMNS, "columns")
    if not find_dates:
        return Layout(rows, separator, None, open_line=open_line)
    months, notes = unfolded(rows, separator == SPACES)
    if months:
        return Layout(months, "\t", 0, notes=tuple(notes))
    if joined := _join_date_parts(rows):
        return Layout(joined, separator, 0, is_joined=True, open_line=open_line)
    score, column = _date_column(rows)
    clear_dates = score[0]
    if clear_dates <= 1 and (turned := transposed(rows)):
        rows, separator, column, open_line = turned, "\t", 0, 0
    elif separator != SPACES and (merged := on_shared_dates(rows)):
        rows, column, open_line = merged, 0, 0
    if column is not None:
        _restore_octobers(rows, column)
    return Layout(rows, separator, column, open_line=open_line)


def _restore_octobers(rows: list[Row], column: int) -> None:
    dated = [row for row in rows if column < len(row.cells)]
    for row, text in zip(dated, with_octobers([row.cells[column] for row in dated]), strict=True):
        row.cells[column] = text


def _numeric_share(rows: list[Row]) -> tuple[float, bool]:
    """How much of the rows is numbers, and whether they all have the same number of cells, above one."""
    cells = [[cell for cell in row.cells[:_CELLS_EXAMINED] if cell] for row in rows]
    shares = [sum(is_number(c) or number(c) is not None for c in row) / len(row) for row in cells if row]
    widths = {len(row.cells) for row in rows}
    return round(sum(share for share in shares if share >= 0.5), 6), len(widths) == 1 and widths != {1}


def _date_column(rows: list[Row]) -> tuple[tuple[int, int], int | None]:
    """The column with the most dates beside numbers, and how many of them are clear and how many bare."""
    counts: Counter[tuple[int, bool]] = Counter()
    named, numeric_rows = set(), 0
    for row in rows[:_LINES_EXAMINED]:
        last = len(row.cells) - 1
        cells = {c: row.cells[c] for c in (*range(min(last, _CELLS_EXAMINED)), last)}
        numeric = {column for column, cell in cells.items() if is_number(cell)}
        numeric_rows += 2 * len(numeric) >= sum(map(bool, cells.values()))
        for column, cell in cells.items():
            if (date := stamp(cell)) and numeric - {column}:
                counts[column, date.bare] += 1
            elif not numeric and is_date_name(cell):
                named.add(column)
    scores = {column: (counts[column, False], counts[column, True]) for column, _ in sorted(counts)}
    # A stray value that looks like a date must neither outvote a column of years nor date an undated table.
    most = max(map(sum, scores.values()), default=0)
    scores = {c: s for c, s in scores.items() if c in named or sum(s) >= max(most / 2, numeric_rows / 4)}
    best = max(scores, key=lambda c: (scores[c][0] > 0, c in named, scores[c]), default=None)
    return (0, 0) if best is None else scores[best], best


def _split(lines: list[str], separator: str) -> list[Row]:
    if separator == SPACES:
        rows = [Row(number, _words(line), line) for number, line in enumerate(lines, 1)]
    else:
        rows = [Row(line, list(map(str.strip, cells))) for line, cells in _records(lines, separator)]
    return [row for row in rows if any(row.cells)]


def _words(line: str) -> list[str]:
    return split_line(line.strip(), SPACES) if '"' in line else line.split()


def _records(lines: list[str], separator: str) -> list[tuple[int, list[str]]]:
    try:
        reader = csv.reader(
            (f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
        )
        return [(reader.line_num, cells) for cells in reader]
    except csv.Error:  # a stray quotation mark must not swallow the lines after it
        return [(number, split_line(line, separator)) for number, line in enumerate(lines, 1)]


def split_line(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _join_date_parts(rows: list[Row]) -> list[Row]:
    """The rows with a leading date made of the columns year, month and perhaps day; none without those."""
    for start, header in enumerate(rows[:_LINES_EXAMINED]):
        parts = date_parts(header.cells[:_CELLS_EXAMINED])
        following = rows[start + 1 : start + 9]
        if parts and any(stamp(_with_date(row, parts, header).cells[0]) for row in following):
            return rows[:start] + [_with_date(row, parts, header) for row in rows[start:]]
    return []


def _with_date(row: Row, parts: list[int], header: Row) -> Row:
    present = [part for part in parts if part < len(row.cells)]
    cells = [as_date_part(header.cells[part], row.cells[part].removesuffix(".0")) for part in present]
    return Row(row.line, ["-".join(filter(None, cells)), *row.cells], row.text)

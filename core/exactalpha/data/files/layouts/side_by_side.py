"""Series that stand side by side, each with a date column of its own, as one table."""

import itertools

from exactalpha.data.files.records import Row
from exactalpha.data.names import is_date_name
from exactalpha.data.tables.dates import Stamp, stamp
from exactalpha.data.tables.numerals import is_number

_ROWS_EXAMINED = 40
_FEWEST_DAY_NUMBERS = 12


def on_shared_dates(rows: list[Row]) -> list[Row]:
    """The rows with one date column, and each series on its dates. No rows if they are not so laid out."""
    start = next((n for n, row in enumerate(rows[:_ROWS_EXAMINED]) if _starts_twice(row)), None)
    if start is None:
        return []
    above, body = rows[:start], rows[start:]
    width = max(len(row.cells) for row in rows)
    date_columns = [column for column in range(width) if _holds_dates(body[:_ROWS_EXAMINED], column)]
    groups = [range(first, end) for first, end in itertools.pairwise([*date_columns, width])]
    if len(groups) < 2 or date_columns[0] > 0 or not _are_series(groups, above, body):
        return []
    merged: dict[Stamp, Row] = {}
    below = []
    for row in body:
        dates = [stamp(_cell(row, group[0])) for group in groups]
        if not any(dates):
            below.append(row)
            continue
        for group, date in zip(groups, dates, strict=True):
            cells = [_cell(row, column) for column in group]
            if date is None:
                if any(map(is_number, cells)):
                    return []  # numbers without a date, which the general reader reports
                continue
            target = merged.setdefault(date, Row(row.line, [cells[0], *[""] * (width - 1)]))
            if any(target.cells[column] for column in group[1:]):
                return []  # a date comes twice, as in a long table
            target.cells[group[0] + 1 : group[-1] + 1] = cells[1:]
    return [*(_header(row, groups, width) for row in above), *merged.values(), *below]


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _is_date(cell: str) -> bool:
    """Not a price such as 2003.11, nor a count that looks like a year or a day number."""
    date = stamp(cell)
    return date is not None and not date.bare and (cell.isdigit() or not is_number(cell))


def _is_day_number(cell: str) -> bool:
    date = stamp(cell)
    return date is not None and date.bare and date.month > 0


def _starts_twice(row: Row) -> bool:
    """Whether a row starts with a date, and has numbers and another date."""
    is_date = _is_day_number if _is_day_number(row.cells[0]) else _is_date
    return is_date(row.cells[0]) and any(map(is_date, row.cells[2:60])) and any(map(is_number, row.cells[1:]))


def _holds_dates(rows: list[Row], column: int) -> bool:
    cells = [cell for row in rows if (cell := _cell(row, column))]
    if 2 * sum(map(_is_date, cells)) > len(cells):
        return True
    # Excel's day numbers, unlike whole prices, run one way.
    days = [float(cell.replace(",", ".")) for cell in cells if cell[0].isdigit() and _is_day_number(cell)]
    directions = {(later > earlier) - (later < earlier) for earlier, later in itertools.pairwise(days)}
    return len(days) >= max(_FEWEST_DAY_NUMBERS, len(cells) / 2) and directions in ({1}, {-1})


def _are_series(groups: list[range], above: list[Row], body: list[Row]) -> bool:
    """Whether each date column leads numbers, and they are alike in shape or are all named as dates."""
    counts = [
        sum(any(is_number(_cell(row, column)) for row in body[:_ROWS_EXAMINED]) for column in group[1:])
        for group in groups
    ]
    are_named = any(all(is_date_name(_cell(row, group[0])) for group in groups) for row in above)
    differ = any(len({_cell(row, group[0]) for group in groups}) > 1 for row in body)
    names_repeat = bool(above) and len(set(filter(None, above[-1].cells))) <= max(counts) + 1
    return sum(map(bool, counts)) > 1 and (len(set(counts)) == 1 or are_named) and (differ or names_repeat)


def _header(row: Row, groups: list[range], width: int) -> Row:
    """A row above the data. A ticker written over a date column names the series beside it."""
    cells = [_cell(row, column) for column in range(width)]
    if not any(cells[1:]):
        return row
    for group in groups:
        date_column, first_series = group[0], group[0] + 1
        if first_series in group and not cells[first_series] and not is_date_name(cells[date_column]):
            cells[date_column], cells[first_series] = "", cells[date_column]
        if date_column > 0:
            cells[date_column] = ""
    return Row(row.line, cells)

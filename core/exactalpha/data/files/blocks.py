"""Find the tables in a file's rows. French's files stack up to twelve, between lines of prose."""

import re
import textwrap
from collections import Counter
from dataclasses import dataclass, field

from exactalpha.data.dates import Stamp, stamp
from exactalpha.data.files.rows import SPACES, Layout, Row
from exactalpha.data.names import IDS, first_named
from exactalpha.data.numerals import is_number, number

_SUMMARY = re.compile(
    r"total|sum|mean|average|avg|median|st\.? ?d|sd\b|var|min|max|count|sharpe", re.IGNORECASE
)
_DATE_NAME = re.compile(r"date|caldt|^(?:yyyy|month|year|time|period|permno)", re.IGNORECASE)
_NO_DATE = Stamp(0, 1)  # what every row of an undated table has
_UNIT = re.compile(r"[\[(]?(?:in )?(?:%|pct|percent|per cent|decimal|units?|-+|=+)?[\])]?", re.IGNORECASE)


@dataclass
class Block:
    """A run of dated rows under one header, still as text."""

    title: str
    header: list[str] | None  # one name for each cell of a row
    rows: list[Row] = field(default_factory=list)
    stamps: list[Stamp] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)  # text among the rows, and totals below them
    undated: list[Row] = field(default_factory=list)  # rows of numbers whose date cannot be read


def find_blocks(layout: Layout) -> list[Block]:
    blocks: list[Block] = []
    above: list[Row] = []  # the rows without a date since the last one with
    for row in layout.rows:
        date = _date_of(row, layout)
        if date is None:
            above.append(row)
            continue
        current = blocks[-1] if blocks else None
        if current is None or above or _is_annual(date) != _is_annual(current.stamps[-1]):
            current = _open_block(blocks, above, row, date, layout)
        current.rows.append(row)
        current.stamps.append(date)
        above = []
    if blocks:
        _set_aside(blocks[-1], [row for row in above if _has_values(row, layout)], layout)
    return blocks


def usual_width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def _is_annual(date: Stamp) -> bool:
    return date.month == 0


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "//")) and number(row.cells[0]) is None  # not #N/A


def _is_summary(row: Row) -> bool:
    return any(_SUMMARY.match(cell) for cell in row.cells)


def date_cell(row: Row, layout: Layout) -> str:
    column = layout.date_column
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def _values(row: Row, layout: Layout) -> list[str]:
    return [cell for position, cell in enumerate(row.cells) if cell and position != layout.date_column]


def _has_values(row: Row, layout: Layout) -> bool:
    """Whether most cells beside the date column are numbers or marks for missing ones."""
    values = _values(row, layout)
    numeric = sum(is_number(cell) or number(cell) is not None for cell in values)
    return not _is_comment(row) and 2 * numeric >= len(values) and any(map(is_number, values))


def _is_all_missing(row: Row, layout: Layout) -> bool:
    values = _values(row, layout)
    return (bool(values) or len(row.cells) > 1) and all(number(cell) is not None for cell in values)


def _date_of(row: Row, layout: Layout) -> Stamp | None:
    if _is_comment(row):
        return None
    if layout.date_column is None:
        is_data = _has_values(row, layout) or _is_all_missing(row, layout)
        return _NO_DATE if is_data and not _is_summary(row) else None
    date = stamp(date_cell(row, layout))
    if date and date.bare and not _has_values(row, layout) and not _is_all_missing(row, layout):
        return None  # prose that begins with a year
    return date


def _open_block(blocks: list[Block], above: list[Row], first: Row, date: Stamp, layout: Layout) -> Block:
    """The block that `first` belongs to: a new one, unless only remarks or the same header interrupt."""
    previous = blocks[-1] if blocks else None
    position, header = _find_header(above, first, layout, at_top=previous is None)
    before, after = above[:position], above[position + 1 :]
    prose = [row for row in before if not _has_values(row, layout)]
    if previous is not None:
        same_kind = _is_annual(date) == _is_annual(previous.stamps[-1])
        is_titled = not all(map(_is_comment, prose)) and _title(prose, layout) != previous.title
        same_header = header is None or (header == previous.header and not is_titled)
        starts_over = (
            bool(prose or header) and not _names_assets(previous, layout) and date in previous.stamps
        )
        if same_kind and same_header and not starts_over:
            _set_aside(previous, before + after, layout)
            return previous
        _set_aside(previous, [row for row in before if _has_values(row, layout)], layout)
        header = header or previous.header
    block = Block(_title(prose, layout), header)
    _set_aside(block, after, layout)
    blocks.append(block)
    return block


def _names_assets(block: Block, layout: Layout) -> bool:
    """Whether the rows say whose they are, so that a date which comes again need not start a new table."""
    cells = _values(block.rows[0], layout)
    has_text = any(len(cell) > 1 and number(cell) is None and not is_number(cell) for cell in cells)
    return has_text or first_named(block.header or [], *IDS) is not None


def _set_aside(block: Block, rows: list[Row], layout: Layout) -> None:
    for row in rows:
        is_data = _has_values(row, layout) and not _is_summary(row)
        if is_data and block.rows:  # a remark such as "Rows,120" is narrower than the table
            is_data = 2 * len(_values(row, layout)) >= len(_values(block.rows[-1], layout))
        (block.undated if is_data else block.skipped).append(row)


def _find_header(above: list[Row], first: Row, layout: Layout, at_top: bool) -> tuple[int, list[str] | None]:
    """The position in `above` of the nearest row that names the columns of `first`, and its names."""
    for position in reversed(range(len(above))):
        row = above[position]
        values = _values(row, layout)
        if values and all(_UNIT.fullmatch(cell) for cell in values):
            continue
        if _has_values(row, layout) and not (_names_by_number(row, layout) and at_top):
            continue
        if _is_comment(row) and (not at_top or len(row.cells) != len(first.cells)):
            continue
        if names := _names(row, first, layout, at_top):
            return position, names
    return len(above), None


def _names_by_number(row: Row, layout: Layout) -> bool:
    """Whether a row names its columns 1, 2, 3 or by PERMNO, as opposed to holding returns."""
    values = [cell for cell in _values(row, layout) if is_number(cell)]
    label = date_cell(row, layout)
    return all(cell.isdigit() for cell in values) and not any(character.isdigit() for character in label)


def _names(row: Row, first: Row, layout: Layout, at_top: bool) -> list[str] | None:
    width = len(first.cells)
    if layout.separator == SPACES:
        aligned = re.split(r"\s{2,}", row.text.strip())
        for names in (row.cells,) if '"' in row.text else (aligned, row.cells):
            if len(names) in (width, width - 1):
                return [""] * (width - len(names)) + names
        return None
    names = row.cells
    filled = len(_values(first, layout))
    is_one_short = len(names) <= width and len(_trimmed(names)) == len(_trimmed(first.cells)) - 1
    starts_with_series = layout.date_column == 0 and names[0] and not _DATE_NAME.search(names[0])
    if is_one_short and starts_with_series and (at_top or filled > 1):
        return ["", *names]  # the date column has no name, and no separator to stand for it
    named = len(_values(row, layout))
    return names if named and 2 * named > filled else None


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((position + 1 for position, cell in enumerate(cells) if cell), default=0)]


def _title(prose: list[Row], layout: Layout) -> str:
    """The lines right above a header, with no blank line between them; nothing if they are a paragraph."""
    lines: list[Row] = []
    for row in reversed(prose):
        if lines and row.line != lines[0].line - 1:
            break
        lines.insert(0, row)
    joint = " " if layout.separator == SPACES else ", "
    title = " ".join(joint.join(filter(None, row.cells)) for row in lines)
    return "" if title.endswith(".") else textwrap.shorten(title, 110, placeholder="…")

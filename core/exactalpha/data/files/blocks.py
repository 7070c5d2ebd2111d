"""Find the tables in a file's rows. French's files stack up to twelve, between lines of prose."""

import re
import textwrap
from collections import Counter
from dataclasses import dataclass, field

from exactalpha.data.files.cells import date_cell, has_values, is_comment, values_of
from exactalpha.data.files.headers import find_header, is_numbered_header
from exactalpha.data.files.records import Row
from exactalpha.data.files.rows import SPACES, Layout
from exactalpha.data.names import IDS, first_named, is_summary
from exactalpha.data.tables.dates import Stamp, stamp
from exactalpha.data.tables.numerals import is_number, number

_NO_DATE = Stamp(0, 1)  # what every row of an undated table has
_LONGEST_PREAMBLE = 4000
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d)?[ A-Za-z]*")


@dataclass
class Block:
    """A run of dated rows under one header, still as text."""

    title: str
    header: list[str] | None  # one name for each cell of a row
    rows: list[Row] = field(default_factory=list)
    stamps: list[Stamp] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)  # text among the rows, and totals below them
    undated: list[Row] = field(default_factory=list)  # rows of numbers whose date cannot be read
    preamble: str = ""  # the text above its header, and any below the last table
    other_headers: list[list[str]] = field(default_factory=list)  # rows of text as wide as the header


def find_blocks(layout: Layout) -> list[Block]:
    blocks: list[Block] = []
    above: list[Row] = []  # the rows without a date since the last one with
    current = None
    for position, row in enumerate(layout.rows):
        date = _date_of(row, layout)
        if date is None or (not blocks and is_numbered_header(layout, position)):
            above.append(row)
            continue
        if current is not None and not above and _is_annual(date) != _is_annual(current.stamps[-1]):
            # Yearly subtotals among the months make a table of their own, and do not end that of the months.
            others = (b for b in blocks[-2:] if b is not current and b.header == current.header)
            current = next(
                (b for b in others if _is_annual(b.stamps[-1]) == _is_annual(date) and date not in b.stamps),
                None,
            )
        if current is None or above:
            current = _open_block(blocks, current, above, row, date, layout)
        current.rows.append(row)
        current.stamps.append(date)
        above = []
    if blocks:
        _set_aside(blocks[-1], [row for row in above if has_values(row, layout)], layout)
        blocks[-1].preamble += f"\n{_text_among(above, layout)}"
    return blocks


def usual_width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def _is_annual(date: Stamp) -> bool:
    return date.month == 0


def _is_summary(row: Row) -> bool:
    return any(map(is_summary, row.cells))


def _is_all_missing(row: Row, layout: Layout) -> bool:
    values = values_of(row, layout)
    return (bool(values) or len(row.cells) > 1) and all(number(cell) is not None for cell in values)


def _date_of(row: Row, layout: Layout) -> Stamp | None:
    if is_comment(row):
        return None
    if layout.date_column is None:
        is_data = has_values(row, layout) or _is_all_missing(row, layout)
        return _NO_DATE if is_data and not _is_summary(row) else None
    date = stamp(date_cell(row, layout))
    if date and date.bare and not has_values(row, layout) and not _is_all_missing(row, layout):
        is_record = date.month and layout.separator != SPACES and any(map(is_number, values_of(row, layout)))
        if not is_record:  # which a day number beside an asset's labels and return is
            return None  # prose that begins with a year
    return date


def _open_block(
    blocks: list[Block], current: Block | None, above: list[Row], first: Row, date: Stamp, layout: Layout
) -> Block:
    """The block that `first` belongs to: a new one, unless only remarks or the same header interrupt."""
    previous = current or (blocks[-1] if blocks else None)
    position, header = find_header(above, first, layout, at_top=previous is None)
    before, after = above[:position], above[position + 1 :]
    prose = [row for row in before if not has_values(row, layout)]
    if previous is not None:
        same_kind = _is_annual(date) == _is_annual(previous.stamps[-1])
        is_titled = not all(map(is_comment, prose)) and _undigited(_title(prose, layout)) != _undigited(
            previous.title
        )
        same_header = header is None or (header == previous.header and not is_titled)
        starts_over = (
            bool(prose or header) and not _names_assets(previous, layout) and date in previous.stamps
        )
        if same_kind and same_header and not starts_over:
            _set_aside(previous, before + after, layout)
            return previous
        _set_aside(previous, [row for row in before if has_values(row, layout)], layout)
        header = header or previous.header
    block = Block(_title(prose, layout), header, preamble=_text_among(before + after, layout))
    block.other_headers = [row.cells for row in (*before[-2:], *after) if len(row.cells) == len(header or ())]
    _set_aside(block, after, layout)
    blocks.append(block)
    return block


def _text_among(rows: list[Row], layout: Layout) -> str:
    lines = (" ".join(filter(None, row.cells)) for row in rows if not has_values(row, layout))
    return "\n".join(lines)[:_LONGEST_PREAMBLE]


def _undigited(title: str) -> str:
    """Return the text without a year or page number, by which the parts of one table may differ."""
    return re.sub(r"\b(?:\d{4}|(?<=[Pp]age )\d+)\b", "", title)


def _names_assets(block: Block, layout: Layout) -> bool:
    """Whether the rows say whose they are, so that a date which comes again need not start a new table."""
    cells = values_of(block.rows[0], layout)
    has_text = any(len(cell) > 1 and number(cell) is None and not is_number(cell) for cell in cells)
    return has_text or first_named(block.header or [], *IDS) is not None


def _set_aside(block: Block, rows: list[Row], layout: Layout) -> None:
    for row in rows:
        is_live_quote = _TIME_OF_DAY.fullmatch(date_cell(row, layout))
        is_data = has_values(row, layout) and not _is_summary(row) and not is_live_quote
        if is_data and block.rows:  # a remark such as "Rows,120" is narrower than the table
            is_data = 2 * len(values_of(row, layout)) >= len(values_of(block.rows[-1], layout))
        (block.undated if is_data else block.skipped).append(row)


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

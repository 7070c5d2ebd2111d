"""A block of rows, from a text file or a worksheet, as a dataset."""

import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from exactalpha.data.dataset import Dataset
from exactalpha.data.files.blocks import Block, usual_width
from exactalpha.data.files.cells import date_cell
from exactalpha.data.files.headers import UNNAMED_DATES, header_doubt
from exactalpha.data.files.rows import SPACES, Layout
from exactalpha.data.names import distinct
from exactalpha.errors import Caution, InputError, listing


class BlockCells:
    """Makes a block's dataset when called. Packed, it holds bytes in place of a string for each cell."""

    def __init__(self, block: Block, layout: Layout, notes: list[str]) -> None:
        ending = replace(layout, rows=layout.rows[-1:])  # the other rows would be packed with every block
        self._held: tuple[Block, Layout, list[str]] | bytes = block, ending, notes

    def __call__(self) -> Dataset:
        held = self._held
        return block_dataset(*(pickle.loads(held) if isinstance(held, bytes) else held))

    def pack(self) -> None:
        if not isinstance(self._held, bytes):
            self._held = pickle.dumps(self._held)


def block_dataset(block: Block, layout: Layout, notes: list[str]) -> Dataset:
    notes = [*notes, *layout.notes]
    if block.skipped:
        notes.append(f"Passed over as text or totals: line {listing(row.line for row in block.skipped)}.")
    _check_widths(block, layout, notes)
    names = column_names(block, layout, notes)
    width = len(names)
    cells = np.empty((len(block.rows), width), dtype=object)
    for position, row in enumerate(block.rows):
        cells[position] = row.cells[:width] + [""] * (width - len(row.cells))
    frame = pd.DataFrame(cells, [row.line for row in block.rows], names, dtype=object)
    header = block.header or []
    if header and layout.date_column == 0 and (doubt := header_doubt(header, usual_width(block.rows))):
        notes.append(Caution(doubt))
    named = np.array([position < len(header) and bool(header[position]) for position in range(width)])
    fault = ""
    if block.undated:
        row = block.undated[0]
        fault = (
            f"line {row.line} has numbers, but {date_cell(row, layout)!r} is not a date. "
            "Correct it or delete the line."
        )
    used = named | (cells != "").any(axis=0)
    used[0] &= not layout.is_joined
    return Dataset.of(
        frame.loc[:, used],
        notes=notes,
        date_column=None if layout.date_column is None or layout.is_joined else names[layout.date_column],
        place="line",
        fault=fault,
        preamble=block.preamble,
        other_names=other_names(block, names),
    )


def other_names(block: Block, names: list[str]) -> dict[str, str]:
    """Return the column that each cell of the further header rows names, such as a code over a label."""
    return {
        cell: name
        for cells in block.other_headers
        for cell, name in zip(cells, names, strict=False)
        if cell and cells.count(cell) == 1
    }


def column_names(block: Block, layout: Layout, notes: list[str]) -> list[str]:
    """A name for each cell of a row. Those that the header leaves out are numbered."""
    if block.header is None:
        notes.append("No header row was found, so the columns are numbered.")
    header = block.header or []
    names = header + [""] * (max(len(row.cells) for row in block.rows) - len(header))
    defaults = [f"Column {number}" for number in range(1, len(names) + 1)]
    if layout.date_column is not None:  # the date column takes no number
        defaults = [*defaults[: layout.date_column], UNNAMED_DATES, *defaults[layout.date_column :]][
            : len(names)
        ]
    return distinct((name or default for name, default in zip(names, defaults, strict=True)), notes)


def too_many_fields(line: str, count: int, limit: int) -> InputError:
    return InputError(
        f"{line} has {count} fields where the table has {limit}. Name every column, and if the numbers have "
        "decimal commas, separate the fields by semicolons."
    )


def too_few_fields(line: str, count: int, width: int) -> InputError:
    return InputError(
        f"{line} has only {count} of {width} fields. If the file was cut short, download or save it again; "
        "otherwise mark the missing values NA."
    )


def _check_widths(block: Block, layout: Layout, notes: list[str]) -> None:
    width = usual_width(block.rows)
    limit = len(block.header) if block.header else width
    added = 1 if layout.is_joined else 0  # the date made from a year and month is no field of the file
    for row in block.rows:
        count = len(row.cells)
        if any(row.cells[limit:]):
            raise too_many_fields(f"line {row.line}", count - added, limit - added)
        if count < min(width, limit) and (row.line == layout.open_line or layout.separator == SPACES):
            raise too_few_fields(f"line {row.line}", count - added, width - added)
    last = layout.rows[-1]
    is_next = last.line == layout.open_line == block.rows[-1].line + 1
    if is_next and re.fullmatch(r"[\d/.-]+", "".join(last.cells)):  # cut within its date
        raise too_few_fields(f"line {last.line}", 1, width - added)
    if short := [row.line for row in block.rows if any((block.header or [])[len(row.cells) :])]:
        notes.append(f"Too few fields on line {listing(short)}; the last columns are missing there.")

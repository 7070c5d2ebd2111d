"""The tables of any file, sheet by sheet. A file that is no workbook has one sheet, without a name."""

import contextlib
import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from exactalpha.data import limits
from exactalpha.data.dataset import Dataset
from exactalpha.data.files.blocks import find_blocks, usual_width
from exactalpha.data.files.containers import TEXT, WORKBOOK, Content
from exactalpha.data.files.datafiles import file_dataset
from exactalpha.data.files.grids import BlockCells, block_dataset, column_names, other_names
from exactalpha.data.files.rows import SPACES, Layout, arrange, lay_out
from exactalpha.data.files.streamed import streamed_dataset
from exactalpha.data.files.text import Text
from exactalpha.data.files.workbooks import Workbook
from exactalpha.data.options import COUNTED_DATES, Reading
from exactalpha.data.tables.shapes import is_long
from exactalpha.errors import InputError


@dataclass(eq=False)
class Part:
    """One table of a sheet."""

    title: str
    make: Callable[[], Dataset]

    @functools.cached_property
    def dataset(self) -> Dataset:
        return self.make()

    def pack(self) -> None:
        """Only cells of text: any other dataset would have to be read from its file again."""
        if isinstance(self.make, BlockCells):
            self.make.pack()
            vars(self).pop("dataset", None)


class Sheets:
    def __init__(self, content: Content) -> None:
        self._content = content
        self._workbook = Workbook(content) if content.kind == WORKBOOK else None
        self._parts: dict[tuple, list[Part]] = {}
        self.names = self._workbook.sheets if self._workbook else [""]
        self.is_text = content.kind == TEXT

    def parts(self, sheet: str, reading: Reading) -> list[Part]:
        # Counts of days or months look like any other numbers, so such a table is laid out as undated.
        if reading.dates in COUNTED_DATES:
            with contextlib.suppress(InputError):  # a long table may have too few numbers for that
                if parts := self._laid_out(sheet, reading.encoding, find_dates=False):
                    return parts
        return self._laid_out(sheet, reading.encoding, find_dates=True)

    def pack(self) -> None:
        for parts in list(self._parts.values()):
            for part in parts:
                part.pack()

    def _laid_out(self, sheet: str, encoding: str | None, find_dates: bool) -> list[Part]:
        key = (sheet, find_dates, encoding)
        if key not in self._parts:
            if self._workbook:
                self._parts[key] = _worksheet_parts(self._workbook, sheet, find_dates)
            elif self.is_text:
                text = Text(self._content, encoding)
                self._parts[key] = _text_parts(text, self._content.declared_size, find_dates)
            else:
                self._parts[key] = [Part("", functools.partial(file_dataset, self._content))]
        return self._parts[key]


def _block_parts(layout: Layout, notes: list[str]) -> list[Part]:
    blocks = find_blocks(layout)
    if layout.date_column is None:  # without dates, a stray number in a title or footer is no table
        blocks = [block for block in blocks if len(block.rows) > 2] or [b for b in blocks if b.header]
    return [Part(block.title, BlockCells(block, layout, notes)) for block in blocks]


def _worksheet_parts(workbook: Workbook, sheet: str, find_dates: bool) -> list[Part]:
    rows = workbook.rows(sheet)
    if rows and len(rows[0].cells) == 1:  # lines of a text file that the spreadsheet did not split
        try:
            return _block_parts(lay_out("".join(f"{r.cells[0]}\n" for r in rows), find_dates=find_dates), [])
        except InputError:
            return []
    return _block_parts(arrange(rows, find_dates=find_dates), [])


def _text_parts(text: Text, declared_size: int, find_dates: bool) -> list[Part]:
    layout = lay_out(text.head, find_dates=find_dates)
    if text.is_short or not (blocks := find_blocks(layout)):
        return _block_parts(layout, text.notes)
    block = blocks[0]
    if layout.separator != SPACES and is_long(block_dataset(block, layout, [])):
        names = column_names(block, layout, [])[: usual_width(block.rows)]
        fields: dict[str, Any] = {"preamble": block.preamble, "other_names": other_names(block, names)}
        if layout.is_joined:  # the date made from a year and month is no field of the file
            names = names[1:]
        arguments = (text, layout.separator, block.rows[0].line, names)
        return [Part(block.title, functools.partial(streamed_dataset, *arguments, **fields))]
    limits.check_bytes(declared_size, limits.FILE_BYTES, "unpacked, ")
    pieces, lines_read, size = [], 0, 0
    for piece in text.pieces():
        lines_read, size = lines_read + piece.count("\n"), size + len(piece)
        limits.check_wide(lines_read, usual_width(block.rows))
        limits.check_bytes(size, limits.FILE_BYTES, "unpacked, ")
        pieces.append(piece)
    return _block_parts(lay_out("".join(pieces), find_dates=find_dates), text.notes)

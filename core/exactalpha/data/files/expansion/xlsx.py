"""The extents of an xlsx or xlsm workbook's sheets."""

import contextlib
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from exactalpha.data import limits
from exactalpha.data.files.expansion.extent import Extent, long_texts
from exactalpha.data.files.percent_formats import column_number, sheet_path

_PIECE = 2**22
_STRING = re.compile(rb"<(?:\w+:)?si(?=[\s/>])")
_STRING_COUNT = re.compile(rb"uniqueCount\s*=\s*[\"'](\d+)")
_MARKUP = re.compile(rb"<[^<>]*>")
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^<>]*(?<!/)>(?!\s*</c>)')
_OTHER_CELL = re.compile(rb'<c(?! r="[A-Z]+\d+")[\s/>]')
_PREFIXED_CELL = re.compile(rb":c[\s/>]")
_SHARED_CELL = re.compile(rb'"s"[^<>]*><v>(\d+)</v>')
_REFERENCE = re.compile(r"([A-Z]*)(\d*)")


class XlsxSheets:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._long: dict[int, int] = {}
        for part in archive.namelist():
            if part.lower().endswith("sharedstrings.xml"):
                self._long |= _long_strings(archive.read(part))

    def extent(self, sheet: str) -> Extent:
        extent = Extent()
        for part in self._parts(sheet):
            with self._archive.open(part) as stream:
                if not _scan(stream, self._long, extent):
                    stream.seek(0)
                    _Parser(self._long, extent).parse(stream)
        return extent

    def _parts(self, sheet: str) -> list[str]:
        """The sheet's own, or any that might be."""
        parts = self._archive.namelist()
        with contextlib.suppress(KeyError, ElementTree.ParseError):
            if (part := sheet_path(self._archive, sheet)) in parts:
                return [part]
        return [part for part in parts if part.lower().endswith(".xml")]


def _long_strings(table: bytes) -> dict[int, int]:
    start, *strings = _STRING.split(table)
    for count in _STRING_COUNT.findall(start):  # for which room is made in advance
        limits.check_count(int(count), limits.CELLS, "different texts")
    texts = (_MARKUP.sub(b"", b"<" + text) if len(text) > limits.SHORT_TEXT else b"" for text in strings)
    return long_texts([len(text.decode(errors="replace")) for text in texts])


def _scan(stream: IO[bytes], long: dict[int, int], extent: Extent) -> bool:
    """The quick way, for cells that are spelled as Excel spells them. False if some are not.

    The dimension that a sheet states is of no use: it counts cells that have only a format, and may be wrong.
    """
    uses: Counter[bytes] = Counter()
    for piece in _pieces(stream):
        if _OTHER_CELL.search(piece) or _PREFIXED_CELL.search(piece):
            return False
        if cells := _FILLED_CELL.findall(piece):
            columns_by_row, rows_by_column = {row: letters for letters, row in cells}, dict(cells)
            row, letters = max(columns_by_row, key=int), max(rows_by_column, key=column_number)
            extent.reach(int(row), column_number(columns_by_row[row]))
            extent.reach(int(rows_by_column[letters]), column_number(letters))
        if long:
            positions = _SHARED_CELL.findall(piece)
            if len(positions) != piece.count(b'"s"') + piece.count(b"'s'"):
                return False
            uses.update(positions)
    extent.long_text += sum(count * long.get(int(position), 0) for position, count in uses.items())
    return True


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """Cut between cells."""
    rest = b""
    while piece := stream.read(max(_PIECE, len(rest))):
        whole, end, rest = (rest + piece).rpartition(b"</c>")
        yield whole + end
    yield rest


class _Parser:
    """The slow way, for any spelling. A row or cell that does not state its place follows the one before."""

    def __init__(self, long: dict[int, int], extent: Extent) -> None:
        self._long, self._extent = long, extent
        self._row = self._column = 0
        self._is_in_cell = self._is_shared = False
        self._value = ""

    def parse(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.ParseFile(stream)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "c":
            letters, row = _REFERENCE.findall(attributes.get("r", "").upper())[0]
            self._row = int(row or self._row)
            self._column = column_number(letters.encode()) or self._column + 1
            self._is_in_cell, self._is_shared = True, attributes.get("t") == "s"
        elif self._is_in_cell:
            self._extent.reach(self._row, self._column)
            self._value = ""

    def _text(self, text: str) -> None:
        if self._is_shared:
            self._value += text

    def _end(self, name: str) -> None:
        tag = name.rpartition(":")[2]
        if tag == "c":
            self._is_in_cell = self._is_shared = False
        elif tag == "v" and self._is_shared:
            position = int(self._value) if self._value.strip().isdecimal() else 0  # as calamine has it
            self._extent.long_text += self._long.get(position, 0)

"""The extents of an xlsb workbook's sheets. Each part is a series of records: a type, a size and a body."""

import posixpath
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from exactalpha.data.files.expansion.extent import Extent, long_texts

_ROW, _SHARED_CELL, _STRING, _END_OF_CELLS, _SHEET = 0, 7, 19, 146, 156
_FILLED_CELLS = range(2, 12)


class XlsbSheets:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._long: dict[int, int] = {}
        for part in archive.namelist():
            if part.lower().endswith("sharedstrings.bin"):
                records = _records(archive.read(part))
                self._long |= long_texts([_number(body, 1) for kind, body in records if kind == _STRING])

    def extent(self, sheet: str) -> Extent:
        extent = Extent()
        for part in self._parts(sheet):
            row = 0
            for kind, body in _records(self._archive.read(part)):
                if kind in _FILLED_CELLS:
                    extent.reach(row + 1, _number(body, 0) + 1)
                    if kind == _SHARED_CELL:
                        extent.long_text += self._long.get(_number(body, 8), 0)
                elif kind == _ROW:
                    row = _number(body, 0)
                elif kind == _END_OF_CELLS:
                    break
        return extent

    def _parts(self, sheet: str) -> list[str]:
        links = set()
        for kind, body in _records(self._archive.read("xl/workbook.bin")):
            if kind == _SHEET:
                link, end = _text(body, 8)
                if _text(body, end)[0] == sheet:
                    links.add(link)
        relations = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.bin.rels"))
        targets = [entry.attrib["Target"] for entry in relations if entry.get("Id") in links]
        paths = {posixpath.join("xl", target).lstrip("/").lower() for target in targets}
        return [part for part in self._archive.namelist() if part.lower() in paths]


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position + 1 < len(part):
        kind, size = part[position], part[position + 1]
        if kind < 128 and size < 128:  # as in most cells
            position += 2
        else:
            kind, position = _short_number(part, position, 2)
            size, position = _short_number(part, position, 4)
        yield kind, part[position : position + size]
        position += size


def _short_number(part: bytes, start: int, most_bytes: int) -> tuple[int, int]:
    """A number of seven bits to a byte, the eighth saying that more follow; and where it ends."""
    number = count = 0
    for count, byte in enumerate(part[start : start + most_bytes], 1):
        number |= (byte & 127) << 7 * (count - 1)
        if byte < 128:
            break
    return number, start + count


def _number(body: bytes, start: int) -> int:
    return int.from_bytes(body[start : start + 4], "little")


def _text(body: bytes, start: int) -> tuple[str, int]:
    end = start + 4 + 2 * _number(body, start)
    return body[start + 4 : end].decode("utf-16-le", errors="replace"), end

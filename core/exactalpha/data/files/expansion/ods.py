"""The extents of an OpenDocument workbook's sheets, in which a row or a cell may stand for many."""

import itertools
import re
from xml.parsers import expat

from exactalpha.data import limits
from exactalpha.data.files.expansion.extent import Extent, check_together

_CELLS = {"table:table-cell", "table:covered-table-cell"}
_TEXTS = ("office:string-value", "office:date-value", "office:time-value", "table:formula")
_CONTENTS = {"office:value-type", "office:value", "office:boolean-value", *_TEXTS}
_SHEET_OR_ROW = re.compile(rb"<table:table(-row)?[\s/>]")
_HEIGHT, _WIDTHS, _SPACES = (
    re.compile(name + rb"\s*=\s*[\"']([^\"']*)")
    for name in (b"rows-repeated", b"columns-repeated", b"text:c")
)


def check_ods(content: bytes) -> None:
    if _surely_fits(content):
        return
    sheets, parser = _Sheets(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = sheets.start, sheets.end
    parser.CharacterDataHandler = sheets.text
    parser.Parse(content, True)
    check_together(sheets.extents)


def _surely_fits(content: bytes) -> bool:
    """Say whether it fits, by a generous estimate from whole rows, which is quicker than parsing cells."""
    extents, last_row = [Extent()], 0
    for mark, following in itertools.pairwise([*_SHEET_OR_ROW.finditer(content), None]):
        assert mark is not None
        if not mark[1]:
            extents.append(Extent())
            last_row = 0
            continue
        row = content[mark.start() : following.start() if following else None]
        row = row.rpartition(b"</table:table-row>")[0] or row
        height = max(_counts(_HEIGHT, row), default=1)
        last_row += height
        if (last_value := max(row.rfind(b"office:"), row.rfind(b"table:formula"))) >= 0:
            filled = row[: row.find(b">", last_value)]
            widths = _counts(_WIDTHS, filled)
            cells = filled.count(b"<table:table-cell") + filled.count(b"<table:covered-table-cell")
            extents[-1].reach(last_row, cells + sum(widths))
            extents[-1].long_text += height * max([1, *widths]) * (len(row) + sum(_counts(_SPACES, row)))
    return (
        sum(extent.cells for extent in extents) <= limits.CELLS
        and sum(extent.long_text for extent in extents) <= limits.LONG_TEXT
    )


def _counts(attribute: re.Pattern[bytes], row: bytes) -> list[int]:
    return [_count(text.decode()) for text in attribute.findall(row)]


class _Sheets:
    def __init__(self) -> None:
        self.extents = [Extent()]
        self._row = self._column = 0  # the last that the present row and cell stand for
        self._height = 1
        self._copies = self._length = 0  # of the present cell's text

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            width = _count(attributes.get("table:number-columns-repeated"))
            self._column += width
            self._copies = self._length = 0
            if not _CONTENTS.isdisjoint(attributes):
                self.extents[-1].reach(self._row, self._column)
                self._copies = self._height * width
                if self._copies > 1:
                    self._length = sum(len(attributes.get(name, "")) for name in _TEXTS)
        elif tag == "text:s":  # a run of spaces
            self._length += _count(attributes.get("text:c"))
        elif tag == "table:table-row":
            self._height = _count(attributes.get("table:number-rows-repeated"))
            self._row, self._column = self._row + self._height, 0
        elif tag == "table:table":
            self.extents.append(Extent())
            self._row = 0

    def text(self, text: str) -> None:
        self._length += len(text)

    def end(self, tag: str) -> None:
        if self._length > limits.SHORT_TEXT and tag in _CELLS:
            self.extents[-1].long_text += self._copies * self._length


def _count(text: str | None) -> int:
    return 1 if text is None else max(0, int(text))

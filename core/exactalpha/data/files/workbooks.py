"""The sheets of an Excel or OpenDocument workbook, as rows of text."""

import io
import re
import zipfile
from typing import IO

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from exactalpha.data import limits
from exactalpha.data.dataset import PercentCell
from exactalpha.data.files.containers import Content
from exactalpha.data.files.datafiles import decoding
from exactalpha.data.files.percent_formats import column_number, percent_cells
from exactalpha.data.files.records import Row
from exactalpha.errors import InputError

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


class Workbook:
    def __init__(self, content: Content) -> None:
        with content.seekable() as stream:
            self._bytes = stream.read()
        with decoding("Excel"):
            try:
                self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._bytes))
            except PasswordError:
                raise InputError("the workbook needs a password. Save a copy without one.") from None
            if self._bytes.startswith(b"PK"):
                _check_extent(io.BytesIO(self._bytes))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.sheets = [sheet.name for sheet in sheets]

    def rows(self, name: str) -> list[Row]:
        """The rows of a sheet that are not blank, with the numbers that Excel shows beside them."""
        with decoding("Excel"):
            sheet = self._book.get_sheet_by_name(name)
            limits.check_count(sheet.height * sheet.width, limits.CELLS, "cells in a sheet")
            values = sheet.to_python()
            in_percent = percent_cells(self._bytes, name)
        top, left = (1 + offset for offset in sheet.start or (0, 0))
        rows = [Row(line, list(map(_text, cells))) for line, cells in enumerate(values, top)]
        for line, column in in_percent:
            if 0 <= line - top < len(rows) and 0 <= column - left < sheet.width:
                cells = rows[line - top].cells
                cells[column - left] = PercentCell(cells[column - left])
        return [row for row in rows if any(row.cells)]


def _text(value: object) -> str:
    # Excel keeps 15 digits; the rest is noise from formulas, which would hide a missing-value code.
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def _check_extent(stream: IO[bytes]) -> None:
    """A sheet is read as a full rectangle, so one value in a far corner could exhaust the memory."""
    with zipfile.ZipFile(stream) as archive:
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            with archive.open(name) as sheet:
                start = sheet.read(4096)
                if 0 < _area(_DIMENSION.findall(start)) <= limits.CELLS:
                    continue
                corners = _FILLED_CELL.findall(start + sheet.read())  # the dimension counts formatted cells
            limits.check_count(_area(corners), limits.CELLS, "cells in a sheet, up to its last value")


def _area(corners: list[tuple[bytes, bytes]]) -> int:
    letters = max((column for column, _ in corners), key=lambda column: (len(column), column), default=b"")
    return column_number(letters) * max((int(row) for _, row in corners), default=0)

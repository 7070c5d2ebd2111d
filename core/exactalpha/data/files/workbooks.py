"""The sheets of an Excel or OpenDocument workbook, as rows of text."""

import io

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from exactalpha.data import limits
from exactalpha.data.dataset import PercentCell
from exactalpha.data.files.containers import Content
from exactalpha.data.files.datafiles import decoding
from exactalpha.data.files.expansion.workbooks import WorkbookGuard
from exactalpha.data.files.percent_formats import percent_cells
from exactalpha.data.files.records import Row
from exactalpha.errors import InputError


class Workbook:
    def __init__(self, content: Content) -> None:
        with content.seekable() as stream:
            self._bytes = stream.read()
        with decoding("Excel"):
            self._guard = WorkbookGuard(self._bytes)
            try:
                self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._bytes))
            except PasswordError:
                raise InputError("the workbook needs a password. Save a copy without one.") from None
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.sheets = [sheet.name for sheet in sheets]

    def rows(self, name: str) -> list[Row]:
        """The rows of a sheet that are not blank, with the numbers that Excel shows beside them."""
        with decoding("Excel"):
            self._guard.check(name)
            sheet = self._book.get_sheet_by_name(name)
            limits.check_count(sheet.height * sheet.width, limits.CELLS, "cells in a sheet")
            values = sheet.to_python()
            in_percent = percent_cells(self._bytes, name)
        top, left = (1 + offset for offset in sheet.start or (0, 0))
        blank = [""] * sheet.width
        rows = {line: list(map(_text, cells)) for line, cells in enumerate(values, top) if cells != blank}
        for line, column in in_percent:
            if line in rows and 0 <= column - left < sheet.width:
                rows[line][column - left] = PercentCell(rows[line][column - left])
        return [Row(line, cells) for line, cells in rows.items() if any(cells)]


def _text(value: object) -> str:
    # Excel keeps 15 digits; the rest is noise from formulas, which would hide a missing-value code.
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()

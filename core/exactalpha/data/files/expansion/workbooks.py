"""Refuse a workbook, or a sheet of it, that would not fit in memory."""

import io
import zipfile

from exactalpha.data import limits
from exactalpha.data.files.expansion.extent import Extent, check_together
from exactalpha.data.files.expansion.ods import check_ods
from exactalpha.data.files.expansion.xls import xls_extents
from exactalpha.data.files.expansion.xlsb import XlsbSheets
from exactalpha.data.files.expansion.xlsx import XlsxSheets


class WorkbookGuard:
    """Calamine reads all sheets of an xls or ods file as it opens it, and those of others when asked."""

    def __init__(self, content: bytes) -> None:
        self._sheets: XlsxSheets | XlsbSheets | None = None
        self._extents: dict[str, Extent] = {}
        self._long_text: dict[str, int] = {}  # of the sheets that were read, whose tables are kept
        if not content.startswith(b"PK"):
            check_together(xls_extents(content))
            return
        archive = zipfile.ZipFile(io.BytesIO(content))
        if "xl/workbook.xml" in archive.namelist():
            self._sheets = XlsxSheets(archive)
        elif "xl/workbook.bin" in archive.namelist():
            self._sheets = XlsbSheets(archive)
        else:
            check_ods(archive.read("content.xml"))

    def check(self, sheet: str) -> None:
        if self._sheets is None:
            return
        if sheet not in self._extents:
            self._extents[sheet] = self._sheets.extent(sheet)
        self._extents[sheet].check()
        long_text = self._long_text | {sheet: self._extents[sheet].long_text}
        limits.check_long_text(sum(long_text.values()))
        self._long_text = long_text

"""The kinds of file that the result of any analysis can be written as."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from exactalpha.errors import InputError, listing
from exactalpha.presentation import Reported
from exactalpha.report.export.csv_files import csv_archive, csv_files
from exactalpha.report.export.latex import latex_text
from exactalpha.report.export.webpage import report_html
from exactalpha.report.export.workbook import workbook_bytes
from exactalpha.report.export.writing import write_files
from exactalpha.report.outlines import outline_of
from exactalpha.study.storage.archive import SUFFIX, study_bytes


class Export(NamedTuple):
    file: str  # its usual name
    mime: str
    make: Callable[[Reported], bytes]
    has_returns: bool = False


_EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
EXPORTS = {
    "html": Export("report.html", "text/html", lambda result: report_html(outline_of(result)).encode()),
    "xlsx": Export("report.xlsx", _EXCEL, lambda result: workbook_bytes(outline_of(result))),
    "latex": Export(
        "tables.tex", "application/x-tex", lambda result: latex_text(outline_of(result)).encode()
    ),
    "zip": Export("tables.zip", "application/zip", csv_archive),
    "script": Export(
        "reproduce.py", "text/x-python", lambda result: outline_of(result).script().encode(), True
    ),
    "study": Export(f"study{SUFFIX}", "application/octet-stream", study_bytes, True),
}


def write_result(result: Reported, path: Path, kind: str | None = None) -> list[Path]:
    """Write one of `EXPORTS`, or "csv" files in the folder `path`, or else what the path's ending says."""
    if kind == "csv":
        return write_files(csv_files(result), path)
    by_suffix = {Path(export.file).suffix: export for export in EXPORTS.values()}
    export = EXPORTS[kind] if kind else by_suffix.get(path.suffix.lower())
    if export is None:
        raise InputError(
            f"Cannot tell what kind of file {path.name} is. End its name in one of {listing(by_suffix)}."
        )
    return write_files({path.name: export.make(result)}, path.parent)

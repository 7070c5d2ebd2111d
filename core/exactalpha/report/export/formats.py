"""The kinds of file that a study can be written as."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from exactalpha.errors import InputError, listing
from exactalpha.report.export.csv_files import csv_archive, csv_files
from exactalpha.report.export.latex import latex_text
from exactalpha.report.export.script import script_text
from exactalpha.report.export.webpage import report_html
from exactalpha.report.export.workbook import workbook_bytes
from exactalpha.report.outlines import outline_of
from exactalpha.study.analyses import Analysis
from exactalpha.study.results import Study
from exactalpha.study.storage.archive import SUFFIX, study_bytes
from exactalpha.study.tables.tidy import table_names
from exactalpha.writing import write_files


class Export(NamedTuple):
    file: str  # its usual name
    mime: str
    make: Callable[[Study], bytes]
    has_returns: bool = False


_EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
EXPORTS = {
    "html": Export("report.html", "text/html", lambda study: report_html(outline_of(study)).encode()),
    "xlsx": Export("report.xlsx", _EXCEL, lambda study: workbook_bytes(outline_of(study))),
    "latex": Export("tables.tex", "application/x-tex", lambda study: latex_text(outline_of(study)).encode()),
    "zip": Export("tables.zip", "application/zip", csv_archive),
    "script": Export("reproduce.py", "text/x-python", lambda study: script_text(study).encode(), True),
    "study": Export(f"study{SUFFIX}", "application/octet-stream", study_bytes, True),
}


def table_files(analysis: Analysis, has_experiment: bool = False) -> list[str]:
    """The names of the CSV files, those that tests define included."""
    return [f"{name}.csv" for name in table_names(analysis, has_experiment)]


def write_study(study: Study, path: Path, kind: str | None = None) -> list[Path]:
    """As one of `EXPORTS`, as "csv" files in the folder `path`, or else as the path's ending says."""
    if kind == "csv":
        return write_files(csv_files(study), path)
    by_suffix = {Path(export.file).suffix: export for export in EXPORTS.values()}
    if (export := EXPORTS[kind] if kind else by_suffix.get(path.suffix.lower())) is None:
        raise InputError(
            f"Cannot tell what kind of file {path.name} is. End its name in one of {listing(by_suffix)}."
        )
    return write_files({path.name: export.make(study)}, path.parent)

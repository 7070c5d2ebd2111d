"""An outline as an Excel workbook. Numbers are numbers, and text is never a formula, a link or a date."""

import io
import math
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from exactalpha.report.outlines.outline import Outline

MOST_ROWS = 1_048_575  # on a sheet, below the headings
_WIDEST = 44


def workbook_bytes(outline: Outline) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "valign": "top"})
        _about(book, outline, bold)
        tables = outline.sheets()
        if "verdicts" in tables:
            _sheets(book, "verdicts", tables["verdicts"], bold)
        all_tests = outline.all_tests()
        if all_tests is not None:
            _, (_, cells, legend) = all_tests
            _sheets(book, "all_tests" if "verdicts" in tables else "verdicts", cells.reset_index(), bold)
            book.worksheets()[-1].write_string(len(cells) + 2, 0, legend)
        for name in sorted(tables, key=lambda name: name != "summary"):
            if name != "verdicts" and len(tables[name]):
                _sheets(book, name, tables[name], bold)
    return content.getvalue()


def table_workbook(table: pd.DataFrame, name: str) -> bytes:
    """Write one table by itself. From CSV, Excel would open the set 4-12 or the month 1976-01 as a day."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _sheets(book, name, table, book.add_format({"bold": True}))
    return content.getvalue()


def _sheets(book: Any, name: str, table: pd.DataFrame, bold: Any) -> None:
    for part, start in enumerate(range(0, len(table) or 1, MOST_ROWS), 1):
        title = name.replace("_", " ").capitalize() + (f" {part}" if part > 1 else "")
        _sheet(book.add_worksheet(title), table.iloc[start : start + MOST_ROWS], bold)


def _about(book: Any, outline: Outline, bold: Any) -> None:
    sheet, wrapped = book.add_worksheet("About"), book.add_format({"text_wrap": True, "valign": "top"})
    rows = [(finding.topic, finding.text) for finding in outline.answer()]
    paragraph, references = outline.methods()
    rows += [
        ("", ""),
        *outline.facts(),
        ("", ""),
        ("Methods", paragraph),
        ("References", "\n".join(references)),
    ]
    sheet.set_column(0, 0, 18)
    sheet.set_column(1, 1, 120)
    for row, (name, text) in enumerate(rows):
        sheet.write_string(row, 0, name, bold)
        sheet.write_string(row, 1, text, wrapped)


def _sheet(sheet: Any, table: pd.DataFrame, bold: Any) -> None:
    for column, (name, values) in enumerate(table.items()):
        sheet.write_string(0, column, str(name), bold)
        longest = max((len(value) for value in values.iloc[:200] if isinstance(value, str)), default=9)
        sheet.set_column(column, column, min(_WIDEST, max(longest, len(str(name)) + 2) + 2))
        for row, value in enumerate(values.tolist(), 1):
            _write(sheet, row, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)


def _write(sheet: Any, row: int, column: int, value: Any) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value))
    elif pd.isna(value) or value == "":
        return
    elif isinstance(value, str) or math.isinf(value) or (isinstance(value, int) and abs(value) >= 10**15):
        sheet.write_string(row, column, str(value))  # Excel has no infinity, and would round a long seed
    else:
        sheet.write_number(row, column, value)

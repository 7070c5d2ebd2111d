"""Tables as CSV."""

import io
import zipfile

import pandas as pd

from exactalpha.presentation import Reported
from exactalpha.report.outlines import outline_of

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
MARKED = "utf-8-sig"  # with the byte-order mark, Excel reads κ and ≥ rightly


def csv_text(table: pd.DataFrame) -> str:
    """Write a table at full precision. Text that a spreadsheet would run as a formula gains an apostrophe."""
    table = table.rename(columns=_as_text)
    for position, dtype in enumerate(table.dtypes):
        column = table.iloc[:, position]
        if not pd.api.types.is_numeric_dtype(dtype) and any(map(_is_formula, column.unique())):
            table.isetitem(position, column.map(_as_text))
    return table.to_csv(index=False, lineterminator="\n")


def _is_formula(value: object) -> bool:
    return isinstance(value, str) and value.startswith(_FORMULA_STARTS)


def _as_text(value: object) -> object:
    return f"'{value}" if _is_formula(value) else value


def csv_files(result: Reported, encoding: str = "utf-8") -> dict[str, bytes]:
    outline = outline_of(result)
    tables = ((name, outline.stamped_table(name)) for name in outline.table_names())
    return {f"{name}.csv": csv_text(table).encode(encoding) for name, table in tables}


def csv_archive(result: Reported) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in csv_files(result, MARKED).items():
            archive.writestr(name, file)
    return content.getvalue()

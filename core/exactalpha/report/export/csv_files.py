"""Tables as CSV."""

import io
import zipfile

import pandas as pd

from exactalpha.report.tables.tidy import late_columns, table_makers
from exactalpha.report.text.provenance import stamped
from exactalpha.study.results import Study

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
MARKED = "utf-8-sig"  # with the byte-order mark, Excel reads κ and ≥ rightly


def csv_text(table: pd.DataFrame) -> str:
    """The table at full precision. Text that a spreadsheet would run as a formula gains an apostrophe."""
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


def travelling_table(study: Study, name: str) -> pd.DataFrame:
    """One of the tidy tables, which says where it came from even when it travels alone."""
    table = table_makers()[name](study)
    if name == "settings":
        return table
    table, last = stamped(table, study), late_columns(study, name)
    return table[sorted(table.columns, key=lambda column: column in last)]


def table_csv(study: Study, name: str) -> str:
    return csv_text(travelling_table(study, name))


def csv_files(study: Study, encoding: str = "utf-8") -> dict[str, bytes]:
    return {f"{name}.csv": table_csv(study, name).encode(encoding) for name in table_makers()}


def csv_archive(study: Study) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in csv_files(study, MARKED).items():
            archive.writestr(name, file)
    return content.getvalue()

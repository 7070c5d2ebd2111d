"""Tables as CSV."""

import io
import zipfile

import pandas as pd

from exactalpha.study.results import Study
from exactalpha.study.tables.tidy import tables_of, travelling_table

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


def table_csv(study: Study, name: str) -> str:
    return csv_text(travelling_table(study, name))


def csv_files(study: Study, encoding: str = "utf-8") -> dict[str, bytes]:
    return {f"{name}.csv": table_csv(study, name).encode(encoding) for name in tables_of(study)}


def csv_archive(study: Study) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in csv_files(study, MARKED).items():
            archive.writestr(name, file)
    return content.getvalue()

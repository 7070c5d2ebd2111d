"""Tables as CSV."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from exactalpha.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(table: pd.DataFrame) -> str:
    """The table at full precision. Text that a spreadsheet would run as a formula gains an apostrophe."""
    table = table.rename(columns=_as_text)
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            table.isetitem(position, table.iloc[:, position].map(_as_text))
    return table.to_csv(index=False, lineterminator="\n")


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def prepare_folder(folder: Path) -> None:
    """Make the folder and see that it can be written to."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write to the folder {folder}: {error.strerror}. Choose another.") from None


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> list[Path]:
    """Write each table to NAME.csv. Earlier files are replaced only once all the new ones are complete."""
    prepare_folder(folder)
    paths = [folder / f"{name}.csv" for name in tables]
    try:
        with tempfile.TemporaryDirectory(dir=folder) as staging:
            for path, table in zip(paths, tables.values(), strict=True):
                Path(staging, path.name).write_bytes(csv_text(table).encode())
                if path.exists():
                    path.open("ab").close()  # fails now, before any change, if a spreadsheet has it open
            for path in paths:
                Path(staging, path.name).replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or folder}: {error.strerror}. Close it if it is open, or choose "
            "another folder."
        ) from None
    return paths

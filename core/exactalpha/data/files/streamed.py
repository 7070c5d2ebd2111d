"""A large delimited file with one long table, parsed by Arrow piece by piece and only for some columns."""

import re
from collections.abc import Generator
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from exactalpha.data.dataset import Dataset
from exactalpha.data.files.grids import too_few_fields, too_many_fields
from exactalpha.data.files.rows import split_line
from exactalpha.data.files.text import Text
from exactalpha.data.names import plain_name
from exactalpha.data.tables.dates import stamp
from exactalpha.data.tables.long import other_header
from exactalpha.data.tables.numerals import is_number
from exactalpha.errors import InputError

_COMMENT = re.compile(r"^(?:#(?!N/A)|//).*", re.MULTILINE)


def streamed_dataset(text: Text, separator: str, first_line: int, names: list[str], **fields: Any) -> Dataset:
    """The rows from `first_line` on, with a name for each of their cells. `fields` are the dataset's."""

    def chunks(columns: list[str] | None) -> Generator[pd.DataFrame, None, None]:
        skip = first_line - 1
        for piece in text.pieces():
            piece, skip = piece.split("\n", skip)[-1], 0
            if "#" in piece or "//" in piece:
                piece = _COMMENT.sub("", piece)
            if piece.strip():
                yield _parse(piece, separator, names, columns or names)

    return Dataset(chunks, text.notes, **fields)


def _parse(piece: str, separator: str, names: list[str], columns: list[str]) -> pd.DataFrame:
    ragged: list[str] = []

    def set_aside(row: csv.InvalidRow) -> str:
        ragged.append(row.text)
        return "skip"

    content = piece.encode()
    table = csv.read_csv(
        pa.py_buffer(content),
        csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
        csv.ParseOptions(delimiter=separator, invalid_row_handler=set_aside, ignore_empty_lines=False),
        csv.ConvertOptions(include_columns=columns, column_types=dict.fromkeys(columns, pa.string())),
    )
    is_open = not piece.endswith("\n")
    if table.num_rows + len(ragged) != piece.count("\n") + is_open:
        raise InputError("a quotation mark is not closed on its line. Remove it, or save the file again.")
    if ragged:
        last = piece.rpartition("\n")[2]
        rows = [_fitted(line, separator, names, is_last=line == last) for line in ragged]
        extra = {name: [row[names.index(name)] for row in rows] for name in columns}
        table = pa.concat_tables([table, pa.table(extra, schema=table.schema)])
    return table.to_pandas(types_mapper=pd.ArrowDtype)


def _fitted(line: str, separator: str, names: list[str], is_last: bool) -> list[str]:
    """The fields of a line that has too few or too many. Prose gives an empty row."""
    cells, width = [cell.strip() for cell in split_line(line, separator)], len(names)
    given, header = ([plain_name(cell) for cell in row if cell] for row in (cells, names))
    if len(set(given) & set(header)) > 1 and given != [
        name for name in header if not name.startswith("column")
    ]:
        raise other_header()
    is_cut = is_last and bool(cells) and is_number(cells[0])
    if not is_cut and not any((date := stamp(cell)) and not date.bare for cell in cells):
        return [""] * width
    if len(cells) < width:
        raise too_few_fields(f"the line {line[:40]!r}", len(cells), width)
    if any(cells[width:]):
        raise too_many_fields(f"the line {line[:40]!r}", len(cells), width)
    return cells[:width]

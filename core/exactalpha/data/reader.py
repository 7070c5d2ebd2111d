"""Read a text file's tables: French's CSV and zip files, or any CSV with a date column."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from exactalpha.data.blocks import Block, find_blocks, usual_width
from exactalpha.data.dates import resolve, stamp
from exactalpha.data.numerals import number, uses_decimal_comma
from exactalpha.data.roles import is_date_part
from exactalpha.data.rows import SPACES, lay_out
from exactalpha.data.sources import File, open_document
from exactalpha.data.tables import Table, make_table
from exactalpha.data.units import NotReturnsError
from exactalpha.errors import InputError, counted, listing


class TextFile:
    """A file whose tables have been found. Each is parsed when it is first asked for."""

    def __init__(self, file: File) -> None:
        self._document = open_document(file)
        self._layout = lay_out(self._document)
        self._blocks = find_blocks(self._layout)
        self.name = self._document.name
        self._parsed: dict[tuple[int, str | None], Table] = {}
        if not self._blocks:
            raise InputError(f"{self.name} has no table of dated numbers. Give it one row for each date.")

    @property
    def titles(self) -> list[str]:
        """A label for each table, starting with its number."""
        column = self._layout.date_column
        return [
            f"{position}: {block.title or 'Untitled'} ({block.rows[0].cells[column]} to "
            f"{block.rows[-1].cells[column]})"
            for position, block in enumerate(self._blocks, 1)
        ]

    def table(self, which: int | str | None = None, units: str | None = None) -> Table:
        """The table with this number (from 1) or these words in its title, else the first of returns."""
        if which is not None:
            return self._table_at(self._choose(which), units)
        for position in range(len(self._blocks)):
            with contextlib.suppress(NotReturnsError):
                return self._table_at(position, units)
        return self._table_at(0, units)

    def _choose(self, which: int | str) -> int:
        wanted = str(which).strip().lower()
        for position, block in enumerate(self._blocks):
            if wanted == str(position + 1) or (not wanted.isdigit() and wanted in block.title.lower()):
                return position
        raise InputError(f"{self.name} has no table {which!r}. Choose from {'; '.join(self.titles)}.")

    def _table_at(self, position: int, units: str | None) -> Table:
        if (position, units) not in self._parsed:
            self._parsed[position, units] = self._parse(position, units)
        return self._parsed[position, units]

    def _parse(self, position: int, units: str | None) -> Table:
        block = self._blocks[position]
        notes = list(self._document.notes)
        if len(self._blocks) > 1:
            notes.append(f"This is table {position + 1} of {len(self._blocks)} in the file.")
        if block.skipped:
            notes.append(f"Passed over as text or totals: line {listing(row.line for row in block.skipped)}.")
        with self._naming_the_file():
            self._check_rows(block, notes)
            days, date_notes = resolve(block.stamps, [f"line {row.line}" for row in block.rows])
            names, columns, percent_signs = self._columns(block, days, notes)
        values = pd.DataFrame(np.column_stack(columns), index=days, columns=names)
        notes += date_notes
        table = make_table(self.name, values, units=units, notes=notes, percent_signs=percent_signs)
        return replace(table, title=block.title, number=position + 1)

    @contextlib.contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def _check_rows(self, block: Block, notes: list[str]) -> None:
        if "permno" in map(str.lower, block.header or []) and len(set(block.stamps)) < len(block.stamps):
            raise InputError(
                "this is a CRSP stock file, with a row for each stock and date. Form portfolios from it "
                "first, with a row for each date and a column for each portfolio."
            )
        if block.undated:
            row = block.undated[0]
            cell = "".join(row.cells[self._layout.date_column :][:1])
            raise InputError(
                f"line {row.line} has numbers, but {cell!r} is not a date. Correct it or delete the line."
            )
        width = usual_width(block.rows)
        limit = len(block.header) if block.header else width
        for row in block.rows:
            if any(row.cells[limit:]):
                raise InputError(
                    f"line {row.line} has {len(row.cells)} fields where the table has {limit}. Name every "
                    "column, and if the numbers have decimal commas, separate the fields by semicolons."
                )
            is_cut = row is self._layout.rows[-1] and not self._document.text.endswith(("\n", "\r"))
            if len(row.cells) < min(width, limit) and (is_cut or self._layout.separator == SPACES):
                raise InputError(
                    f"line {row.line} has only {len(row.cells)} of {width} fields. If the file was cut "
                    "short, download or save it again; otherwise mark the missing values NA."
                )
        if short := [row.line for row in block.rows if any((block.header or [])[len(row.cells) :])]:
            notes.append(f"Too few fields on line {listing(short)}; the last columns are missing there.")
        if block.header is None:
            notes.append("No header row was found, so the columns are numbered.")

    def _columns(
        self, block: Block, days: pd.DatetimeIndex, notes: list[str]
    ) -> tuple[list[str], list[list[float]], list[bool]]:
        """The name and values of each numeric column, and whether it is written with percent signs."""
        header = block.header or []
        width = max(len(header), *(len(row.cells) for row in block.rows))
        cells = {
            position: [row.cells[position] if position < len(row.cells) else "" for row in block.rows]
            for position in range(width)
            if position != self._layout.date_column
        }
        decimal_comma = uses_decimal_comma(cell for column in cells.values() for cell in column)
        names, columns, percent_signs, left_out = [], [], [], []
        for count, (position, texts) in enumerate(cells.items(), 1):
            given = header[position] if position < len(header) else ""
            name = given or f"Column {count}"
            if not given and not any(texts):
                continue
            parsed = [number(text, decimal_comma) for text in texts]
            values = [value for value in parsed if value is not None]
            if _repeats_dates(name, texts, days) or is_date_part(name) or _is_label(texts, values):
                left_out.append(name)
                continue
            if len(values) < len(texts):
                line, text = block.rows[parsed.index(None)].line, texts[parsed.index(None)]
                raise InputError(
                    f"line {line}, column {name}: {text!r} is not a number. Correct it, or leave the cell "
                    "empty if the value is missing."
                )
            names.append(name)
            columns.append(values)
            percent_signs.append(any("%" in text for text in texts))
        if not columns:
            raise InputError("no column holds numbers. Give each series of returns a column.")
        if left_out:
            notes.append(f"Left out {counted(len(left_out), 'column')} without returns: {listing(left_out)}.")
        return names, columns, percent_signs


def _repeats_dates(name: str, texts: list[str], days: pd.DatetimeIndex) -> bool:
    """Whether a column holds the rows' dates again. Other dates mean two tables side by side: an error."""
    found = [(stamp(text), day) for text, day in zip(texts, days, strict=True) if text]
    dated = [(date, day) for date, day in found if date and not date.bare]
    if len(dated) < max(len(found), 1):
        return False
    for date, day in dated:
        months = (date.month, date.day) if date.swappable else (date.month,)
        if date.year % 100 != day.year % 100 or day.month not in months:
            raise InputError(
                f"column {name} holds dates that differ from those of its rows, first at {day:%Y-%m}. If it "
                "starts a second table, save that as a file of its own; otherwise delete the column."
            )
    return True


def _is_label(texts: list[str], values: list[float]) -> bool:
    """Whether a column holds text, row numbers or dates."""
    if len(values) < len(texts) and np.isnan(values).all():
        return True
    if len(texts) < 3 or not all(text.isdigit() for text in texts):
        return False
    return set(np.diff(values)) in ({1}, {-1}) or all(map(stamp, texts))

"""A file or DataFrame whose tables can be listed and read. The app, the command line and `read` share it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from exactalpha.data.dataset import Dataset
from exactalpha.data.files.containers import file_name, is_file, open_content
from exactalpha.data.files.sheets import Part, Sheets
from exactalpha.data.frames import frame_dataset, is_frame
from exactalpha.data.options import Reading
from exactalpha.data.providers.crsp_columns import has_industry_codes, is_stock_file
from exactalpha.data.providers.crsp_stocks import stock_table
from exactalpha.data.tables import shapes
from exactalpha.data.tables.long import Shape, long_table
from exactalpha.data.tables.table import UNDATED, Table
from exactalpha.data.tables.units import NotReturnsError
from exactalpha.data.tables.wide import wide_table
from exactalpha.errors import InputError, listing, naming

RETURNS, NOT_RETURNS, UNREADABLE = "returns", "not returns", "not readable as it is"
_TABLES_KEPT = 32
_FEW_STOCKS = 100
_FEW_ROWS = 6


@dataclass(frozen=True)
class Place:
    sheet: str
    number: int  # from 1, within the sheet
    part: Part


@dataclass(frozen=True)
class Listing:
    """A line of a file's table of contents."""

    sheet: str
    table: int
    title: str
    frequency: str = ""
    start: str = ""
    end: str = ""
    content: str = UNREADABLE

    def __str__(self) -> str:
        span = f"{self.start} to {self.end}" if self.frequency not in ("", UNDATED) else ""
        facts = filter(None, [self.frequency, span, self.content if self.content != RETURNS else ""])
        return f"{self.table}: {self.title or 'Untitled'} ({', '.join(facts)})"


class Source:
    def __init__(self, data: Any, role: str = "portfolio") -> None:
        self.name = file_name(data) if is_file(data) else f"The {role} table"
        self._is_array = not is_file(data) and not is_frame(data)
        self._tables: dict[tuple[Part, Reading], Table] = {}
        with naming(self.name):
            self._sheets = Sheets(open_content(data)) if is_file(data) else None
            self._only = [] if self._sheets else [Part("", lambda: frame_dataset(data, role))]
        self.sheets = self._sheets.names if self._sheets else [""]
        self.is_text = bool(self._sheets and self._sheets.is_text)

    def table(self, reading: Reading) -> Table:
        place = self.place(reading)
        with naming(self.name):
            table = self._read(place.part, reading)
        notes = []
        if len(self.sheets) > 1:
            notes.append(f"The workbook has the sheets {listing(self.sheets)}.")
        if (count := len(self._parts(place.sheet, reading))) > 1:
            notes.append(
                f"This is table {place.number} of {count} in the {'sheet' if place.sheet else 'file'}."
            )
        where: dict[str, Any] = {"title": place.part.title, "sheet": place.sheet, "number": place.number}
        return replace(table, notes=(*notes, *table.notes), **where)

    def contents(self, reading: Reading) -> list[Listing]:
        """The tables of the chosen sheet, or of all."""
        with naming(self.name):
            return [self._listing(place, reading) for place in self._places(reading)]

    def count_tables(self, reading: Reading) -> int:
        return sum(1 for _ in self._places(reading))

    def place(self, reading: Reading) -> Place:
        """The table that `reading` names. By default the first of dated returns, else the first."""
        with naming(self.name):
            return self._find(reading)

    def _find(self, reading: Reading) -> Place:
        table_name = None if reading.table is None else str(reading.table).strip().lower()
        seen = []
        for place in self._places(reading):
            seen.append(place)
            if table_name is None:
                if self._is_default(place, reading):
                    return place
            elif table_name == str(place.number) or (
                not table_name.isdigit() and table_name in place.part.title.lower()
            ):
                return place
        if not seen:
            where = "there is" if reading.sheet is None else f"sheet {reading.sheet} has"
            raise InputError(f"{where} no table of numbers. Give it a header row and a row for each date.")
        if table_name is not None:
            titles = "; ".join(str(self._listing(place, reading)) for place in seen)
            raise InputError(f"there is no table {reading.table!r}. Choose from {titles}.")
        return next((place for place in seen if self._is_dated(place, reading)), seen[0])

    def dataset(self, reading: Reading) -> Dataset:
        return self.place(reading).part.dataset

    def is_stock_file(self, reading: Reading) -> bool:
        dataset = self.dataset(reading)
        shape = _shape(dataset, reading)
        return shape is not None and is_stock_file(dataset, shape, reading)

    def has_industries(self, reading: Reading) -> bool:
        """Whether this is a stock file with SIC codes, and too many stocks to be tested one by one."""
        dataset = self.dataset(reading)
        shape = _shape(dataset, reading)
        if shape is None or not is_stock_file(dataset, shape, reading) or not has_industry_codes(dataset):
            return False
        seen: set[object] = set()
        with contextlib.closing(dataset.chunks([shape.id])) as chunks:
            return any(len(seen := seen.union(chunk[shape.id].unique())) > _FEW_STOCKS for chunk in chunks)

    def _parts(self, sheet: str, reading: Reading) -> list[Part]:
        return self._sheets.parts(sheet, reading) if self._sheets else self._only

    def _places(self, reading: Reading) -> Iterator[Place]:
        for sheet in self.sheets if reading.sheet is None else [self._sheet(str(reading.sheet))]:
            for number, part in enumerate(self._parts(sheet, reading), 1):
                yield Place(sheet, number, part)

    def _sheet(self, name: str) -> str:
        if self.sheets == [""]:
            raise InputError("this is not a workbook, so it has no sheets. Leave the sheet out.")
        by_name = {str(number): sheet for number, sheet in enumerate(self.sheets, 1)}
        by_name |= {sheet.strip().casefold(): sheet for sheet in self.sheets}
        if name.strip().casefold() not in by_name:
            raise InputError(f"there is no sheet {name!r}. Choose from {listing(self.sheets, 30)}.")
        return by_name[name.strip().casefold()]

    def _is_default(self, place: Place, reading: Reading) -> bool:
        if len(self.sheets) == 1 and len(self._parts(place.sheet, reading)) == 1:
            return True
        if not self._is_dated(place, reading):
            return False
        try:
            table = self._read(place.part, _as_found(reading))
        except InputError as error:  # a faulty table of returns is reported, never passed over
            return reading.prices or not isinstance(error, NotReturnsError)
        is_remark = len(self.sheets) > 1 and len(table.values) < _FEW_ROWS  # as on a sheet of notes
        return not reading.prices and not is_remark

    def _is_dated(self, place: Place, reading: Reading) -> bool:
        with contextlib.suppress(InputError):
            return bool(shapes.date_columns(place.part.dataset, reading))
        return reading.date_column is None

    def _listing(self, place: Place, reading: Reading) -> Listing:
        entry, content = Listing(place.sheet, place.number, place.part.title), RETURNS
        try:
            try:
                table = self._read(place.part, _as_found(reading))
            except NotReturnsError:
                table, content = (
                    self._read(place.part, replace(_as_found(reading), units="decimal")),
                    NOT_RETURNS,
                )
        except InputError:
            return entry
        start, end = (str(table.values.index[position]) for position in (0, -1))
        return replace(entry, frequency=table.frequency, start=start, end=end, content=content)

    def _read(self, part: Part, reading: Reading) -> Table:
        reading = replace(reading, sheet=None, table=None)
        if self._is_array:
            reading = replace(reading, units=reading.units or "decimal")
        if (part, reading) not in self._tables:
            if len(self._tables) >= _TABLES_KEPT:
                del self._tables[next(iter(self._tables))]
            self._tables[part, reading] = _interpret(self.name, part.dataset, reading)
        return self._tables[part, reading]


def _as_found(reading: Reading) -> Reading:
    """Without the choices that would hide what a table holds."""
    return replace(reading, units=None, prices=False, compound=False)


def _shape(dataset: Dataset, reading: Reading) -> Shape | None:
    dates = shapes.date_columns(dataset, reading)
    asset = shapes.id_column(dataset, dates, reading)
    if asset is None:
        return None
    if not dates or reading.dates == "none":
        raise InputError(f"a table with a row for each {asset} needs dates. Name the column that holds them.")
    return Shape(dates, asset, shapes.value_column(dataset, [*dates, asset], reading))


def _interpret(name: str, dataset: Dataset, reading: Reading) -> Table:
    shape = _shape(dataset, reading)
    if shape is not None and is_stock_file(dataset, shape, reading):
        return stock_table(name, dataset, shape, reading)
    if reading.is_for_stocks:
        raise InputError(
            "industries, filters and delisting returns need a CRSP stock file, with the columns PERMNO, date "
            "and RET or MthRet. Leave those options out."
        )
    if shape is not None:
        return long_table(name, dataset, shape, reading)
    if reading.return_column is not None:
        raise InputError("no column identifies the assets of a long table. Name it too.")
    return wide_table(name, dataset, shapes.date_columns(dataset, reading), reading)

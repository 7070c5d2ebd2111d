"""A file or DataFrame whose tables can be listed and read. The app, the command line and `read` share it."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

from exactalpha.data.dataset import Dataset
from exactalpha.data.files.containers import (
    SeveralFilesError,
    WatchedOpener,
    file_name,
    is_file,
    open_content,
    opener_of,
)
from exactalpha.data.files.sheets import Part, Sheets
from exactalpha.data.frames import frame_dataset, is_frame
from exactalpha.data.interpreting import interpret, long_shape
from exactalpha.data.options import Reading
from exactalpha.data.providers.crsp_columns import has_industry_codes, is_stock_file
from exactalpha.data.tables import shapes
from exactalpha.data.tables.table import UNDATED, Table
from exactalpha.data.tables.units import NotReturnsError
from exactalpha.data.tables.wide import StrayCellError
from exactalpha.errors import Caution, ChoiceError, InputError, Offer, listing, naming

RETURNS, NOT_RETURNS, UNREADABLE = "returns", "not returns", "not readable as it is"
_TABLES_KEPT = 32
_FEW_STOCKS = 100
_FEW_ROWS = 6


@dataclass(frozen=True)
class Place:
    sheet: str
    number: int  # from 1, within the sheet
    part: Part
    passed_over: tuple[Caution, ...] = ()  # why each earlier sheet could not be read
    alternative: str = ""  # for a faulty table, a later sheet that can be read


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
        self.members: tuple[str, ...] = ()  # the files of an archive that holds several
        self._role = role
        self._is_array = not is_file(data) and not is_frame(data)
        self._tables: dict[tuple[Part, Reading], Table] = {}
        self._opened: dict[str | None, Sheets] = {}
        with naming(self.name):
            self._opener = WatchedOpener(opener_of(data)) if is_file(data) else None
            self._only = [] if self._opener else [Part("", lambda: frame_dataset(data, role))]
            try:
                self._sheets(Reading())
            except SeveralFilesError as error:
                self.members = error.members

    def sheets(self, reading: Reading) -> list[str]:
        """The names of a workbook's sheets. Any other source has one, without a name."""
        with naming(self.name):
            sheets = self._sheets(reading)
        return sheets.names if sheets else [""]

    def is_text(self, reading: Reading) -> bool:
        sheets = self._sheets(reading)
        return bool(sheets and sheets.is_text)

    def table(self, reading: Reading) -> Table:
        place = self.place(reading)
        with naming(self._called(place.sheet, reading)):
            try:
                table = self._read(place.part, reading)
            except StrayCellError as error:
                if not place.alternative:
                    raise
                offer = Offer("read that sheet instead", "sheet", place.alternative)
                raise ChoiceError(str(error), offer) from None
            except ChoiceError as error:
                raise _without_given(error, reading) from None
        notes: list[str] = [*place.passed_over]
        if len(sheets := self.sheets(reading)) > 1:
            notes.append(f"The workbook has the sheets {listing(sheets)}.")
        if (count := len(self._parts(place.sheet, reading))) > 1:
            notes.append(
                f"This is table {place.number} of {count} in the {'sheet' if place.sheet else 'file'}."
            )
        where: dict[str, Any] = {"title": place.part.title, "sheet": place.sheet, "number": place.number}
        return replace(table, notes=(*notes, *table.notes), **where)

    def contents(self, reading: Reading) -> list[Listing]:
        """The tables of the chosen sheet, or of all."""
        sheets, entries = self._chosen_sheets(reading), []
        for sheet in sheets:
            try:
                entries += [self._listing(place, reading) for place in self._places(sheet, reading)]
            except InputError:
                if len(sheets) == 1:
                    raise
                entries.append(Listing(sheet, 1, ""))
        return entries

    def count_tables(self, reading: Reading) -> int:
        count = 0
        for sheet in self._chosen_sheets(reading):
            with contextlib.suppress(InputError):  # reading that sheet gives the reason
                count += len(self._places(sheet, reading))
        return count

    def place(self, reading: Reading) -> Place:
        """The table that `reading` names. By default the first of dated returns, else the first."""
        sheets = self._chosen_sheets(reading)
        seen: list[Place] = []
        faulty: list[Place] = []
        errors: dict[str, InputError] = {}
        for sheet in sheets:
            places, found = [], None
            try:
                places = self._places(sheet, reading)
                for place in places:
                    found = place
                    if self._is_chosen(place, reading, is_alone=len(sheets) == len(places) == 1):
                        return _first_readable(place, faulty, errors)
            except InputError as error:  # it ends the search of its sheet: a later table is no substitute
                errors[sheet] = error
                if found is not None:
                    faulty.append(found)
            seen += places
        if faulty:
            return faulty[0]
        if errors and not seen:
            raise next(iter(errors.values()))
        with naming(self._called("", reading)):
            if not seen:
                where = "there is" if reading.sheet is None else f"sheet {reading.sheet} has"
                raise InputError(
                    f"{where} no table of numbers. Give it a header row and a row for each date."
                )
            if reading.table is not None:
                titles = "; ".join(str(self._listing(place, reading)) for place in seen)
                raise InputError(f"there is no table {reading.table!r}. Choose from {titles}.")
        return next((place for place in seen if self._is_dated(place, reading)), seen[0])

    def dataset(self, reading: Reading) -> Dataset:
        return self.place(reading).part.dataset

    def is_stock_file(self, reading: Reading) -> bool:
        dataset = self.dataset(reading)
        shape = long_shape(dataset, reading)
        return shape is not None and is_stock_file(dataset, shape, reading)

    def has_industries(self, reading: Reading) -> bool:
        """Whether this is a stock file with SIC codes, and too many stocks to be tested one by one."""
        dataset = self.dataset(reading)
        shape = long_shape(dataset, reading)
        if shape is None or not is_stock_file(dataset, shape, reading) or not has_industry_codes(dataset):
            return False
        seen: set[object] = set()
        with contextlib.closing(dataset.chunks(shape.ids)) as chunks:
            return any(
                len(seen := seen.union(chunk[shape.ids[0]].unique())) > _FEW_STOCKS for chunk in chunks
            )

    def share_read(self) -> float:
        """Return how far the reading that is in progress has come through the file."""
        return self._opener.share_read() if self._opener else 1.0

    def pack(self) -> None:
        """Hold the cells in a fraction of the memory, until they are next asked for."""
        for sheets in list(self._opened.values()):
            sheets.pack()

    def _sheets(self, reading: Reading) -> Sheets | None:
        if self._opener is None:
            return None
        if reading.member not in self._opened:
            self._opened[reading.member] = Sheets(open_content(self._opener, reading.member))
        return self._opened[reading.member]

    def _called(self, sheet: str, reading: Reading) -> str:
        """What a message is about: the file, and its member or sheet where it has several."""
        name = f"{self.name}/{reading.member}" if reading.member else self.name
        return f"{name}, sheet {sheet}" if sheet and len(self.sheets(reading)) > 1 else name

    def _parts(self, sheet: str, reading: Reading) -> list[Part]:
        sheets = self._sheets(reading)
        return sheets.parts(sheet, reading) if sheets else self._only

    def _places(self, sheet: str, reading: Reading) -> list[Place]:
        with naming(self._called(sheet, reading)):
            return [Place(sheet, number, part) for number, part in enumerate(self._parts(sheet, reading), 1)]

    def _chosen_sheets(self, reading: Reading) -> list[str]:
        sheets = self.sheets(reading)
        if reading.sheet is None:
            return sheets
        name = str(reading.sheet)
        by_name = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        by_name |= {sheet.strip().casefold(): sheet for sheet in sheets}
        with naming(self.name):
            if sheets == [""]:
                raise InputError("this is not a workbook, so it has no sheets. Leave the sheet out.")
            if name.strip().casefold() not in by_name:
                raise InputError(f"there is no sheet {name!r}. Choose from {listing(sheets, 30)}.")
        return [by_name[name.strip().casefold()]]

    def _is_chosen(self, place: Place, reading: Reading, is_alone: bool) -> bool:
        """Whether this is the table that is named, or one to take by default. A faulty one is an error."""
        if reading.table is not None:
            name = str(reading.table).strip().lower()
            return name == str(place.number) if name.isdigit() else name in place.part.title.lower()
        if is_alone:
            return True
        if not self._is_dated(place, reading):
            return False
        try:
            table = self._read(place.part, _as_found(reading))
        except NotReturnsError:
            return reading.prices
        except InputError:
            if not reading.prices:
                raise
            self._read(place.part, reading)  # what is faulty as returns may be sound as prices
            return True
        is_remark = len(self.sheets(reading)) > 1 and len(table.values) < _FEW_ROWS  # as on a sheet of notes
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
            self._tables[part, reading] = self._interpret(part, reading)
        return self._tables[part, reading]

    def _interpret(self, part: Part, reading: Reading) -> Table:
        name = self._called("", reading)
        try:
            return interpret(name, part.dataset, reading)
        except NotReturnsError as error:
            # A factor may stand among predictors and levels, which then only need to be left unused.
            if error.units_of_returns is None or not (self._role == "factor" or error.has_predictors):
                raise
            return interpret(name, part.dataset, replace(reading, units=error.units_of_returns))


def _first_readable(place: Place, faulty: list[Place], errors: dict[str, InputError]) -> Place:
    """Unreadable sheets are passed over, with a caution. One with a mere typo is likely the one meant."""
    for earlier in faulty:
        if isinstance(errors[earlier.sheet], StrayCellError):
            return replace(earlier, alternative=place.sheet)
    return replace(place, passed_over=tuple(map(_passed_over, errors, errors.values())))


def _without_given(error: ChoiceError, reading: Reading) -> InputError:
    """Return the error without the offers that the user has taken already."""
    error.offers = tuple(
        offer for offer in error.offers if getattr(reading, offer.option, None) != offer.value
    )
    return error if error.offers else InputError(error.problem)


def _passed_over(sheet: str, error: InputError) -> Caution:
    problem = error.args[0].rpartition(f"sheet {sheet}: ")[2]
    return Caution(f"Sheet {sheet} comes first but was passed over: {problem} State the sheet that you mean.")


def _as_found(reading: Reading) -> Reading:
    """Return the reading without the choices that would hide what a table holds."""
    return replace(reading, units=None, prices=False, compound=False, shift=0, log_returns=False)

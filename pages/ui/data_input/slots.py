"""One loaded file, and the user's choices about reading it."""

import contextlib
import dataclasses
import uuid
from dataclasses import dataclass, field
from typing import Any

from exactalpha import InputError, Table
from exactalpha.face.datasets import Reading, Source
from pages.ui.data_input.origins import series_of


def _defaults() -> dict[str, Any]:
    options = {name: "" if value is None else value for name, value in dataclasses.asdict(Reading()).items()}
    return options | {"exchanges": [], "yields": []}


@dataclass
class SavedSlot:
    """A table from a saved study or a sort. It has no file, so there is nothing to choose."""

    saved: Table = field(repr=False)
    identity: uuid.UUID = field(default_factory=uuid.uuid4)

    @property
    def name(self) -> str:
        return self.saved.name

    def table(self) -> Table:
        return self.saved


@dataclass
class Slot:
    source: Source = field(repr=False)
    options: dict[str, Any] = field(default_factory=_defaults)  # as widgets hold them: blank for the default
    identity: uuid.UUID = field(default_factory=uuid.uuid4)
    passed_over: tuple[str, ...] = ()  # cautions about earlier sheets, until the user chooses one

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def has_parts(self) -> bool:
        """Whether the file has several members or sheets, and so may be given again for another."""
        return bool(self.source.members) or len(self.source.sheets(self.reading)) > 1

    @property
    def reading(self) -> Reading:
        return Reading(**{name: value for name, value in self.options.items() if value not in ("", [])})

    def table(self) -> Table:
        table = self.source.table(self.reading)
        return dataclasses.replace(table, notes=(*self.passed_over, *table.notes))

    def successor_of(self, old: "Slot | SavedSlot") -> "Slot | None":
        """Return this file's version of a table that was loaded under the same name, if it has one.

        The same workbook, given again unchanged, is meant for another sheet.
        """
        if old.name != self.name:
            return None
        new = self
        if isinstance(old, Slot) and self.has_parts:
            place = {name: old.options[name] for name in ("member", "sheet", "table")}
            new = Slot(self.source, _defaults() | place)
        try:
            table, earlier = new.table(), old.table()
        except InputError:
            return None
        is_for_another_sheet = self.has_parts and table.values.equals(earlier.values)
        return new if series_of(table) == series_of(earlier) and not is_for_another_sheet else None

    def answer(self, option: str, value: Any) -> None:
        """Take an offer or a remedy."""
        is_list = isinstance(self.options[option], list)
        self.options[option] = [value] if is_list and isinstance(value, str) else value
        if option == "member":
            self.open_member()

    def open_member(self) -> None:
        """Start afresh with the member that is chosen: the other options were said of another file."""
        self.options |= _defaults() | {"member": self.options["member"]}
        with contextlib.suppress(InputError):  # its card gives the reason
            self.locate()
            self.prefer_industries()

    def locate(self) -> None:
        """Fix the sheet and table, so that they can be shown and stay as other options change."""
        place = self.source.place(self.reading)
        self.options |= {"sheet": place.sheet, "table": place.number}
        self.passed_over = place.passed_over

    def prefer_industries(self) -> None:
        """Start a large stock file as industries: a column for each of its stocks could not be tested."""
        if self.source.has_industries(self.reading):
            self.options["industries"] = "value"

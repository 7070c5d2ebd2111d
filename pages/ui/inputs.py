"""The loaded files, and the user's choices about reading them."""

import uuid
from dataclasses import dataclass, field

from exactalpha import InputError, Sample
from exactalpha.data import loading
from exactalpha.data.examples import EXAMPLES
from exactalpha.data.reader import TextFile
from exactalpha.data.sources import File
from exactalpha.data.tables import Table
from exactalpha.data.units import NotReturnsError

PORTFOLIOS, FACTORS = "portfolios", "factors"


@dataclass
class Slot:
    """One file, and the table and units chosen for it."""

    file: TextFile = field(repr=False)
    which: int = 1
    units: str = ""  # blank to infer them
    identity: uuid.UUID = field(default_factory=uuid.uuid4)

    def table(self) -> Table:
        return self.file.table(self.which, self.units or None)


class Inputs:
    def __init__(self) -> None:
        self.slots: dict[str, Slot] = {}
        self.example = "industries"  # blank once the user has uploaded a file
        self.refusal = ""  # why the last upload was not taken
        self.doubted: tuple[str, TextFile] | None = None  # that upload, if stating its units would admit it
        self._revision = 0
        # The columns in each role. None stands for the default, until `settle` has seen the tables.
        self.portfolios: list[str] | None = None
        self.factors: list[str] | None = None
        self.risk_free: str | None = None  # "" for none
        self.is_excess = False  # the user chose none, as opposed to the files having none
        self.open_example()

    @property
    def signature(self) -> str:
        return repr((self.slots, self.portfolios, self.factors, self.risk_free))

    def key(self, name: str) -> str:
        """A widget key that changes with the files, so that no widget keeps a value for earlier ones."""
        return f"{name}-{self._revision}"

    def open_example(self) -> None:
        self.slots = {}
        self._changed(PORTFOLIOS)
        if self.example:
            example = EXAMPLES[self.example]
            self.slots = {
                PORTFOLIOS: Slot(TextFile(example.returns)),
                FACTORS: Slot(TextFile(example.factors)),
            }
            self.factors = ["Mkt-RF"]

    def upload(self, role: str, file: File | TextFile, units: str = "") -> None:
        """Take a file, or keep what was loaded and record why not."""
        self._revision += 1
        try:
            file = file if isinstance(file, TextFile) else TextFile(file)
            slot = Slot(file, file.table(units=units or None).number, units)
        except InputError as error:
            self.refusal = str(error)
            self.doubted = None
            if isinstance(error, NotReturnsError) and isinstance(file, TextFile):
                self.doubted = role, file
            return
        if self.example:  # never mix the user's data with the sample's
            self.slots, self.example, self.factors = {}, "", None
        self.slots[role] = slot
        self._changed(role)

    def remove(self, role: str) -> None:
        self.slots.pop(role, None)
        self._changed(role)

    def _changed(self, role: str) -> None:
        self._revision += 1
        self.refusal, self.doubted = "", None
        if role == PORTFOLIOS or not self.is_excess:
            self.risk_free, self.is_excess = None, False
        if role == PORTFOLIOS:
            self.portfolios = None
        if role == FACTORS or FACTORS not in self.slots:
            self.factors = None

    def rate_chosen(self) -> None:
        self.is_excess = not self.risk_free

    def tables(self) -> tuple[Table, Table | None]:
        if PORTFOLIOS not in self.slots:
            raise InputError("There are no portfolio returns yet. Upload them on the Data page.")
        return self.slots[PORTFOLIOS].table(), self.slots[FACTORS].table() if FACTORS in self.slots else None

    def settle(self) -> tuple[list[str], list[str]]:
        """Give each role its default where none is chosen, and return the portfolio and factor columns."""
        first, second = self.tables()
        own, offered = list(first.values.columns), list((second or first).values.columns)
        if self.portfolios is None or not set(self.portfolios) <= set(own):
            self.portfolios = loading.default_portfolios(first)
        if self.factors is None or not set(self.factors) <= set(offered):
            self.factors = loading.default_factors(first, second)
        if not self.is_excess and self.risk_free not in (*own, *offered):
            self.risk_free = loading.default_risk_free(first, second) or ""
        self.factors = [name for name in self.factors if name != self.risk_free]
        return own, offered

    def sample(self) -> Sample:
        self.settle()
        first, second = self.tables()
        taken = [self.risk_free, *([] if second else self.factors or [])]
        return loading.align(
            first,
            second,
            factors=self.factors,
            portfolios=[name for name in self.portfolios or [] if name not in taken],
            risk_free=self.risk_free or None,
            excess=self.is_excess,
        )

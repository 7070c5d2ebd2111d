"""The loaded files, and the roles that their columns have."""

import contextlib
from typing import Any

from exactalpha import InputError, Sample
from exactalpha.data.examples import EXAMPLES
from exactalpha.data.files.containers import File
from exactalpha.data.joining import align
from exactalpha.data.roles import PRESETS, Columns
from exactalpha.data.source import Source
from pages.ui.slots import Slot

PORTFOLIOS, FACTORS = "portfolios", "factors"


class Inputs:
    def __init__(self) -> None:
        self.slots: dict[str, list[Slot]] = {}  # one for the portfolios, any number for the factors
        self.example = "industries"  # blank once the user has uploaded a file
        self.refusals: list[str] = []  # why the last uploads could not be opened
        self.waiting: list[
            tuple[str, Slot]
        ] = []  # uploads that are taken once their options make them readable
        self.excess = self.compound = False
        self.gaps = ""
        self.roles: dict[str, Any] = {}  # what the widgets show: the user's choices, and guesses for the rest
        self._chosen: dict[str, Any] = {}
        self._is_total: dict[str, bool] = {}  # factors that the user has marked, either way
        self._sample: tuple[str, Sample] | None = None
        self._revision = 0
        self.open_example()

    @property
    def signature(self) -> str:
        return repr((self.slots, self._chosen, self._is_total, self.excess, self.compound, self.gaps))

    def key(self, name: str) -> str:
        """A widget key that changes with the files, so that no widget keeps a value for earlier ones."""
        return f"{name}-{self._revision}"

    def open_example(self) -> None:
        self._clear()
        self.refusals, self.waiting = [], []
        if self.example:
            example = EXAMPLES[self.example]
            self.slots = {
                PORTFOLIOS: [Slot(Source(example.returns))],
                FACTORS: [Slot(Source(example.factors))],
            }
            self._chosen = {"factors": ["Mkt-RF"]}

    def _clear(self) -> None:
        self.slots, self._chosen, self._is_total = {PORTFOLIOS: [], FACTORS: []}, {}, {}
        self.excess = self.compound = False
        self._revision += 1

    def upload(self, role: str, files: list[File]) -> None:
        """Take the files that can be read. What was loaded before stays until then."""
        self._revision += 1
        self.refusals = []
        self.waiting = [entry for entry in self.waiting if not entry[0] == role == PORTFOLIOS]
        for file in files:
            try:
                slot = Slot(Source(file))
                slot.locate()
            except InputError as error:
                self.refusals.append(str(error))
                continue
            with contextlib.suppress(InputError):  # its card gives the reason
                slot.prefer_industries()
            self.waiting.append((role, slot))
        self.admit()

    def admit(self) -> None:
        """Take each waiting upload that can now be read."""
        for role, slot in list(self.waiting):
            try:
                slot.table()
            except InputError:
                continue
            self.waiting.remove((role, slot))
            if self.example:  # never mix the user's data with the sample's
                self.example = ""
                self._clear()
            namesakes = [old for old in self.slots[role] if old.source.name == slot.source.name]
            if role == PORTFOLIOS and not namesakes:  # what was said of the last portfolios is not of these
                self._chosen.pop(role, None)
                self.excess = self.compound = False
            # A workbook may be given again, for another of its sheets.
            kept = [old for old in self.slots[role] if old not in namesakes or len(slot.source.sheets) > 1]
            self.slots[role] = [*kept, slot] if role == FACTORS else [slot]
            self._revision += 1

    def remove(self, role: str, slot: Slot) -> None:
        if (role, slot) in self.waiting:
            self.waiting.remove((role, slot))
        elif slot in self.slots[role]:
            self.slots[role].remove(slot)
            self._revision += 1

    def columns(self) -> Columns:
        if not self.slots[PORTFOLIOS]:
            raise InputError("There are no portfolio returns yet. Upload them on the Data page.")
        return Columns(self.slots[PORTFOLIOS][0].table(), [slot.table() for slot in self.slots[FACTORS]])

    def choose(self, role: str) -> None:
        """Keep what the user has just put in `roles`."""
        if role == "total_factors":
            self._is_total |= {name: name in self.roles[role] for name in self.roles["factors"]}
        elif role == "preset":
            self._chosen["factors"] = self.presets().get(self.roles[role], self.roles["factors"])
        elif role == "portfolios" and not self.roles[role]:
            self._chosen.pop(role, None)
        else:
            self._chosen[role] = self.roles[role]

    def presets(self) -> dict[str, list[str]]:
        """The presets that the data can serve, with their columns."""
        columns, found = self.columns(), {}
        for preset in PRESETS:
            with contextlib.suppress(InputError):
                found[preset] = columns.preset(preset)
        return found

    def settle(self) -> Columns:
        """Fill `roles`. A choice of columns that the tables no longer have gives way to the guess."""
        columns = self.columns()

        def chosen(role: str, offered: Any) -> Any:
            value = self._chosen.get(role)
            names = [value] if isinstance(value, str) else value or []
            return value if all(name in offered for name in names) else None

        rate = chosen("risk_free", columns.offered) or columns.default_rate() or ""
        factors = chosen("factors", columns.offered)
        factors = [name for name in columns.factors(factors, rate) if name != rate]
        guessed = columns.default_total(factors)
        portfolios = chosen("portfolios", columns.first.values.columns) or []
        taken = {name for name in (rate, *factors) if name and columns.offered[name].table is columns.first}
        self.roles |= {
            "risk_free": rate,
            "factors": factors,
            "preset": next((name for name, own in self.presets().items() if set(own) == set(factors)), ""),
            "total_factors": [name for name in factors if self._is_total.get(name, name in guessed)],
            "portfolios": [name for name in portfolios if name not in taken],  # none stands for all
        }
        return columns

    def sample(self) -> Sample:
        if self._sample is None or self._sample[0] != self.signature:
            columns, roles = self.settle(), self.roles
            is_marked = any(name in self._is_total for name in roles["factors"])
            sample = align(
                columns.first,
                columns.others,
                factors=roles["factors"],
                portfolios=roles["portfolios"] or None,
                risk_free=roles["risk_free"] if roles["risk_free"] == self._chosen.get("risk_free") else None,
                excess=self.excess,
                total_factors=roles["total_factors"] if is_marked else None,
                compound=self.compound,
                gaps=self.gaps or None,
            )
            self._sample = self.signature, sample
        return self._sample[1]

"""The loaded files, and the roles that their columns have."""

import contextlib
import copy
import uuid
from collections import Counter
from typing import Any

from exactalpha import InputError, Sample, Table
from exactalpha.errors import Remedy, listing
from exactalpha.face.datasets import (
    EXAMPLES,
    PRESETS,
    Columns,
    File,
    Source,
    align,
    factor_meant,
    unused_name,
)
from pages.ui.data_input.origins import Rival
from pages.ui.data_input.slots import SavedSlot, Slot

PORTFOLIOS, FACTORS = "portfolios", "factors"
_OF_PORTFOLIOS = ("portfolios", "spreads")  # the roles that name their columns


class Inputs:
    def __init__(self, example: str = "industries") -> None:
        self.slots: dict[str, list[Slot | SavedSlot]] = {}  # one for the portfolios, any for the factors
        self.example = example  # blank once the user has uploaded a file
        self.refusals: list[tuple[str, str]] = []  # the role of each upload that could not be opened, and why
        self.waiting: list[tuple[str, Slot]] = []  # uploads, until their options make them readable
        self.excess = self.compound = self.mask_zeros = False
        self.gaps = ""
        self.roles: dict[str, Any] = {}  # what the widgets show: the user's choices, and guesses for the rest
        self._chosen: dict[str, Any] = {}
        self._is_total: dict[str, bool] = {}  # factors that the user has marked, either way
        self._sample: tuple[str, Sample] | None = None
        self._columns: tuple[str, Columns] | None = None
        self.open_example(example)

    @property
    def signature(self) -> str:
        switches = (self.excess, self.compound, self.mask_zeros, self.gaps)
        return repr((self.slots, self._chosen, self._is_total, switches))

    @property
    def title(self) -> str:
        return "the sample data" if self.example else listing(slot.name for slot in self.loaded) or "no file"

    @property
    def loaded(self) -> list[Slot | SavedSlot]:
        return [*self.slots[PORTFOLIOS], *self.slots[FACTORS]]

    def copy(self) -> "Inputs":
        """Return the same files, with choices that can change apart from these."""
        other = copy.copy(self)
        other.slots = {role: list(slots) for role, slots in self.slots.items()}
        other._chosen, other._is_total = copy.deepcopy(self._chosen), dict(self._is_total)
        other.roles, other.refusals, other.waiting, other._sample = {}, [], [], None
        other._revision = uuid.uuid4()
        return other

    def losses_since(self, earlier: "Inputs") -> str:
        """Say which of the user's files are gone, if any are."""
        lost = [slot.name for slot in earlier.loaded if slot not in self.loaded]
        if earlier.example or not lost:
            return ""
        added = [slot.name for slot in self.loaded if slot not in earlier.loaded]
        if not added:
            return f"{listing(lost)} was removed."
        if set(added) == set(lost):
            return f"The new {listing(added)} took the place of the earlier one, whose settings were cleared."
        new = "The sample data" if self.example else listing(added)
        return f"{new} took the place of {listing(lost)}, whose settings were cleared."

    def key(self, name: str) -> str:
        """A widget key that changes with the files, so that no widget keeps a value for earlier ones."""
        return f"{name}-{self._revision}"

    def open_example(self, name: str) -> None:
        self._clear()
        self.example = name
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
        self._forget_portfolios()
        self._revision, self._columns = uuid.uuid4(), None

    def _forget_portfolios(self) -> None:
        """What was said of the last portfolios is not of the next."""
        for role in _OF_PORTFOLIOS:
            self._chosen.pop(role, None)
        self.excess = self.compound = self.mask_zeros = False
        self.gaps = ""

    def refuse(self, role: str, error: InputError) -> None:
        """An upload that was not even opened."""
        self._revision, self.refusals = uuid.uuid4(), [(role, str(error))]

    def upload(self, role: str, files: list[File]) -> None:
        """Take the files that can be read. What was loaded before stays until then."""
        self._revision = uuid.uuid4()
        self.refusals = []
        self.waiting = [entry for entry in self.waiting if not entry[0] == role == PORTFOLIOS]
        for file in files:
            try:
                slot = Slot(Source(file, "factor" if role == FACTORS else "portfolio"))
                if not slot.source.members:  # or its card asks which
                    slot.locate()
            except InputError as error:
                self.refusals.append((role, str(error)))
                continue
            with contextlib.suppress(InputError):  # its card gives the reason
                slot.prefer_industries()
            self.waiting.append((role, slot))
        self.admit()

    def admit(self) -> None:
        """Take each waiting upload that can now be read."""
        had_factors = bool(self.slots[FACTORS]) and not self.example
        for role, slot in list(self.waiting):
            try:
                slot.table()
            except InputError:
                continue
            self.waiting.remove((role, slot))
            if self.example:  # never mix the user's data with the sample's
                self.example = ""
                self._clear()
            if role == PORTFOLIOS:
                self._forget_portfolios()
                self._set_files(role, [slot])
            else:
                self._add_factors(slot, keeps_model=had_factors)

    def take_portfolios(self, table: Table, spread: str, factors: list[Table]) -> None:
        """Use portfolios that were built here. `factors` serve unless the user has files of them."""
        if self.example:
            self.example = ""
            self._clear()
        if not self.slots[FACTORS]:
            self._set_files(FACTORS, [SavedSlot(each) for each in factors])
        self._forget_portfolios()
        self._set_files(PORTFOLIOS, [SavedSlot(table)])
        self._chosen["spreads"] = [spread]

    def _add_factors(self, slot: Slot, keeps_model: bool) -> None:
        """Add a file, or put it in the place of the earlier versions of its tables."""
        successors = {old.identity: new for old in self.slots[FACTORS] if (new := slot.successor_of(old))}
        if successors:
            self._set_files(FACTORS, [successors.get(old.identity, old) for old in self.slots[FACTORS]])
            return
        if slot.has_parts and any(old.name == slot.name for old in self.slots[FACTORS]):
            keeps_model = False  # the workbook is given again, for another sheet
        with contextlib.suppress(InputError):  # there may be no portfolios yet
            meant = set(map(self.settle().meant, self.roles["factors"])) - {None}
            if keeps_model and meant & set(map(factor_meant, slot.table().values.columns)):
                self._chosen["factors"] = self.roles["factors"]  # the file is of another model
        self._set_files(FACTORS, [*self.slots[FACTORS], slot])

    def _set_files(self, role: str, slots: list[Slot | SavedSlot]) -> None:
        """Change the files. Each choice follows its column, whose name may gain or lose a number.

        A mark goes with the file that it was made for. The model stays if a new file has its factors.
        """
        before = self._origins()
        self.slots[role] = slots
        self._revision, self._columns = uuid.uuid4(), None
        names = {origin: name for name, origin in self._origins().items()}
        renamed = {old: names[origin] for old, origin in before.items() if origin in names}
        kept = {name: name for name in before if name not in renamed.values()} | renamed
        self._is_total = {renamed[name]: mark for name, mark in self._is_total.items() if name in renamed}
        if "non_traded" in self._chosen:
            self._chosen["non_traded"] = [
                renamed[name] for name in self._chosen["non_traded"] if name in renamed
            ]
        if "factors" in self._chosen:
            factors = (kept.get(name, name) for name in self._chosen["factors"])
            self._chosen["factors"] = list(dict.fromkeys(factors))
        if rate := self._chosen.get("risk_free"):
            self._chosen["risk_free"] = kept.get(rate, rate)

    def _origins(self) -> dict[str, tuple[uuid.UUID, str]]:
        """Return the file and the column behind each name that can be chosen, as `Columns` names them."""
        origins: dict[str, tuple[uuid.UUID, str]] = {}
        for slot in [*self.slots[FACTORS], *self.slots[PORTFOLIOS]]:
            with contextlib.suppress(InputError):  # its card gives the reason
                for name in slot.table().values.columns:
                    origins[unused_name(name, origins)] = slot.identity, name
        return origins

    def prefer(self, rival: Rival) -> None:
        """Take the columns in use from another file, which then also has their plain names."""
        self.settle()
        self._chosen["factors"] = [rival.columns.get(name, name) for name in self.roles["factors"]]
        if (rate := self.roles["risk_free"]) in rival.columns:
            self._chosen["risk_free"] = rival.columns[rate]
        slots = list(self.slots[FACTORS])
        self._set_files(FACTORS, [slots.pop(rival.position), *slots])

    def remove(self, role: str, slot: Slot | SavedSlot) -> None:
        if isinstance(slot, Slot) and (role, slot) in self.waiting:
            self.waiting.remove((role, slot))
        elif slot in self.slots[role]:
            self._set_files(role, [other for other in self.slots[role] if other != slot])

    def pack(self) -> None:
        for slot in [*self.loaded, *(slot for _, slot in self.waiting)]:
            if isinstance(slot, Slot):
                slot.source.pack()

    def columns(self) -> Columns:
        if not self.slots[PORTFOLIOS]:
            raise InputError("There are no portfolio returns yet. Upload them on the Data page.")
        if self._columns is None or self._columns[0] != repr(self.slots):  # thousands take a while
            first, *others = (slot.table() for slot in self.loaded)
            self._columns = repr(self.slots), Columns(first, others)
        return self._columns[1]

    def choose(self, role: str) -> None:
        """Keep what the user has just put in `roles`."""
        if role == "total_factors":
            self._is_total |= {name: name in self.roles[role] for name in self.roles["factors"]}
        elif role == "non_traded":  # a mark stays while its factor is not among the chosen
            others = [name for name in self._chosen.get(role, ()) if name not in self.roles["factors"]]
            self._chosen[role] = list(dict.fromkeys([*others, *self.roles[role]]))
            if added := [name for name in self.roles[role] if name not in self.roles["factors"]]:
                self._chosen["factors"] = [*self.roles["factors"], *added]
        elif role == "preset":
            self._chosen["factors"] = self.presets().get(self.roles[role], self.roles["factors"])
            self._chosen[role] = self.roles[role]
        elif role == "portfolios" and not self.roles[role]:
            self._chosen.pop(role, None)
        else:
            self._chosen[role] = self.roles[role]

    def can_take(self, remedy: Remedy) -> bool:
        """A table from a saved study cannot be read again."""
        return remedy.source is None or isinstance(self.loaded[remedy.source], Slot)

    def take(self, remedy: Remedy) -> None:
        names = remedy.value if isinstance(remedy.value, list) else []
        if remedy.source is not None:
            if isinstance(slot := self.loaded[remedy.source], Slot):
                slot.answer(remedy.option, remedy.value)
        elif remedy.option == "total_factors":
            self._is_total |= {name: name in names for name in self.roles["factors"]}
        elif remedy.option == "leave_out":
            sample = self.sample()
            present = [*sample.returns.columns, *(() if sample.spreads is None else sample.spreads.columns)]
            self._chosen["portfolios"] = [name for name in present if name not in names]
        elif remedy.option == "excess" and names:
            self._chosen["spreads"] = names
        else:
            setattr(self, remedy.option, remedy.value)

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
        portfolios = chosen("portfolios", columns.first.values.columns) or []
        taken = {name for name in (rate, *factors) if name and columns.offered[name].table is columns.first}
        self.roles |= {
            "risk_free": rate,
            "factors": factors,
            "preset": "" if self._chosen.get("preset") == "" else self._preset(columns, factors),
            "spreads": chosen("spreads", columns.first.values.columns) or [],
            "total_factors": self._total(columns, factors),
            "non_traded": self._non_traded(factors),
            "portfolios": [name for name in portfolios if name not in taken],  # none stands for all
        }
        return columns

    @staticmethod
    def _preset(columns: Columns, factors: list[str]) -> str:
        """Return the usual name of a set of factors, whichever files they come from, if it has one."""
        meant = Counter(map(columns.meant, factors))
        return next((name for name, needed in PRESETS.items() if meant == Counter(needed)), "")

    def possible_factors(self) -> list[str]:
        return [name for name in self.settle().offered if name != self.roles["risk_free"]]

    def sample(self) -> Sample:
        if self._sample is None or self._sample[0] != self.signature:
            self._sample = self.signature, self.sample_with(None)
        return self._sample[1]

    def sample_with(self, factors: list[str] | None) -> Sample:
        """Return the sample with other factors than the chosen ones, unless they are None."""
        columns, roles = self.settle(), self.roles
        is_guessed = factors is None and "factors" not in self._chosen
        factors = roles["factors"] if factors is None else factors
        is_marked = any(name in self._is_total for name in factors)
        return align(
            columns.first,
            columns.others,
            factors=None if is_guessed else factors,  # so that the notes say what the guess left out
            portfolios=roles["portfolios"] or None,
            risk_free=roles["risk_free"] if roles["risk_free"] == self._chosen.get("risk_free") else None,
            excess=self.excess or roles["spreads"],
            total_factors=self._total(columns, factors) if is_marked else None,
            compound=self.compound,
            gaps=self.gaps or None,
            mask_zeros=self.mask_zeros,
            non_traded=self._non_traded(factors),
        )

    def _total(self, columns: Columns, factors: list[str]) -> list[str]:
        guessed = columns.default_total(factors, self.excess)
        returns = [name for name in factors if name not in self._non_traded(factors)]
        return [name for name in returns if self._is_total.get(name, name in guessed)]

    def _non_traded(self, factors: list[str]) -> list[str]:
        return [name for name in factors if name in self._chosen.get("non_traded", ())]

    def snapshot(self) -> dict[str, Any]:
        """Return the files and choices for a saved study, whose format these names are part of."""
        self.settle()
        return {
            "tables": {role: [slot.table() for slot in slots] for role, slots in self.slots.items()},
            "chosen": copy.deepcopy(self._chosen) | {"factors": list(self.roles["factors"])},
            "is_total": dict(self._is_total),
            "excess": self.excess,
            "compound": self.compound,
            "gaps": self.gaps,
            "mask_zeros": self.mask_zeros,
        }

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> "Inputs":
        inputs = cls(example="")
        inputs.slots = {role: list(map(SavedSlot, saved["tables"][role])) for role in (PORTFOLIOS, FACTORS)}
        inputs._chosen, inputs._is_total = copy.deepcopy(saved["chosen"]), dict(saved["is_total"])
        inputs.excess, inputs.compound, inputs.gaps = saved["excess"], saved["compound"], saved["gaps"]
        inputs.mask_zeros = saved.get("mask_zeros", False)
        return inputs

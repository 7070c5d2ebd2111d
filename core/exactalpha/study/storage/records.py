"""A study as a list of JSON records. Only the classes named here are ever made from a file.

The names of the kinds and of their fields are part of the format. Renaming or removing one, or adding one
without a default, needs a new format version and a step in migrations.py.
"""

import dataclasses
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import Table
from exactalpha.errors import Caution, well_formed
from exactalpha.experiments.power import PowerResult
from exactalpha.experiments.truths import Truth
from exactalpha.families import Family
from exactalpha.families.registry import FAMILIES
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import OPTION_NAMES, SharedOptions
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.joint.result import ClosedForm
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.settings import ScreenSettings
from exactalpha.screening.sheet import Sheet
from exactalpha.study.answer.verdict import Outcome, Verdict
from exactalpha.study.results import Study
from exactalpha.study.storage import frames

_LEFT_OUT = ("matches", "factor_history")  # of a sample: its sources, whole. Its notes describe them
FURTHER_KINDS: dict[str, type] = {}  # those of the analyses that lie above this layer
_RENAMED = {"kind": "own_kind"}  # since every record has a `kind`


def _classes() -> dict[str, Any]:
    """Return the classes by the kind of their records."""
    shared = {
        "study": Study,
        "sample": Sample,
        "source": Table,
        "entry": Entry,
        "confidence_set": ConfidenceSet,
        "verdict": Verdict,
        "outcome": Outcome,
        "experiment": PowerResult,
        "truth": Truth,
        "design": Design,
        "screen": AlphaScreen,
        "screen_settings": ScreenSettings,
        "sheet": Sheet,
    }
    parts = {name: kind for test in TESTS.values() for name, kind in test.part_records.items()}
    return shared | FURTHER_KINDS | parts | {test.record: test.result_type for test in TESTS.values()}


def _fields(kind: Any) -> dict[str, str]:
    """Return the attributes, by their names in a file."""
    return {
        _RENAMED.get(field.name, field.name.lstrip("_")): field.name
        for field in dataclasses.fields(kind)
        if not (field.name in _LEFT_OUT and Sample in (kind, type(kind)))
    }


class Encoder:
    """Each object becomes a record once, after the records that it refers to.

    The `known` objects have the first numbers and no records. The decoder must be given them too.
    """

    def __init__(self, known: Sequence[Any] = ()) -> None:
        self.records: list[dict[str, Any]] = []
        self._numbers = {id(value): number for number, value in enumerate(known)}
        self._kinds = {kind: name for name, kind in _classes().items()}

    def value(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float):
            return value if math.isfinite(value) else {"float": frames.number(value)}
        if isinstance(value, Caution):
            return {"caution": str(value)}
        if value is None or isinstance(value, int | str):
            return value
        if isinstance(value, ClosedForm):
            return {"closed_form": list(map(self.value, value))}
        if isinstance(value, tuple):
            return list(map(self.value, value))
        if isinstance(value, list):
            return {"list": list(map(self.value, value))}
        if isinstance(value, Mapping):
            return {"mapping": {name: self.value(item) for name, item in value.items()}}
        if isinstance(value, pd.DataFrame):
            return {"table": frames.encode_frame(value)}
        if isinstance(value, np.ndarray):
            return {"matrix": frames.encode_frame(pd.DataFrame(value))}
        if isinstance(value, pd.Series):
            return {"series": frames.encode_series(value)}
        if isinstance(value, pd.Index):
            return {"index": frames.encode_column(value)}
        if id(value) not in self._numbers:
            self.records.append(self._record(value))
            self._numbers[id(value)] = len(self._numbers)
        return {"record": self._numbers[id(value)]}

    def _record(self, value: Any) -> dict[str, Any]:
        if isinstance(value, Family):  # with its grids in full, since a default may change
            values = {"name": value.name, "axes": value.axes, "is_default": value.is_default}
        else:
            values = {name: getattr(value, attribute) for name, attribute in _fields(value).items()}
        if isinstance(value, Study):  # a file has the options among the study's own fields
            values |= vars(values.pop("shared"))
        kind = "family" if isinstance(value, Family) else self._kinds[type(value)]
        return {"kind": kind} | {name: self.value(field) for name, field in values.items()}


class Decoder:
    def __init__(self, records: list[dict[str, Any]], known: Sequence[Any] = ()) -> None:
        self.objects = list(known)
        self._classes = _classes()
        for record in records:
            self.objects.append(self._object(record))

    def value(self, stored: Any) -> Any:
        if isinstance(stored, list):
            return tuple(map(self.value, stored))
        if isinstance(stored, str):
            return well_formed(stored)
        if not isinstance(stored, dict):
            return stored
        [(tag, content)] = stored.items()
        if tag == "record":
            if type(content) is not int or not 0 <= content < len(self.objects):
                raise ValueError(f"there is no earlier record {content!r}")
            return self.objects[content]
        if tag == "mapping":
            return {well_formed(name): self.value(item) for name, item in content.items()}
        if tag == "list":
            return list(self.value(content))
        if tag == "closed_form":
            return ClosedForm(*self.value(content))
        makers: dict[str, Any] = {
            "float": float,
            "caution": lambda text: Caution(well_formed(text)),
            "table": frames.decode_frame,
            "matrix": lambda stored: frames.decode_frame(stored).to_numpy(float),
            "series": frames.decode_series,
            "index": frames.decode_index,
        }
        return makers[tag](content)

    def _object(self, record: dict[str, Any]) -> Any:
        values = {name: self.value(field) for name, field in record.items() if name != "kind"}
        if record["kind"] == "family":
            _require(values["name"], FAMILIES, "family")
            family = FAMILIES[values["name"]](*values["axes"])
            family.is_default = values["is_default"]
            return family
        for test in [values["test"]] if "test" in values else values.get("tests", ()):
            _require(test, TESTS, "test")
        kind = self._classes[record["kind"]]
        if kind is Study:
            own = {name: value for name, value in values.items() if name not in OPTION_NAMES}
            values = own | {"shared": SharedOptions.among(values)}
        attributes = _fields(kind)
        return kind(**{attributes[name]: field for name, field in values.items()})


class UnknownDefinitionError(Exception):
    """A file names a family or a test that is not registered."""


def _require(name: str, registered: Collection[str], noun: str) -> None:
    if name not in registered:
        raise UnknownDefinitionError(f"the {noun} {name!r}")

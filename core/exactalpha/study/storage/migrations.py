"""Bring the document of an earlier format up to the present one. A step, once released, never changes."""

from typing import Any

Document = dict[str, Any]

# Format 1 stored the app's choices as the labels of its widgets. The families are in the order of the tables.
_MODES = {
    "Fixed windows": "windows",
    "Rolling windows": "rolling",
    "One date range": "range",
    "Whole sample": "whole",
}
_FAMILIES = {
    "Normal": "normal",
    "Student t": "t",
    "Normal mixture": "mixture",
    "Symmetric stable": "symmetric_stable",
    "Stable": "stable",
}


def _from_format_1(document: Document) -> None:
    for record in document["records"]:
        if record["kind"] == "study":
            record["separate"] = record.pop("normality") + record.pop("sign_flips")
    if document["workspace"] is not None:
        settings = document["workspace"]["mapping"]["settings"]["mapping"]
        labels = settings["families"]["list"]
        settings["mode"] = _MODES[settings["mode"]]
        settings["families"]["list"] = [name for label, name in _FAMILIES.items() if label in labels]


def _from_format_2(document: Document) -> None:
    """Format 3 adds only the checksum, which is checked before any step."""


def _from_format_3(document: Document) -> None:
    """Format 4 adds the verdicts, which depend on the order of the families.

    The app used to run the families in the order of the tables, whichever order they were picked in.
    """
    if document["workspace"] is not None:
        order = list(_FAMILIES.values())
        families = document["workspace"]["mapping"]["settings"]["mapping"]["families"]["list"]
        families.sort(key=lambda name: order.index(name) if name in order else len(order))


_STEPS = {1: _from_format_1, 2: _from_format_2, 3: _from_format_3}
FORMAT_VERSION = max(_STEPS) + 1


def migrate(document: Document) -> None:
    for version in range(document["format_version"], FORMAT_VERSION):
        _STEPS[version](document)

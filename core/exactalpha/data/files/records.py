"""A row of a text file or worksheet."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]
    text: str = ""

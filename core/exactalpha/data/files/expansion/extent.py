"""The room that a sheet takes once it is read."""

from dataclasses import dataclass

from exactalpha.data import limits


@dataclass
class Extent:
    """A sheet is read as a full rectangle, in which each cell has its own copy of a text that many share."""

    rows: int = 0
    columns: int = 0
    long_text: int = 0  # characters

    @property
    def cells(self) -> int:
        return self.rows * self.columns

    def reach(self, row: int, column: int) -> None:
        """Take in a filled cell, counted from 1."""
        if row > self.rows:
            self.rows = row
        if column > self.columns:
            self.columns = column

    def check(self) -> None:
        limits.check_count(self.cells, limits.CELLS, "cells in a sheet, up to its last value")
        limits.check_long_text(self.long_text)


def check_together(extents: list[Extent]) -> None:
    """For the formats whose sheets are all read at once."""
    for extent in extents:
        extent.check()
    cells = sum(extent.cells for extent in extents)
    limits.check_count(cells, limits.CELLS, "cells in all sheets, up to their last values")
    limits.check_long_text(sum(extent.long_text for extent in extents))


def long_texts(lengths: list[int]) -> dict[int, int]:
    """The lengths of the long ones, by their positions."""
    return {position: length for position, length in enumerate(lengths) if length > limits.SHORT_TEXT}

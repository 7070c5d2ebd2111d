"""The room that a sheet takes once it is read."""

import string
from dataclasses import dataclass

from exactalpha.data import limits
from exactalpha.errors import InputError, listing


@dataclass
class Extent:
    """A sheet is read as a full rectangle, in which each cell has its own copy of a text that many share."""

    rows: int = 0
    columns: int = 0
    long_text: int = 0  # characters
    lowest: tuple[int, int] = (0, 0)  # the row and column of a filled cell in the last row
    rightmost: tuple[int, int] = (0, 0)

    @property
    def cells(self) -> int:
        return self.rows * self.columns

    def reach(self, row: int, column: int) -> None:
        """Take in a filled cell, counted from 1."""
        if row > self.rows:
            self.rows, self.lowest = row, (row, column)
        if column > self.columns:
            self.columns, self.rightmost = column, (row, column)

    def check(self) -> None:
        if self.cells > limits.CELLS:
            outermost = dict.fromkeys(map(_cell_name, (self.lowest, self.rightmost)))
            raise InputError(
                f"it has more than the limit of {limits.CELLS:,} cells in a sheet, up to its last value, in "
                f"{listing(outermost)}. Clear a cell that has strayed there, or keep only the dates and "
                "columns that you need."
            )
        limits.check_long_text(self.long_text)


def _cell_name(cell: tuple[int, int]) -> str:
    """Spell a row and column as a spreadsheet does, such as AB12."""
    (row, column), letters = cell, ""
    while column > 0:
        column, position = divmod(column - 1, 26)
        letters = string.ascii_uppercase[position] + letters
    return f"{letters}{row}"


def check_together(extents: list[Extent]) -> None:
    """Check the sheets together, as is needed for formats whose sheets are all read at once."""
    for extent in extents:
        extent.check()
    cells = sum(extent.cells for extent in extents)
    limits.check_count(cells, limits.CELLS, "cells in all sheets, up to their last values")
    limits.check_long_text(sum(extent.long_text for extent in extents))


def long_texts(lengths: list[int]) -> dict[int, int]:
    """The lengths of the long ones, by their positions."""
    return {position: length for position, length in enumerate(lengths) if length > limits.SHORT_TEXT}

"""Named columns whose cells are not yet interpreted: what every kind of source is turned into."""

import contextlib
import functools
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from exactalpha.data import limits
from exactalpha.data.names import among, find_columns
from exactalpha.errors import InputError

# Gives the rows of the named columns, or of all, in one or more pieces.
Chunks = Callable[[list[str] | None], Generator[pd.DataFrame, None, None]]


class PercentCell(str):
    """A number that a workbook shows with a percent sign, and that is therefore held as a decimal."""


@dataclass(eq=False)
class Dataset:
    chunks: Chunks
    notes: Sequence[str] = ()
    date_column: str | None = None  # where the layout has shown it
    place: str = "row"  # what the index counts, for messages
    is_callers: bool = False  # a DataFrame: its index names undated rows, and no text is passed over
    fault: str = ""  # a row that does not belong, to report unless the dates need a question first
    preamble: str = ""  # the text above the table, which may say what its numbers are
    has_row_labels: bool = False  # the index is the caller's, and not a count of the rows
    other_names: Mapping[str, str] = field(default_factory=dict)  # of columns, from further header rows
    _loaded: dict[tuple[str, ...], pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def of(cls, frame: pd.DataFrame, **fields: object) -> "Dataset":
        def chunks(columns: list[str] | None) -> Generator[pd.DataFrame, None, None]:
            yield frame if columns is None else frame[columns]

        return cls(chunks, **fields)  # type: ignore[arg-type]

    @functools.cached_property
    def head(self) -> pd.DataFrame:
        """The first rows of all columns, from which to tell the shape of the table."""
        with contextlib.closing(self.chunks(None)) as chunks:
            head = next(chunks, pd.DataFrame())
        if head.empty:
            raise InputError("the table has no rows. Give it one for each date.")
        limits.check_count(head.shape[1], limits.COLUMNS, "columns")
        return head

    @property
    def names(self) -> list[str]:
        return list(self.head.columns)

    def find(self, name: str) -> str:
        """Return the column that the user means, by its name in any of the header rows."""
        if not among(self.names, [name]) and (others := among(self.other_names, [name])):
            name = self.other_names[others[0]]
        return find_columns(name, self.names, "the table")[0]

    def is_formatted_as_percent(self, name: str) -> bool:
        cells = self.head[name]
        if cells.dtype != object:
            return False
        filled = [cell for cell in cells.to_numpy()[:100] if isinstance(cell, str) and cell]
        return 2 * sum(isinstance(cell, PercentCell) for cell in filled) > len(filled)

    def load(self, columns: list[str] | None = None) -> pd.DataFrame:
        """All rows: of some columns of a long table, or of the whole of a wide one."""
        key = tuple(columns or ())
        if key not in self._loaded:
            parts, rows = [], 0
            for part in self.chunks(columns):
                rows += len(part)
                if columns is None:
                    limits.check_wide(rows, part.shape[1])
                limits.check_count(rows, limits.LONG_ROWS, "rows")
                parts.append(part)
            self._loaded = {key: parts[0] if len(parts) == 1 else pd.concat(parts)}
        return self._loaded[key]

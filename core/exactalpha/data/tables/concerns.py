"""Cautions about some columns of a table, which concern only a sample that uses those columns."""

from collections.abc import Iterable

from exactalpha.errors import Caution

# Kinds of concern, as saved studies store them.
USED = "used"  # it holds if one of the columns is used in any role
RISKY = "risky"  # … as a portfolio or factor, and not as the rate
LEFT_OUT = "left out"  # it holds if the user did not name the columns to use, and so may miss these
VALUES = "values"  # it is found again from the values of the columns that are used


class ColumnCaution(Caution):
    columns: tuple[str, ...] = ()
    kind = USED

    @classmethod
    def about(cls, columns: Iterable[str], text: str, kind: str = USED) -> "ColumnCaution":
        caution = cls(text)
        caution.columns, caution.kind = tuple(columns), kind
        return caution


def concerns_of(notes: Iterable[str]) -> tuple[tuple[str, str, tuple[str, ...]], ...]:
    """The text, kind and columns of each such caution, as plain values."""
    return tuple((str(note), note.kind, note.columns) for note in notes if isinstance(note, ColumnCaution))

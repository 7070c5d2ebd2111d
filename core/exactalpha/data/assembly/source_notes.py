"""The notes of each source, without the cautions about columns that the sample does not use."""

from exactalpha.data.tables import concerns, units
from exactalpha.data.tables.table import Table
from exactalpha.errors import Caution


def source_notes(table: Table, risky: list[str], rate: str | None, takes_all: bool) -> list[str]:
    """`risky` are its portfolios and factors in use. `takes_all` says that the user did not name them."""
    about = {text: (kind, columns) for text, kind, columns in table.concerns}
    notes: list[str] = []
    for note in table.notes:
        kind, columns = about.get(note, ("", ()))
        if not isinstance(note, Caution):
            notes.append(note)
        elif kind == concerns.LEFT_OUT:
            notes.append(note if takes_all else str(note))
        elif kind == concerns.RISKY:
            if levels := [name for name in columns if name in risky]:
                notes.append(Caution(units.levels_note(levels)))
        elif kind == concerns.USED:
            if any(name in risky or name == rate for name in columns):
                notes.append(note)
        elif kind != concerns.VALUES:
            notes.append(note if risky or rate else str(note))
    if risky and any(kind == concerns.VALUES for kind, _ in about.values()):
        used = table.values[risky]
        notes += map(Caution, units.doubts_of_risky(used.loc[:, ~units.are_dummies(used)], table.frequency))
    named = [(Caution if isinstance(note, Caution) else str)(f"{table.name}: {note}") for note in notes]
    return [table.describe(), *named]

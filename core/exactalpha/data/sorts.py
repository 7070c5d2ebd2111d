"""Whether portfolios come from a two-way sort, as far as their names tell, and their places in its grid."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

_SIZE = "ME"  # what French's SMALL and BIG stand for
_FEWEST_FILLED = 0.7  # of the cells, since gaps may have cost some portfolios
_VARIABLE = r"[^\W\d_]+(?:/[^\W\d_]+)?"
# "ME1 BM2", "SMALL HiBM", "LoOP INV3", "S1V3", "size_2_bm_4", "1-2"
_PART = rf"(?:(SMALL|BIG)|(Lo|Hi)({_VARIABLE})|({_VARIABLE})?[ _]?(\d\d?))"
_NAME = re.compile(rf"{_PART}(?:[ _.,/x-]+|(?<=\d)(?=\D)){_PART}", re.IGNORECASE)


class Rank(NamedTuple):
    variable: str
    number: float  # infinite for the highest, where the name does not count


def _rank(size: str | None, end: str | None, of_end: str, variable: str | None, number: str) -> Rank:
    if size or end:
        is_low = (size or end or "").lower() in ("small", "lo")
        return Rank(_SIZE if size else of_end, 1 if is_low else math.inf)
    return Rank(variable or "", int(number))


def two_way_grid(names: Sequence[str]) -> pd.DataFrame | None:
    """The portfolios' names in rows and columns, which are labelled by rank. An empty cell is None."""
    matches = [_NAME.fullmatch(name) for name in names]
    if len(names) < 4 or not all(matches):
        return None
    ranks = [(_rank(*match.groups()[:5]), _rank(*match.groups()[5:])) for match in matches if match]
    rows, columns = ([pair[side] for pair in ranks] for side in (0, 1))
    if any(len({rank.variable.casefold() for rank in side}) > 1 for side in (rows, columns)):
        return None
    # The highest is the last that others name by number, as in "BIG" and "ME5", unless that cell is taken.
    for further in ((0, 0), (0, 1), (1, 0), (1, 1)):
        cells = list(zip(_numbers(rows, further[0]), _numbers(columns, further[1]), strict=True))
        if len(set(cells)) == len(names):
            return _grid(dict(zip(cells, names, strict=True)), rows[0].variable, columns[0].variable)
    return None


def _numbers(ranks: Sequence[Rank], further: int) -> list[float]:
    highest = max((rank.number for rank in ranks if math.isfinite(rank.number)), default=1) + further
    return [min(rank.number, highest) for rank in ranks]


def _grid(cells: dict[tuple[float, float], str], down: str, across: str) -> pd.DataFrame | None:
    rows, columns = (sorted({cell[side] for cell in cells}) for side in (0, 1))
    if min(len(rows), len(columns)) < 2 or len(cells) < _FEWEST_FILLED * len(rows) * len(columns):
        return None
    return pd.DataFrame(
        [[cells.get((row, column)) for column in columns] for row in rows],
        pd.Index([f"{down}{row:g}" for row in rows], name=down or "First sort"),
        pd.Index([f"{across}{column:g}" for column in columns], name=across or "Second sort"),
        dtype=object,
    )

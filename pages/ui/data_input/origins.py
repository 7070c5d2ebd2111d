"""Which file each factor comes from, and where another file has a factor of the same name."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactalpha import Table
from exactalpha.face.datasets import Columns, is_rate, plain_name

_RATE = " rate"
_ROUNDING = 1.5e-4  # of a percentage to two decimals
_CLOSE = 0.3  # of a factor's standard deviation; French's two SMB differ by a sixth


class Rival(NamedTuple):
    """A factor file that has other values for some of the columns in use."""

    position: int  # among the factor files
    columns: dict[str, str]  # for each column in use, this file's


def used_from(columns: Columns, position: int, used: Sequence[str]) -> list[str]:
    """Return the columns of a factor file that are in use, by the file's own names."""
    table = columns.others[position]
    return [columns.offered[name].name for name in used if columns.offered[name].table is table]


def rivals(columns: Columns, used: Sequence[str]) -> Iterator[Rival]:
    """Yield the files that are another version or region of one in use.

    The files of other models also have a market, and perhaps an SMB, but those are close to the ones in use.
    """
    for position, table in enumerate(columns.others):
        own = _by_kind(columns, table)
        kinds = {name: _kind(columns, name) for name in used if columns.offered[name].table is not table}
        namesakes = {name: own[kind] for name, kind in kinds.items() if kind in own and own[kind] not in used}
        if any(_is_rival(columns, *pair) for pair in namesakes.items()):
            yield Rival(position, namesakes)


def _kind(columns: Columns, name: str) -> str:
    column = columns.offered[name]
    return _RATE if column.name == column.table.rate else columns.meant(name) or plain_name(column.name)


def _by_kind(columns: Columns, table: Table) -> dict[str, str]:
    names = [name for name, column in columns.offered.items() if column.table is table]
    return {_kind(columns, name): name for name in reversed(names)}


def _is_rival(columns: Columns, in_use: str, namesake: str) -> bool:
    one, other = columns.offered[in_use], columns.offered[namesake]
    if one.table.frequency != other.table.frequency:
        return True
    first, second = one.table.values[one.name], other.table.values[other.name]
    if _by_kind(columns, one.table).keys() == _by_kind(columns, other.table).keys():
        return not ((first - second).abs().max() < _ROUNDING and first.index.equals(second.index))
    return _kind(columns, in_use) != _RATE and not (first - second).std() < _CLOSE * first.std()


def series_of(table: Table) -> set[str]:
    """Return the names of its columns but for the rate, which files of different factors share."""
    names = set(map(str, table.values.columns))
    return {name for name in names if not is_rate(name)} or names

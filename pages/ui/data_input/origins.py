"""Which file each factor comes from, and where another file has a factor of the same name."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactalpha import Table
from exactalpha.data.assembly.roles import Columns
from exactalpha.data.names import is_rate, plain_name

_SAME = 1e-4  # files give one series alike to within the rounding of a percentage to two decimals


class Rival(NamedTuple):
    """A factor file that has other values for some of the columns in use."""

    position: int  # among the factor files
    columns: dict[str, str]  # for each column in use, this file's


def used_from(columns: Columns, position: int, used: Sequence[str]) -> list[str]:
    """Return the columns of a factor file that are in use, by the file's own names."""
    table = columns.others[position]
    return [columns.offered[name].name for name in used if columns.offered[name].table is table]


def rivals(columns: Columns, used: Sequence[str]) -> Iterator[Rival]:
    for position, table in enumerate(columns.others):
        own = {
            _kind(columns, name): name
            for name, column in reversed(columns.offered.items())
            if column.table is table
        }
        namesakes = {
            name: own[kind]
            for name in used
            if (kind := _kind(columns, name)) in own and own[kind] not in used
        }
        if any(
            _differ(columns, *pair)
            for pair in namesakes.items()
            if columns.offered[pair[0]].table is not table
        ):
            yield Rival(position, namesakes)


def _kind(columns: Columns, name: str) -> str:
    column = columns.offered[name]
    return "rate" if column.name == column.table.rate else columns.meant(name) or plain_name(column.name)


def _differ(columns: Columns, first: str, second: str) -> bool:
    one, other = (columns.offered[name] for name in (first, second))
    if one.table.frequency != other.table.frequency:
        return True
    gaps = (one.table.values[one.name] - other.table.values[other.name]).abs()
    return not gaps.max() < 1.5 * _SAME


def series_of(table: Table) -> set[str]:
    """Return the names of its columns but for the rate, which files of different factors share."""
    names = set(map(str, table.values.columns))
    return {name for name in names if not is_rate(name)} or names

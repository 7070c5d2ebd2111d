"""What the checks know of how a sample was joined, and the remedies that they can offer."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from exactalpha.data.assembly.roles import Column, Columns
from exactalpha.data.tables.table import Table
from exactalpha.errors import Remedy, as_factor_flags, as_flag, listing


@dataclass(frozen=True, eq=False)
class Facts:
    columns: Columns
    rate_name: str | None  # the rate that was found or chosen, even if it was not subtracted
    rate: pd.Series | None  # its values on the sample's dates
    excess: bool  # said of all portfolios
    excess_columns: list[str]  # those that were said or found to need no rate
    total_factors: list[str]
    has_stated_totals: bool
    left_out: list[str]

    @property
    def rate_column(self) -> Column | None:
        return None if self.rate_name is None else self.columns.offered[self.rate_name]

    @property
    def uses_rate(self) -> bool:
        return self.rate is not None and (not self.excess or bool(self.total_factors))

    def rereading(self, table: Table, label: str, option: str, value: bool | int | str | list[str]) -> Remedy:
        """A remedy that reads one source in another way."""
        others = self.columns.others
        if table is self.columns.first:
            return Remedy(label, option, value, as_flag(option, value), 0)
        position = others.index(table)
        if option == "yields":  # which is one flag for all files
            every = [name for source in (self.columns.first, *others) for name in source.from_yields]
            flags = as_flag(option, list(dict.fromkeys([*every, *value])))  # type: ignore[misc]
        elif option == "lag_yields":  # likewise
            flags = as_flag(option, value)
        else:
            flags = as_factor_flags(option, "yes" if value is True else value, position, len(others))
        return Remedy(label, option, value, flags, 1 + position)

    def marking_excess(self, excess: bool) -> Remedy:
        label = "mark the portfolios as excess returns" if excess else "subtract the rate from the portfolios"
        return joining(label, "excess", excess)

    def marking_columns(self, names: list[str], portfolios: Sequence[str]) -> Remedy:
        """Return the remedy that subtracts nothing from some of the portfolios."""
        marked = [*self.excess_columns, *names]
        if set(portfolios) <= set(marked):
            return self.marking_excess(True)
        label = f"mark {listing(names, 3)} as excess or long-short"
        return Remedy(label, "excess", marked, " ".join(f"--spread {shlex.quote(name)}" for name in marked))

    def converting_rate(self) -> Remedy:
        assert self.rate_column is not None
        table, name = self.rate_column.table, self.rate_column.name
        return self.rereading(
            table, f"convert {name} from an annual yield", "yields", [*table.from_yields, name]
        )

    def leaving_out(self, label: str, names: list[str]) -> Remedy:
        return joining(label, "leave_out", [*self.left_out, *names])


def joining(label: str, option: str, value: bool | list[str]) -> Remedy:
    """A remedy that is an option of `load`."""
    return Remedy(label, option, value, as_flag(option, value))


def marking_factor(name: str, total_factors: list[str]) -> Remedy:
    """The remedy that takes a factor for the other kind of return than it is taken for now."""
    if name in total_factors:
        others = [other for other in total_factors if other != name]
        return joining(f"mark {name} as an excess return", "total_factors", others)
    return joining(f"mark {name} as a total return", "total_factors", [*total_factors, name])

"""Which columns are portfolios, factors and the risk-free rate, and which factors are total returns."""

import functools
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from exactalpha.data import names
from exactalpha.data.names import MARKET
from exactalpha.data.tables.table import Table
from exactalpha.errors import ChoiceError, InputError, Offer, listing

Names = str | Iterable[str] | None

PRESETS = {
    "CAPM": (MARKET,),
    "FF3": (MARKET, "SMB", "HML"),
    "Carhart": (MARKET, "SMB", "HML", "Mom"),
    "FF5": (MARKET, "SMB", "HML", "RMW", "CMA"),
    "q": (MARKET, "R_ME", "R_IA", "R_ROE"),
    "q5": (MARKET, "R_ME", "R_IA", "R_ROE", "R_EG"),
}


_MOST_OFFERS = 6
_LIKE_THE_PORTFOLIOS = 0.5  # as a correlation with their mean, which long-short factors seldom reach


class NoMarketError(ChoiceError):
    """A preset lacks only its market, which one of the unknown columns may be."""

    call = "load"


@dataclass(frozen=True)
class Column:
    table: Table
    name: str  # in that table


class Columns:
    """The columns that can be factors or the rate: those of the factor sources, then the portfolios' own."""

    def __init__(self, first: Table, others: Sequence[Table]) -> None:
        self.first, self.others = first, list(others)
        self.offered: dict[str, Column] = {}
        for table in others:
            for name in table.values.columns:
                self.offered[names.unused_name(name, self.offered)] = Column(table, name)
        for name in first.values.columns:
            self.offered.setdefault(name, Column(first, name))
        self._short_markets = [
            Column(table, names.short_market(table.values.columns) or "") for table in others
        ]

    @functools.cached_property
    def _known(self) -> dict[str, None]:
        """The names of the known factors."""
        return dict.fromkeys(filter(self.meant, self.offered))

    def find(self, requested: str | Iterable[str]) -> list[str]:
        """Columns by name. The factor sources are searched first, and alone unless the name is not there."""
        of_factor_sources = [name for name, column in self.offered.items() if column.table is not self.first]
        found = []
        for name in map(self._called, names.as_names(requested)):
            close = [
                other for other in of_factor_sources if names.plain_name(other) == names.plain_name(name)
            ]
            is_close = close and name not in self.offered
            found += close[:1] if is_close else names.find_columns(name, list(self.offered), "The data")
        return list(dict.fromkeys(found))

    def _called(self, name: str) -> str:
        """Return `name`, or the ticker whose closing price it names."""
        tickers = (table.column_called(name) for table in (*self.others, self.first))
        ticker = next((ticker for ticker in tickers if ticker != name), name)
        return name if ticker == name or names.among(self.offered, [name]) else ticker

    def factors(self, requested: Names, rate: str | None) -> list[str]:
        if requested is None:
            return self._default_factors(rate)
        presets = {preset.lower(): preset for preset in PRESETS}
        plain = set(map(names.plain_name, self.offered))
        found = []
        for name in names.as_names(requested):
            is_preset = name.lower() in presets and names.plain_name(name) not in plain
            found += self.preset(presets[name.lower()]) if is_preset else self.find(name)
        return list(dict.fromkeys(found))

    def preset(self, preset: str) -> list[str]:
        """Its factors, from the source that matches it best: SMB is not the same in FF3 and FF5."""
        needed = PRESETS[preset]

        def fit(table: Table) -> tuple[int, bool, int]:
            meant = {self.meant(name) for name in self._known if self.offered[name].table is table}
            return -len(meant & set(needed)), table is self.first, len(meant)

        fits = {table: fit(table) for table in (self.first, *self.others)}
        ranked = sorted(self._known, key=lambda name: (fits[self.offered[name].table], self._rank(name)))
        found = {
            factor: next((name for name in ranked if self.meant(name) == factor), "") for factor in needed
        }
        if absent := [factor for factor, name in found.items() if not name]:
            if absent == [MARKET] and (unknown := self._unknown_factors()):
                others = [name for name in found.values() if name]
                raise NoMarketError(
                    f"{preset} needs a market return, and no column is named like one. It may be "
                    f"{'one of ' if len(unknown) > 1 else ''}{listing(unknown)}.",
                    *(
                        Offer(f"{name} is the market", "factors", [name, *others])
                        for name in unknown[:_MOST_OFFERS]
                    ),
                )
            absent = ["a market return" if factor == MARKET else factor for factor in absent]
            raise InputError(f"{preset} needs {listing(absent)}, which the data lack. Add a factor file.")
        return list(found.values())

    def _unknown_factors(self) -> list[str]:
        return [name for name in self._default_factors(self.default_rate()) if not self.meant(name)]

    def meant(self, name: str) -> str | None:
        if self.is_built(name) or self.offered[name] in self._short_markets:
            return MARKET
        return names.factor_meant(self.offered[name].name)

    def _rank(self, name: str) -> int:
        if self.meant(name) != MARKET:
            return 0
        return -1 if self.is_built(name) else names.market_rank(self.offered[name].name)

    def is_built(self, name: str) -> bool:
        return self.offered[name].name == self.offered[name].table.built_market

    def _default_factors(self, rate: str | None) -> list[str]:
        """Each factor of the factor sources once and, if none is a market, those of the first source."""
        usable = [
            name
            for name, column in self.offered.items()
            if (column.table is not self.first or name in self._known)
            and name not in (rate, column.table.rate)
            and not (names.is_rate(column.name) or names.is_crsp_extra(column.name))
            and column.name not in (*column.table.from_yields, *column.table.carried)
            and column.table.values[column.name].notna().any()
        ]
        chosen = [name for name in usable if self.offered[name].table is not self.first]
        if MARKET not in map(self.meant, chosen):
            chosen = [name for name in usable if self.offered[name].table is self.first] + chosen
        if not chosen:  # the benchmark that a long table carries
            carried = [name for name in self.first.carried if name != rate]
            chosen = [name for name in carried if self.is_surely_total(name) or self.is_benchmark(name)][:1]
        best: dict[str, str] = {}
        for name in sorted(chosen, key=self._rank):
            best.setdefault(self.meant(name) or name, name)
        return [name for name in chosen if name in best.values()]

    def default_rate(self) -> str | None:
        return next(
            (name for name, c in self.offered.items() if c.name == c.table.rate and self._may_be_rate(c)),
            None,
        )

    def _may_be_rate(self, column: Column) -> bool:
        is_clear = names.is_risk_free(column.name) or column.name in column.table.from_yields
        return is_clear or column.table is not self.first

    def default_total(self, factors: list[str], excess: bool) -> list[str]:
        """`excess` says that the portfolios are excess returns, as a benchmark beside them then is."""
        return [
            name
            for name in factors
            if self.is_surely_total(name)
            or names.is_total_market(self.offered[name].name)
            or (self.is_benchmark(name) and not excess)
        ]

    def is_surely_total(self, name: str) -> bool:
        table, column = self.offered[name].table, self.offered[name].name
        is_named = (
            names.is_named_total(column) or names.is_crsp_extra(column) or column in table.total_returns
        )
        return (
            is_named
            or self.is_built(name)
            or names.is_price_index(column, column in table.from_prices)
            or (column in table.from_prices and not names.factor_meant(column))
        )

    def is_benchmark(self, name: str) -> bool:
        """Whether a column stands among the portfolios, and is named like an index or is one of them."""
        if self.offered[name].table is not self.first:
            return False
        return names.is_named_index(name) or self._is_a_portfolio(name)

    def _is_a_portfolio(self, name: str) -> bool:
        """Whether a column moves with the others, in a file that holds neither factors nor a rate."""
        values = self.first.values
        has_factors = self.first.rate or self.first.carried or any(map(names.factor_meant, values.columns))
        if (
            has_factors
            or self.default_rate() is None
            or names.is_named_excess(name)
            or names.is_named_spread(name)
        ):
            return False
        with (
            np.errstate(all="ignore"),
            warnings.catch_warnings(action="ignore"),
        ):  # of empty or constant columns
            return bool(values[name].corr(values.drop(columns=name).mean(axis=1)) > _LIKE_THE_PORTFOLIOS)

    def default_portfolios(self, taken: Iterable[str | None] = ()) -> list[str]:
        """The columns that hold data, have no other role, and are not named like a factor or a rate."""
        values = self.first.values
        used = {name for name in taken if name and self.offered[name].table is self.first}
        used |= {*self.first.carried, *self.first.from_yields}
        filled = values.columns[values.notna().any()]
        return [c for c in filled if c not in used and not names.factor_meant(c) and not names.is_rate(c)]

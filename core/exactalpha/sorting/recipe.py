"""The choices of a sort. The function's arguments, the flags and the page all fill them."""

import calendar
import numbers
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from exactalpha.data.names import as_names
from exactalpha.data.options import WEIGHTINGS
from exactalpha.errors import InputError, check_choice, counted, listing
from exactalpha.montecarlo.execution.simulation import require_whole
from exactalpha.sorting.panel import Panel
from exactalpha.sorting.signals import signal_name

BREAKPOINTS, REBALANCINGS = ("nyse", "all"), ("monthly", "annual")
MOST_PORTFOLIOS, MOST_MONTHS = 100, 60


@dataclass
class Recipe:
    """`sort_portfolios` describes them. A saved sort holds these names, so a new one needs a default."""

    by: list[str] = field(default_factory=list)  # one signal, or two
    portfolios: list[int | list[float]] = field(default_factory=list)  # for each: a count, or percentiles
    dependent: bool = False
    breakpoints: str | None = None
    weights: str | None = None
    rebalancing: str = "monthly"
    month: int = 6
    lag: int = 0
    holding: int = 1
    min_price: float = 0.0
    min_size: float = 0.0  # a percentile
    start: str = ""
    end: str = ""

    def check(self) -> None:
        if len(self.by) not in (1, 2) or len(set(self.by)) < len(self.by):
            raise InputError("A sort is on one signal, or on two different ones. Choose them.")
        if len(self.portfolios) != len(self.by):
            raise InputError("A two-way sort takes one number of portfolios, or one for each signal.")
        for cut in self.portfolios:
            if not isinstance(cut, list):
                require_whole("portfolios", cut, 2, MOST_PORTFOLIOS)
            elif not 0 < len(cut) < MOST_PORTFOLIOS or not (np.diff([0, *cut, 100]) > 0).all():
                raise InputError(f"The percentiles {cut} must rise, from above 0 to below 100, as 30, 70 do.")
        check_choice("breakpoints", self.breakpoints, BREAKPOINTS)
        check_choice("weights", self.weights, WEIGHTINGS)
        check_choice("rebalancing", str(self.rebalancing), REBALANCINGS)
        require_whole("month", self.month, 1, 12)
        require_whole("lag", self.lag, 0, MOST_MONTHS)
        require_whole("holding", self.holding, 1, MOST_MONTHS)
        if self.holding > 1 and self.rebalancing == "annual":
            raise InputError(
                "Annual portfolios are held for a year. Leave out the holding period, or rebalance monthly."
            )
        if not (self.min_price >= 0 and 0 <= self.min_size < 100):
            raise InputError(
                "The lowest price cannot be negative, and the lowest size is a percentile below 100."
            )

    @property
    def quantiles(self) -> list[np.ndarray]:
        """Return for each signal the shares of the stocks at which its breakpoints lie."""
        return [
            np.array(cut) / 100 if isinstance(cut, list) else np.arange(1, cut) / cut
            for cut in self.portfolios
        ]

    @property
    def shape(self) -> list[int]:
        """The number of portfolios on each signal."""
        return [len(quantiles) + 1 for quantiles in self.quantiles]

    def describe(self) -> str:
        on = " and then ".join(self.by) if self.dependent else listing(self.by)
        cuts = [
            f"{name} cut at the percentiles {listing(f'{p:g}' for p in cut)}"
            for name, cut in zip(self.by, self.portfolios, strict=True)
            if isinstance(cut, list)
        ]
        parts = [
            f"{' × '.join(map(str, self.shape))} {self.weights}-weighted portfolios on {on}",
            *cuts,
            f"{'NYSE' if self.breakpoints == 'nyse' else 'all-stock'} breakpoints",
            "formed monthly"
            if self.rebalancing == "monthly"
            else f"formed each {calendar.month_name[self.month]}",
            f"held for {self.holding} months" if self.holding > 1 else "",
            f"with the signal lagged {counted(self.lag, 'month')}" if self.lag else "",
            f"without prices below {self.min_price:g}" if self.min_price else "",
            f"without stocks below the size percentile {self.min_size:g}" if self.min_size else "",
        ]
        return ", ".join(filter(None, parts))


def cuts_of(portfolios: Any, signals: int) -> list[int | list[float]]:
    """Return `Recipe.portfolios` for the argument of that name."""
    if portfolios is None:
        return [10] if signals == 1 else [5] * signals
    is_for_each = signals == 2 and isinstance(portfolios, Iterable) and not isinstance(portfolios, str)
    return [_cut(each) for each in (portfolios if is_for_each else [portfolios] * signals)]


def cut_text(cut: int | list[float]) -> str:
    """Write it as `cuts_of` reads it: a single percentile ends in a comma, unlike a count."""
    if not isinstance(cut, list):
        return str(cut)
    return ",".join(f"{percentile:g}" for percentile in cut) + ("," if len(cut) == 1 else "")


def _cut(given: Any) -> Any:
    """A number of portfolios, or percentiles, which may also be written as shares or as a text."""
    if isinstance(given, numbers.Real):
        return int(given) if isinstance(given, numbers.Integral) else given
    if isinstance(given, str) and given.strip().isdecimal():
        return int(given)
    try:
        values = [
            float(value) for value in (filter(None, given.split(",")) if isinstance(given, str) else given)
        ]
    except (TypeError, ValueError):
        raise InputError(
            f"Cannot read {given!r} as portfolios. Give a number, or percentiles such as 30,70."
        ) from None
    return [round(100 * value, 10) for value in values] if max(values, default=1) < 1 else values


def settled(recipe: Recipe, panel: Panel) -> tuple[Recipe, list[str]]:
    """Return the recipe with the usual defaults as far as the panel allows, and what it fell back on."""
    recipe = replace(recipe, by=[signal_name(panel, name) for name in as_names(recipe.by)])
    recipe.check()
    needs = {
        "NYSE breakpoints need NYSE stocks": (recipe.breakpoints == "nyse", panel.has_nyse),
        "Value weights need capitalizations": (recipe.weights == "value", panel.cap is not None),
        "A filter on size needs capitalizations": (recipe.min_size > 0, panel.cap is not None),
        "A filter on price needs prices": (recipe.min_price > 0, panel.price is not None),
    }
    for need, (is_asked, is_met) in needs.items():
        if is_asked and not is_met:
            raise InputError(
                f"{need}, which {panel.name} lacks. Add or name that column, or choose otherwise."
            )
    notes = []
    if recipe.breakpoints is None:
        recipe.breakpoints = "nyse" if panel.has_nyse else "all"
        if not panel.has_nyse:
            notes.append("No NYSE stock is known, so the breakpoints are those of all stocks.")
    if recipe.weights is None:
        recipe.weights = "equal" if panel.cap is None else "value"
        if panel.cap is None:
            notes.append("There are no capitalizations, so the stocks have equal weights.")
    return recipe, notes

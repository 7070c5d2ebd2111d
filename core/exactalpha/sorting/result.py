"""A sort: its portfolios, its recipe and any table of alphas. It does not hold the panel."""

import functools
import hashlib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from exactalpha import presentation
from exactalpha._version import __version__
from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import Table
from exactalpha.errors import cautions_in
from exactalpha.presentation import Reported
from exactalpha.procedures.base.options import SharedOptions
from exactalpha.sorting.recipe import Recipe
from exactalpha.study.tables.models import alphas_by_model

SPREAD = "Hi-Lo"
TABLES = ("portfolios", "holdings", "model_alphas", "model_verdicts", "forks")
VERDICT_COLUMNS = [
    "model",
    "grs",
    "grs_p_value",
    "verdict",
    "test",
    "family",
    "p_value",
    "is_exact",
    "is_firm",
]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sort(Reported):
    """The outcome of `sort_portfolios`. `load` takes it in place of a file of returns.

    Attributes:
        returns: The total returns in decimals, by month and portfolio, the lowest signal first.
        counts, sizes, signals, turnover: Likewise: the number of stocks, their mean capitalization, their
            mean signal, and half the sum of the absolute changes in their weights.
        recipe: The choices, with the defaults that were taken.
        models: With factors, the sample of each model, on the dates that they share.
        verdicts: For each model, GRS and the verdict of `evaluate` on all the portfolios.
        forks: If asked for, the spread's alpha under each combination of the usual choices.
    """

    returns: pd.DataFrame
    counts: pd.DataFrame
    sizes: pd.DataFrame
    signals: pd.DataFrame
    turnover: pd.DataFrame
    recipe: Recipe
    source: str  # the panel, in words
    panel_options: Mapping[str, Any]
    notes: tuple[str, ...]
    models: Mapping[str, Sample] = field(default_factory=dict)
    verdicts: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=VERDICT_COLUMNS))
    forks: pd.DataFrame | None = None
    seed: int = 1
    version: str = __version__

    def legs(self, table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        """Return the means of a table over the highest and over the lowest portfolios of the last signal."""
        count = self.recipe.shape[-1]
        high, low = (table.iloc[:, first::count].mean(axis=1, skipna=False) for first in (count - 1, 0))
        return high, low

    @property
    def spread(self) -> pd.Series:
        """The highest portfolio less the lowest. In a two-way sort it is of the second signal, on average."""
        high, low = self.legs(self.returns)
        return (high - low).rename(SPREAD)

    @property
    def tested_months(self) -> pd.Index:
        """The months of the table: those that have every portfolio and every model's factors."""
        return next((model.returns.index for model in self.models.values()), self.returns.index)

    def means(self, table: pd.DataFrame | pd.Series) -> Any:
        return table.loc[self.tested_months].mean()

    @property
    def break_even_cost(self) -> float:
        """The cost, as a share of the value bought or sold, that would take the spread's whole mean."""
        traded = 2 * sum(self.means(leg) for leg in self.legs(self.turnover))
        return float(self.means(self.spread) / traded) if traded > 0 else math.nan

    @functools.cached_property
    def alphas(self) -> pd.DataFrame:
        """Return the alphas as `ModelComparison.alphas` has them. Without factors there are no rows."""
        return alphas_by_model({name: [sample] for name, sample in self.models.items()}, SharedOptions())

    @property
    def fingerprint(self) -> str:
        numbers = np.nan_to_num(self.returns.to_numpy(float), nan=np.inf).astype("<f8")
        return hashlib.sha256(str(self.returns.index[0]).encode() + numbers.tobytes()).hexdigest()[:16]

    def as_table(self) -> Table:
        """Return the portfolios and the spread as `read` would."""
        notes = (f"Built as {self.recipe.describe()}.", *cautions_in(self.notes))
        return Table("The sort", self.returns.join(self.spread), "monthly", "decimal", notes)

    def plot(self) -> "presentation.Figure":
        """The alphas by portfolio or, without factors, the cumulative spread."""
        return presentation.figure(self)


def portfolio_names(recipe: Recipe) -> list[str]:
    """Return P1, P2, … or, for two signals, names such as "size1 momentum3", which show as a grid."""
    if len(recipe.by) == 1:
        return [f"P{rank}" for rank in range(1, recipe.shape[0] + 1)]
    first, second = (re.sub(r"[\W\d_]", "", name) or "S" for name in recipe.by)
    return [f"{first}{i + 1} {second}{j + 1}" for i, j in np.ndindex(*recipe.shape)]


@presentation.tidy_tables.register
def _tidy_tables(sort: Sort) -> dict[str, pd.DataFrame]:
    dates = sort.returns.index.astype(str)
    figures = {"return": sort.returns, "stocks": sort.counts, "size": sort.sizes, "signal": sort.signals}
    figures["turnover"] = sort.turnover
    index = pd.MultiIndex.from_product([dates, sort.returns.columns], names=["date", "portfolio"])
    tables = (
        sort.returns.join(sort.spread).set_axis(dates).reset_index(names="date"),
        pd.DataFrame(
            {name: table.to_numpy().ravel() for name, table in figures.items()}, index
        ).reset_index(),
        sort.alphas.copy(),
        sort.verdicts.copy(),
        pd.DataFrame(columns=["alpha"]) if sort.forks is None else sort.forks.copy(),
    )
    return dict(zip(TABLES, tables, strict=True))

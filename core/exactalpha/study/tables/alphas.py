"""A study's tables of alphas. They follow from its data, lags and seed, so they are not stored."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.data.sorts import two_way_grid
from exactalpha.errors import InputError
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.alphas import COSINE, beta_columns, tabulate_alphas
from exactalpha.procedures.base.registry import TESTS
from exactalpha.study.results import Study

_FIRST_COLUMNS = [
    *("start", "end", "portfolio", "alpha", "t", "newey_west_t", "holm_p_value", "block_p_value"),
    *("block_alpha", "r_squared", "lags"),
]


def stacked_rows(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return the rows of any number of tables in one."""
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


class Alphas(NamedTuple):
    """The alphas of one subperiod."""

    period: Sample
    table: pd.DataFrame  # as `alpha_table` gives it, or some of its columns
    level: float

    @property
    def grid(self) -> pd.DataFrame | None:
        return two_way_grid(list(self.period.returns.columns))

    def in_grid(self, column: str) -> pd.DataFrame:
        grid = self.grid
        assert grid is not None
        return grid.map(lambda name: self.table[column].get(name, float("nan"))).astype(float)


def alphas_in(study: Study, period: Sample) -> Alphas:
    """Return a subperiod's alphas, or raise. Only a study with verdicts has the cosine columns."""
    simulation = Simulation(study.replications, study.seed)
    table = tabulate_alphas(period, study.options, simulation, study.separate)
    return Alphas(period, table if study.judged else table.drop(columns=COSINE), study.level)


def all_alphas(study: Study, periods: Sequence[Sample]) -> Iterator[Alphas]:
    """Yield the alphas, if the study tests them. Its results say why a subperiod has none."""
    if any(TESTS[name].is_of_alphas for name in study.tests):
        for period in periods:
            with contextlib.suppress(InputError):
                yield alphas_in(study, period)


def tidy_alphas(study: Study) -> pd.DataFrame:
    table = stacked_rows(
        [
            part.reset_index().assign(start=period.start, end=period.end, lags=part.attrs["lags"])
            for period, part, _ in all_alphas(study, study.periods)
        ]
    )
    table.attrs = {}
    return table.reindex(columns=[*_FIRST_COLUMNS, *beta_columns(table), *(COSINE if study.judged else ())])


def alpha_grids(study: Study) -> pd.DataFrame:
    """Return the alphas of a two-way sort in its grid, above their t-statistics, for each subperiod."""
    sorted_periods = [period for period in study.periods if two_way_grid(list(period.returns)) is not None]
    parts = {
        (alphas.period.start, alphas.period.end, figure): alphas.in_grid(figure)
        for alphas in all_alphas(study, sorted_periods)
        for figure in ("alpha", "newey_west_t")
    }
    if not parts:
        return pd.DataFrame()
    return pd.concat(parts, names=["start", "end", "figure"]).reset_index()

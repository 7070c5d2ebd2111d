"""The table of alphas that papers print, and its grid for a two-way sort."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.data.sorts import two_way_grid
from exactalpha.errors import InputError, counted, listing
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.alphas import ASSUMPTIONS, BETA, tabulate_alphas
from exactalpha.procedures.base.definition import Exhibit
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.wording import in_percent, percent, period_text, signed
from exactalpha.study.results import Study

_FIRST_COLUMNS = ["start", "end", "portfolio", "alpha", "t", "newey_west_t", "holm_p_value", "block_p_value"]


class Alphas(NamedTuple):
    """Of one subperiod."""

    period: Sample
    table: pd.DataFrame  # as `alpha_table` gives it
    level: float

    @property
    def grid(self) -> pd.DataFrame | None:
        return two_way_grid(list(self.table.index))

    def in_grid(self, column: str) -> pd.DataFrame:
        grid = self.grid
        assert grid is not None
        return grid.map(lambda name: self.table[column].get(name, float("nan"))).astype(float)


def alphas_in(study: Study, period: Sample) -> Alphas:
    """They follow from the study's data, lags and seed, so they are not stored. Raises if there are none."""
    simulation = Simulation(study.replications, study.seed)
    table = tabulate_alphas(period, study.newey_west_lags, simulation, study.separate)
    return Alphas(period, table, study.level)


def all_alphas(study: Study, periods: list[Sample] | None = None) -> Iterator[Alphas]:
    """If the study tests the alphas. Its results say why a subperiod has none."""
    if any(TESTS[name].is_of_alphas for name in study.tests):
        for period in study.periods if periods is None else periods:
            with contextlib.suppress(InputError):
                yield alphas_in(study, period)


def tidy_alphas(study: Study) -> pd.DataFrame:
    parts = [
        table.reset_index().assign(start=period.start, end=period.end, lags=table.attrs["lags"])
        for period, table, _ in all_alphas(study)
    ]
    for part in parts:
        part.attrs = {}
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    betas = [name for name in table.columns if name.startswith(BETA)]
    return table.reindex(columns=[*_FIRST_COLUMNS, "block_alpha", "r_squared", "lags", *betas])


def regression_cells(table: pd.DataFrame, p_values: dict[tuple[str, str], str], level: float) -> pd.DataFrame:
    """As text. `p_values` has the heading of each column of p-values."""

    def fixed(column: str) -> pd.Series:
        return table[column].map(lambda value: signed(value, ".2f"))

    def aligned(p_value: float) -> str:
        digits = "<0.001" if p_value < 0.001 else signed(p_value, ".3f")
        return digits + ("*" if p_value <= level else "")

    cells = {("", "α %"): table["alpha"].map(in_percent), ("t of α", "OLS"): fixed("t")}
    cells["t of α", "NW"] = fixed("newey_west_t")
    for heading, column in p_values.items():
        cells[heading] = table[column].map(aligned)
    cells |= {("Betas", name.removeprefix(BETA)): fixed(name) for name in table if name.startswith(BETA)}
    return pd.DataFrame(cells | {("", "R²"): fixed("r_squared")})


def _model(period: Sample) -> str:
    return f"Excess returns regressed on {listing(['a constant', *period.factors.columns], 13)}"


def alphas_exhibit(alphas: Alphas) -> Exhibit:
    period, table, level = alphas
    p_values = {("Holm", "p"): "holm_p_value", ("By blocks", "p"): "block_p_value"}
    legend = [
        f"{_model(period)}; alphas in percent a period. "
        f"NW is Newey and West's t with {counted(table.attrs['lags'], 'lag')}, "
        f"which is asymptotic. The p-values are adjusted for {counted(len(table), 'portfolio')}: * marks an "
        f"alpha at the familywise {percent(level)} level.",
        ASSUMPTIONS,
        *(note for note in table.attrs["notes"] if note not in period.notes),
    ]
    cells = regression_cells(table, p_values, level).rename_axis("Portfolio")
    cells.insert(4, ("By blocks", "α %"), table["block_alpha"].map(in_percent))
    return Exhibit(f"Alphas and betas, {period_text(period)}", cells, " ".join(legend))


def grid_exhibit(alphas: Alphas) -> Exhibit | None:
    """The alphas beside their t-statistics, in the layout of Fama and French's tables."""
    if alphas.grid is None:
        return None
    panels = {
        "Alpha, %": (100 * alphas.in_grid("alpha")).map(lambda value: signed(value, ".2f")),
        "Newey-West t": alphas.in_grid("newey_west_t").map(lambda value: signed(value, ".2f")),
    }
    rows, columns = (index.name for index in panels["Alpha, %"].axes)
    legend = (
        f"{_model(alphas.period)}. "
        f"Rows by {rows} and columns by {columns}, each from low to high, as the portfolios' names have "
        f"them. Alphas in percent a period; t with {counted(alphas.table.attrs['lags'], 'lag')}, not "
        "adjusted across portfolios."
    )
    return Exhibit(f"Alphas by sort, {period_text(alphas.period)}", pd.concat(panels, axis=1), legend)

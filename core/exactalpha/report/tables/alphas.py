"""The table of alphas that papers print, and its grid for a two-way sort."""

from functools import partial

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.procedures.alphas import ASSUMPTIONS, beta_columns
from exactalpha.procedures.base.wording import percent, period_text
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.text.numbers import in_percent, per_date, signed, starred
from exactalpha.study.tables.alphas import Alphas
from exactalpha.study.tables.models import MEAN


def regression_cells(table: pd.DataFrame, p_values: dict[tuple[str, str], str], level: float) -> pd.DataFrame:
    """Write a table of regressions as text. `p_values` has the heading of each column of p-values."""

    cells = {("", "α %"): table["alpha"].map(in_percent), ("t of α", "OLS"): table["t"].map(signed)}
    cells["t of α", "NW"] = table["newey_west_t"].map(signed)
    for heading, column in p_values.items():
        cells[heading] = table[column].map(partial(starred, cutoff=level))
    cells |= {("Betas", factor): table[name].map(signed) for name, factor in beta_columns(table).items()}
    return pd.DataFrame(cells | {("", "R²"): table["r_squared"].map(signed)})


def _model(period: Sample) -> str:
    return f"Excess returns regressed on {listing(['a constant', *period.factors.columns], 13)}"


def alphas_exhibit(alphas: Alphas) -> Exhibit:
    period, table, level = alphas
    portfolios = counted(period.returns.shape[1], "portfolio")
    p_values = {("Holm", "p"): "holm_p_value", ("By blocks", "p"): "block_p_value"}
    legend = [
        f"{_model(period)}; alphas in % {per_date(period)}. "
        f"NW is Newey and West's t with {counted(table.attrs['lags'], 'lag')}, "
        f"which is asymptotic. The p-values are adjusted for {portfolios}: * marks an "
        f"alpha at the familywise {percent(level)} level.",
        ASSUMPTIONS,
        *(note for note in table.attrs["notes"] if note not in period.notes),
    ]
    if spreads := list(table.index[period.returns.shape[1] :]):
        legend.append(f"Long-short, and so in no joint test or adjustment: {listing(spreads)}.")
    cells = regression_cells(table, p_values, level).rename_axis("Portfolio")
    cells.insert(4, ("By blocks", "α %"), table["block_alpha"].map(in_percent))
    if "cosine_t" in table:
        cells.insert(1, ("Cosine", "t"), table["cosine_t"].map(signed))
        cells.insert(2, ("Cosine", "p"), table["cosine_holm_p_value"].map(partial(starred, cutoff=level)))
        legend.insert(
            1, "The cosine t allows for serial correlation, and the answer names portfolios by its p-value."
        )
    return Exhibit(f"Alphas and betas, {period_text(period)}", cells, " ".join(legend))


def sort_exhibit(alphas: Alphas) -> Exhibit | None:
    """Return the alphas beside their t-statistics, in the layout of Fama and French's tables."""
    if alphas.grid is None:
        return None
    panels = {
        "Alpha, %": (100 * alphas.in_grid("alpha")).map(signed),
        "Newey-West t": alphas.in_grid("newey_west_t").map(signed),
    }
    rows, columns = (index.name for index in panels["Alpha, %"].axes)
    legend = (
        f"{_model(alphas.period)}. "
        f"Rows by {rows} and columns by {columns}, each from low to high, as the portfolios' names have "
        f"them. Alphas in % {per_date(alphas.period)}; t with {counted(alphas.table.attrs['lags'], 'lag')}, "
        "not adjusted across portfolios."
    )
    return Exhibit(f"Alphas by sort, {period_text(alphas.period)}", pd.concat(panels, axis=1), legend)


def across_exhibit(alphas: pd.DataFrame, title: str, unit: str) -> Exhibit:
    """Lay out one period's `ModelComparison.alphas` as papers do: the portfolios across, the models down."""
    portfolios, rows, labels = list(dict.fromkeys(alphas["portfolio"])), [], []
    for model, part in alphas.groupby("model", sort=False):
        part = part.set_index("portfolio").reindex(portfolios)
        rows.append([signed(100 * alpha) for alpha in part["alpha"]])
        rows.append(["" if pd.isna(t) else f"({signed(t)})" for t in part["newey_west_t"]])
        labels += ["Excess return" if model == MEAN else f"{model} alpha", ""]
    first = alphas.iloc[0]
    legend = (
        f"In % {unit}, {first['start']} to {first['end']}. In parentheses, Newey and West's "
        f"t-statistics with {counted(int(first['lags']), 'lag')}, which are not adjusted across portfolios."
    )
    return Exhibit(title, pd.DataFrame(rows, pd.Index(labels, name=""), portfolios), legend)

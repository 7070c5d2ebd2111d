"""A sort's tables, as they go into a paper."""

import math

import pandas as pd

from exactalpha.report.sort.sentences import LEVEL
from exactalpha.report.tables.alphas import across_exhibit
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.text.numbers import signed, starred
from exactalpha.sorting.result import SPREAD, Sort
from exactalpha.study.tables.models import MEAN

_MOST_ACROSS = 12
_HOLDINGS = (
    "Stocks, their mean capitalization in the file's units, their mean signal and the turnover are averages "
    "over the months. Turnover is half the value traded in a month."
)


def _rounded(value: float) -> str:
    return signed(value, ",.0f" if abs(value) >= 100 else ".3g")


def _holdings(sort: Sort) -> pd.DataFrame:
    rows = {
        "Stocks": sort.means(sort.counts).map(lambda value: signed(value, ",.0f")),
        "Size": sort.means(sort.sizes).map(_rounded),
        "Signal": sort.means(sort.signals).map(_rounded),
        "Turnover %": (100 * sort.means(sort.turnover)).map(lambda value: signed(value, ".1f")),
    }
    return pd.DataFrame(rows).T


def main_exhibit(sort: Sort) -> Exhibit:
    """Return the papers' table. Of a very fine sort it has the ends, and of a two-way sort the spread."""
    title, names = f"Portfolios sorted on {' and '.join(sort.recipe.by)}", list(sort.returns.columns)
    if len(sort.recipe.by) > 1:
        names = []
    elif len(names) > _MOST_ACROSS:
        names = [*names[:5], *names[-5:]]
    if len(sort.alphas):
        _, cells, legend = across_exhibit(sort.alphas, title, "a month")
    else:
        means = (100 * sort.returns.join(sort.spread).mean()).map(signed)
        cells, legend = means.to_frame("Total return").T, "In % a month."
    cost = pd.DataFrame({SPREAD: signed(100 * sort.break_even_cost)}, ["Break-even cost %"])
    cells = pd.concat([cells, *([_holdings(sort)] if names else []), cost]).reindex(columns=[*names, SPREAD])
    legend = f"{sort.recipe.describe()}. {legend} {_HOLDINGS if names else ''}"
    return Exhibit(title, cells.fillna("").rename_axis(""), legend.strip())


def verdicts_exhibit(sort: Sort) -> Exhibit:
    rows = {
        row.model: {
            "GRS": signed(row.grs),
            "GRS p": starred(row.grs_p_value, LEVEL),
            "Verdict": row.verdict,
            "p": starred(row.p_value, LEVEL),
            "Exact": "–" if math.isnan(row.p_value) else "yes" if row.is_exact else "no",
            "Firm": row.is_firm,
        }
        for row in sort.verdicts.itertuples()
    }
    legend = (
        "Of zero alphas in all the portfolios; * rejects at the 5% level. GRS assumes independent normal "
        "errors. The verdict is by the test that suits the residuals."
    )
    return Exhibit("The joint test of each model", pd.DataFrame(rows).T.rename_axis("Model"), legend)


def grid_exhibits(sort: Sort) -> list[Exhibit]:
    """For a two-way sort, return each model's alphas and the holdings as grids."""
    if len(sort.recipe.by) == 1:
        return []
    (down, across), names = sort.recipe.by, sort.returns.columns

    def grid(cells: pd.Series) -> pd.DataFrame:
        values = cells.reindex(names).fillna("–").to_numpy().reshape(sort.recipe.shape)
        rows, columns = ([str(rank + 1) for rank in range(count)] for count in values.shape)
        return pd.DataFrame(values, pd.Index(rows, name=down), columns)

    order, exhibits = f"Rows by {down} and columns by {across}, each from low to high.", []
    for model, part in sort.alphas.set_index("portfolio").groupby("model", sort=False):
        figures = {"% a month": 100 * part["alpha"], "Newey-West t": part["newey_west_t"]}
        panels = {heading: grid(values.map(signed)) for heading, values in figures.items()}
        title = "Mean excess returns" if model == MEAN else f"{model} alphas"
        exhibits.append(Exhibit(f"{title} by {down} and {across}", pd.concat(panels, axis=1), order))
    holdings = _holdings(sort)
    for pair in (["Stocks", "Size"], ["Signal", "Turnover %"]):
        table = pd.concat({name: grid(holdings.loc[name]) for name in pair}, axis=1)
        exhibits.append(
            Exhibit(f"{pair[0]} and {pair[1].lower()} of the portfolios", table, f"{order} {_HOLDINGS}")
        )
    return exhibits

"""The rates of a size and power experiment, to read."""

import pandas as pd

from exactalpha.experiments.attempts import CLOSED_FORMS
from exactalpha.experiments.power import PowerResult
from exactalpha.montecarlo.methods import method_label
from exactalpha.procedures.base.registry import heading_of
from exactalpha.report.tables.exhibit import Exhibit


def rates_exhibit(result: PowerResult) -> Exhibit:
    """Return the rates with a row for each truth and test, and the usual p-value beside the others."""
    table = result.table
    kinds = table["method"].map(lambda name: "Usual" if name in ("", *CLOSED_FORMS) else method_label(name))
    cells = [row.reason or f"{row.rate:.3f} ({row.low:.3f}-{row.high:.3f})" for row in table.itertuples()]
    keys = pd.MultiIndex.from_frame(table[["truth", "test"]], names=["Truth", "Test"])
    wide = pd.Series(cells, pd.MultiIndex.from_arrays([table["truth"], table["test"], kinds])).unstack()
    order = sorted(kinds.unique(), key=lambda kind: kind != "Usual")
    wide = wide.reindex(keys.unique(), columns=order).fillna("–").rename_axis(columns=None)
    legend = "Usual: the asymptotic, Bonferroni or textbook p-value, and for GRS the F test."
    return Exhibit("Rejection rates", wide.rename(heading_of, level="Test").reset_index("Test"), legend)


def most_rejecting(table: pd.DataFrame, count: int) -> list[str]:
    """Return the tests of a size and power table whose rates rise furthest from one truth to another."""
    rates = table.groupby(["test", "method"], sort=False)["rate"]
    return list((rates.max() - rates.min()).groupby("test", sort=False).max().nlargest(count).index)

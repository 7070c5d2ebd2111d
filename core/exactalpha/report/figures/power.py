"""Rejection rates as power curves or bars."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from exactalpha.errors import InputError, listing
from exactalpha.experiments.attempts import CLOSED_FORMS
from exactalpha.experiments.power import PowerResult
from exactalpha.montecarlo.methods import MMC, method_label
from exactalpha.procedures.base.registry import heading_of
from exactalpha.procedures.base.wording import percent
from exactalpha.report.figures.style import GREY, SERIES, framed


def _numeric_axis(result: PowerResult) -> pd.Series | None:
    """Return by truth the one number in which the truths differ, if there is just one."""
    table = pd.DataFrame([truth.coordinates() for truth in result.truths], list(map(str, result.truths)))
    varying = table.loc[:, table.nunique(dropna=False) > 1]
    is_number = (
        varying.shape[1] == 1 and varying.dtypes.iloc[0].kind in "if" and np.isfinite(varying).all().all()
    )
    return varying.iloc[:, 0] if is_number else None


def power_figure(result: PowerResult, tests: Sequence[str] | None) -> go.Figure:
    table, tried = result.table[result.table["reason"] == ""], result.table["test"].unique()
    if tests is not None:
        if absent := [test for test in tests if test not in tried]:
            raise InputError(f"{listing(absent)} was not run. Choose from {listing(tried, 40)}.")
        table = table[table["test"].isin(tests)]
    if len(result.truths) > 1:
        figure, title = _curves(table, _numeric_axis(result)), "Power curves"
    else:
        figure, title = _bars(table), f"Rejections under {result.truths[0]}"
    figure.add_hline(result.level, line={"color": GREY, "dash": "dash", "width": 1})
    figure.update_yaxes(title="Rejection rate", rangemode="tozero")
    framed(figure, f"{title}\nWith 95% intervals and the {percent(result.level)} level dashed")
    return figure.update_layout(
        legend={"orientation": "v", "yref": "paper", "y": 1, "yanchor": "top", "x": 1.02}
    )


def _rates(rows: pd.DataFrame) -> dict[str, Any]:
    above, below = (rows["high"] - rows["rate"]).tolist(), (rows["rate"] - rows["low"]).tolist()
    return {
        "y": rows["rate"].tolist(),
        "error_y": {"array": above, "arrayminus": below, "thickness": 1, "width": 3},
    }


def _in_order(figure: go.Figure, names: pd.Series) -> go.Figure:
    return figure.update_xaxes(type="category", automargin=True, categoryarray=list(names.unique()))


def _curves(table: pd.DataFrame, axis: pd.Series | None) -> go.Figure:
    figure, colours = go.Figure(), dict(zip(table["test"].unique(), itertools.cycle(SERIES)))
    dashes = dict.fromkeys(CLOSED_FORMS, "dot") | {MMC.name: "dash"}
    for (test, method), rows in table.groupby(["test", "method"], sort=False):
        x = rows["truth"] if axis is None else rows["truth"].map(axis).sort_values()
        figure.add_scatter(
            x=x.tolist(),
            hovertext=rows["truth"][x.index].tolist(),
            name=f"{heading_of(test)}, {method_label(method)}",
            mode="lines+markers",
            line={"color": colours[test], "dash": dashes.get(method, "solid")},
            **_rates(rows.loc[x.index]),
        )
    return _in_order(figure, table["truth"]) if axis is None else figure.update_xaxes(title=axis.name)


def _bars(table: pd.DataFrame) -> go.Figure:
    figure, names = go.Figure(), table["test"].map(heading_of)
    kinds = table["method"].mask(table["method"].isin(CLOSED_FORMS), "usual p-value")
    for (kind, rows), colour in zip(table.groupby(kinds, sort=False), itertools.cycle(SERIES)):
        style = {"name": method_label(kind), "marker_color": GREY if kind == "usual p-value" else colour}
        figure.add_bar(x=names[rows.index].tolist(), **style, **_rates(rows))
    return _in_order(figure, names)

"""Rejection rates as power curves or bars."""

import itertools
from collections.abc import Sequence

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
    table = result.table[result.table["reason"] == ""]
    if absent := [test for test in tests or () if test not in set(result.table["test"])]:
        raise InputError(
            f"{listing(absent)} was not run. Choose from {listing(result.table['test'].unique(), 40)}."
        )
    table = table if tests is None else table[table["test"].isin(tests)]
    is_curve = result.table["truth"].nunique() > 1
    figure = go.Figure()

    def errors(rows: pd.DataFrame) -> dict:
        above, below = (rows["high"] - rows["rate"]).tolist(), (rows["rate"] - rows["low"]).tolist()
        return {"array": above, "arrayminus": below, "thickness": 1, "width": 3}

    axis = _numeric_axis(result)
    if is_curve:
        colours = dict(zip(table["test"].unique(), itertools.cycle(SERIES)))
        for (test, method), rows in table.groupby(["test", "method"], sort=False):
            rows = rows if axis is None else rows.sort_values("truth", key=lambda truths: truths.map(axis))
            dash = "dot" if method in CLOSED_FORMS else "dash" if method == MMC.name else "solid"
            line = {"color": colours[test], "dash": dash}
            figure.add_scatter(
                x=(rows["truth"] if axis is None else rows["truth"].map(axis)).tolist(),
                y=rows["rate"].tolist(),
                hovertext=rows["truth"].tolist(),
                error_y=errors(rows),
                name=f"{heading_of(test)}, {method_label(method)}",
                mode="lines+markers",
                line=line,
            )
    else:
        kinds = table["method"].mask(table["method"].isin(CLOSED_FORMS), "usual p-value")
        for (kind, rows), colour in zip(table.groupby(kinds, sort=False), itertools.cycle(SERIES)):
            figure.add_bar(
                x=rows["test"].map(heading_of).tolist(),
                y=rows["rate"].tolist(),
                error_y=errors(rows),
                name=method_label(kind),
                marker_color=GREY if kind == "usual p-value" else colour,
            )
    figure.add_hline(result.level, line={"color": GREY, "dash": "dash", "width": 1})
    figure.update_yaxes(title="Rejection rate", rangemode="tozero")
    if axis is None:
        figure.update_xaxes(
            type="category",
            automargin=True,
            categoryarray=list((table["truth"] if is_curve else table["test"].map(heading_of)).unique()),
        )
    else:
        figure.update_xaxes(title=axis.name)
    title = "Power curves" if is_curve else f"Rejections under {result.table['truth'].iloc[0]}"
    framed(figure, f"{title}\nWith 95% intervals and the {percent(result.level)} level dashed")
    return figure.update_layout(
        legend={"orientation": "v", "yref": "paper", "y": 1, "yanchor": "top", "x": 1.02}
    )

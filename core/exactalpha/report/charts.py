"""Plotly figures other than p-value surfaces: sets through time, autocorrelations, normality and power."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from exactalpha.errors import InputError, listing
from exactalpha.families import Family
from exactalpha.families.parameters import show
from exactalpha.procedures.diagnostics import DiagnosticResult
from exactalpha.procedures.fit import FitResult
from exactalpha.procedures.normality import ENVELOPE, NormalityResult
from exactalpha.procedures.power import PowerResult
from exactalpha.procedures.stages import METHODS
from exactalpha.report.overview import headlines
from exactalpha.report.style import BLUE, GREY, ORANGE, SERIES, as_text, framed, p_colours
from exactalpha.report.wording import p_text, period_text
from exactalpha.statistics.catalog import ARCH_TESTS
from exactalpha.study import Study

_ROW_HEIGHT, _TALLEST = 22, 1400
_MOST_ROWS_LABELLED = 60


def sets_figure(study: Study, tests: Sequence[str], family: Family, level: float) -> go.Figure:
    """For each subperiod and test, the runs of values that a parameter takes in the set."""
    varying = family.varying
    figure = make_subplots(len(varying), 1, shared_xaxes=True, vertical_spacing=0.06)
    for panel, parameter in enumerate(varying, 1):
        axis = family.axes[family.parameters.index(parameter)]
        top = 2 * max(abs(value) for value in axis if math.isfinite(value))  # where ∞ is drawn
        below = axis[0] / 1.25 if math.isinf(parameter.upper) else axis[0] - (axis[-1] - axis[0]) / 12
        for number, test in enumerate(tests):
            x: list[float | None] = []
            y: list[float | None] = []
            texts = []
            empty = []
            for position, (period, row) in enumerate(headlines(study, test).items()):
                if not isinstance(result := row[family].result, FitResult):
                    continue
                found, at = (
                    result.confidence_set_at(level),
                    position + 0.7 * ((number + 0.5) / len(tests) - 0.5),
                )
                empty += [at] * found.is_empty
                for run in found.runs(parameter.name):
                    x += [at, at, None]
                    y += [min(run[0], top), min(run[-1], top), None]
                    texts += [f"{test}, {period_text(period)}: {found.describe(parameter.name)}"] * 3
            style = {"legendgroup": test, "row": panel, "col": 1, "name": test}
            colour = SERIES[number % len(SERIES)]
            line = {"color": colour, "width": max(2, min(8, 240 // (len(tests) * len(study.periods))))}
            figure.add_scatter(
                x=x or [None],
                y=y or [None],
                text=texts,
                hoverinfo="text",
                mode="lines+markers",
                line=line,
                marker={"symbol": "square", "size": line["width"]},
                showlegend=panel == 1,
                **style,
            )
            cross = {"symbol": "x", "color": colour, "size": 8}
            figure.add_scatter(
                x=empty,
                y=[below] * len(empty),
                mode="markers",
                marker=cross,
                showlegend=False,
                hovertemplate="empty",
                **style,
            )
        figure.update_yaxes(title=f"{parameter.symbol}, {parameter.meaning}", row=panel, col=1)
        if math.isinf(parameter.upper):
            ticks: dict[float, str] = {
                v: show(v) for v in (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000) if v <= top / 2
            }
            figure.update_yaxes(range=np.log10([axis[0] / 1.5, 1.3 * top]).tolist(), row=panel, col=1)
            ticks |= {top: "∞"} if math.isinf(axis[-1]) else {}
            figure.update_yaxes(
                type="log", tickvals=list(ticks), ticktext=list(ticks.values()), row=panel, col=1
            )
    names = [f"{period.start}<br>{period.end}" for period in study.periods]
    step = 1 + len(names) // 13
    figure.update_xaxes(
        tickvals=list(range(0, len(names), step)),
        ticktext=names[::step],
        range=[-0.5, len(names) - 0.5],
        zeroline=False,
    )
    title = (
        f"{100 * (1 - level):g}% confidence sets, {family.phrase} errors (× below the grid marks an empty "
        "set)"
    )
    return framed(figure, title, 180 + 250 * len(varying))


def _by_portfolio(figure: go.Figure, portfolios: Sequence[str], title: str) -> go.Figure:
    """Frame a heatmap whose rows are numbered, so that no name is taken for a number or a date."""
    step = 1 + (len(portfolios) - 1) // _MOST_ROWS_LABELLED
    names = list(map(as_text, portfolios))
    figure.update_yaxes(
        tickvals=list(range(0, len(names), step)), ticktext=names[::step], autorange="reversed"
    )
    figure.update_yaxes(automargin=True, showgrid=False, zeroline=False).update_xaxes(showgrid=False)
    height = min(_TALLEST, max(330, 130 + _ROW_HEIGHT * len(names)))
    return framed(figure, title, height).update_layout(showlegend=False, margin={"b": 60})


def autocorrelation_figure(result: DiagnosticResult) -> go.Figure:
    table, band = result.autocorrelations, 2 / math.sqrt(result.sample.nobs)
    limit = max(2 * band, float(table.abs().max().max()))
    figure = go.Figure()
    figure.add_heatmap(
        z=table.to_numpy().tolist(),
        x=list(table.columns),
        text=np.where(table.abs() > band, "●", "").tolist(),
        texttemplate="%{text}",
        hovertext=[
            [f"{as_text(name)}, lag {lag}: {value:.3f}" for lag, value in row.items()]
            for name, row in table.iterrows()
        ],
        hoverinfo="text",
        colorscale=[[0, ORANGE], [0.5, "#f7f7f7"], [1, "#2166ac"]],
        zmin=-limit,
        zmax=limit,
        colorbar={"thickness": 14},
    )
    figure.update_xaxes(title="Lag", dtick=1 + result.lags // 25)
    kind = "squared residuals" if result.test in ARCH_TESTS else "residuals"
    title = f"Autocorrelations of the {kind}, {period_text(result.sample)} (● beyond ±2/√T = {band:.2f})"
    return _by_portfolio(figure, table.index, title)


def normality_heatmap(result: NormalityResult) -> go.Figure:
    table = result.table
    portfolios, tests = table["portfolio"].unique(), table["test"].unique()

    def grid(values: Sequence) -> list:
        return np.array(values, dtype=object).reshape(len(portfolios), len(tests)).tolist()

    rows = list(table.itertuples())
    hover = [
        f"{as_text(own.portfolio)}, {own.test}<br>"
        + (as_text(own.reason) or f"exact p-value {p_text(own.p_value)}")
        + ("" if pd.isna(own.textbook_p_value) else f"<br>textbook p-value {p_text(own.textbook_p_value)}")
        for own in rows
    ]
    figure = go.Figure(layout={"coloraxis": p_colours(result, darkest="#8ab8e3")})
    figure.add_heatmap(
        z=grid([None if own.reason else math.log10(own.p_value) for own in rows]),
        x=list(tests),
        text=grid(["" if own.reason else p_text(own.p_value) for own in rows]),
        texttemplate="%{text}" if len(portfolios) <= _MOST_ROWS_LABELLED else "",
        textfont={"size": 11, "color": "#1a1a1a"},
        hovertext=grid(hover),
        hoverinfo="text",
        coloraxis="coloraxis",
        xgap=1,
        ygap=1,
    )
    for position, reason in enumerate(table["reason"].iloc[:: len(tests)]):
        if reason and len(portfolios) <= _MOST_ROWS_LABELLED:
            figure.add_annotation(
                x=0.5, xref="paper", y=position, text=as_text(reason)[:110], showarrow=False
            )
    return _by_portfolio(figure, portfolios, f"Exact p-values of normality, {period_text(result.sample)}")


def qq_figure(result: NormalityResult, portfolio: str) -> go.Figure:
    points = result.quantiles(portfolio)
    is_outside = (points["residual"] < points["low"]) | (points["residual"] > points["high"])
    figure = go.Figure()
    figure.add_scatter(
        x=[*points["score"], *points["score"][::-1]],
        y=[*points["high"], *points["low"][::-1]],
        mode="lines",
        fill="toself",
        fillcolor="rgba(138, 143, 152, 0.22)",
        line={"color": GREY, "width": 1},
        name=f"Pointwise {100 * ENVELOPE:g}% envelope under normal errors",
        hoverinfo="skip",
    )
    for name, own, marker in (
        ("Inside", points[~is_outside], {"color": BLUE}),
        ("Outside", points[is_outside], {"color": ORANGE, "symbol": "diamond"}),
    ):
        figure.add_scatter(
            x=own["score"].tolist(), y=own["residual"].tolist(), mode="markers", marker=marker, name=name
        )
    figure.update_xaxes(title="Expected normal order statistic").update_yaxes(title="Residual / s")
    return framed(figure, f"QQ plot of {as_text(portfolio)}, {period_text(result.sample)}")


def _numeric_axis(result: PowerResult) -> pd.Series | None:
    """By truth, the one number in which the truths differ, if that is all."""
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
            dash = {"mc": "solid", "csmmc": "solid", "mmc": "dash"}.get(method, "dot")
            line = {"color": colours[test], "dash": dash}
            figure.add_scatter(
                x=(rows["truth"] if axis is None else rows["truth"].map(axis)).tolist(),
                y=rows["rate"].tolist(),
                hovertext=rows["truth"].tolist(),
                error_y=errors(rows),
                name=f"{test}, {method}",
                mode="lines+markers",
                line=line,
            )
    else:
        kinds = table["method"].where(table["method"].isin(METHODS), "usual p-value")
        for (kind, rows), colour in zip(table.groupby(kinds, sort=False), itertools.cycle(SERIES)):
            figure.add_bar(
                x=rows["test"].tolist(),
                y=rows["rate"].tolist(),
                error_y=errors(rows),
                name=kind,
                marker_color=GREY if kind == "usual p-value" else colour,
            )
    figure.add_hline(result.level, line={"color": GREY, "dash": "dash", "width": 1})
    figure.update_yaxes(title="Rejection rate", rangemode="tozero")
    if axis is None:
        figure.update_xaxes(
            type="category",
            automargin=True,
            categoryarray=list(table["truth" if is_curve else "test"].unique()),
        )
    else:
        figure.update_xaxes(title=axis.name)
    title = "Power curves" if is_curve else f"Rejections under {result.table['truth'].iloc[0]}"
    framed(figure, f"{title}, with 95% intervals and the {100 * result.level:g}% level dashed")
    return figure.update_layout(
        legend={"orientation": "v", "yref": "paper", "y": 1, "yanchor": "top", "x": 1.02}
    )

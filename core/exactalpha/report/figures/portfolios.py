"""Figures of single portfolios: their autocorrelations, normality p-values and QQ plots."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from exactalpha.procedures.base.registry import heading_of
from exactalpha.procedures.base.wording import p_text, percent, period_text
from exactalpha.procedures.diagnostics import DiagnosticResult, diagnostic
from exactalpha.procedures.normality import ENVELOPE, NormalityResult
from exactalpha.report.figures.style import BLUE, ORANGE, add_band, as_text, framed, named_axis, p_colours

_ROW_HEIGHT, _TALLEST = 22, 1400
_MOST_ROWS_LABELLED = 60


def by_portfolio(figure: go.Figure, portfolios: Sequence[str], title: str) -> go.Figure:
    """Frame a figure with a row for each portfolio."""
    figure.update_yaxes(named_axis(portfolios), autorange="reversed", showgrid=False)
    figure.update_xaxes(showgrid=False)
    height = min(_TALLEST, max(330, 130 + _ROW_HEIGHT * len(portfolios)))
    return framed(figure, title, height, bottom=60).update_layout(showlegend=False)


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
    kind = "squared residuals" if diagnostic(result.test).finds_arch else "residuals"
    title = f"Autocorrelations of the {kind}\n{period_text(result.sample)}; ● is beyond ±2/√T = {band:.2f}"
    return by_portfolio(figure, table.index, title)


def normality_figure(result: NormalityResult, portfolio: str | None) -> go.Figure:
    """Draw the heatmap of all p-values, or one portfolio's QQ plot."""
    if portfolio is not None:
        return qq_figure(result, portfolio)
    table = result.table
    portfolios, tests = table["portfolio"].unique(), table["test"].unique()

    def grid(values: Sequence) -> list:
        return np.array(values, dtype=object).reshape(len(portfolios), len(tests)).tolist()

    rows = list(table.itertuples())
    hover = [
        f"{as_text(row.portfolio)}, {heading_of(row.test)}<br>"
        + (as_text(row.reason) or f"exact p-value {p_text(row.p_value)}")
        + ("" if pd.isna(row.textbook_p_value) else f"<br>textbook p-value {p_text(row.textbook_p_value)}")
        for row in rows
    ]
    figure = go.Figure(layout={"coloraxis": p_colours(result, darkest="#8ab8e3")})
    figure.add_heatmap(
        z=grid([None if row.reason else math.log10(row.p_value) for row in rows]),
        x=list(map(heading_of, tests)),
        text=grid(["" if row.reason else p_text(row.p_value) for row in rows]),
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
    by_portfolio(figure, portfolios, f"Exact p-values of normality\n{period_text(result.sample)}")
    return figure.update_xaxes(automargin=True).update_layout(height=figure.layout.height + 50)


def qq_figure(result: NormalityResult, portfolio: str) -> go.Figure:
    points = result.quantiles(portfolio)
    is_outside = (points["residual"] < points["low"]) | (points["residual"] > points["high"])
    figure = go.Figure()
    envelope = f"Pointwise {percent(ENVELOPE)} envelope under normal errors"
    add_band(figure, points["score"], points["low"], points["high"], envelope)
    for name, some, marker in (
        ("Inside", points[~is_outside], {"color": BLUE}),
        ("Outside", points[is_outside], {"color": ORANGE, "symbol": "diamond"}),
    ):
        figure.add_scatter(
            x=some["score"].tolist(), y=some["residual"].tolist(), mode="markers", marker=marker, name=name
        )
    figure.update_xaxes(title="Expected normal order statistic").update_yaxes(title="Residual / s")
    return framed(figure, f"QQ plot of {as_text(portfolio)}\n{period_text(result.sample)}")

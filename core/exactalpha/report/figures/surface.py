"""Plotly figures of a result's p-values: a curve over one parameter, a map or 3D surface over two."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from exactalpha.families.draws import Array
from exactalpha.families.parameters import Parameter, show
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.registry import FIT
from exactalpha.procedures.base.wording import evidence, p_text, percent, period_text
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.result import Result
from exactalpha.report.figures.boundary import cell_edges, outline
from exactalpha.report.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    ROUND_VALUES,
    SET,
    SET_FILL,
    STAR,
    framed,
    guide_line,
    log_floor,
    p_colours,
    p_ticks,
)
from exactalpha.report.writeups.joint import joint_writeup


def surface_figure(result: Result, *, three_d: bool = False) -> go.Figure:
    varying = result.family.varying
    if len(varying) != 2:
        figure, height = _curve(result, next(iter(varying), None)), 470
    elif three_d:
        figure, height = _relief(result, *varying), 560
    else:
        figure, height = _heatmap(result, *varying), 470
    title = f"{subject(result)} p-values\n{result.family.label} errors, {period_text(result.sample)}"
    return framed(figure, title, height)


def subject(result: Result) -> str:
    """Name what a result's p-values are of, with its method if that brings its own fit test."""
    test, method, label = joint_test(result.test), METHODS[result.method], joint_writeup(result.test).label
    if method.fit_test and test.group != FIT:
        return f"{method.label} {label.lower() or test.heading}"
    return label or test.heading


def point_remark(row: Any) -> str:
    """Return what the hover text of a point of a surface says of its fit."""
    if getattr(row, "screened", False):
        return "<br>its tails do not fit"
    return "<br>in the confidence set" if row.in_set else ""


def _screened_marks(x: Iterable[float], y: Iterable[float], size: int) -> go.Scatter:
    marker = {"symbol": "x-thin", "size": size, "line": {"color": "#7a3d00", "width": 0.7}}
    return go.Scatter(
        x=list(x), y=list(y), mode="markers", marker=marker, name="Tails do not fit", hoverinfo="skip"
    )


def _screened(result: Result) -> pd.DataFrame:
    surface = result.surface
    return surface[surface["screened"]] if "screened" in surface else surface.iloc[:0]


def _set_name(result: Result) -> str:
    fitting = result.confidence_set
    return "" if fitting is None else f"{percent(1 - fitting.level)} confidence set"


def _sup_marker(result: Result) -> dict[str, Any]:
    return {
        "name": ("" if METHODS[result.method].needs_fixed_point else "largest ") + evidence(result.p_value),
        "mode": "markers",
        "hoverinfo": "name",
        "marker": {"symbol": "star", "size": 17, "color": STAR, "line": {"color": "#222", "width": 1}},
    }


def positions(values: Array) -> Array:
    """Return where a parameter's values are drawn: ∞ sits past the rest."""
    return np.where(np.isinf(values), 2 * values[np.isfinite(values)].max(), values)


def _curve(result: Result, parameter: Parameter | None) -> go.Figure:
    surface = result.surface
    values, labels = np.zeros(1), [result.family.label]
    if parameter is not None:
        values = surface[parameter.name].to_numpy()
        labels = [f"{parameter.symbol} = {show(value)}" for value in values]
    unbounded = parameter is not None and math.isinf(parameter.upper)
    x = positions(values)
    edges = np.exp(cell_edges(np.log(x))) if unbounded else cell_edges(x)
    low, high = 10 ** (log_floor(result) - 0.1), 1.3

    figure = go.Figure()
    changes = np.flatnonzero(np.diff(surface["in_set"].to_numpy(int), prepend=0, append=0))
    if len(changes):
        corners = [[a, a, b, b, a, None] for a, b in edges[changes].reshape(-1, 2)]
        figure.add_scatter(
            x=[value for box in corners for value in box],
            y=[low, high, high, low, low, None] * len(corners),
            mode="lines",
            fill="toself",
            fillcolor=SET_FILL,
            line={"color": SET, "width": 1},
            name=_set_name(result),
            hoverinfo="skip",
        )
    curves = [("p_value", f"{subject(result)} p-value", BLUE, 2.5, 5)]
    if "fit_p_value" in surface and result.confidence_set is not None:
        curves.insert(0, ("fit_p_value", "Fit p-value", GREY, 1, 3))
    for column, name, colour, width, size in curves:
        figure.add_scatter(
            x=x.tolist(),
            y=surface[column].tolist(),
            name=name,
            mode="lines+markers",
            line={"color": colour, "width": width},
            marker={"size": size},
            text=labels,
            hovertemplate=f"%{{text}}<br>{name} %{{y:.3f}}<extra></extra>",
        )
    cutoff_line = guide_line(f"Cut-off {result.cutoff:g}", ORANGE)
    figure.add_scatter(x=edges[[0, -1]].tolist(), y=[result.cutoff] * 2, **cutoff_line)
    screened = _screened(result)
    if len(screened):
        figure.add_trace(_screened_marks(x[screened.index], screened["p_value"], 9))
    if result.sup_at is not None:
        at = x[values == result.sup_at[parameter.name]] if parameter else x
        figure.add_scatter(x=at.tolist(), y=[result.p_value], **_sup_marker(result))

    ticks = p_ticks(result.cutoff)
    figure.update_yaxes(type="log", range=np.log10([low, high]).tolist(), title="p-value (log scale)")
    figure.update_yaxes(tickvals=ticks, ticktext=[f"{tick:g}" for tick in ticks])
    if parameter is None:
        return figure.update_xaxes(tickvals=[0], ticktext=labels)
    if unbounded:
        marks = {v: v for v in ROUND_VALUES if x[0] <= v < x[-1]}
        if len(x) < 10 or len(marks) < 2:  # as on a finer grid, which may lie between two round values
            step = 1 + len(x) // 10 * 2
            marks = dict(zip(x[::step], values[::step], strict=True))
        marks[x[-1]] = values[-1]
        figure.update_xaxes(type="log", tickvals=list(marks), ticktext=[show(v) for v in marks.values()])
    return figure.update_xaxes(title=parameter.label)


class _Map:
    """A surface over two parameters as matrices with a row for each y, and the refined points apart."""

    def __init__(self, result: Result, across: Parameter, up: Parameter) -> None:
        surface = result.surface.assign(x=result.surface[across.name], y=result.surface[up.name])
        surface["text"] = [
            f"{across.symbol} = {show(row.x)}, {up.symbol} = {show(row.y)}<br>p-value {p_text(row.p_value)}"
            + point_remark(row)
            for row in surface.itertuples()
        ]
        grid = surface[~surface["refined"]].set_index(["y", "x"])
        matrix = grid["p_value"].unstack()
        self.x, self.y, self.p = matrix.columns.to_numpy(), matrix.index.to_numpy(), matrix.to_numpy()
        self.inside = grid["in_set"].unstack().to_numpy(bool)
        self.text = grid["text"].unstack().to_numpy().tolist()
        self.refined = surface[surface["refined"]]

    def refined_markers(self, size: int) -> dict[str, Any]:
        refined = self.refined
        return {
            "x": refined["x"].tolist(),
            "y": refined["y"].tolist(),
            "text": refined["text"].tolist(),
            "hoverinfo": "text",
            "mode": "markers",
            "name": "Refined points (diamonds are in the set)",
            "marker": {
                "size": size,
                "symbol": np.where(refined["in_set"], "diamond", "circle").tolist(),
                "color": np.log10(refined["p_value"]).tolist(),
                "coloraxis": "coloraxis",
                "line": {"color": "#444", "width": 0.5},
            },
        }


def _outline_style(result: Result, width: float) -> dict[str, Any]:
    line = {"color": SET, "width": width}
    return {
        "mode": "lines",
        "line": line,
        "name": _set_name(result),
        "legendgroup": "set",
        "hoverinfo": "skip",
    }


def _heatmap(result: Result, across: Parameter, up: Parameter) -> go.Figure:
    grid = _Map(result, across, up)
    figure = go.Figure(layout={"coloraxis": p_colours(result)})
    figure.add_heatmap(
        x=cell_edges(grid.x).tolist(),
        y=cell_edges(grid.y).tolist(),
        z=np.log10(grid.p).tolist(),
        text=grid.text,
        hoverinfo="text",
        coloraxis="coloraxis",
    )
    if grid.inside.any():
        x, y, _ = outline(grid.x, grid.y, grid.inside, grid.p)
        figure.add_scatter(x=x, y=y, **_outline_style(result, 2.5))
        rows, columns = np.nonzero(grid.inside)  # dots tell the outline's inside from its outside
        dots = _outline_style(result, 0) | {"mode": "markers", "marker": {"color": SET, "size": 3}}
        figure.add_scatter(x=grid.x[columns].tolist(), y=grid.y[rows].tolist(), showlegend=False, **dots)
    if len(grid.refined):
        figure.add_scatter(**grid.refined_markers(7))
    screened = _screened(result)
    if len(screened):
        figure.add_trace(_screened_marks(screened[across.name], screened[up.name], 4))
    if at := result.sup_at:
        figure.add_scatter(x=[at[across.name]], y=[at[up.name]], cliponaxis=False, **_sup_marker(result))
    for update, parameter, axis in ((figure.update_xaxes, across, grid.x), (figure.update_yaxes, up, grid.y)):
        ends = [*cell_edges(axis)[[0, -1]], *result.surface[parameter.name]]  # points may lie beyond the grid
        low, high = min(ends), max(ends)
        margin = (high - low) / 200  # room for the outline
        update(title=parameter.label, range=[low - margin, high + margin], showgrid=False, zeroline=False)
    return figure


def _relief(result: Result, across: Parameter, up: Parameter) -> go.Figure:
    grid = _Map(result, across, up)
    figure = go.Figure(layout={"coloraxis": p_colours(result)})
    figure.add_surface(
        x=grid.x.tolist(),
        y=grid.y.tolist(),
        z=grid.p.tolist(),
        surfacecolor=np.log10(grid.p).tolist(),
        text=grid.text,
        hoverinfo="text",
        coloraxis="coloraxis",
    )
    if grid.inside.any():
        lifted = grid.p + 0.02 * np.ptp(grid.p)  # so that the surface does not hide it
        x, y, z = outline(grid.x, grid.y, grid.inside, lifted)
        figure.add_scatter3d(x=x, y=y, z=z, **_outline_style(result, 6))
    if len(grid.refined):
        figure.add_scatter3d(z=grid.refined["p_value"].tolist(), **grid.refined_markers(3))
    if at := result.sup_at:
        marker = _sup_marker(result)
        marker["marker"] |= {"symbol": "diamond", "size": 7}
        figure.add_scatter3d(x=[at[across.name]], y=[at[up.name]], z=[result.p_value], **marker)
    return figure.update_scenes(
        xaxis_title=across.label,
        yaxis_title=up.label,
        zaxis_title="p-value",
        aspectratio={"x": 1.3, "y": 1.1, "z": 0.7},
        camera={"eye": {"x": 1.55, "y": -1.3, "z": 0.8}, "center": {"x": 0, "y": 0, "z": -0.2}},
    )

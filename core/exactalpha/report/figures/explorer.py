"""Figures to explore a result with: its two surfaces side by side, and its null distribution at a point."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from exactalpha.families import Family, Point
from exactalpha.families.parameters import show
from exactalpha.procedures.base.wording import evidence, p_text, period_text
from exactalpha.procedures.joint.explore import NullDistribution, variant
from exactalpha.procedures.joint.result import Result
from exactalpha.report.figures.boundary import cell_edges
from exactalpha.report.figures.style import BLUE, ORANGE, framed, p_colours
from exactalpha.report.figures.surface import point_remark, positions, subject, surface_figure
from exactalpha.report.writeups.joint import joint_writeup

_BINS = 45
POINTS = "points"  # the name of the trace that has the hover text, and a row of the surface at each point


def point_text(family: Family, point: Point) -> str:
    pairs = zip(family.parameters, point, strict=True)
    values = ", ".join(f"{parameter.symbol} = {show(value)}" for parameter, value in pairs)
    return values or f"{family.phrase} errors"


def paired_figure(result: Result, chosen: Point | None = None, *, whole_grid: bool = False) -> go.Figure:
    """Draw the fit p-values beside the test's, on one colour scale unless their cut-offs differ."""
    surface = result.surface.drop(columns="fit_p_value")
    panels = [variant(result, surface=surface)]
    fitting = result.confidence_set
    if fitting is not None:
        fit = surface.assign(p_value=result.surface["fit_p_value"])
        panels.insert(0, variant(result, surface=fit, test=fitting.test, cutoff=fitting.level, sup_at=None))
    is_shared = len({panel.cutoff for panel in panels}) == 1
    titles = [subject(panel) for panel in panels]
    figure = make_subplots(
        1,
        len(panels),
        shared_yaxes=True,
        subplot_titles=titles,
        horizontal_spacing=0.03 if is_shared else 0.14,
    )
    figure.update_annotations(font_size=13, yshift=8)
    for column, panel in enumerate(panels, 1):
        alone, is_last = surface_figure(panel), column == len(panels)
        scale = "coloraxis" if is_shared or is_last else "coloraxis2"
        figure.update_layout({scale: p_colours(panel)})
        for trace in alone.data:
            if trace.type == "heatmap":
                trace.coloraxis = scale
            elif trace.marker.coloraxis:
                trace.marker.coloraxis = scale
            is_explained = trace.type == "heatmap" or not is_last or trace.name.endswith("p-value")
            in_legend = not is_explained and trace.showlegend is not False
            trace.update(hoverinfo="skip", hovertemplate=None, showlegend=in_legend)
            figure.add_trace(trace, 1, column)
        for trace in _points(result, panel, scale, chosen):
            figure.add_trace(trace.update(showlegend=is_last and trace.name != POINTS), 1, column)
        figure.update_xaxes(alone.layout.xaxis, row=1, col=column)
        y_title = alone.layout.yaxis.title if column == 1 else None
        figure.update_yaxes(alone.layout.yaxis.update(title=y_title), row=1, col=column)
    if not is_shared:
        figure.update_layout(coloraxis2_colorbar={"x": 0.435, "title": {"text": "fit"}})
    figure.update_traces(unselected={"marker": {"opacity": 1}}, selector={"type": "scatter"})
    region = fitting_region(result)
    if region and not whole_grid:
        figure.update_xaxes(range=region[0]).update_yaxes(range=region[1])
    title = f"P-values under {result.family.phrase} errors, {period_text(result.sample)}"
    return framed(figure, title, 440).update_layout(margin={"t": 75, "b": 100}, hovermode="closest")


def fitting_region(result: Result) -> list[list[float]]:
    """Return the range of each of two parameters that holds all that fits, and the reported point.

    It has a margin of one step of the grid. Without a set, or with one parameter, there is no region.
    """
    surface, varying = result.surface, result.family.varying
    if len(varying) != 2 or not surface["in_set"].any():
        return []
    region = []
    for name in (parameter.name for parameter in varying):
        inside = list(surface.loc[surface["in_set"], name])
        if result.sup_at:
            inside.append(result.sup_at[name])
        values = np.unique(surface.loc[~surface["refined"], name])
        first = max(int(values.searchsorted(min(inside))) - 1, 0)
        last = min(int(values.searchsorted(max(inside), side="right")), len(values) - 1)
        low, high = cell_edges(values)[[first, last + 1]]
        margin = (high - low) / 200  # room for the outline
        region.append([min(low, *inside) - margin, max(high, *inside) + margin])
    return region


def _points(result: Result, panel: Result, scale: str, chosen: Point | None) -> list[go.Scatter]:
    family, surface = result.family, result.surface
    points = list(map(tuple, surface[family.names].to_numpy().tolist()))
    texts = [
        f"{point_text(family, point)}<br>{subject(result)} p-value {p_text(row.p_value)}"
        + (f"<br>Fit p-value {p_text(row.fit_p_value)}" if result.confidence_set is not None else "")
        + point_remark(row)
        for point, row in zip(points, surface.itertuples(), strict=True)
    ]
    if len(family.varying) == 2:
        x, y = (surface[parameter.name].tolist() for parameter in family.varying)
        marker = {"color": "rgba(0, 0, 0, 0)", "size": 8}
    else:
        x = positions(surface[family.varying[0].name].to_numpy()).tolist() if family.varying else [0]
        y = panel.surface["p_value"].tolist()
        marker = {
            "color": np.log10(y).tolist(),
            "coloraxis": scale,
            "size": 7,
            "line": {"color": "#555", "width": 0.5},
        }
    options = {
        "mode": "markers",
        "hoverinfo": "text",
        "hoverlabel": {"bgcolor": "#fff", "font": {"color": "#222"}},
    }
    traces = [
        go.Scatter(
            x=x, y=y, text=texts, customdata=list(range(len(x))), marker=marker, name=POINTS, **options
        )
    ]
    if chosen in points:
        at = points.index(chosen)
        ring = {"symbol": "circle-open", "size": 20, "color": "#009e73", "line": {"width": 3}}
        style = {"mode": "markers", "marker": ring, "hoverinfo": "skip", "cliponaxis": False}
        traces.append(go.Scatter(x=[x[at]], y=[y[at]], name="Chosen point", **style))
    return traces


def null_figure(null: NullDistribution) -> go.Figure:
    """Draw a histogram with an edge at the observed statistic. Its last bar also holds the far tail."""
    result, observed = null.result, null.observed
    low, high = min(null.values.min(), observed), max(np.quantile(null.values, 0.995), observed)
    width = (high - low) / _BINS or 1.0
    first, last = np.floor((low - observed) / width), np.ceil((high - observed) / width)
    edges = observed + width * np.arange(first - 1, last + 2)
    counts, _ = np.histogram(np.minimum(null.values, edges[-1]), edges)
    figure = go.Figure()
    share = f"{int((null.values >= observed).sum()):,} of {len(null.values):,}"
    for name, colour, side in (
        ("Simulated, below the observed", BLUE, edges[:-1] < observed),
        (f"At least the observed: {share}", ORANGE, edges[:-1] >= observed),
    ):
        middles = (edges[:-1][side] + width / 2).tolist()
        figure.add_bar(x=middles, y=counts[side].tolist(), width=0.94 * width, marker_color=colour, name=name)
    figure.update_traces(hovertemplate="%{y} near %{x:.4g}<extra></extra>")
    figure.add_vline(
        observed,
        line={"color": ORANGE, "dash": "dash"},
        annotation_text=f" observed {observed:.2f}, {evidence(null.p_value)} ",
        annotation_position="top left" if observed > (low + high) / 2 else "top right",
    )
    remark = f". The check of the tails adds {null.screen:g} to p" if null.screen else ""
    if null.p_value == null.screen:
        remark = f". Its tails do not fit, which sets p to {null.screen:g}"
    writeup = joint_writeup(result.test)
    label = writeup.statistic_label or writeup.test.heading
    if null.is_one_stage:
        label = f"One-stage statistic: scores of {writeup.test.phrase} and of the misfit"
    figure.update_xaxes(title=label + remark).update_yaxes(title="Replications")
    title = f"Null distribution at {point_text(result.family, null.point)}\n{period_text(result.sample)}"
    return framed(figure, title, 380).update_layout(barmode="overlay")

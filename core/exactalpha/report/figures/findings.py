"""The p-values behind a list of findings, to be seen before it is read."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from exactalpha.families import Family
from exactalpha.procedures.base.registry import heading_of
from exactalpha.procedures.base.wording import p_text, period_text
from exactalpha.report.figures.style import (
    BLUE,
    ORANGE,
    cutoff_lines,
    framed,
    lowest_drawn,
    named_axis,
    p_axis,
    p_colours,
    period_axis,
)
from exactalpha.report.figures.timeline import contradicted, p_value_series, tested_by, timeline_figure
from exactalpha.study.results import Study

_MOST_PERIODS_LABELLED = 14


def findings_figure(study: Study, name: str | None = None) -> go.Figure:
    """Draw the p-values of one joint test or of all tests of the alphas: through time, or a row for each."""
    if len(study.windows) > 1:
        return timeline_figure(study, name)
    period = study.main_period or study.periods[0]
    p_values = {label: p for label, p in p_value_series(study, name)[period].items() if p is not None}
    entries = study.headlines(name).get(period, {})
    cutoffs = {study.labels[family]: entry.cutoff for family, entry in entries.items()}
    rejects = [p_value <= (cutoffs.get(label) or study.level) for label, p_value in p_values.items()]
    values, axis = list(p_values.values()), p_axis(study.level, study.replications)
    figure, contradicted_series = go.Figure(), contradicted(study, name)[period]
    figure.add_scatter(
        x=[max(p_value, lowest_drawn(axis)) for p_value in values],
        y=list(range(len(values))),
        text=list(map(p_text, values)),
        textposition="top center",
        mode="markers+text",
        marker={
            "size": 12,
            "color": np.where(rejects, ORANGE, BLUE).tolist(),
            "symbol": ["circle-open" if label in contradicted_series else "circle" for label in p_values],
        },
        hoverinfo="skip",
        showlegend=False,
    )
    for cutoff, style in cutoff_lines(study, name):
        figure.add_scatter(x=[cutoff] * 2, y=[-0.7, len(values) - 0.5], **style)
    figure.update_xaxes(axis).update_yaxes(named_axis(list(p_values)), range=[len(values) - 0.5, -0.7])

    title = f"P-values of {tested_by(name)}\n{period_text(period)}"
    figure.update_xaxes(title="p-value (log scale). Orange rejects; hollow: an assumption fails")
    return framed(figure, title, 170 + 42 * len(values))


def tests_heatmap(study: Study, tests: Sequence[str], family: Family) -> go.Figure:
    """Draw the p-values of several joint tests that share a cut-off, under one family."""
    entries = [[row[family] for row in study.headlines(test).values()] for test in tests]
    p_values = [[entry.p_value for entry in row] for row in entries]
    computed = [entry.result for row in entries for entry in row if entry.result]
    figure, is_labelled = go.Figure(), len(study.periods) <= _MOST_PERIODS_LABELLED
    if computed:
        figure.update_layout(coloraxis=p_colours(computed[0], darkest="#8ab8e3"))
    figure.add_heatmap(
        z=[[None if p_value is None else math.log10(p_value) for p_value in row] for row in p_values],
        y=list(map(heading_of, tests)),
        text=[["" if p_value is None else p_text(p_value) for p_value in row] for row in p_values],
        texttemplate="%{text}" if is_labelled else "",
        textfont={"size": 12, "color": "#1a1a1a"},
        hovertemplate="%{y}: %{text}<extra></extra>",
        coloraxis="coloraxis",
        xgap=1,
        ygap=1,
    )
    figure.update_xaxes(period_axis(study.periods), showgrid=False)
    figure.update_yaxes(autorange="reversed", automargin=True, showgrid=False)
    title = f"P-values under {study.phrases[family]} errors\nOrange rejects; a blank has no verdict"
    figure.update_layout(coloraxis_showscale=not is_labelled)
    least_height = 260 if is_labelled else 340  # the colour scale needs room for its labels
    return framed(figure, title, max(least_height, 130 + 32 * len(tests)), bottom=60)

"""Confidence sets through time."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from exactalpha.families import Family
from exactalpha.families.parameters import show
from exactalpha.procedures.base.registry import FIT, TESTS, heading_of
from exactalpha.procedures.base.wording import percent, period_text
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.report.figures.style import ROUND_VALUES, SERIES, dodge, framed, period_axis
from exactalpha.report.tables.side_by_side import set_at
from exactalpha.study.results import Study


def sets_figure(study: Study, tests: Sequence[str], family: Family, level: float | None = None) -> go.Figure:
    """Draw the runs of values that a parameter takes in the set, for each subperiod and test.

    For a test that is not one of fit, that is the set of its first stage, and `level` is left out.
    """
    varying, periods = family.varying, study.windows
    if level is None:
        first = joint_test(tests[0])
        level = first.set_level(first.methods(family, study.options)[-1], study.options)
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
            headlines = study.headlines(test)
            for position, period in enumerate(periods):
                fitting = set_at(headlines[period][family], level)
                if fitting is None:
                    continue
                at = position + 0.7 * dodge(number, len(tests))
                text = (
                    f"{heading_of(fitting.test)}, {period_text(period)}: {fitting.describe(parameter.name)}"
                )
                if fitting.is_empty:
                    empty.append(at)
                for run in fitting.runs(parameter.name):
                    x += [at, at, None]
                    y += [min(run[0], top), min(run[-1], top), None]
                    texts += [text] * 3
            style = {"legendgroup": test, "row": panel, "col": 1, "name": TESTS[test].heading}
            colour = SERIES[number % len(SERIES)]
            line = {"color": colour, "width": max(2, min(8, 240 // (len(tests) * len(periods))))}
            figure.add_scatter(
                x=x or [None],
                y=y or [None],
                text=texts,
                hoverinfo="text",
                mode="lines+markers",
                line=line,
                marker={"symbol": "square", "size": line["width"]},
                showlegend=panel == 1 and TESTS[test].group == FIT,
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
        figure.update_yaxes(title=parameter.label, row=panel, col=1)
        if math.isinf(parameter.upper):
            ticks: dict[float, str] = {value: show(value) for value in ROUND_VALUES if value <= top / 2}
            if math.isinf(axis[-1]):
                ticks[top] = "∞"
            ends = np.log10([axis[0] / 1.5, 1.3 * top]).tolist()
            log_axis = {"type": "log", "tickvals": list(ticks), "ticktext": list(ticks.values())}
            figure.update_yaxes(log_axis, range=ends, row=panel, col=1)
    figure.update_xaxes(period_axis(periods))
    title = (
        f"{percent(1 - level)} confidence sets, {family.phrase} errors\n× below the grid marks an empty set"
    )
    return framed(figure, title, 180 + 250 * len(varying))

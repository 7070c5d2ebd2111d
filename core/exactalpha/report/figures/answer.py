"""The two charts that stand beside a verdict. They are low, so that they fit on the first screen."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from exactalpha.procedures.base.verdicts import REJECTED
from exactalpha.procedures.base.wording import evidence, percent, period_text
from exactalpha.report.figures.alphas import sort_heatmap
from exactalpha.report.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    as_text,
    framed,
    lowest_drawn,
    named_axis,
    p_axis,
    period_axis,
)
from exactalpha.report.tables.answer import lead_label
from exactalpha.report.text.numbers import time_unit, yearly, yearly_scale
from exactalpha.study.answer.verdict import Verdict
from exactalpha.study.results import Study
from exactalpha.study.tables.alphas import Alphas

_HEIGHT, _MOST_NAMED = 290, 50


def _low(figure: go.Figure, title: str, key: str) -> go.Figure:
    framed(figure, f"{title}\n{key}", _HEIGHT).update_xaxes(automargin=True).update_yaxes(automargin=True)
    return figure.update_layout(margin={"l": 10, "r": 10, "t": 58, "b": 10}, showlegend=False)


def alphas_figure(found: Verdict) -> go.Figure:
    period = found.period
    table = found.alphas.assign(margin=found.alphas["high"] - found.alphas["alpha"])
    scale, stands_out = yearly_scale(period), table.index.isin(found.standing_out.index)

    title, intervals = f"Alphas, % {time_unit(period)}", f"With {percent(1 - found.level)} intervals"
    figures = table[["alpha", "margin"]].map(yearly, sample=period)
    table["text"] = figures["alpha"] + np.where(stands_out, "* ±", " ±") + figures["margin"]
    alphas = Alphas(period, table, found.level)
    if alphas.grid is not None:
        cells = alphas.grid.map(lambda name: table["text"].get(name, "").replace(" ", "<br>"))
        figure = sort_heatmap(alphas, scale, cells).update_traces(textfont_size=12, showscale=False)
        height = max(_HEIGHT, 130 + 40 * len(cells))  # two lines of text to a row
        return _low(figure, title, f"{intervals}; * stands out").update_layout(height=height)
    figure = go.Figure()
    for colour, is_shown in ((BLUE, ~stands_out), (ORANGE, stands_out)):
        some = table[is_shown]
        figure.add_scatter(
            x=table.index.get_indexer(some.index).tolist(),
            y=(scale * some["alpha"]).tolist(),
            error_y={"array": (scale * some["margin"]).tolist(), "width": 0, "thickness": 2},
            text=[f"{as_text(name)}: {text}" for name, text in some["text"].items()],
            hoverinfo="text",
            mode="markers",
            marker={"color": colour, "size": 7},
        )
    figure.update_xaxes(named_axis(table.index, _MOST_NAMED))
    return _low(figure.update_yaxes(zerolinecolor=GREY), title, f"{intervals}; orange stands out")


def verdicts_figure(study: Study, windows: Sequence[Verdict]) -> go.Figure:
    axis = p_axis(study.level, study.replications)
    decided = {position: found for position, found in enumerate(windows) if found.lead}
    figure = go.Figure()
    figure.add_scatter(
        x=list(decided),
        y=[max(found.p_value, lowest_drawn(axis)) for found in decided.values()],
        text=[
            f"{period_text(found.period)}: {found.verdict}, {found.firmness}<br>{lead_label(study, found)}, "
            f"{evidence(found.p_value)}"
            for found in decided.values()
        ],
        hoverinfo="text",
        mode="lines+markers",
        line={"color": GREY, "width": 1},
        marker={
            "size": 12 if len(windows) <= 30 else 6,
            "color": [ORANGE if found.verdict == REJECTED else BLUE for found in decided.values()],
            "symbol": ["circle-open" if found.is_firm is False else "circle" for found in decided.values()],
        },
    )
    figure.add_hline(study.level, line={"color": GREY, "dash": "dash", "width": 1.5})
    figure.update_yaxes(axis).update_xaxes(period_axis([found.period for found in windows], most_ticks=6))
    return _low(figure, "The verdict in each window", "Orange is rejected; hollow is not firm")

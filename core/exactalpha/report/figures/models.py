"""Several factor models side by side, in one subperiod."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from exactalpha.data.assembly.models import compared_dates
from exactalpha.errors import InputError
from exactalpha.procedures.base.wording import p_text
from exactalpha.report.figures.style import (
    BLUE,
    GREY,
    SERIES,
    SYMBOLS,
    as_text,
    cutoff_lines,
    dodge,
    framed,
    lowest_drawn,
    named_axis,
    p_axis,
)
from exactalpha.report.figures.timeline import p_value_series
from exactalpha.report.tables.cells import GRS
from exactalpha.study.results import ModelComparison, first_study
from exactalpha.study.tables.models import model_rows

_BARS = (("mean_absolute_alpha", 100, "Mean |α|, %", BLUE), ("sharpe_gain", 1, "Sharpe² gain", GREY))
_ROW_SHARE = 0.6  # of its height, over which a model's markers are spread


def models_figure(comparison: ModelComparison, subperiod: int) -> go.Figure:
    models = comparison.studies
    study = first_study(models)
    if subperiod not in range(len(study.periods)):
        raise InputError(
            f"There is no subperiod {subperiod!r}. Give a number from 0 to {len(study.periods) - 1}."
        )
    rows = model_rows(models, subperiod)
    figure = make_subplots(
        1, 3, shared_yaxes=True, column_widths=[0.56, 0.22, 0.22], horizontal_spacing=0.035
    )
    series: list[dict[str, Any]] = [
        p_value_series(models[row.model])[row.period] | {GRS: row.figures["grs_p_value"]} for row in rows
    ]
    axis = p_axis(study.level, study.replications)
    floor, names = lowest_drawn(axis), [as_text(row.model) for row in rows]
    for number, name in enumerate(series[0]):
        computed = [(at, p_values[name]) for at, p_values in enumerate(series) if pd.notna(p_values[name])]
        figure.add_scatter(
            x=[max(value, floor) for _, value in computed],
            y=[at + _ROW_SHARE * dodge(number, len(series[0])) for at, _ in computed],
            text=[f"{names[at]}, {name}: {p_text(value)}" for at, value in computed],
            hoverinfo="text",
            mode="markers",
            name=name,
            marker={
                "color": SERIES[number % len(SERIES)],
                "symbol": SYMBOLS[number % len(SYMBOLS)],
                "size": 10,
            },
        )
    for cutoff, style in cutoff_lines(study):
        figure.add_scatter(x=[cutoff] * 2, y=[-0.5, len(rows) - 0.5], **style)
    for column, (key, scale, title, colour) in enumerate(_BARS, 2):
        style = {"marker_color": colour, "width": 0.5, "showlegend": False, "texttemplate": "%{x:.3f}"}
        lengths = [scale * row.figures[key] for row in rows]
        figure.add_bar(
            x=lengths, y=list(range(len(rows))), orientation="h", hoverinfo="x", row=1, col=column, **style
        )
        figure.update_xaxes(title=title, rangemode="tozero", row=1, col=column)
    figure.update_xaxes(axis, row=1, col=1)
    figure.update_yaxes(
        named_axis([row.model for row in rows]), range=[len(rows) - 0.5, -0.5], showgrid=False
    )
    title = f"Each model by itself, {compared_dates(rows[0].period)}"
    return framed(figure, title, 230 + 60 * len(rows), bottom=120)

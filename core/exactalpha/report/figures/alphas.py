"""The alphas of a two-way sort, as a heatmap."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from exactalpha.procedures.base.wording import period_text
from exactalpha.report.figures.style import as_text, framed, named_axis
from exactalpha.report.text.numbers import per_date, signed
from exactalpha.study.tables.alphas import Alphas

_MOST_CELLS_WITH_T = 49


def grid_figure(alphas: Alphas) -> go.Figure:
    texts = (100 * alphas.in_grid("alpha")).map(signed)
    in_brackets = ""
    if texts.size <= _MOST_CELLS_WITH_T:
        texts += (
            alphas.in_grid("newey_west_t").map(lambda t: f"<br>({signed(t)})", na_action="ignore").fillna("")
        )
        in_brackets = " (Newey-West t)"
    title = f"Alphas, % {per_date(alphas.period)}{in_brackets}\n{period_text(alphas.period)}"
    height = min(560, 170 + 52 * len(texts))
    return framed(sort_heatmap(alphas, 100, texts), title, height, bottom=60)


def sort_heatmap(alphas: Alphas, scale: float, texts: pd.DataFrame) -> go.Figure:
    values = scale * alphas.in_grid("alpha")
    limit, names = float(np.nanmax(np.abs(values))), alphas.grid
    assert names is not None
    figure = go.Figure()
    figure.add_heatmap(
        z=values.to_numpy().tolist(),
        text=texts.to_numpy().tolist(),
        texttemplate="%{text}",
        textfont={"size": 13, "color": "#1a1a1a"},
        hovertext=names.map(lambda name: as_text(name or "")).to_numpy().tolist(),
        hoverinfo="text",
        colorscale=[[0, "#ec9748"], [0.5, "#f7f7f7"], [1, "#6aa5db"]],
        zmin=-limit,
        zmax=limit,
        colorbar={"title": {"text": "α, %"}, "thickness": 14},
        xgap=2,
        ygap=2,
    )
    for update, index in ((figure.update_yaxes, values.index), (figure.update_xaxes, values.columns)):
        update(named_axis(index), showgrid=False, title=f"{as_text(index.name)}, low to high")
    return figure.update_yaxes(autorange="reversed")

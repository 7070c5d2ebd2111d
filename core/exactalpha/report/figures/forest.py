"""A forest plot of the alphas."""

import numpy as np
import plotly.graph_objects as go

from exactalpha.procedures.base.wording import percent, period_text
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.report.figures.portfolios import by_portfolio
from exactalpha.report.figures.style import BLUE, GREY, ORANGE, as_text
from exactalpha.report.text.numbers import per_date


def forest_figure(result: EfficiencyResult) -> go.Figure:
    table, confidence = 100 * result.intervals, percent(1 - result.level)
    rows, figure = np.arange(len(table)), go.Figure()
    kinds = (
        (f"{confidence} for all at once, {result.family.phrase} errors", "low", "high", BLUE, -0.17),
        (f"{confidence} one at a time, normal errors", "usual_low", "usual_high", GREY, 0.17),
    )
    for name, low, high, colour, shift in kinds:
        if not np.isfinite(table[low]).all():
            continue
        if result.critical_value is None or not np.isfinite(result.critical_value):
            shift = 0.0  # the usual intervals are alone
        excludes_zero = (table[low] > 0) | (table[high] < 0)
        figure.add_scatter(
            x=table["alpha"].tolist(),
            y=(rows + shift).tolist(),
            error_x={
                "array": (table[high] - table["alpha"]).tolist(),
                "color": colour,
                "width": 0,
                "thickness": 2.5,
            },
            text=[
                f"{as_text(portfolio)}: {row['alpha']:.3f} ({row[low]:.3f} to {row[high]:.3f})"
                for portfolio, row in table.iterrows()
            ],
            hoverinfo="text",
            mode="markers",
            marker={"color": colour, "size": 6},
            name=name,
        )
        figure.add_scatter(
            x=table["alpha"][excludes_zero].tolist(),
            y=(rows + shift)[excludes_zero].tolist(),
            mode="markers",
            marker={"color": ORANGE, "size": 9, "symbol": "diamond"},
            hoverinfo="skip",
            name="Excludes zero",
            showlegend=bool(excludes_zero.any()) and not any(trace.showlegend for trace in figure.data),
        )
    figure.add_vline(0, line={"color": GREY, "width": 1})
    figure.update_xaxes(title=f"Alpha, % {per_date(result.sample)}", zeroline=False)
    by_portfolio(figure, table.index, f"Confidence intervals of the alphas, {period_text(result.sample)}")
    return figure.update_layout(showlegend=True, margin={"b": 110}, height=figure.layout.height + 70)

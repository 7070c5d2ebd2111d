"""The cross-section: mean against fitted returns, and the p-value of each zero-beta rate."""

import numpy as np
import plotly.graph_objects as go

from exactalpha.procedures.base.wording import percent, period_text
from exactalpha.procedures.premia.result import RiskPremiaResult
from exactalpha.procedures.zero_beta import ZeroBetaResult
from exactalpha.report.figures.style import (
    BLUE,
    SET,
    SET_FILL,
    as_text,
    framed,
    guide_line,
    lowest_drawn,
    p_axis,
)
from exactalpha.report.text.numbers import per_date

_MOST_LABELLED = 12


def fitted_figure(result: RiskPremiaResult) -> go.Figure | None:
    """Draw mean against fitted returns, and name the portfolios that the model misses most."""
    if result.reason:
        return None
    table = 100 * result.fitted
    misses = (table["mean"] - table["fitted"]).abs()
    named = misses.nlargest(_MOST_LABELLED if len(table) <= _MOST_LABELLED else 6).index
    ends = [float(table.min().min()), float(table.max().max())]
    figure = go.Figure()
    figure.add_scatter(x=ends, y=ends, **guide_line("Mean = fitted"))
    figure.add_scatter(
        x=table["fitted"].tolist(),
        y=table["mean"].tolist(),
        text=[as_text(name) if name in named else "" for name in table.index],
        hovertext=[
            f"{as_text(name)}: {mean:.3f}, fitted {fitted:.3f}" for name, mean, fitted in table.itertuples()
        ],
        hoverinfo="text",
        mode="markers+text",
        textposition="top center",
        marker={"color": BLUE, "size": 9},
        name="Portfolios",
        cliponaxis=False,
    )
    figure.update_xaxes(title=f"Fitted excess return, % {per_date(result.sample)}")
    title = f"Mean against fitted returns\n{period_text(result.sample)}; R² = {result.r_squared:.2f}"
    return framed(figure.update_yaxes(title="Mean excess return, %"), title)


def _window(result: ZeroBetaResult) -> tuple[float, float]:
    """Return the rates to draw: around the ends of the set if it has some, and else most of the curve."""
    found, rates = result.rate_set, result.curve["rate"]
    if found is None or not np.isfinite([found.low, found.high]).all():
        return float(rates.quantile(0.12)), float(rates.quantile(0.88))
    margin = (0.35 if found.is_bounded else 1.5) * (found.high - found.low)
    return found.low - margin, found.high + margin


def rate_figure(result: ZeroBetaResult) -> go.Figure | None:
    if result.rate_set is None:
        return None
    (left, right), axis = _window(result), p_axis(result.cutoff, result.replications)
    floor, figure = lowest_drawn(axis), go.Figure()
    for number, (low, high) in enumerate(result.rate_set.intervals):
        start, end = 100 * max(low, left), 100 * min(high, right)
        figure.add_scatter(
            x=[start, end, end, start],
            y=[floor, floor, 1, 1],
            fill="toself",
            fillcolor=SET_FILL,
            mode="none",
            name=f"{percent(1 - result.level)} set: {result.rate_set.text(100, '.2f')}",
            showlegend=number == 0,
            hoverinfo="skip",
        )
    figure.add_scatter(
        x=(100 * result.curve["rate"]).tolist(),
        y=result.curve["p_value"].clip(lower=floor).tolist(),
        mode="lines",
        line={"color": BLUE},
        name="p-value",
    )
    estimate, cutoff = 100 * result.estimate, result.cutoff
    figure.add_scatter(x=[100 * left, 100 * right], y=[cutoff] * 2, **guide_line(f"Cut-off {cutoff:g}"))
    figure.add_scatter(x=[estimate] * 2, y=[floor, 1], **guide_line(f"Estimate {estimate:.2f}", SET))
    figure.update_yaxes(axis).update_xaxes(
        title=f"γ, % {per_date(result.sample)} over the risk-free rate", range=[100 * left, 100 * right]
    )
    title = f"P-value of each zero-beta rate\n{result.family.label} errors, {period_text(result.sample)}"
    return framed(figure, title, 430)

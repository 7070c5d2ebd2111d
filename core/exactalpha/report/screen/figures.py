"""A screen's charts."""

import plotly.graph_objects as go

from exactalpha.errors import counted
from exactalpha.procedures.base.wording import percent
from exactalpha.report.figures.style import BLUE, GREY, ORANGE, add_band, as_text, framed
from exactalpha.report.text.numbers import time_unit, yearly_scale
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.sheet import cumulative_alpha, rolling_alpha

_HEIGHT = 330
_MOST_MARKERS = 1500  # of each kind


def _titled(figure: go.Figure, title: str, x: str, y: str) -> go.Figure:
    return framed(figure.update_layout(xaxis_title=x, yaxis_title=y), title, _HEIGHT)


def luck_figure(screen: AlphaScreen) -> go.Figure:
    luck, figure = screen.luck, go.Figure()
    name = f"Luck, {percent(1 - 2 * screen.settings.level)} band"
    add_band(figure, luck["expected"], luck["low"], luck["high"], name)
    figure.add_scatter(
        x=luck["expected"].tolist(),
        y=luck["observed"].tolist(),
        text=[f"Percentile {value:g}" for value in luck["percentile"]],
        hovertemplate="%{text}: %{y:.2f}, by luck %{x:.2f}<extra></extra>",
        mode="lines+markers",
        line={"color": BLUE},
        name="Percentiles, worst to best",
    )
    return _titled(figure, "Scores against luck", "Score by luck alone", "Observed score")


def history_figure(screen: AlphaScreen) -> go.Figure:
    """Draw each alpha against the length of its history. Of very many series, an even selection is drawn."""
    table, figure, scale = screen.table, go.Figure(), yearly_scale(screen.sample)
    is_named = table["q_value"] <= screen.settings.level
    kinds = {
        "Not named": (~is_named, GREY),
        "Positive": (is_named & (table["alpha"] > 0), BLUE),
        "Negative": (is_named & (table["alpha"] < 0), ORANGE),
    }
    step = 1 + (max(int(is_kind.sum()) for is_kind, _ in kinds.values()) - 1) // _MOST_MARKERS
    for name, (is_kind, colour) in kinds.items():
        drawn = table[is_kind][::step]
        figure.add_scatter(
            x=drawn["nobs"].tolist(),
            y=(scale * drawn["alpha"]).tolist(),
            text=list(map(as_text, drawn.index)),
            hovertemplate="%{text}: %{y:.1f}%<extra></extra>",
            mode="markers",
            marker={"color": colour, "size": 6, "opacity": 0.75},
            name=name,
        )
    title = "Alpha by length of history" + (f", one series in {step}" if step > 1 else "")
    return _titled(
        figure, title, f"{screen.sample.frequency.capitalize()} returns", f"% {time_unit(screen.sample)}"
    )


def cumulative_figure(screen: AlphaScreen) -> go.Figure:
    sums, figure = 100 * cumulative_alpha(screen.data, screen.settings), go.Figure()
    figure.add_scatter(
        x=list(sums.index), y=sums.tolist(), line={"color": BLUE}, mode="lines", name="Sum to date"
    )
    return _titled(figure, "Cumulative alpha", "", "% not explained by the factors")


def rolling_figure(screen: AlphaScreen) -> go.Figure | None:
    windows, figure = rolling_alpha(screen.data, screen.settings), go.Figure()
    if windows.empty:
        return None
    alpha, low, high = (yearly_scale(screen.sample) * windows[name] for name in ("alpha", "low", "high"))
    add_band(figure, windows["end"], low, high, f"{percent(1 - screen.settings.level)} interval")
    name = f"The last {counted(int(windows['nobs'].iloc[0]), 'date')}"
    figure.add_scatter(
        x=list(windows["end"]), y=alpha.tolist(), line={"color": BLUE}, mode="lines", name=name
    )
    return _titled(figure, "Rolling alpha", "", f"% {time_unit(screen.sample)}")

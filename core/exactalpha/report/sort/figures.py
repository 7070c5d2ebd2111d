"""A sort's charts."""

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from exactalpha.procedures.base.wording import capitalized
from exactalpha.report.figures.style import BLUE, GREY, ORANGE, as_text, framed
from exactalpha.report.sort.sentences import LEVEL, forks_figure_name
from exactalpha.sorting.forks import CHOICES
from exactalpha.sorting.result import SPREAD, Sort

_HEIGHT = 330
_LABELS = {
    "portfolios": "Portfolios: {}".format,
    "breakpoints": {"nyse": "NYSE breakpoints", "all": "All-stock breakpoints"}.__getitem__,
    "weights": lambda value: f"{capitalized(value)} weights",
    "rebalancing": capitalized,
    "min_price": lambda value: f"Price from {value:g}" if value else "Any price",
    "min_size": lambda value: f"Size from percentile {value:g}" if value else "Any size",
}


def _intervals(rows: dict, x: list, colour: object, name: str) -> go.Scatter:
    alpha, high = (1200 * rows[column] for column in ("alpha", "high"))
    bars = {"array": (high - alpha).tolist(), "color": GREY, "thickness": 1, "width": 0}
    return go.Scatter(
        x=x, y=alpha.tolist(), error_y=bars, mode="markers", marker={"color": colour}, name=name
    )


def alphas_figure(sort: Sort) -> go.Figure:
    """Draw the last model's alphas."""
    model = sort.alphas["model"].iloc[-1]
    rows = sort.alphas[sort.alphas["model"] == model]
    colours = [ORANGE if name == SPREAD else BLUE for name in rows["portfolio"]]
    figure = go.Figure(
        _intervals(rows, list(map(as_text, rows["portfolio"])), colours, "With its 95% interval")
    )
    return framed(figure.update_layout(yaxis_title="% a year"), f"{as_text(model)} alphas", _HEIGHT)


def spread_figure(sort: Sort) -> go.Figure:
    sums, figure = 100 * sort.spread.cumsum(), go.Figure()
    figure.add_scatter(x=list(sums.index.astype(str)), y=sums.tolist(), line={"color": ORANGE}, name=SPREAD)
    return framed(figure.update_layout(yaxis_title="Sum of returns, %"), "Cumulative spread", _HEIGHT)


def curve_figure(sort: Sort) -> go.Figure:
    """Draw the specification curve: the alphas in rising order, over the choices that gave each."""
    assert sort.forks is not None
    forks = sort.forks.dropna(subset="alpha").sort_values("alpha").rename_axis("fork").reset_index()
    figure = make_subplots(2, 1, shared_xaxes=True, row_heights=[0.5, 0.5], vertical_spacing=0.03)
    kinds = {
        "Significant": (forks["p_value"] <= LEVEL, BLUE),
        "Not significant": (forks["p_value"] > LEVEL, GREY),
        "Your choices": (forks["fork"] == 0, ORANGE),
    }
    varied = [name for name in CHOICES if forks[name].nunique() > 1]
    for label, (is_kind, colour) in kinds.items():
        rows = forks[is_kind]
        figure.add_trace(_intervals(rows, rows.index.tolist(), colour, label), 1, 1)
        marks = [_LABELS[name](value) for name in varied for value in rows[name]]
        style = {"mode": "markers", "marker": {"color": colour, "size": 5}, "showlegend": False}
        figure.add_scatter(x=rows.index.tolist() * len(varied), y=marks, hoverinfo="y", row=2, col=1, **style)
    order = [_LABELS[name](value) for name in varied for value in sort.forks[name].unique()]
    figure.update_yaxes(
        categoryorder="array", categoryarray=order[::-1], dtick=1, automargin=True, row=2, col=1
    )
    figure.update_yaxes(title="% a year", rangemode="tozero", row=1, col=1).update_xaxes(showticklabels=False)
    return framed(figure, f"The spread's {as_text(forks_figure_name(sort))} under each choice", 600)

"""What the figures share: colours, the scale of p-values, and the frame."""

import html
import math
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import plotly.graph_objects as go

from exactalpha.data.sample import Sample
from exactalpha.report.tables.verdicts import lower_cutoffs
from exactalpha.study.results import Study

# Blue against orange, which colour-blind readers can tell apart, in tones that show on white and on black.
BLUE, ORANGE, GREY, SET, STAR = "#2f7ed8", "#d95f02", "#8a8f98", "#c2185b", "#ffd21f"
SET_FILL, _BAND = "rgba(194, 24, 91, 0.12)", "rgba(138, 143, 152, 0.25)"
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8a8f98")  # after Okabe and Ito
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross")
_MARGIN = 0.1  # at each end of a log axis, in powers of ten
ROUND_VALUES = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)  # to label a parameter's log axis
_TICKS = (0.000001, 0.00001, 0.0001, 0.001, 0.01, 0.1, 0.3, 1)


class Scale(Protocol):
    @property
    def cutoff(self) -> float: ...

    @property
    def replications(self) -> int: ...


def as_text(name: object) -> str:
    """Return a user's name, which Plotly would otherwise read as HTML."""
    return html.escape(str(name), quote=False)


def framed(figure: go.Figure, title: str, height: int = 470, bottom: int = 90) -> go.Figure:
    """Give a figure its title and legend. A second line of `title` is set small: a phone shows 45 letters."""
    title, _, subtitle = title.partition("\n")
    return figure.update_layout(
        title={"text": title, "font": {"size": 15}, "subtitle": {"text": subtitle, "font": {"size": 12}}},
        height=height,
        margin={"l": 60, "r": 20, "t": 62 if subtitle else 50, "b": bottom},
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0},
        showlegend=True,
    )


def log_floor(result: Scale) -> float:
    return math.log10(min(1 / (result.replications + 1), result.cutoff / 2))


def p_ticks(cutoff: float) -> list[float]:
    """Return round p-values and the cut-off, without those that would crowd it."""
    return sorted([cutoff, *(tick for tick in _TICKS if not 0.6 < tick / cutoff < 1.6)])


def p_axis(level: float, replications: int) -> dict[str, Any]:
    """Return a log axis for the p-values of several tests. Smaller ones are to be drawn at its end."""
    floor = min(1 / (replications + 1), level / 5)
    ticks = [tick for tick in p_ticks(level) if tick >= floor]
    return {
        "type": "log",
        "range": [math.log10(floor) - _MARGIN, _MARGIN],
        "tickvals": ticks,
        "ticktext": [f"≤ {tick:g}" if tick == floor else f"{tick:g}" for tick in ticks],
        "title": {"text": "p-value (log scale)"},
    }


def lowest_drawn(axis: dict[str, Any]) -> float:
    """Return the lowest p-value that a `p_axis` shows."""
    return 10 ** (axis["range"][0] + _MARGIN)


def dodge(number: int, count: int) -> float:
    """Return the middle of one of `count` equal parts of the range from −0.5 to 0.5."""
    return (number + 0.5) / count - 0.5


def guide_line(name: str, colour: str = GREY, dash: str = "dash") -> dict[str, Any]:
    """Return the style of a line to read the data against, such as a cut-off."""
    line = {"color": colour, "dash": dash, "width": 1.5}
    return {"mode": "lines", "line": line, "name": name, "hoverinfo": "skip"}


def cutoff_lines(study: Study, test: str | None = None) -> Iterator[tuple[float, dict[str, Any]]]:
    """Yield each cut-off that a study's headline p-values have, with the style of its line."""
    yield study.level, guide_line(f"Cut-off {study.level:.12g}")
    for cutoff in lower_cutoffs(study, test):
        yield cutoff, guide_line(f"Cut-off {cutoff:.12g} for unknown parameters", dash="dot")


def add_band(figure: go.Figure, x: Any, low: Any, high: Any, name: str) -> None:
    outline = {"x": [*x, *x[::-1]], "y": [*low, *high[::-1]], "mode": "lines", "line": {"width": 0}}
    figure.add_scatter(**outline, fill="toself", fillcolor=_BAND, name=name, hoverinfo="skip")


def named_axis(names: Sequence[str], most_ticks: int = 60) -> dict[str, Any]:
    """Return an axis of names that are numbered from 0, so that none is taken for a number or a date."""
    step = 1 + (len(names) - 1) // most_ticks
    ticks = {"tickvals": list(range(0, len(names), step)), "ticktext": list(map(as_text, names[::step]))}
    return ticks | {"zeroline": False, "automargin": True}


def period_axis(periods: Sequence[Sample], most_ticks: int = 9) -> dict[str, Any]:
    """Return an axis on which the subperiods are numbered from 0."""
    step = 1 + (len(periods) - 1) // most_ticks
    return {
        "tickvals": list(range(0, len(periods), step)),
        "ticktext": [f"{as_text(period.start)}<br>{as_text(period.end)}" for period in periods[::step]],
        "tickangle": 0,
        "range": [-0.5, len(periods) - 0.5],
        "zeroline": False,
    }


def p_colours(result: Scale, darkest: str = "#2166ac") -> dict[str, Any]:
    """Return a colour axis for log₁₀ p that breaks at the cut-off: orange rejects, blue does not."""
    floor, ticks = log_floor(result), p_ticks(result.cutoff)
    # A p-value equal to the cut-off rejects, so the break lies just below the next one that can occur.
    above = (math.floor(result.cutoff * (result.replications + 1) + 1e-9) + 0.9) / (result.replications + 1)
    split = 1 - math.log10(above) / floor
    return {
        "colorscale": [[0, "#e67e22"], [split, "#fde3c4"], [split, "#d3e5f5"], [1, darkest]],
        "cmin": floor,
        "cmax": 0,
        "colorbar": {
            "title": {"text": "p-value"},
            "thickness": 14,
            "tickvals": [math.log10(tick) for tick in ticks],
            "ticktext": [f"{tick:g}" for tick in ticks],
        },
    }

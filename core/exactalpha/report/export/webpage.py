"""The HTML report: one file that needs no network, as wide as a printed page."""

import json
from typing import Any

import jinja2
import pandas as pd
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from exactalpha.errors import reworded
from exactalpha.presentation import Reported
from exactalpha.report.outlines import outline_of
from exactalpha.report.outlines.outline import Chart, KeyFigure, Outline
from exactalpha.report.tables import verdicts
from exactalpha.report.tables.by_subperiod import headings

_WIDTH = 700  # pixels, which A4 and Letter both have between the margins
_HALF_A_PAGE, _TALLEST = 430, 880
_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader("exactalpha.report.export"), autoescape=True)
_TEMPLATES.globals.update(headings=headings, reworded=reworded, short_periods=verdicts.short_periods)


def macro(name: str, *arguments: Any) -> str:
    return getattr(_TEMPLATES.get_template("tables.html").module, name)(*arguments)


def grid_html(grid: verdicts.Grid) -> str:
    """Return the coloured table of verdicts, which suits a light or a dark page."""
    return macro("verdicts", grid)


def table_html(table: pd.DataFrame, label: str) -> str:
    """Return a table of text for the app. Its headings and long cells wrap, so that it fits the page."""
    return macro("fitted", table, label)


def key_figures_html(figures: list[KeyFigure]) -> str:
    return macro("key_figures", figures)


def notebook_html(result: Reported) -> str:
    """Return the answer as a notebook shows it: the sentences, key figures and main table."""
    return str(macro("answer", outline_of(result)))  # plain, since Markup would escape what is added to it


def report_html(outline: Outline) -> str:
    charts = _drawn(outline.charts())
    sections = [section._replace(parts=_drawn(section.parts)) for section in outline.sections()]
    has_charts = charts or any(isinstance(part, dict) for section in sections for part in section.parts)
    return _TEMPLATES.get_template("report.html").render(
        outline=outline,
        charts=charts,
        sections=sections,
        width=_WIDTH,
        plotly=get_plotlyjs() if has_charts else "",
    )


def _drawn(parts: list[Any]) -> list[Any]:
    drawn = [part.draw() if isinstance(part, Chart) else part for part in parts]
    return [_chart(part) if isinstance(part, Figure) else part for part in drawn if part is not None]


def _chart(figure: Figure) -> dict[str, Any]:
    fits_half_a_page = figure.layout.height <= 500
    height = min(figure.layout.height, _HALF_A_PAGE if fits_half_a_page else _TALLEST)
    figure.update_layout(
        template="plotly_white", width=_WIDTH, height=height, font={"size": 11}, title_font_size=14
    )
    return json.loads(figure.to_json())

"""The HTML report: one file that needs no network, as wide as a printed page."""

import json
from typing import Any

import jinja2
import pandas as pd
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from exactalpha import presentation
from exactalpha.errors import counted, listing
from exactalpha.procedures.base.registry import TESTS, main_test
from exactalpha.procedures.base.wording import period_text
from exactalpha.procedures.joint.result import Result
from exactalpha.report.figures.alphas import grid_figure
from exactalpha.report.figures.explorer import paired_figure
from exactalpha.report.figures.findings import findings_figure
from exactalpha.report.figures.models import models_figure
from exactalpha.report.figures.sets import sets_figure
from exactalpha.report.tables import exhibits, verdicts
from exactalpha.report.tables.alphas import Alphas, all_alphas
from exactalpha.report.tables.by_subperiod import headings
from exactalpha.report.tables.portfolios import intervals_exhibit, widest_results
from exactalpha.report.text import provenance
from exactalpha.report.text.answer import answer
from exactalpha.report.text.caveats import evaluation_notes, scoped_notes, warnings_for
from exactalpha.study.results import Study

_WIDTH = 700  # pixels, which A4 and Letter both have between the margins
_HALF_A_PAGE, _TALLEST = 430, 880
_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader("exactalpha.report.export"), autoescape=True)
_TEMPLATES.globals.update(headings=headings, short_periods=verdicts.short_periods)


def grid_html(grid: verdicts.Grid) -> str:
    """The coloured table of verdicts, which suits a light or a dark page."""
    return _TEMPLATES.from_string('{% import "tables.html" as tables %}{{ tables.verdicts(grid) }}').render(
        grid=grid
    )


def table_html(table: pd.DataFrame, label: str) -> str:
    """A table of text for the app. Its headings and long cells wrap, so that it fits the page."""
    template = _TEMPLATES.from_string('{% import "tables.html" as tables %}{{ tables.fitted(table, label) }}')
    return template.render(table=table, label=label)


def report_html(study: Study) -> str:
    grid, first = verdicts.verdict_grid(study), study.periods[0]
    portfolios = len({name for period in study.periods for name in period.returns.columns})
    sections, factors = _sections(study), listing(first.factors.columns) or "no factor"
    cautions = warnings_for(study)
    cited = [main_test(), study.first_stage, *study.tests]
    has_p_values = study.any_result(main_test()) is not None or bool(study.distribution_free)
    featured = next((test.name for test in study.featured if study.any_result(test.name)), None)
    leading = (
        _chart(findings_figure(study, None if has_p_values else featured))
        if has_p_values or featured
        else None
    )
    has_charts = leading or any(isinstance(part, dict) for _, _, parts in sections for part in parts)
    return _TEMPLATES.get_template("report.html").render(
        study=study,
        title=f"Exact tests of {counted(portfolios, 'portfolio')} against {factors}",
        subtitle=f"{first.start} to {(study.whole or study.periods[-1]).end}, in "
        f"{counted(len(study.windows), 'subperiod')}. "
        f"{study.replications:,} replications, seed {study.seed}.",
        cautions=cautions,
        findings=answer(study),
        figure=leading,
        grid=grid,
        legend=verdicts.grid_legend(study, grid),
        sections=sections,
        notes=evaluation_notes(study)
        if study.is_evaluation
        else [note for note in scoped_notes(study) if note not in cautions],
        facts=provenance.facts(study),
        citations=list(dict.fromkeys(filter(None, (TESTS[test].citation for test in cited)))),
        width=_WIDTH,
        plotly=get_plotlyjs() if has_charts else "",
    )


def _sections(study: Study) -> list[tuple[str, str, list[Any]]]:
    """Each with its heading, a remark, and its tables and charts."""
    periods = exhibits.detailed_periods(study)
    is_short, results = len(periods) == len(study.periods), widest_results(study, periods)
    grids = [family for family in study.families if family.varying and results and len(study.windows) > 1]
    compared = range(len(next(iter(study.models.values())).periods)) if study.models and is_short else ()
    which = (
        "" if is_short else f" Only {period_text(periods[0])} is shown; the workbook and CSV files have all."
    )
    family = "For each subperiod, the error family that fits and is least favourable to rejection."
    where = (
        "the right panel is orange" if study.methods else "the confidence set is orange in the right panel"
    )
    reading = f"The model is rejected when all of {where}."
    own = [
        presentation.own_figure(result)
        for name in study.further_tests
        for result in exhibits.in_detail(study, name)
    ]
    return [
        ("Tables", "", list(exhibits.exhibits(study))),
        ("Through time", "", [_chart(sets_figure(study, [main_test()], family)) for family in grids]),
        ("Which model?", "", [_chart(models_figure(study.models, position)) for position in compared]),
        (
            "Which portfolios?",
            which,
            [part for alphas in all_alphas(study, periods) for part in _alphas(alphas)],
        ),
        (
            "Intervals for the alphas",
            f"{family}{which}",
            [
                part
                for result in results.values()
                for part in (_chart(result.plot_alphas()), intervals_exhibit(result))
            ],
        ),
        ("Charts of the further tests", which, [_chart(figure) for figure in own if figure is not None]),
        (
            "P-value surfaces",
            f"{family} Orange is at or below the cut-off. {reading}{which}",
            [
                _chart(paired_figure(on_a_grid))
                for result in results.values()
                if (on_a_grid := _with_a_grid(study, result))
            ],
        ),
    ]


def _alphas(alphas: Alphas) -> list[Any]:
    return [*exhibits.of_alphas(alphas), *([] if alphas.grid is None else [_chart(grid_figure(alphas))])]


def _with_a_grid(study: Study, result: Result) -> Result | None:
    """`result` or, if its law is fixed, that of the subperiod's last family that has a surface."""
    others = [entry.result for family, entry in study.headlines()[result.sample].items() if family.varying]
    return result if result.family.varying else next(filter(None, reversed(others)), None)


def _chart(figure: Figure) -> dict[str, Any]:
    height = figure.layout.height
    height = _HALF_A_PAGE if _HALF_A_PAGE < height <= 500 else min(height, _TALLEST)
    figure.update_layout(
        template="plotly_white", width=_WIDTH, height=height, font={"size": 11}, title_font_size=14
    )
    return json.loads(figure.to_json())

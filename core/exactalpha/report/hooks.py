"""Fill in `presentation`, by which results reach their summaries, figures and files.

Plotly, Jinja and the writers load only when they are first needed, so that the package imports quickly.
"""

import importlib
from collections.abc import Callable
from typing import Any

from exactalpha import presentation
from exactalpha.experiments.power import PowerResult
from exactalpha.presentation import Reported, Summarized
from exactalpha.procedures.base.separate import SeparateResult, definition_of
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.joint.result import Result
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.premia.result import RiskPremiaResult
from exactalpha.procedures.zero_beta import ZeroBetaResult
from exactalpha.report.tables.models import model_notes
from exactalpha.report.writeups import premia  # noqa: F401 (it registers its write-up)
from exactalpha.report.writeups.joint import joint_writeup
from exactalpha.report.writeups.separate import writeup_of
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.tables import tidy_tables
from exactalpha.sorting.result import Sort
from exactalpha.study.results import NOT_A_RANKING, ModelComparison, Study
from exactalpha.study.tables.models import tidy_model_alphas, tidy_models
from exactalpha.study.tables.pairs import tidy_factor_spanning, tidy_pairs
from exactalpha.study.tables.tidy import tables_of, tidy_table


def _later(module: str, function: str) -> Callable[..., Any]:
    """Return a function of `report/` that is imported when it is first called."""

    def call(*arguments: Any, **options: Any) -> Any:
        return getattr(importlib.import_module(f"{__package__}.{module}"), function)(*arguments, **options)

    return call


presentation.summary_text.register(Summarized, _later("export.summary", "as_text"))
presentation.summary_html.register(Summarized, _later("export.summary", "as_html"))
presentation.summary_text.register(Reported, _later("export.terminal", "answer_text"))
presentation.summary_html.register(Reported, _later("export.webpage", "notebook_html"))
presentation.write.register(Reported, _later("export.formats", "write_result"))
presentation.figure.register(Result, _later("figures.surface", "surface_figure"))
presentation.figure.register(NormalityResult, _later("figures.portfolios", "normality_figure"))
presentation.figure.register(PowerResult, _later("figures.power", "power_figure"))
presentation.figure.register(ModelComparison, _later("figures.models", "models_figure"))
presentation.figure.register(AlphaScreen, _later("outlines", "first_chart"))
presentation.figure.register(Sort, _later("outlines", "first_chart"))
presentation.own_figure.register(RiskPremiaResult, _later("figures.premia", "fitted_figure"))
presentation.own_figure.register(ZeroBetaResult, _later("figures.premia", "rate_figure"))
presentation.alphas_figure.register(EfficiencyResult, _later("figures.forest", "forest_figure"))
presentation.tidy_tables.register(AlphaScreen, tidy_tables)


@presentation.check_presentable.register
def _check_joint(result: Result) -> None:
    joint_writeup(result.test).facts(result)
    joint_writeup(result.test).addendum(result)


@presentation.check_presentable.register
def _check_separate(result: SeparateResult) -> None:
    writeup = writeup_of(definition_of(result))
    for make in (writeup.facts, writeup.sentence, writeup.exhibits_of):
        make(result)


@presentation.tidy_tables.register
def _study_tables(result: Study) -> dict[str, Any]:
    return {name: tidy_table(result, name) for name in tables_of(result)}


@presentation.tidy_tables.register
def _comparison_tables(result: ModelComparison) -> dict[str, Any]:
    return {
        "models": tidy_models(result.studies),
        "pairs": tidy_pairs(result),
        "alphas": tidy_model_alphas(result.studies),
        "factor_spanning": tidy_factor_spanning(result),
    }


@presentation.result_notes.register
def _comparison_notes(result: ModelComparison) -> tuple[str, ...]:
    return (NOT_A_RANKING, *model_notes(result.studies))

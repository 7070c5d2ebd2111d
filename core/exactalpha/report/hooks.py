"""Fill in `presentation`, by which results reach their summaries, figures and files.

Plotly, Jinja and the writers load only when they are first needed, so that the package imports quickly.
"""

from pathlib import Path
from typing import Any

from exactalpha import presentation
from exactalpha.errors import printable
from exactalpha.experiments.power import PowerResult
from exactalpha.presentation import Reported, Summarized
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.joint.result import Result
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.premia.result import RiskPremiaResult
from exactalpha.procedures.zero_beta import ZeroBetaResult
from exactalpha.report.tables.models import model_notes
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.tables import tidy_tables
from exactalpha.sorting.result import Sort
from exactalpha.spelling import Summary
from exactalpha.study.results import NOT_A_RANKING, ModelComparison, Study
from exactalpha.study.tables.models import tidy_model_alphas, tidy_models
from exactalpha.study.tables.pairs import tidy_factor_spanning, tidy_pairs
from exactalpha.study.tables.tidy import tables_of, tidy_table


@presentation.summary_text.register
def _text(result: Summarized) -> str:
    from exactalpha.report.text.result_summary import as_text

    return Summary(printable(as_text(result)))


@presentation.summary_text.register
def _outline_text(result: Reported, *, details: bool) -> str:
    from exactalpha.report.export.terminal import outline_text
    from exactalpha.report.outlines import outline_of

    return Summary(outline_text(outline_of(result), details))


@presentation.summary_html.register
def _html(result: Summarized) -> str:
    from exactalpha.report.text.result_summary import as_html

    return as_html(result)


@presentation.figure.register
def _surface(result: Result, *, three_d: bool) -> Any:
    from exactalpha.report.figures.surface import surface_figure

    return surface_figure(result, three_d=three_d)


@presentation.figure.register
def _normality(result: NormalityResult, *, portfolio: str | None) -> Any:
    from exactalpha.report.figures.portfolios import normality_heatmap, qq_figure

    return normality_heatmap(result) if portfolio is None else qq_figure(result, portfolio)


@presentation.figure.register
def _power(result: PowerResult, *, tests: list[str] | None) -> Any:
    from exactalpha.report.figures.power import power_figure

    return power_figure(result, tests)


@presentation.figure.register
def _models(result: ModelComparison, *, subperiod: int) -> Any:
    from exactalpha.report.figures.models import models_figure

    return models_figure(result.studies, subperiod)


@presentation.own_figure.register
def _fitted(result: RiskPremiaResult) -> Any:
    from exactalpha.report.figures.premia import fitted_figure

    return fitted_figure(result)


@presentation.own_figure.register
def _rates(result: ZeroBetaResult) -> Any:
    from exactalpha.report.figures.premia import rate_figure

    return rate_figure(result)


@presentation.alphas_figure.register
def _forest(result: EfficiencyResult) -> Any:
    from exactalpha.report.figures.forest import forest_figure

    return forest_figure(result)


@presentation.tidy_tables.register
def _study_tables(result: Study) -> dict[str, Any]:
    return {name: tidy_table(result, name) for name in tables_of(result)}


@presentation.tidy_tables.register
def _screen_tables(result: AlphaScreen) -> dict[str, Any]:
    return tidy_tables(result)


@presentation.figure.register
def _first_chart(result: AlphaScreen | Sort) -> Any:
    from exactalpha.report.outlines import outline_of

    return outline_of(result).charts()[0].draw()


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


@presentation.write.register
def _write(result: Reported, path: Path, kind: str | None = None) -> list[Path]:
    from exactalpha.report.export.formats import write_result

    return write_result(result, path, kind)

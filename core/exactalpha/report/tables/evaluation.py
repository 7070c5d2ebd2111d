"""The tables of the recommended analysis, for a reader who knows no code names."""

import pandas as pd

from exactalpha.errors import counted, listing
from exactalpha.procedures.base.definition import Exhibit
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.verdicts import CLOSE, MISFIT, NOT_COMPUTED, REJECTED, Cell, starred
from exactalpha.procedures.base.wording import capitalized, percent, period_text
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.report.tables.by_subperiod import projection
from exactalpha.report.tables.verdicts import Grid
from exactalpha.study.judgement import Judgement, dependence_checks
from exactalpha.study.results import Study


def _p_value(cell: Cell) -> str:
    return cell.evidence.removeprefix("p ").removeprefix("= ").replace("< ", "<")


def witnesses_table(judgement: Judgement) -> pd.DataFrame:
    """One subperiod, with a row for each test of the alphas."""
    rows = {}
    for witness in judgement.witnesses:
        cell = witness.cell
        rows[witness.label] = {
            "p-value": (_p_value(cell) or "–") + (f" {CLOSE}" if cell.is_close else ""),
            "The model is": cell.verdict if witness.decides else f"({cell.verdict})",
            "Assumes": witness.assumes,
            "Contradicted": "yes" if witness.objections else "–" if cell.verdict == NOT_COMPUTED else "no",
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Test")


def brief_grid(grid: Grid) -> pd.DataFrame:
    """The grid of verdicts, narrow enough for a terminal: p-values, starred where they reject."""

    def brief(cell: Cell) -> str:
        if not cell.evidence and cell.verdict != NOT_COMPUTED and not cell.misfits:
            return cell.verdict
        marks = {"*": cell.verdict == REJECTED, CLOSE: cell.is_close, MISFIT: cell.misfits}
        return (_p_value(cell) or "–") + "".join(mark for mark, applies in marks.items() if applies)

    rows = {
        period_text(period): {name: brief(cell) for name, cell in row.items()} for period, row in grid.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Subperiod")


def assumptions_exhibit(study: Study) -> Exhibit:
    """Which laws fit, and the p-values of the other checks."""
    rows, headlines = {}, study.headlines()
    for position, period in enumerate(study.periods):
        row = {}
        for family, entry in headlines[period].items():
            fitting = entry.result.confidence_set if entry.result else None
            row[study.labels[family]] = "–" if fitting is None else _laws(fitting)
        checks = dependence_checks(study, period)
        for test in map(diagnostic, study.quick_checks):
            row[capitalized(test.alternative)] = (
                starred(checks[test].p_value, study.level) if test in checks else "–"
            )
        for free, results in study.distribution_free.items():
            if (p_value := free.skewness_p_value(results[position])) is not None:
                row["Skewness"] = starred(p_value, study.level)
        rows[period_text(period)] = row
    legend = (
        "For each family, the parameters that fit the residuals; † cut off by the grid. The others are "
        f"p-values, with * where the data show that feature at the {percent(study.level)} level."
    )
    if study.quick_checks:
        titles = listing(TESTS[name].title for name in study.quick_checks)
        legend += (
            f" Dependence is checked by {titles} with {counted(study.lags, 'lag')}, at the best-fitting "
            "laws, so their level is approximate."
        )
    table = pd.DataFrame.from_dict(rows, orient="index").fillna("–").rename_axis("Subperiod")
    return Exhibit("The assumptions, checked", table, legend)


def _laws(fitting: ConfidenceSet) -> str:
    if fitting.is_empty:
        return "none fits"
    parts = [
        f"{parameter.symbol} {projection(fitting, parameter.name)}" for parameter in fitting.family.varying
    ]
    return "; ".join(parts) or "fits"

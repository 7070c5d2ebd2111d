"""Several factor models side by side: tables to read."""

import pandas as pd

from exactalpha.data.assembly.models import compared_dates
from exactalpha.errors import cautions_in, reworded
from exactalpha.procedures.base.verdicts import NO_VERDICT, NOT_COMPUTED, REJECTED
from exactalpha.procedures.base.wording import percent
from exactalpha.procedures.joint.entries import Entry
from exactalpha.report.tables.alphas import across_exhibit
from exactalpha.report.tables.cells import CLOSE, MISFIT, joint_cell, p_cell, separate_cell
from exactalpha.report.tables.exhibit import Exhibit, by_row
from exactalpha.report.tables.verdicts import lower_cutoffs, verdict_grid
from exactalpha.report.text.caveats import reasons
from exactalpha.report.text.numbers import in_percent, per_date, signed, starred
from exactalpha.study.results import Study, first_study
from exactalpha.study.tables.models import Models, alphas_by_model, model_rows

_MOST_ACROSS = 13

_FIGURES = [
    ("Ratio", "alpha_ratio", ".2f"),
    ("Of squares", "squared_alpha_ratio", ".2f"),
    ("Mean R²", "mean_r_squared", ".2f"),
    ("Adj. Sharpe²", "adjusted_squared_sharpe", ".3f"),
    ("Sharpe² gain", "sharpe_gain", ".3f"),
]


def models_exhibit(models: Models, subperiod: int | None = None) -> Exhibit:
    """Return the models side by side, in one subperiod or all."""
    study, rows = first_study(models), []
    for row in model_rows(models, subperiod):
        figures = row.figures
        cells = {"Subperiod": compared_dates(row.period), "Model": row.model, "GRS": signed(figures["grs"])}
        cells["GRS p"] = starred(figures["grs_p_value"], study.level)
        cells |= {study.labels[family]: _marked(entry) for family, entry in row.entries.items()}
        cells |= {test.heading: str(separate_cell(test, result)) for test, result in row.free.items()}
        cells["Mean |α| %"] = in_percent(figures["mean_absolute_alpha"])
        cells |= {heading: signed(figures[name], pattern) for heading, name, pattern in _FIGURES}
        rows.append(cells)
    return by_subperiod_if_several("Factor models compared", pd.DataFrame(rows), _legend(study))


def by_subperiod_if_several(title: str, table: pd.DataFrame, legend: str) -> Exhibit:
    """Return a table whose first column is the subperiod. If there is just one, it moves to the title."""
    if table["Subperiod"].nunique() == 1:
        title = f"{title}, {table.pop('Subperiod').iloc[0]}"
    return Exhibit(title, table.set_index(table.columns[0]), legend)


def alphas_across(models: Models, subperiod: int) -> Exhibit | None:
    """Return the portfolios' alphas under each model, if they are few enough to stand side by side."""
    study = first_study(models)
    alphas = alphas_by_model({name: [of.periods[subperiod]] for name, of in models.items()}, study.shared)
    if not 0 < alphas["portfolio"].nunique() <= _MOST_ACROSS:
        return None
    period = study.periods[subperiod]
    return across_exhibit(alphas, f"Alphas under each model, {compared_dates(period)}", per_date(period))


def _marked(entry: Entry) -> str:
    marks = joint_cell(entry).marks if entry.p_value else []
    return f"{p_cell(entry)} {''.join(marks)}".strip()


def rejections_table(models: Models) -> pd.DataFrame:
    """Count in how many of the subperiods with a verdict each model is rejected."""
    rows = {}
    for name, study in models.items():
        grid = verdict_grid(study)
        columns = pd.DataFrame(
            [{test: cell.verdict for test, cell in grid[period].items()} for period in study.windows]
        )
        rows[name] = {
            test: f"{(verdicts == REJECTED).sum()} of {(~verdicts.isin([NO_VERDICT, NOT_COMPUTED])).sum()}"
            for test, verdicts in columns.items()
        }
    return by_row(rows, "Model")


def _legend(study: Study) -> str:
    parts = [f"* rejected at the {percent(study.level)} level."]
    for cutoff in lower_cutoffs(study):
        parts.append(f"Where a family has unknown parameters the cut-off is {cutoff:.12g}.")
    parts.append(
        f"{MISFIT} These errors do not fit. {CLOSE} Within Monte Carlo error of the cut-off. Alphas are in "
        f"% {per_date(study.periods[0])}. Ratio is the mean absolute alpha over the mean absolute deviation "
        "of the portfolios' mean returns; Of squares is the same with squares. Adj. Sharpe² is the factors' "
        "squared Sharpe ratio, not annualized, less what so many factors give by chance. The gain is what "
        "the alphas add to the unadjusted ratio."
    )
    return " ".join(parts)


def model_notes(models: Models) -> list[str]:
    notes = (note for study in models.values() for period in study.periods for note in period.notes)
    failures = [f"{name}: {reason}" for name, study in models.items() for reason in reasons(study)[:1]]
    unsimulated = {name: study for name, study in models.items() if not study.tests}
    last_reasons = {row.model: row.reason for row in model_rows(unsimulated) if row.reason}
    failures += [f"{name}: {reason}" for name, reason in last_reasons.items()]
    return [*map(reworded, cautions_in(notes)[:6]), *failures]

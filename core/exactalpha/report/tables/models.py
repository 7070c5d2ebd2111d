"""Several factor models side by side: tables to read."""

import math

import pandas as pd

from exactalpha.data.assembly.models import compared_dates
from exactalpha.errors import reworded
from exactalpha.procedures.base.verdicts import CLOSE, MISFIT, NO_VERDICT, NOT_COMPUTED, REJECTED, starred
from exactalpha.procedures.base.wording import per_date, percent, signed
from exactalpha.procedures.joint.entries import Entry, result_cell
from exactalpha.report.tables.alphas import across_exhibit
from exactalpha.report.tables.exhibit import Exhibit, by_row
from exactalpha.report.tables.verdicts import lower_cutoffs, verdict_grid
from exactalpha.report.text.caveats import data_warnings, reasons
from exactalpha.study.tables.models import Models, alphas_by_model, model_rows

_MOST_ACROSS = 13


def models_table(models: Models, subperiod: int | None = None) -> pd.DataFrame:
    """Return the models side by side as text, for one subperiod or all."""
    study, rows = next(iter(models.values())), []
    for row in model_rows(models, subperiod):
        figures = row.figures
        cells = {"Subperiod": compared_dates(row.period)} if subperiod is None else {}
        cells |= {"Model": row.model, "GRS": signed(figures["grs"], ".2f")}
        cells["GRS p"] = "–" if math.isnan(figures["grs"]) else starred(figures["grs_p_value"], study.level)
        cells |= {study.labels[family]: _marked(entry) for family, entry in row.entries.items()}
        cells |= {test.heading: str(test.cell(result)) for test, result in row.free.items()}
        cells["Mean |α| %"] = signed(100 * figures["mean_absolute_alpha"], ".3f")
        cells |= {
            "Ratio": signed(figures["alpha_ratio"], ".2f"),
            "Of squares": signed(figures["squared_alpha_ratio"], ".2f"),
            "Mean R²": signed(figures["mean_r_squared"], ".2f"),
        }
        cells["Adj. Sharpe²"] = signed(figures["adjusted_squared_sharpe"], ".3f")
        rows.append(cells | {"Sharpe² gain": signed(figures["sharpe_gain"], ".3f")})
    return pd.DataFrame(rows).set_index("Subperiod" if subperiod is None else "Model")


def alphas_across(models: Models, subperiod: int) -> Exhibit | None:
    """Return the portfolios' alphas under each model, if they are few enough to stand side by side."""
    study = next(iter(models.values()))
    alphas = alphas_by_model({name: [of.periods[subperiod]] for name, of in models.items()}, study.shared)
    if not 0 < alphas["portfolio"].nunique() <= _MOST_ACROSS:
        return None
    return across_exhibit(
        alphas,
        f"Alphas under each model, {compared_dates(study.periods[subperiod])}",
        per_date(study.periods[0]),
    )


def _marked(entry: Entry) -> str:
    if (result := entry.result) is None:
        return "–"
    cell = result_cell(entry)
    marks = (CLOSE if cell.is_close else "") + (MISFIT if cell.misfits and cell.evidence else "")
    return f"{starred(result.p_value, result.cutoff)} {marks}".strip()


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


def models_legend(models: Models) -> str:
    study = next(iter(models.values()))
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
    periods = (period for study in models.values() for period in study.periods)
    failures = [f"{name}: {reason}" for name, study in models.items() for reason in reasons(study)[:1]]
    unsimulated = {name: study for name, study in models.items() if not study.tests}
    failures += {
        row.model: f"{row.model}: {row.reason}" for row in model_rows(unsimulated) if row.reason
    }.values()
    return [*map(reworded, data_warnings(periods)[:6]), *failures]

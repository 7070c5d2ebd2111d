"""Several factor models side by side: a tidy table, and one to read."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.base.verdicts import CLOSE, MISFIT, NO_VERDICT, NOT_COMPUTED, REJECTED, starred
from exactalpha.procedures.base.wording import percent, period_text
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.joint.entries import Entry, result_cell
from exactalpha.procedures.joint.result import fits
from exactalpha.report.tables.verdicts import lower_cutoffs, verdict_grid
from exactalpha.report.text.caveats import doubts, reasons
from exactalpha.statistics.regression import coefficients
from exactalpha.study.results import Study, first_result

Models = Mapping[str, Study]
_FIGURES = ["grs", "grs_p_value", "mean_absolute_alpha", "sharpe_gain"]
_COLUMNS = [
    *("start", "end", "nobs", "model", "factors", *_FIGURES),
    *("family", "method", "p_value", "cutoff", "verdict", "fits", "grid", "note"),
]


class ModelRow(NamedTuple):
    """One model in one subperiod."""

    position: int  # of the subperiod
    period: Sample
    model: str
    figures: dict[str, float]  # what is common to the families; NaN where it was not computed
    entries: dict[Family, Entry]
    free: dict[DistributionFreeTest, Any]


def model_rows(models: Models, subperiod: int | None = None) -> list[ModelRow]:
    rows = []
    for name, study in models.items():
        for position, (period, entries) in enumerate(study.headlines().items()):
            if subperiod in (None, position):
                free = {test: results[position] for test, results in study.distribution_free.items()}
                figures = _figures(period, first_result(entries), free.values())
                rows.append(ModelRow(position, period, name, figures, entries, free))
    return sorted(rows, key=lambda row: row.position)


def _figures(period: Sample, result: EfficiencyResult | None, free: Iterable[Any]) -> dict[str, float]:
    figures = dict.fromkeys(_FIGURES, math.nan)
    if result is not None:
        figures |= {"grs": result.grs, "grs_p_value": result.grs_p_value, "sharpe_gain": result.sharpe_gain}
    if result is not None or any(not other.reason for other in free):
        alphas = coefficients(period.returns.to_numpy(float), period.factors.to_numpy(float))[0]
        figures["mean_absolute_alpha"] = abs(alphas).mean()
    return figures


def tidy_models(models: Models) -> pd.DataFrame:
    rows = []
    for row in model_rows(models):
        period = row.period
        shared = {"start": period.start, "end": period.end, "nobs": period.nobs, "model": row.model}
        shared |= {"factors": "; ".join(period.factors.columns), **row.figures}
        rows += [shared | _entry_row(entry) for entry in row.entries.values()]
        for test, result in row.free.items():
            rows += [
                shared | tidy | {"grid": "", "note": result.reason}
                for tidy in test.rows(result)
                if "portfolio" not in tidy
            ]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"p_value": float, "cutoff": float, "fits": "boolean"})


def _entry_row(entry: Entry) -> dict[str, Any]:
    family, result = entry.family, entry.result
    row = {"family": family.name, "method": entry.method, "grid": family.grid_text(), "note": entry.reason}
    if result is None:
        return row | {"verdict": NOT_COMPUTED}
    return row | {
        "p_value": result.p_value,
        "cutoff": result.cutoff,
        "fits": fits(result),
        "verdict": result.verdict,
    }


def models_table(models: Models, subperiod: int | None = None) -> pd.DataFrame:
    """As text, for one subperiod or all."""
    study, rows = next(iter(models.values())), []
    for row in model_rows(models, subperiod):
        figures = row.figures
        cells = {"Subperiod": period_text(row.period)} if subperiod is None else {}
        cells |= {"Model": row.model, "GRS": _number(figures["grs"], ".2f")}
        cells["GRS p"] = "–" if math.isnan(figures["grs"]) else starred(figures["grs_p_value"], study.level)
        cells |= {study.labels[family]: _marked(entry) for family, entry in row.entries.items()}
        cells |= {test.label: str(test.cell(result)) for test, result in row.free.items()}
        cells["Mean |α| %"] = _number(100 * figures["mean_absolute_alpha"], ".3f")
        rows.append(cells | {"Sharpe² gain": _number(figures["sharpe_gain"], ".3f")})
    return pd.DataFrame(rows).set_index("Subperiod" if subperiod is None else "Model")


def _number(value: float, pattern: str) -> str:
    return "–" if math.isnan(value) else format(value, pattern)


def _marked(entry: Entry) -> str:
    if (result := entry.result) is None:
        return "–"
    cell = result_cell(entry)
    marks = (CLOSE if cell.is_close else "") + (MISFIT if cell.misfits and cell.evidence else "")
    return f"{starred(result.p_value, result.cutoff)} {marks}".strip()


def rejections_table(models: Models) -> pd.DataFrame:
    """In how many of the subperiods with a verdict each model is rejected."""
    rows = {}
    for name, study in models.items():
        columns = pd.DataFrame(
            [{test: cell.verdict for test, cell in row.items()} for row in verdict_grid(study).values()]
        )
        rows[name] = {
            test: f"{(verdicts == REJECTED).sum()} of {(~verdicts.isin([NO_VERDICT, NOT_COMPUTED])).sum()}"
            for test, verdicts in columns.items()
        }
    return pd.DataFrame.from_dict(rows, orient="index").fillna("–").rename_axis("Model")


def models_legend(models: Models) -> str:
    study = next(iter(models.values()))
    parts = [f"* rejected at the {percent(study.level)} level."]
    for cutoff in lower_cutoffs(study):
        parts.append(f"Where a family has unknown parameters the cut-off is {cutoff:.12g}.")
    parts.append(
        f"{MISFIT} These errors do not fit. {CLOSE} Within Monte Carlo error of the cut-off. Alphas are in "
        "percent a period. The gain is what the portfolios add to the factors' squared Sharpe ratio, for one "
        "period and in sample."
    )
    return " ".join(parts)


def model_notes(models: Models) -> list[str]:
    periods = (period for study in models.values() for period in study.periods)
    failures = [f"{name}: {reason}" for name, study in models.items() for reason in reasons(study)[:1]]
    return [*doubts(periods)[:6], *failures]

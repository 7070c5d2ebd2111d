"""Several factor models side by side: a tidy table, and one to read."""

import contextlib
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.procedures.base.checks import check_each_portfolio
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.base.verdicts import CLOSE, MISFIT, NO_VERDICT, NOT_COMPUTED, REJECTED, starred
from exactalpha.procedures.base.wording import percent, period_text, signed
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.joint.entries import Entry, result_cell
from exactalpha.procedures.joint.result import fits
from exactalpha.report.tables.verdicts import lower_cutoffs, verdict_grid
from exactalpha.report.text.caveats import doubts, reasons
from exactalpha.statistics.pricing.sharpe import squared_sharpe
from exactalpha.statistics.pricing.time_series import summary
from exactalpha.study.pairs import exact_test
from exactalpha.study.results import Study, first_result

Models = Mapping[str, Study]
_FIGURES = ["grs", "grs_p_value", "mean_absolute_alpha", "sharpe_gain"]
SUMMARY = ["alpha_ratio", "mean_r_squared", "squared_sharpe"]
_COLUMNS = [
    *("start", "end", "nobs", "model", "factors", *_FIGURES),
    *("family", "method", "p_value", "cutoff", "verdict", "fits", "grid", "note", *SUMMARY),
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
        headlines = study.headlines()
        for position, period in enumerate(study.periods):
            if subperiod in (None, position):
                entries = headlines.get(period, {})
                free = {test: results[position] for test, results in study.distribution_free.items()}
                figures = _figures(period, first_result(entries) if entries else None)
                rows.append(ModelRow(position, period, name, figures, entries, free))
    return sorted(rows, key=lambda row: row.position)


def _figures(period: Sample, result: EfficiencyResult | None) -> dict[str, float]:
    """Without a result, those that can still be had."""
    figures = dict.fromkeys([*_FIGURES, *SUMMARY], math.nan)
    returns, factors = period.returns.to_numpy(float), period.factors.to_numpy(float)
    with contextlib.suppress(InputError):  # the model's results give the reason
        if result is None:
            check_each_portfolio(period, "a regression")
        figures |= summary(returns, factors)._asdict()
        if result is not None:
            return figures | {name: getattr(result, name) for name in ("grs", "grs_p_value", "sharpe_gain")}
        figures["grs"], figures["grs_p_value"] = map(float, exact_test(period))
        figures["sharpe_gain"] = squared_sharpe(np.hstack([factors, returns])) - figures["squared_sharpe"]
    return figures


def tidy_models(models: Models) -> pd.DataFrame:
    rows = []
    for row in model_rows(models):
        period = row.period
        shared = {"start": period.start, "end": period.end, "nobs": period.nobs, "model": row.model}
        shared |= {"factors": "; ".join(period.factors.columns), **row.figures}
        rows += [shared | _entry_row(entry) for entry in row.entries.values()] or [shared]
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
        cells |= {"Model": row.model, "GRS": signed(figures["grs"], ".2f")}
        cells["GRS p"] = "–" if math.isnan(figures["grs"]) else starred(figures["grs_p_value"], study.level)
        cells |= {study.labels[family]: _marked(entry) for family, entry in row.entries.items()}
        cells |= {test.label: str(test.cell(result)) for test, result in row.free.items()}
        cells["Mean |α| %"] = signed(100 * figures["mean_absolute_alpha"], ".3f")
        cells |= {
            "Ratio": signed(figures["alpha_ratio"], ".2f"),
            "Mean R²": signed(figures["mean_r_squared"], ".2f"),
        }
        cells["Sharpe²"] = signed(figures["squared_sharpe"], ".3f")
        rows.append(cells | {"Sharpe² gain": signed(figures["sharpe_gain"], ".3f")})
    return pd.DataFrame(rows).set_index("Subperiod" if subperiod is None else "Model")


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
        "percent a period. The ratio is their mean size over that of the portfolios' mean returns less "
        "their average. Sharpe² is the factors' squared Sharpe ratio, for one period and in sample, and "
        "the gain what the alphas add to it."
    )
    return " ".join(parts)


def model_notes(models: Models) -> list[str]:
    periods = (period for study in models.values() for period in study.periods)
    failures = [f"{name}: {reason}" for name, study in models.items() for reason in reasons(study)[:1]]
    return [*doubts(periods)[:6], *failures]

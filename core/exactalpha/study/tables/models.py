"""Several factor models side by side, each on the same portfolios."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from exactalpha.data.assembly.models import compared_bounds
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.procedures.base.checks import check_each_portfolio
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.base.verdicts import NOT_COMPUTED
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.joint.result import fits
from exactalpha.statistics.pricing.sharpe import squared_sharpe
from exactalpha.statistics.pricing.time_series import summary
from exactalpha.study.pairs import exact_test
from exactalpha.study.results import Study, first_result

Models = Mapping[str, Study]
_FIGURES = ["grs", "grs_p_value", "mean_absolute_alpha", "sharpe_gain"]
SUMMARY = [
    "alpha_ratio",
    "mean_r_squared",
    "squared_sharpe",
    "adjusted_squared_sharpe",
    "squared_alpha_ratio",
]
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
    reason: str  # why it was not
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
                figures, reason = _figures(period, first_result(entries) if entries else None)
                rows.append(ModelRow(position, period, name, figures, reason, entries, free))
    return sorted(rows, key=lambda row: row.position)


def _figures(period: Sample, result: EfficiencyResult | None) -> tuple[dict[str, float], str]:
    """Return the figures that can be had, and the reason if some cannot."""
    figures = dict.fromkeys([*_FIGURES, *SUMMARY], math.nan)
    returns, factors = period.returns.to_numpy(float), period.factors.to_numpy(float)
    if result is not None:
        figures |= summary(returns, factors)._asdict()
        return figures | {name: getattr(result, name) for name in ("grs", "grs_p_value", "sharpe_gain")}, ""
    try:
        check_each_portfolio(period, "a regression")
        figures |= summary(returns, factors)._asdict()
        figures["grs"], figures["grs_p_value"] = map(float, exact_test(period))
    except InputError as error:
        return figures, str(error)
    figures["sharpe_gain"] = squared_sharpe(np.hstack([factors, returns])) - figures["squared_sharpe"]
    return figures, ""


def tidy_models(models: Models) -> pd.DataFrame:
    rows = []
    for row in model_rows(models):
        period = row.period
        start, end = compared_bounds(period)
        shared = {"start": start, "end": end, "nobs": period.nobs, "model": row.model}
        shared |= {"factors": "; ".join(period.factors.columns), **row.figures}
        rows += [shared | _entry_row(entry) for entry in row.entries.values()] or [
            shared | {"note": row.reason or math.nan}
        ]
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

"""Several factor models side by side, each on the same portfolios."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from exactalpha.data.assembly.models import compared_bounds
from exactalpha.data.names import unused_name
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.procedures.alphas import COSINE, cosine_table, regression_table, spreads_table
from exactalpha.procedures.base.checks import check_each_portfolio
from exactalpha.procedures.base.options import SharedOptions
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.joint.entries import Entry
from exactalpha.statistics.pricing.sharpe import squared_sharpe
from exactalpha.statistics.pricing.time_series import summary
from exactalpha.study.pairs import exact_test
from exactalpha.study.results import Study, first_result, first_study
from exactalpha.study.tables.alphas import stacked_rows

Models = Mapping[str, Study]
MEAN = "Mean"  # the model without factors
_ALPHA_COLUMNS = [
    *("start", "end", "model", "portfolio", "alpha", "newey_west_t", "cosine_t"),
    *("cosine_p_value", "low", "high", "lags"),
]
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
                figures, reason = _figures(period, first_result(entries))
                free = study.distribution_free_in(period)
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
        return figures, error.problem
    figures["sharpe_gain"] = squared_sharpe(np.hstack([factors, returns])) - figures["squared_sharpe"]
    return figures, ""


def tidy_models(models: Models) -> pd.DataFrame:
    rows = []
    for row in model_rows(models):
        period = row.period
        start, end = compared_bounds(period)
        shared = {"start": start, "end": end, "nobs": period.nobs, "model": row.model}
        shared |= {"factors": "; ".join(period.factors.columns), **row.figures}
        by_family = list(map(_entry_row, row.entries.values())) or [{"note": row.reason or math.nan}]
        rows += [shared | own for own in by_family]
        for test, result in row.free.items():
            rows += [
                shared | tidy | {"grid": "", "note": result.reason}
                for tidy in test.rows(result)
                if "portfolio" not in tidy
            ]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"p_value": float, "cutoff": float, "fits": "boolean"})


def _entry_row(entry: Entry) -> dict[str, Any]:
    row = {"family": entry.family.name, "method": entry.method, "grid": entry.family.grid_text()}
    outcome = {"p_value": entry.p_value, "cutoff": entry.cutoff, "fits": entry.fits, "verdict": entry.verdict}
    return row | outcome | {"note": entry.reason}


def alphas_by_model(periods: Mapping[str, Sequence[Sample]], options: SharedOptions) -> pd.DataFrame:
    """Return each portfolio's and spread's mean excess return, and its alpha under each model.

    `periods` has the subperiods of each model. One in which a model cannot be fitted has no rows.
    """
    first = next(iter(periods.values()), ())
    means = [replace(period, factors=period.factors[[]]) for period in first]
    parts = []
    for position in range(len(first)):
        for name, samples in {unused_name(MEAN, dict(periods)): means, **periods}.items():
            with contextlib.suppress(InputError):
                parts.append(_alphas(samples[position], options).assign(model=name))
    return stacked_rows(parts).reindex(columns=_ALPHA_COLUMNS)


def _alphas(period: Sample, options: SharedOptions) -> pd.DataFrame:
    check_each_portfolio(period, "a regression")
    lags = options.robust_lags(period.nobs)
    table = regression_table(period.returns, period.factors, lags).join(cosine_table(period, 0.05)[COSINE])
    start, end = compared_bounds(period)
    table = pd.concat([table, spreads_table(period, lags, 0.05)])
    return table.reset_index().assign(start=start, end=end, lags=lags)


def tidy_model_alphas(models: Models) -> pd.DataFrame:
    options = first_study(models).shared
    return alphas_by_model({name: study.periods for name, study in models.items()}, options)

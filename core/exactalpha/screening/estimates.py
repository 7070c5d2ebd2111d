"""The figures of each series by itself: its alpha with the interval, its betas, and its residuals' shape."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from exactalpha.data.sample import Sample
from exactalpha.families.draws import Array
from exactalpha.procedures.alphas import BETA
from exactalpha.screening.errors import COSINE, ERRORS
from exactalpha.screening.luck import normal_scores
from exactalpha.screening.regressions import Batch, Histories, batches
from exactalpha.screening.settings import ScreenSettings


def series_of(sample: Sample) -> pd.DataFrame:
    """Return the portfolios and any spreads. No joint test is made, so a spread is a series like another."""
    return sample.returns if sample.spreads is None else pd.concat([sample.returns, sample.spreads], axis=1)


def histories(sample: Sample, lags: int) -> Histories:
    """Return the series and their regressors: the factors, and then each lag of them all."""
    factors = np.hstack(
        [sample.factors.to_numpy(float), *(sample.lagged_factors(lag) for lag in range(1, lags + 1))]
    )
    rate = None if sample.risk_free is None else sample.risk_free.to_numpy(float)
    return Histories(series_of(sample).to_numpy(float), factors, rate)


def estimates(
    sample: Sample, data: Histories, names: Sequence[str], settings: ScreenSettings
) -> tuple[pd.DataFrame, pd.Series]:
    """Return a row for each series that can be tested, and the reason of each of the others.

    `data` is on the dates of `sample`, and `names` are those of its series.
    """
    reasons: dict[int, str] = {}
    parts = defaultdict(list)
    for batch in batches(data, settings.min_dates, reasons):
        for name, values in _figures(batch, sample.factors.columns, settings).items():
            parts[name].append(values)
    index = pd.Index(names, name="series")
    left_out = pd.Series(reasons, dtype=str, name="reason").sort_index()
    left_out.index = index[left_out.index.to_numpy(int)]
    if not parts:
        return pd.DataFrame(), left_out

    table = pd.DataFrame({name: np.concatenate(values) for name, values in parts.items()}).sort_values(
        "series"
    )
    table.index = index[table.pop("series")]
    dates = sample.returns.index.astype(str).to_numpy()
    table["start"], table["end"] = dates[table["start"]], dates[table["end"]]
    table.insert(5, "t", table["alpha"] / table["standard_error"])
    table.insert(6, "p_value", 2 * special.stdtr(table["freedom"], -table["t"].abs()))
    half_widths = -special.stdtrit(table["freedom"], settings.level / 2) * table["standard_error"]
    table.insert(7, "low", table["alpha"] - half_widths)
    table.insert(8, "high", table["alpha"] + half_widths)
    dates_a_year = sample.dates_a_year or 1
    table["annual_alpha"] = table["alpha"] * dates_a_year
    table["tracking_error"] *= math.sqrt(dates_a_year)
    table["information_ratio"] = table["annual_alpha"] / table["tracking_error"]
    return table, left_out


def _figures(batch: Batch, factors: Sequence[str], settings: ScreenSettings) -> dict[str, Array]:
    count, coefficients, residuals = len(batch.series), batch.coefficients(), batch.residuals
    alphas = coefficients[:, -1]
    cosine_errors, cosine_freedom = COSINE.compute(batch)
    errors, freedom = cosine_errors, cosine_freedom
    if settings.errors != COSINE.name:
        errors, freedom = ERRORS[settings.errors].compute(batch)
    squares = residuals * residuals
    sum_of_squares = squares.sum(axis=1)
    return {
        "series": batch.series,
        "start": batch.rows[:, 0],
        "end": batch.rows[:, -1],
        "nobs": np.full(count, batch.nobs),
        "alpha": alphas,
        "standard_error": errors,
        # A beta is the sum over the factor's lags (Dimson, 1979).
        **{
            f"{BETA}{name}": coefficients[:, at : -1 : len(factors)].sum(axis=1)
            for at, name in enumerate(factors)
        },
        "r_squared": 1 - sum_of_squares / (batch.nobs * batch.returns.var(axis=1)),
        "tracking_error": np.sqrt(sum_of_squares / (batch.nobs - coefficients.shape[1])),
        "freedom": np.full(count, float(freedom)),
        "score": normal_scores(alphas / cosine_errors, cosine_freedom),
        "residual_skewness": (squares * residuals).sum(axis=1) * math.sqrt(batch.nobs) / sum_of_squares**1.5,
        "autocorrelation": (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / sum_of_squares,
    }

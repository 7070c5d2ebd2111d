"""What is asked of a single series: whether its prices are stale, and whether its alpha has changed."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.screening.errors import COSINE
from exactalpha.screening.estimates import estimates, histories
from exactalpha.screening.regressions import Histories, batches
from exactalpha.screening.settings import ScreenSettings
from exactalpha.statistics.pricing import cosine

PLAIN, LAGGED, BEFORE, AFTER = "without lags", "with lags", "before", "after"
_USUAL_LAGS = 3  # as in Asness, Krail and Liew (2001)
_FEWEST_IN_A_PART = 12
_DATES_A_REGRESSOR = 3  # with fewer, lags are not tried
_MOST_WINDOWS = 300


@dataclass(frozen=True, eq=False, kw_only=True)
class Sheet:
    """The further findings on a single series. A p-value is None if there are too few dates for it."""

    fits: pd.DataFrame  # rows like those of the screen's table: with and without lags, before and after
    lags: int
    lags_p_value: float | None  # that the factors of the date before explain nothing
    change_p_value: float | None  # that the alpha is the same before and after


def make_sheet(sample: Sample, settings: ScreenSettings) -> Sheet:
    data, nfactors = histories(sample, settings.factor_lags), sample.factors.shape[1]
    nobs, lenient = int(data.is_usable.sum()), replace(settings, min_dates=_FEWEST_IN_A_PART)
    affordable = (nobs // _DATES_A_REGRESSOR - 1) // nfactors - 1 if nfactors else 0
    lags = settings.factor_lags or max(0, min(_USUAL_LAGS, affordable))
    fits = [estimates(sample, histories(sample, 0), [PLAIN], lenient)[0]]
    if lags:
        fits.append(estimates(sample, histories(sample, lags), [LAGGED], lenient)[0])
    parts = _before_and_after(sample, data, replace(lenient, errors=COSINE.name))
    return Sheet(
        fits=pd.concat([table for table in (*fits, parts) if len(table)] or [parts]),
        lags=lags,
        lags_p_value=_lags_p_value(histories(sample, 1), nfactors) if lags and nfactors else None,
        change_p_value=_change_p_value(parts) if len(parts) else None,
    )


def _lags_p_value(data: Histories, nfactors: int) -> float | None:
    """Test the first lags together, by the F form of the cosine test (Lazarus et al., 2018).

    Stale prices show most in the first lag, and testing the later ones too would only cost power. With few
    degrees of freedom, only the first factor's lag is tested.
    """
    batch = next(batches(data, _FEWEST_IN_A_PART, {}), None)
    if batch is None:
        return None
    freedom = cosine.cosine_freedom(batch.nobs)
    count = nfactors if freedom >= 2 * nfactors else 1
    tested = slice(nfactors, nfactors + count)
    weights = np.linalg.solve(batch.triangle[0], batch.basis[0].T)[tested].T  # of each date in those betas
    projections = cosine.projections(weights * batch.residuals[0][:, None])
    betas = batch.coefficients()[0, tested]
    wald = betas @ np.linalg.solve(projections.T @ projections / freedom, betas)
    return float(special.fdtrc(count, freedom - count + 1, wald * (freedom - count + 1) / (freedom * count)))


def _before_and_after(sample: Sample, data: Histories, settings: ScreenSettings) -> pd.DataFrame:
    """Fit the two parts apart, each with its own betas. Return no rows if the halves are too short."""
    rows = np.flatnonzero(data.is_usable[0])
    is_after = np.arange(sample.nobs) >= rows[len(rows) // 2]
    if settings.break_date:
        is_after = sample.returns.index.isin(sample.between(settings.break_date).returns.index)
    returns = np.where(np.column_stack([~is_after, is_after]), data.returns, np.nan)
    parts, left_out = estimates(sample, data._replace(returns=returns), [BEFORE, AFTER], settings)
    if len(left_out) and settings.break_date:
        raise InputError(
            f"The part {left_out.index[0]} {settings.break_date} cannot be tested: {left_out.iloc[0]}. "
            "Choose a date nearer the middle of the series."
        )
    return parts[:0] if len(left_out) else parts


def _change_p_value(parts: pd.DataFrame) -> float:
    """Refer the difference of the alphas to Student's t, with Welch's degrees of freedom."""
    variances = parts["standard_error"] ** 2
    t = (parts["alpha"][AFTER] - parts["alpha"][BEFORE]) / math.sqrt(variances.sum())
    freedom = variances.sum() ** 2 / (variances**2 / parts["freedom"]).sum()
    return float(2 * special.stdtr(freedom, -abs(t)))


def cumulative_alpha(sample: Sample, settings: ScreenSettings) -> pd.Series:
    """Return the running sum of the returns that the factors do not explain."""
    [batch] = batches(histories(sample, settings.factor_lags), settings.min_dates, {})
    unexplained = batch.residuals[0] + batch.coefficients()[0, -1]
    return pd.Series(unexplained.cumsum(), sample.returns.index[batch.rows[0]].astype(str))


def rolling_alpha(sample: Sample, settings: ScreenSettings) -> pd.DataFrame:
    """Return the fits of windows of three years, or of half the history if that is shorter."""
    data = histories(sample, settings.factor_lags)
    rows = np.flatnonzero(data.is_usable[0])
    length = min(3 * max(sample.dates_a_year or 12, 12), len(rows) // 2)
    step = math.ceil((len(rows) - length + 1) / _MOST_WINDOWS)
    firsts = range(len(rows) - length, -1, -step)[::-1]
    returns = np.full((sample.nobs, len(firsts)), np.nan)
    for window, first in enumerate(firsts):
        inside = rows[first : first + length]
        returns[inside, window] = data.returns[inside, 0]
    windows = data._replace(returns=returns)
    return estimates(sample, windows, list(map(str, firsts)), replace(settings, min_dates=_FEWEST_IN_A_PART))[
        0
    ]

"""What luck alone would give: the cross-section of scores when every alpha is zero.

Each replication multiplies all residuals of a date by one random sign, and refits. That keeps every series'
own dates, and the correlation between series. A score is the cosine t on the normal scale, so that long and
short histories can be compared.
"""

import functools
import math

import numpy as np
import pandas as pd
from scipy import special

from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.streams import generator
from exactalpha.screening.regressions import Batch, Histories, batches
from exactalpha.screening.settings import ScreenSettings
from exactalpha.statistics.pricing.cosine import cosine_freedom

PERCENTILES = [0, 1, 2, 3, 4, 5, *range(10, 100, 10), 95, 96, 97, 98, 99, 100]  # those of Fama and French
COLUMNS = ["percentile", "observed", "p_value", "expected", "low", "high", "share_below"]
_NUMBERS_AT_ONCE = 40_000_000  # of the simulated scores, or of the signs
_SORTED_AT_ONCE = 32  # replications
_STEP, _LARGEST_T = 0.002, 1e4  # of the table of scores, which is evenly spaced in asinh(t)


def normal_scores(t: Array, freedom: float) -> Array:
    """Return Φ⁻¹(F_ν(t)). It is computed in the lower tail, where tiny probabilities keep their digits."""
    return -np.sign(t) * special.ndtri(np.maximum(special.stdtr(freedom, -np.abs(t)), 1e-300))


@functools.lru_cache(maxsize=64)
def _score_table(freedom: int) -> tuple[Array, Array]:
    scores = normal_scores(np.sinh(np.arange(0, math.asinh(_LARGEST_T) + 2 * _STEP, _STEP)), freedom)
    return scores, np.diff(scores)


def _quick_scores(t: Array, freedom: int) -> Array:
    """Return `normal_scores` to within a millionth, from a table: F_ν would take most of the time."""
    scores, slopes = _score_table(freedom)
    places = np.arcsinh(np.minimum(np.abs(t), _LARGEST_T)) / _STEP
    below = places.astype(np.intp)
    return np.copysign(scores[below] + (places - below) * slopes[below], t)


def scores_under_signs(batch: Batch, signs: Array) -> Array:
    """Return the score of each series in each replication. `signs` has a row for each date of the calendar.

    The refitted alpha is Σ w_t·û_t·s_t. The refitted residuals are M(û∘s), so each L_j is linear in the signs
    too, with the weights M(c_j∘w)∘û. One matrix product then serves all replications of a series.
    """
    nobs, freedom = batch.nobs, cosine_freedom(batch.nobs)
    cosines = math.sqrt(2) * np.cos(np.pi / nobs * np.outer(np.arange(1, freedom + 1), np.arange(nobs) + 0.5))
    of_projections = cosines * batch.weights[:, None]
    of_projections -= of_projections @ batch.basis @ batch.basis.transpose(0, 2, 1)
    linear = np.concatenate([batch.weights[:, None], of_projections], axis=1) * batch.residuals[:, None]

    t = np.empty((len(linear), signs.shape[1]))
    for position, rows in enumerate(batch.rows):
        has_no_hole = rows[-1] - rows[0] + 1 == nobs
        refitted = linear[position] @ (signs[rows[0] : rows[-1] + 1] if has_no_hole else signs[rows])
        variances = np.einsum("jr,jr->r", refitted[1:], refitted[1:]) / freedom
        t[position] = refitted[0] / np.sqrt(np.maximum(variances, 1e-300))
    return _quick_scores(t, freedom)


def _simulated_percentiles(
    data: Histories, count: int, settings: ScreenSettings, progress: Progress
) -> Array:
    """Return a row for each replication."""
    ndates, total = len(data.returns), settings.replications
    source, parts, done = generator(settings.seed, "luck"), [], 0
    step = max(1, _NUMBERS_AT_ONCE // max(count, ndates))
    for first in range(0, total, step):
        size = min(step, total - first)
        signs = np.where(source.random((size, ndates)) < 0.5, -1.0, 1.0).T.copy()
        scores, filled = np.empty((count, size), np.float32), 0
        for batch in batches(data, settings.min_dates, {}):
            scores[filled : filled + len(batch.series)] = scores_under_signs(batch, signs)
            filled, done = filled + len(batch.series), done + len(batch.series) * size
            progress(0.95 * done / (count * total))
        for start in range(0, size, _SORTED_AT_ONCE):
            ordered = np.sort(scores[:, start : start + _SORTED_AT_ONCE].T.copy())
            parts.append(np.percentile(ordered, PERCENTILES, axis=1).T)
    return np.concatenate(parts).astype(float)


def luck_table(data: Histories, scores: Array, settings: ScreenSettings, progress: Progress) -> pd.DataFrame:
    """Compare the percentiles of the observed `scores` with their simulated distributions.

    A p-value is one-sided: of so low a score below the median, and of so high a one from the median up.
    """
    if len(scores) < 2 or not settings.replications:
        return pd.DataFrame(columns=COLUMNS, dtype=float)
    observed = np.percentile(scores, PERCENTILES)
    simulated = _simulated_percentiles(data, len(scores), settings, progress)
    is_upper = np.array(PERCENTILES) >= 50
    at_least_as_extreme = np.where(is_upper, simulated >= observed, simulated <= observed).sum(axis=0)
    low, high = np.quantile(simulated, [settings.level, 1 - settings.level], axis=0)
    columns = {
        "percentile": PERCENTILES,
        "observed": observed,
        "p_value": (1 + at_least_as_extreme) / (settings.replications + 1),
        "expected": simulated.mean(axis=0),
        "low": low,
        "high": high,
        "share_below": (simulated < observed).mean(axis=0),
    }
    return pd.DataFrame(columns)

"""Regress each series on its own dates. Series with equally many dates are fitted together."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactalpha.families.draws import Array
from exactalpha.procedures.base.checks import COLLINEAR

Positions = NDArray[np.intp]

_NUMBERS_IN_A_BATCH = 30_000  # of the returns, so that the arrays made from them stay in the cache


@dataclass(frozen=True)
class Batch:
    """The regressions of m series with T dates each, on k regressors of which the last is the constant."""

    series: Positions  # (m,), among all series
    rows: Positions  # (m, T), among all dates
    returns: Array  # (m, T)
    basis: Array  # (m, T, k): Q of the regressors' QR decomposition
    triangle: Array  # (m, k, k): R

    @property
    def nobs(self) -> int:
        return self.rows.shape[1]

    @functools.cached_property
    def loadings(self) -> Array:
        """Q'y, shaped (m, k, 1)."""
        return self.basis.transpose(0, 2, 1) @ self.returns[:, :, None]

    @functools.cached_property
    def residuals(self) -> Array:
        return self.returns - (self.basis @ self.loadings)[:, :, 0]

    @functools.cached_property
    def weights(self) -> Array:
        """The weight of each date's return in the alpha, which is (XC)_t1."""
        return self.basis[:, :, -1] / self.triangle[:, -1, -1:]

    def coefficients(self) -> Array:
        """Return each series' betas, and then its alpha."""
        return np.asarray(np.linalg.solve(self.triangle, self.loadings)[:, :, 0], float)

    def only(self, keep: NDArray[np.bool_]) -> "Batch":
        if keep.all():
            return self
        return Batch(*(getattr(self, part.name)[keep] for part in fields(self)))


class Histories(NamedTuple):
    """Excess returns and regressors on one calendar. A series is missing on the dates that it lacks."""

    returns: Array  # (dates, series)
    factors: Array  # (dates, regressors), without the constant
    rate: Array | None = None  # what was subtracted from the returns

    @property
    def is_usable(self) -> NDArray[np.bool_]:
        """Say by series and date whether there are both the return and every factor."""
        has_factors = np.isfinite(self.factors.sum(axis=1))
        return np.ascontiguousarray(np.isfinite(self.returns).T & has_factors)


def batches(data: Histories, min_dates: int, reasons: dict[int, str]) -> Iterator[Batch]:
    """Yield the series that can be tested. For each of the others, put why in `reasons`."""
    is_usable = data.is_usable
    counts = is_usable.sum(axis=1)
    regressors = np.column_stack([data.factors, np.ones(len(data.factors))])
    needed = max(min_dates, regressors.shape[1] + 2)
    for position in np.flatnonzero(counts < needed).tolist():
        reasons[position] = f"fewer than {needed} dates"
    for nobs in np.unique(counts[counts >= needed]):
        alike = np.flatnonzero(counts == nobs)
        size = max(1, _NUMBERS_IN_A_BATCH // nobs)
        for series in np.split(alike, range(size, len(alike), size)):
            rows = np.nonzero(is_usable[series])[1].reshape(len(series), nobs)
            batch = Batch(series, rows, data.returns[rows, series[:, None]], *np.linalg.qr(regressors[rows]))
            is_sound = np.ones(len(series), dtype=bool)
            for reason, is_faulty in _faults(batch, data.rate).items():
                reasons.update(dict.fromkeys(series[is_faulty & is_sound].tolist(), reason))
                is_sound &= ~is_faulty
            if is_sound.any():
                yield batch.only(is_sound)


def _faults(batch: Batch, rate: Array | None) -> dict[str, NDArray[np.bool_]]:
    size = np.abs(batch.returns).max(axis=1)
    spread = np.ptp(batch.returns, axis=1)
    if rate is not None:  # subtracting a moving rate would hide a constant series
        spread = np.minimum(spread, np.ptp(batch.returns + rate[batch.rows], axis=1))
    unexplained = np.abs(np.diagonal(batch.triangle, axis1=1, axis2=2))
    return {
        "too large to be returns": size > 1e100,
        "constant": spread <= 1e-12 * size + 1e-15,
        "the factors are constant or collinear on its dates": (
            unexplained <= COLLINEAR * np.linalg.norm(batch.triangle, axis=1)
        ).any(axis=1),
        "a linear combination of the factors": np.abs(batch.residuals).max(axis=1) < COLLINEAR * spread,
    }

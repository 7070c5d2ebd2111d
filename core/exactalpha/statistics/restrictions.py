"""Restrictions HB = D on the coefficients, and their statistic Λ − 1.

With C an orthonormal basis of the directions that the restriction frees, M₀ = M + C'C. So if MW = QR and
E = C·W·R⁻¹, then Λ = det(I + EE'). The kernels leave the loadings from which E is made.
"""

import hashlib
from dataclasses import dataclass, field

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.statistics.measures import Measure, Standardized
from exactalpha.statistics.regression import regressor_basis


@dataclass(frozen=True, eq=False)
class Restriction:
    """B has the alphas in its first row, then a row for each factor."""

    left: Array  # H, shaped (h, k) and of full row rank
    right: Array  # D, shaped (h, n)

    @property
    def involves_alphas(self) -> bool:
        return bool(self.left[:, 0].any())

    def contrast(self, factors: Array, basis: Array) -> Array:
        """C in the coordinates of `basis`, shaped (h, k)."""
        return self.contrast_and_root(factors, basis)[0]

    def contrast_and_root(self, factors: Array, basis: Array) -> tuple[Array, Array]:
        """Return C, and the upper triangular R for which HB̂ = R'·C·basis·Y."""
        coordinates = basis @ _regressors(factors)
        q, r = np.linalg.qr(np.linalg.solve(coordinates.T, self.left.T))
        return np.ascontiguousarray(q.T), r

    def fitted(self, factors: Array) -> Array:
        """XB₀ for one B₀ with HB₀ = D. Subtracting it from the returns turns the restriction into HB = 0."""
        q, r = np.linalg.qr(self.left.T)
        return _regressors(factors) @ (q @ np.linalg.solve(r.T, self.right))

    def measure(self, factors: Array) -> "RestrictedExcess":
        contrast = self.contrast(factors, regressor_basis(factors))
        return RestrictedExcess(self.digest(), contrast, self.fitted(factors))

    def digest(self) -> str:
        return hashlib.sha256(self.left.tobytes() + self.right.tobytes()).hexdigest()[:24]


@dataclass(frozen=True)
class RestrictedExcess(Measure):
    """Λ − 1 of a restriction."""

    digest: str
    contrast: Array = field(compare=False)
    fitted: Array = field(compare=False)
    needs_loadings = True

    def compute(self, residuals: Standardized) -> Array:
        return restricted_excess(residuals.loadings, self.contrast)[:, None]

    def offset(self) -> Array:
        return self.fitted


def _regressors(factors: Array) -> Array:
    return np.column_stack([np.ones(len(factors)), factors])


def restricted_excess(loadings: Array, contrast: Array) -> Array:
    """Λ − 1, shaped (items, lanes), from loadings shaped (items, k, n, lanes).

    Λ is the product of the squared lengths that Gram-Schmidt finds for the rows of [E, I]. Each is 1 plus a
    sum of squares, so nothing cancels. No sum runs across items or lanes.
    """
    items, _, nseries, lanes = loadings.shape
    rows = np.zeros((len(contrast), nseries + len(contrast), items, lanes))
    for direction, weights in enumerate(contrast.T):
        rows[:, :nseries] += weights[:, None, None, None] * loadings[:, direction].transpose(1, 0, 2)
    logarithm = np.zeros((items, lanes))
    for position, row in enumerate(rows):
        beyond_one = (row * row).sum(axis=0)
        logarithm += np.log1p(beyond_one)
        row[nseries + position] = 1
        for later in rows[position + 1 :]:
            later -= (later * row).sum(axis=0) / (1 + beyond_one) * row
    return np.expm1(logarithm)

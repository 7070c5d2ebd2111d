"""Nulls of the form θ'(HB − D) = 0 for some θ = (1, x), where x is Black's γ or the risk premia.

For each x that is one linear restriction, with Λ(x) − 1 = θ'Aθ/θ'Cθ. With C = R'R and the unit vector u along
Rθ, that is u'Pu for a small symmetric matrix P, which the kernels' loadings give for each replication. As x
runs over the line and through infinity, u turns through half a circle.
"""

import functools
import math
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg, special

from exactalpha.families.draws import Array
from exactalpha.statistics.measures import Measure, Standardized
from exactalpha.statistics.pricing.sets import EMPTY, EVERYTHING, INTERVAL, RAYS, RobustSet, projections
from exactalpha.statistics.regression import regressor_basis, residuals_of
from exactalpha.statistics.restrictions import Restriction


@dataclass(frozen=True)
class DirectionProducts(Measure):
    """P, row by row."""

    digest: str
    contrast: Array = field(compare=False)
    fitted: Array = field(compare=False)
    needs_loadings = True

    def width(self, nseries: int) -> int:
        return len(self.contrast) ** 2

    def compute(self, residuals: Standardized) -> Array:
        """No sum runs across items or lanes."""
        loadings = residuals.loadings.transpose(1, 2, 0, 3)  # (k, n, items, lanes)
        rows = np.zeros((len(self.contrast), *loadings.shape[1:]))
        for weights, loading in zip(self.contrast.T, loadings, strict=True):
            rows += weights[:, None, None, None] * loading
        products = np.empty((len(rows), len(rows), *loadings.shape[2:]))
        for i, row in enumerate(rows):
            for j in range(i + 1):
                products[i, j] = products[j, i] = (row * rows[j]).sum(axis=0)
        return products.reshape(-1, *loadings.shape[2:]).transpose(1, 0, 2)

    def offset(self) -> Array:
        return self.fitted

    def means_in_trials(self) -> Array:
        """The second row of HB − D spreads evenly, as far as moves a return by one unit of the errors."""
        nseries, pull = self.fitted.shape[1], self.fitted[:, :1] - self.fitted[:, :1].mean()
        return self.fitted[:, :1] / max(pull.std(), 1e-300) * np.linspace(-1, 1, nseries)


@dataclass(frozen=True, eq=False)
class Directions:
    restriction: Restriction
    factors: Array

    @functools.cached_property
    def _basis(self) -> Array:
        return regressor_basis(self.factors)

    @functools.cached_property
    def root(self) -> Array:
        """R."""
        return self.restriction.contrast_and_root(self.factors, self._basis)[1]

    @functools.cached_property
    def measure(self) -> DirectionProducts:
        restriction = self.restriction
        contrast = restriction.contrast(self.factors, self._basis)
        return DirectionProducts(restriction.digest(), contrast, restriction.fitted(self.factors))

    def products(self, returns: Array) -> Array:
        """P of one sample, without the compiled kernels."""
        triangle = np.linalg.qr(residuals_of(returns, self._basis), mode="r")
        loadings = self.measure.contrast @ self._basis @ (returns - self.measure.fitted)
        white = linalg.solve_triangular(triangle, loadings.T, trans="T")
        return white.T @ white

    def values(self, units: Array) -> Array:
        """The x of each column u."""
        theta = linalg.solve_triangular(self.root, units)
        with np.errstate(divide="ignore", invalid="ignore"):
            return theta[1:] / theta[0]

    def estimate(self, products: Array) -> Array:
        """The x at which Λ is smallest."""
        return self.values(np.linalg.eigh(products).eigenvectors[:, 0])

    def sets(self, products: Array, critical_value: float) -> list[RobustSet]:
        """Return the values of each coordinate at which some x has Λ(x) − 1 at most the critical value."""
        if math.isinf(critical_value):
            return [RobustSet(EVERYTHING)] * (len(products) - 1)
        return projections(self.root.T @ (products - critical_value * np.eye(len(products))) @ self.root)

    def smallest_at_infinity(self, products: Array) -> float:
        """The least Λ − 1 as x grows without bound. A set is bounded if its critical value is lower."""
        span = np.linalg.qr(self.root[:, 1:]).Q
        return float(np.linalg.eigvalsh(span.T @ products @ span)[0])

    def at_angles(self, angles: Array) -> Array:
        """Return the single x at each angle."""
        return self.values(np.array([np.cos(angles), np.sin(angles)]))[0]

    def arc(self, first: float, last: float) -> RobustSet:
        """The values of a single x whose angles lie from `first` to `last`."""
        if last < first:
            return RobustSet(EMPTY)
        if last - first >= math.pi - 1e-12:
            return RobustSet(EVERYTHING)
        infinity = math.atan2(self.root[1, 1], self.root[0, 1])
        kind = RAYS if (infinity - first) % math.pi < last - first else INTERVAL
        return RobustSet(kind, *sorted(self.at_angles(np.array([first, last])).tolist()))


def normal_critical_value(level: float, nobs: int, nseries: int, nregressors: int) -> float:
    """Return the critical value of Λ − 1 for one restriction, from F(n, T − k − n + 1)."""
    freedom = nobs - nregressors - nseries + 1
    share = special.betaincinv(freedom / 2, nseries / 2, level)  # 1/Λ has that beta distribution
    return float((1 - share) / share)

"""All that a test's null law depends on: the regressors and the number of equations."""

import functools
from dataclasses import dataclass

from exactalpha.data.sample import Sample
from exactalpha.families.draws import Array
from exactalpha.statistics.degeneracy import FEWEST_FREE_DATES, dates_for_fit, free_dates
from exactalpha.statistics.regression import regressor_basis


@dataclass(frozen=True, eq=False)
class Design:
    factors: Array  # (T, k − 1); the constant is added
    nseries: int
    factor_names: tuple[str, ...] = ()
    total_factors: tuple[str, ...] = ()  # those from which the rate was subtracted

    @classmethod
    def of(cls, sample: Sample) -> "Design":
        factors = sample.factors
        return cls(
            factors.to_numpy(float), sample.returns.shape[1], tuple(factors.columns), sample.total_factors
        )

    @property
    def nobs(self) -> int:
        return len(self.factors)

    @property
    def nregressors(self) -> int:
        return self.factors.shape[1] + 1

    @property
    def shape(self) -> tuple[int, int]:
        return self.nobs, self.nseries

    @functools.cached_property
    def basis(self) -> Array:
        return regressor_basis(self.factors)

    @functools.cached_property
    def allows_fit_test(self) -> bool:
        is_long_enough = self.nobs >= dates_for_fit(self.nseries, self.nregressors)
        return is_long_enough and free_dates(self.basis) >= FEWEST_FREE_DATES

"""All that a test's null distribution depends on: the regressors and the number of equations."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families.draws import Array
from exactalpha.statistics import closed
from exactalpha.statistics.degeneracy import FEWEST_FREE_DATES, dates_for_fit, free_dates
from exactalpha.statistics.regression import alpha_excess, regressor_basis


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

    def grs(self, returns: Array) -> closed.Tested:
        """Run GRS without the compiled kernels."""
        return closed.grs(np.array(alpha_excess(returns, self.basis)), *self.shape, self.nregressors)

    def sample_with(self, returns: Array) -> Sample:
        """Return an undated sample of these returns on the factors."""
        rows = pd.RangeIndex(1, self.nobs + 1)
        factors = pd.DataFrame(self.factors, rows, self.factor_names or None).rename(columns=str)
        return Sample(pd.DataFrame(returns, rows).add_prefix("P"), factors, None, rows[:0], ())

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

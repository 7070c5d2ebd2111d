"""Which of two factor models is better? That depends on their factors alone, and not on the portfolios.

If one has all the factors of the other, it is better just if its further factors have alphas on the other's
(Barillas and Shanken 2017): the efficiency test, with those factors as the portfolios. Otherwise the squared
Sharpe ratios are compared, which is only asymptotic.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from exactalpha.data.names import first_name, unused_name
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.procedures.base.checks import Needs, check_sample
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, NOT_REJECTED, verdict
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.pricing.sharpe import (
    additions,
    adjusted_squared_sharpe,
    dummies,
    is_spanned,
    sharpe_difference,
    squared_sharpe,
)

T = TypeVar("T")
_NEEDS = Needs("nested-model", spare_date=False)


class Pair(NamedTuple):
    """Two models in one subperiod. The null is that their squared Sharpe ratios are equal."""

    first: str
    second: str
    period: Sample  # the first model's
    is_nested: bool
    unshared: Sample  # the factors that the two do not share, as portfolios on those that they do
    sharpe_difference: float = math.nan
    statistic: float = math.nan  # GRS if nested, else z
    p_value: float = math.nan
    pretest_p_value: float = math.nan  # GRS of `unshared`, if not nested
    namesakes: tuple[str, ...] = ()  # factors that both have by name, but with other values
    reason: str = ""
    adjustment: float = 0.0  # what the correction for the number of factors adds to the difference
    adjusted_test: tuple[float, float] | None = None  # z and its p-value, if not nested

    @property
    def adjusted(self) -> "Pair":
        """Return the pair by its adjusted ratios. The exact test of nested models needs no adjustment."""
        statistic, p_value = self.adjusted_test or (self.statistic, self.p_value)
        difference = self.sharpe_difference + self.adjustment
        return self._replace(
            sharpe_difference=difference, statistic=statistic, p_value=p_value, adjustment=0.0
        )

    def verdict(self, level: float) -> str:
        """Give the verdict. z is normal only if the pre-test rejects that the shared factors span both."""
        if self.reason:
            return NOT_COMPUTED
        return NOT_REJECTED if self.pretest_p_value > level else verdict(self.p_value, level)

    @property
    def higher(self) -> str:
        """Name the model with the higher ratio. Of nested ones that is always the larger."""
        is_first = self.sharpe_difference > 0
        if self.is_nested:
            is_first = self.period.factors.shape[1] > self.unshared.factors.shape[1]
        return self.first if is_first else self.second

    @property
    def lower(self) -> str:
        return self.second if self.higher == self.first else self.first


def in_pairs(models: Mapping[str, T]) -> Iterator[tuple[tuple[str, T], tuple[str, T]]]:
    return itertools.combinations(models.items(), 2)


def unshared_on_shared(first: Sample, second: Sample) -> tuple[bool, Sample]:
    """Return whether they are nested, and `Pair.unshared`. Factors are shared by values, not by names."""
    small, large = sorted((first.factors, second.factors), key=lambda factors: factors.shape[1])
    is_shared = [is_spanned(values, large.to_numpy(float)) for values in small.to_numpy(float).T]
    is_mutual = [is_spanned(values, small.to_numpy(float)) for values in large.to_numpy(float).T]
    shared = small.loc[:, np.array(is_shared, bool)]
    shared = _joined(shared, _additions(large.loc[:, np.array(is_mutual, bool)], shared))
    further = _additions(_joined(large, small.loc[:, ~np.array(is_shared, bool)]), shared)
    bare = replace(first, risk_free=None, dropped_portfolios=(), spreads=None, total_factors=(), review=None)
    return all(is_shared), replace(bare, returns=further, factors=shared)


def _additions(candidates: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    return candidates.iloc[:, additions(candidates.to_numpy(float), given.to_numpy(float))]


def _joined(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    columns = dict(first.items())
    for name, values in second.items():
        columns[unused_name(name, columns)] = values
    return pd.DataFrame(columns, first.index)


def _dummies(*models: Sample) -> list[str]:
    names = (model.factors.columns[dummies(model.factors.to_numpy(float))] for model in models)
    return list(dict.fromkeys(itertools.chain(*names)))


def nested_periods(first: Sequence[Sample], second: Sequence[Sample]) -> list[Sample]:
    """Return the `Pair.unshared` of each subperiod in which one model adds factors to the other."""
    pairs = (
        unshared_on_shared(*models) for models in zip(first, second, strict=True) if not _dummies(*models)
    )
    return [sample for is_nested, sample in pairs if is_nested and sample.returns.shape[1]]


def compare(names: tuple[str, str], first: Sample, second: Sample) -> Pair:
    is_nested, unshared = unshared_on_shared(first, second)
    pair = Pair(*names, first, is_nested, unshared)
    if not unshared.returns.shape[1] and first.nobs > first.factors.shape[1]:
        return pair._replace(sharpe_difference=0.0, reason="The two models have the same factors.")
    if no_returns := _dummies(first, second):
        return pair._replace(
            reason=f"A dummy has no Sharpe ratio: {listing(no_returns)}. Leave it out of the models, and "
            "exclude its dates instead."
        )
    try:
        for model in (first, second):
            if model.factors.shape[1]:
                check_sample(replace(unshared, returns=model.factors, factors=model.factors[[]]), _NEEDS)
        grs = exact_test(unshared)
    except InputError as error:
        return pair._replace(reason=f"With the factors as portfolios: {error.problem}")
    factors = first.factors.to_numpy(float), second.factors.to_numpy(float)
    difference = squared_sharpe(factors[0]) - squared_sharpe(factors[1])
    adjusted = adjusted_squared_sharpe(factors[0]) - adjusted_squared_sharpe(factors[1])
    pair = pair._replace(sharpe_difference=difference, adjustment=adjusted - difference)
    if is_nested:
        return pair._replace(statistic=float(grs.statistic), p_value=float(grs.p_value))
    z, p_value = sharpe_difference(*factors)
    of_first, of_second, shared = (list(map(first_name, each.factors)) for each in (first, second, unshared))
    namesakes = tuple(name for name in of_first if name in of_second and name not in shared)
    return pair._replace(
        statistic=z,
        p_value=p_value,
        pretest_p_value=float(grs.p_value),
        namesakes=namesakes,
        adjusted_test=sharpe_difference(*factors, adjusted=True),
    )


def exact_test(sample: Sample) -> Tested:
    check_sample(sample, _NEEDS)
    return Design.of(sample).grs(sample.returns.to_numpy(float))

"""The standard errors that a screen offers, each with what it risks."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.screening.regressions import Batch
from exactalpha.statistics.pricing import cosine, newey_west


class Errors(NamedTuple):
    name: str
    label: str
    risk: str
    reference: str  # its key in REFERENCES, if it has one
    compute: Callable[[Batch], tuple[Array, float]]  # the standard errors, and the degrees of freedom of t


def _cosine(batch: Batch) -> tuple[Array, float]:
    return cosine.standard_errors((batch.weights * batch.residuals).T), cosine.cosine_freedom(batch.nobs)


def _newey_west(batch: Batch) -> tuple[Array, float]:
    scores = (batch.weights * batch.residuals).T
    return newey_west.standard_errors(scores, newey_west.usual_lags(batch.nobs)), math.inf


def _ols(batch: Batch) -> tuple[Array, float]:
    freedom = batch.nobs - batch.basis.shape[2]
    variances = (batch.residuals**2).sum(axis=1) / freedom
    return np.sqrt((batch.weights**2).sum(axis=1) * variances), freedom


COSINE = Errors(
    "cosine",
    "cosine",
    "Cosine standard errors allow serial correlation and changing volatility. The p-values are approximate, "
    "and short histories have less power than with other errors.",
    "cosine",
    _cosine,
)
_NEWEY_WEST = Errors(
    "newey_west",
    "Newey-West",
    "Newey-West standard errors are too small on short or serially correlated returns: at the 5% level they "
    "reject 7 to 16% of zero alphas, and name too many series. The cosine errors keep nearer to the level.",
    "newey_west",
    _newey_west,
)
_OLS = Errors(
    "ols",
    "OLS",
    "OLS standard errors assume no serial correlation. With stale prices they reject about 20% of zero "
    "alphas at the 5% level, and name too many series. The cosine errors allow for that.",
    "",
    _ols,
)
ERRORS = {errors.name: errors for errors in (COSINE, _NEWEY_WEST, _OLS)}

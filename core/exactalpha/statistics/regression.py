"""Least-squares estimates, and the closed-form tests of zero intercepts."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from exactalpha.families.draws import Array


@dataclass(frozen=True)
class ClosedForm:
    lr: float
    lr_p_value: float  # asymptotic, χ²(n)
    grs: float
    grs_p_value: float  # exact under normal errors, F(n, T − k − n + 1)


def closed_form(excess: float, nobs: int, nseries: int, nregressors: int) -> ClosedForm:
    """The LR and GRS tests, from `excess` = Λ − 1."""
    lr = nobs * math.log1p(excess)
    freedom = nobs - nregressors - nseries + 1
    grs = freedom / nseries * excess
    return ClosedForm(
        lr, float(special.chdtrc(nseries, lr)), grs, float(special.fdtrc(nseries, freedom, grs))
    )


def coefficients(returns: Array, factors: Array) -> Array:
    """B̂, shaped (k, n): the alphas, then a row of betas for each factor."""
    q, r = np.linalg.qr(np.column_stack([np.ones(len(returns)), factors]))
    return np.linalg.solve(r, q.T @ returns)

"""Squared Sharpe ratios of sets of factors, with divisor T, and the test of their difference."""

import numpy as np
from scipy import special

from exactalpha.families.draws import Array

# A factor is taken for a combination of others if they leave under this share of its length. Two files give
# the same market return to within rounding, 0.1%; French's two SMB differ by a sixth.
_SAME = 0.01


def _tangency(factors: Array) -> tuple[float, Array]:
    """Sh² = μ'V⁻¹μ, and u_t = μ'V⁻¹(f_t − μ)."""
    nobs, means = len(factors), factors.mean(axis=0)
    q, r = np.linalg.qr(factors - means)
    white = np.linalg.solve(r.T, means)
    return float(nobs * white @ white), nobs * q @ white


def dummies(factors: Array) -> list[int]:
    """The positions of the factors that are only ever 0 or one other number. Their means are no returns."""
    return [
        position for position, factor in enumerate(factors.T) if len(np.unique(np.append(factor, 0))) == 2
    ]


def squared_sharpe(factors: Array) -> float:
    return np.nan if dummies(factors) else _tangency(factors)[0]


def adjusted_squared_sharpe(factors: Array) -> float:
    """Return Sh²·(T − K − 2)/T − K/T, which is unbiased under normality. Sh² rises with K by chance alone."""
    nobs, count = factors.shape
    return (squared_sharpe(factors) * (nobs - count - 2) - count) / nobs


def sharpe_difference(first: Array, second: Array, *, adjusted: bool = False) -> tuple[float, float]:
    """Barillas, Kan, Robotti and Shanken's z for non-nested models, and its two-sided asymptotic p-value.

    The `adjusted` difference has the same standard error, since the adjustment vanishes as T grows.
    """
    (of_first, u), (of_second, v) = _tangency(first), _tangency(second)
    difference = of_first - of_second
    influence = 2 * (u - v) - (u * u - v * v) + difference
    if adjusted:
        difference = adjusted_squared_sharpe(first) - adjusted_squared_sharpe(second)
    z = difference / np.sqrt(np.mean(influence**2) / len(first))
    return float(z), float(2 * special.ndtr(-abs(z)))


def is_spanned(factor: Array, others: Array) -> bool:
    """Whether it is a portfolio of the others, without a constant."""
    rest = factor - others @ np.linalg.lstsq(others, factor)[0]
    return bool(np.linalg.norm(rest) <= _SAME * np.linalg.norm(factor - factor.mean()))


def additions(candidates: Array, given: Array) -> list[int]:
    """The positions of the candidates that add something to the given factors and the earlier candidates."""
    chosen: list[int] = []
    for position, candidate in enumerate(candidates.T):
        if not is_spanned(candidate, np.hstack([given, candidates[:, chosen]])):
            chosen.append(position)
    return chosen

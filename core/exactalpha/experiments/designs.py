"""The regressors and number of equations of an experiment: the user's own, or those of the papers."""

import numpy as np

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.simulation import require_whole
from exactalpha.procedures.base.checks import check_factors, sample_to_test
from exactalpha.procedures.base.design import Design

# T, n, standard normal regressors, and dummies for the last dates.
_PAPERS = {
    "2003-I": (60, 12, 1, 0),
    "2003-II": (60, 12, 1, 12),
    "2003-III": (60, 40, 1, 0),
    "2008": (60, 20, 1, 0),
    "1998": (25, 1, 1, 4),
}
DESIGNS = {
    name: f"{name}: T = {nobs}, n = {nseries}, one factor" + (f", {dummies} dummies" if dummies else "")
    for name, (nobs, nseries, _, dummies) in _PAPERS.items()
}


def paper_factors(nobs: int, normals: int, dummies: int) -> Array:
    """The papers drew their regressors once and did not print them. These are always the same draw."""
    drawn = np.random.default_rng(0).standard_normal((normals, nobs)).T
    return np.column_stack([drawn, np.eye(nobs)[:, nobs - dummies :]])


def checked_design(design: object, portfolios: int | None) -> Design:
    if isinstance(design, str):
        if design not in _PAPERS:
            raise InputError(f"There is no design {design!r}. Choose from {listing(_PAPERS)}.")
        nobs, nseries, normals, dummies = _PAPERS[design]
        factors = paper_factors(nobs, normals, dummies)
    elif isinstance(design, Sample):
        sample = sample_to_test(design)
        check_factors(sample)
        factors, nseries = sample.factors.to_numpy(float), sample.returns.shape[1]
    else:
        factors, nseries = _matrix(design), 0
        if portfolios is None:
            raise InputError("A design that is given as factors needs `portfolios`, the number of equations.")
    if portfolios is not None:
        require_whole("portfolios", portfolios, 1, 10_000)
    return Design(factors, portfolios or nseries)


def _matrix(given: object) -> Array:
    try:
        factors = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        factors = np.empty(())
    if factors.ndim not in (1, 2) or len(factors) < 2 or not np.isfinite(factors).all():
        raise InputError(
            "The design is a sample, the name of a paper's design, or a complete table of factors."
        )
    factors = factors[:, None] if factors.ndim == 1 else factors
    if np.linalg.matrix_rank(np.column_stack([factors, np.ones(len(factors))])) <= factors.shape[1]:
        raise InputError(
            "The factors are collinear, or one is constant. Leave out the constant, which is added."
        )
    return factors

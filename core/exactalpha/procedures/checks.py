"""Whether a sample can be tested, and if not, which columns or dates are at fault."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data.sample import Sample
from exactalpha.errors import Caution, InputError, counted, listing
from exactalpha.families.draws import Array
from exactalpha.statistics.catalog import EFFICIENCY, RESTRICTIONS
from exactalpha.statistics.degeneracy import FEWEST_FREE_DATES, free_dates, is_degenerate
from exactalpha.statistics.diagnostics import dates_for_lags
from exactalpha.statistics.measures import dates_for_fit, regressor_basis, residuals_of
from exactalpha.statistics.normality import dates_for_normality

# Shares of a column's spread that the columns before it leave unexplained.
COLLINEAR = 1e-8
_NEARLY_COLLINEAR = 2e-3  # as little as rounding to four decimals leaves
_FREEDOM_TO_JUDGE = 10  # with fewer degrees of freedom a small share arises by chance
TRY_SIGN_FLIP = "The test sign_flip allows any number of portfolios."


def sample_to_test(sample: Sample) -> Sample:
    if not isinstance(sample, Sample):
        raise InputError(f"Expected a Sample, not a {type(sample).__name__}. Pass your data through load().")
    return sample.without_gaps()


def check_sample(sample: Sample, test: str) -> list[str]:
    """Raise unless the data are long enough for `test`, complete and of full rank. Return any cautions."""
    period = f"{sample.start} to {sample.end}"
    check_any_portfolio(sample)
    _check_length(sample, period, test)
    _check_complete(sample, period)
    _check_varying(sample, period)
    cautions = data_notes(sample) + _check_rank(sample, period)
    if test not in (EFFICIENCY, RESTRICTIONS):
        _check_dummies(sample)
    return cautions


def is_too_wide(sample: Sample) -> bool:
    """Whether there are too many portfolios for the efficiency test, though enough dates for one."""
    return 0 < sample.nobs - sample.factors.shape[1] - 1 < sample.returns.shape[1]


def check_each_portfolio(sample: Sample) -> list[str]:
    """As `check_sample`, for a test that allows portfolios to be many and collinear with each other."""
    period, nregressors = f"{sample.start} to {sample.end}", sample.factors.shape[1] + 1
    check_any_portfolio(sample)
    if sample.nobs <= nregressors:
        raise InputError(
            f"Too few dates in {period}: T = {sample.nobs}, k = {nregressors}, and the sign-flip test needs "
            "T > k."
        )
    _check_complete(sample, period)
    _check_varying(sample, period)
    cautions = (
        _check_rank(replace(sample, returns=sample.returns.iloc[:, :0]), period) if nregressors > 1 else []
    )
    fitted = is_fitted_exactly(
        sample.returns.to_numpy(float), regressor_basis(sample.factors.to_numpy(float))
    )
    if fitted.any():
        raise InputError(
            f"A linear combination of the factors in {period}: {listing(sample.returns.columns[fitted])}. "
            "Leave such portfolios out."
        )
    return data_notes(sample) + cautions


def is_fitted_exactly(returns: Array, basis: Array) -> NDArray[np.bool_]:
    spread = np.linalg.norm(returns - returns.mean(axis=0), axis=0)
    return np.linalg.norm(residuals_of(returns, basis), axis=0) < COLLINEAR * spread


def _check_dummies(sample: Sample) -> None:
    if problem := dummy_problem(regressor_basis(sample.factors.to_numpy(float))):
        raise InputError(problem)


def dummy_problem(basis: Array) -> str:
    if (count := free_dates(basis)) >= FEWEST_FREE_DATES:
        return ""
    return (
        f"The factors fit all but {count} dates exactly, and the test needs {FEWEST_FREE_DATES}. Use fewer "
        "dummies."
    )


def check_any_portfolio(sample: Sample) -> None:
    if sample.returns.shape[1] == 0:
        raise InputError(
            f"Every portfolio has a missing value in {sample.start} to {sample.end}. Let gaps drop dates "
            "instead."
        )


def check_factors(sample: Sample) -> list[str]:
    """As `check_sample`, but for tests of one portfolio at a time, and without looking at the portfolios."""
    period, nregressors = f"{sample.start} to {sample.end}", sample.factors.shape[1] + 1
    check_any_portfolio(sample)
    if shortage := too_few_for_normality(sample.nobs, nregressors):
        raise InputError(f"Too few dates in {period}: {shortage}")
    bare = replace(sample, returns=sample.returns.iloc[:, :0])
    _check_complete(bare, period)
    _check_varying(bare, period)
    cautions = data_notes(sample) + (_check_rank(bare, period) if nregressors > 1 else [])
    _check_dummies(sample)
    return cautions


def too_few_for_normality(nobs: int, nregressors: int) -> str:
    needed = dates_for_normality(nregressors)
    return f"T = {nobs}, k = {nregressors}, and the normality tests need T ≥ {needed}." * (nobs < needed)


def check_lags(sample: Sample, test: str, lags: int) -> None:
    if problem := lag_problem(test, sample.factors.to_numpy(float), sample.returns.shape[1], lags):
        raise InputError(problem)


def lag_problem(test: str, factors: Array, nseries: int, lags: int) -> str:
    """Why a diagnostic cannot have this many lags, if it cannot."""
    if test == "variance_ratio" and lags < 2:
        return "variance_ratio needs at least 2 lags. Use more."
    if (nobs := len(factors)) >= (needed := dates_for_lags(test, lags)):
        problem = (
            f"{test} with {lags} lags is not defined, since dummies fit so many dates exactly. Use fewer of "
            "either."
        )
        return problem * is_degenerate(test, regressor_basis(factors), nseries, lags)
    most = next((fewer for fewer in range(min(lags, nobs), 0, -1) if dates_for_lags(test, fewer) <= nobs), 1)
    return f"Too many lags: {test} with {lags} needs T ≥ {needed}, and T = {nobs}. Use at most {most}."


def data_notes(sample: Sample) -> list[str]:
    return [note for note in sample.notes if isinstance(note, Caution)] + dropped_notes(sample)


def dropped_notes(sample: Sample) -> list[str]:
    lost = {"portfolio": sample.dropped_portfolios, "date": sample.dropped_dates}
    return [
        f"Dropped {counted(len(names), noun)} with missing values: {listing(names, 12)}."
        for noun, names in lost.items()
        if names
    ]


def _check_length(sample: Sample, period: str, test: str) -> None:
    nobs, nseries = sample.returns.shape
    nregressors = sample.factors.shape[1] + 1
    needed = (
        nseries + nregressors if test in (EFFICIENCY, RESTRICTIONS) else dates_for_fit(nseries, nregressors)
    )
    if nobs < needed:
        most = nseries - (needed - nobs)
        fewer = f", or at most {counted(most, 'portfolio')}" if most > 0 and nobs > 3 else ""
        raise InputError(
            f"{''.join(f'{note} ' for note in dropped_notes(sample))}"
            f"Too few dates for so many portfolios in {period}: T = {nobs}, n = {nseries}, k = {nregressors} "
            f"(the factors and a constant), and the {test.removesuffix('s')} test needs T − k − n ≥ "
            f"{needed - nseries - nregressors}. Use at least {needed} dates{fewer}."
            f"{f' {TRY_SIGN_FLIP}' * (test == EFFICIENCY and nobs > nregressors)}"
        )


def _check_complete(sample: Sample, period: str) -> None:
    rate = sample.risk_free
    # Where the risk-free rate is missing every excess return is, and the rate is the column to name.
    tables = [] if rate is None else [rate.to_frame()]
    for table in [*tables, sample.factors, sample.returns]:
        if np.isnan(table.to_numpy(float)).any():
            gaps = table.isna()
            dates = table.index[gaps.any(axis=1)]
            when = listing(dates) if len(dates) <= 3 else f"{len(dates)} dates from {dates[0]} to {dates[-1]}"
            raise InputError(
                f"Missing values in {period}: {listing(table.columns[gaps.any()])}, on {when}. Let gaps drop "
                "portfolios or dates, or choose another period."
            )


def is_constant(table: pd.DataFrame | pd.Series) -> NDArray[np.bool_]:
    values = table.to_numpy(float)
    high, low = np.fmax.reduce(values, initial=np.nan), np.fmin.reduce(values, initial=np.nan)
    return high - low <= 1e-12 * np.maximum(high, -low) + 1e-15


def _check_varying(sample: Sample, period: str) -> None:
    tables = [sample.factors, sample.returns]
    if sample.risk_free is not None:  # subtracting a moving rate would hide a constant column
        tables.append(sample.returns.add(sample.risk_free.to_numpy(), axis=0))
    constant = dict.fromkeys(column for table in tables for column in table.columns[is_constant(table)])
    if constant:
        raise InputError(
            f"Constant in {period}: {listing(constant)}. Leave out every column that does not vary."
        )


def _check_rank(sample: Sample, period: str) -> list[str]:
    table = pd.concat([sample.factors, sample.returns], axis=1)
    freedom = sample.nobs - table.shape[1] - 1
    share, names = _weakest(table)
    rate = sample.risk_free
    if share >= COLLINEAR and rate is not None and freedom > 0 and not is_constant(rate):
        # Returns with C = A + B are collinear too, though their excess returns differ by the rate.
        with_rate = _weakest(pd.concat([table, rate], axis=1))
        if with_rate[0] < COLLINEAR and set(with_rate[1]) & set(sample.returns.columns):
            share, names = with_rate[0], with_rate[1][:-1]
    if share < COLLINEAR:
        raise InputError(
            f"{listing(names, 30)} are collinear in {period}: one is a linear combination of the others. "
            "Leave one of them out."
        )
    if share < _NEARLY_COLLINEAR and freedom >= _FREEDOM_TO_JUDGE:
        return [
            f"{listing(names, 30)} are nearly collinear, so the result may rest on rounding errors. If one "
            "is built from the others, leave it out."
        ]
    return []


def _weakest(table: pd.DataFrame) -> tuple[float, list[str]]:
    """The smallest unexplained share of any column, and the columns of that relation, itself last."""
    values: Array = table.to_numpy() - table.to_numpy().mean(axis=0)
    triangle = np.linalg.qr(values / np.linalg.norm(values, axis=0)).R
    shares = np.abs(np.diag(triangle))
    exact = np.flatnonzero(shares < COLLINEAR)
    last = int(exact[0] if len(exact) else shares.argmin())
    weights = np.abs(np.linalg.solve(triangle[:last, :last], triangle[:last, last]))
    involved = np.flatnonzero(weights > max(1e-6, 10 * shares[last]))
    return float(shares[last]), [str(table.columns[position]) for position in (*involved, last)]

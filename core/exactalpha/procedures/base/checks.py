"""Whether a sample can be tested, and if not, which columns or dates are at fault."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data.sample import GAPS, Sample
from exactalpha.errors import Caution, ChoiceError, InputError, Offer, cautions_in, counted, listing
from exactalpha.families.draws import Array
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.registry import wide_test
from exactalpha.procedures.base.wording import capitalized, period_text
from exactalpha.statistics.degeneracy import FEWEST_FREE_DATES, dates_for_fit, free_dates
from exactalpha.statistics.normality import dates_for_normality
from exactalpha.statistics.regression import residuals_of

# Shares of a column's spread that the columns before it leave unexplained.
COLLINEAR = 1e-8
_NEARLY_COLLINEAR = 2e-3  # as little as rounding to four decimals leaves
_FREEDOM_TO_JUDGE = 10  # with fewer degrees of freedom a small share arises by chance
_SCREEN_OFFER = " A screen of funds tests each series on its own dates instead."


class _MissingValues(ChoiceError):
    call = "load"


class _TooWide(ChoiceError):
    call = "run_study"


def refusal(problem: str, sample: Sample) -> InputError:
    """Return the error for a sample that cannot be tested, with any option that would make it testable."""
    if sample.has_gaps or sample.returns.shape[1] == 0:
        return _MissingValues(
            problem, *(Offer(f"drop the {gaps}", "gaps", gaps) for gaps in GAPS if gaps != sample.gaps)
        )
    if is_too_wide(sample):
        return _TooWide(problem, Offer(wide_test().title, "tests", wide_test().name))
    return InputError(problem)


def checked_sample(sample: Sample) -> Sample:
    if not isinstance(sample, Sample):
        raise InputError(f"Expected a Sample, not a {type(sample).__name__}. Pass your data through load().")
    return sample


def sample_to_test(sample: Sample) -> Sample:
    return checked_sample(sample).without_gaps()


class Needs(NamedTuple):
    """What a joint test needs of a sample, besides that it is complete and of full rank."""

    noun: str  # as in "the fit test needs"
    spare_date: bool  # T − k − n ≥ 1, without which the shape of the residuals is fixed
    is_of_alphas: bool = False  # so that another test can be offered for too many portfolios

    def fewest_dates(self, nseries: int, nregressors: int) -> int:
        return dates_for_fit(nseries, nregressors) if self.spare_date else nseries + nregressors


def check_sample(sample: Sample, needs: Needs) -> list[str]:
    """Raise unless the data are long enough, complete and of full rank. Return any cautions."""
    period = period_text(sample)
    check_any_data(sample)
    if is_too_wide(sample) and sample.nobs > sample.factors.shape[1] + 2 and not sample.has_gaps:
        check_each_portfolio(sample, "a regression")  # a faulty column would stop the other tests too
    _check_length(sample, period, needs)
    _check_complete(sample, period)
    _check_varying(sample, period)
    cautions = data_notes(sample) + _check_rank(sample, period)
    if needs.spare_date:
        _check_dummies(sample)
    return cautions


def is_too_wide(sample: Sample) -> bool:
    """Say whether there are too many portfolios for GRS, though enough dates for a single one."""
    return 0 < sample.nobs - sample.factors.shape[1] - 1 < sample.returns.shape[1]


def check_each_portfolio(sample: Sample, title: str) -> list[str]:
    """Check a sample for a test that allows portfolios to be many, and collinear with each other."""
    period, nregressors = period_text(sample), sample.factors.shape[1] + 1
    check_any_data(sample)
    if sample.nobs <= nregressors:
        raise InputError(
            f"Too few dates in {period}: T = {sample.nobs}, k = {nregressors}, and {title} needs T > k."
        )
    _check_complete(sample, period)
    _check_varying(sample, period)
    cautions = _check_rank(replace(sample, returns=sample.returns[[]]), period)
    fitted = is_fitted_exactly(sample.returns.to_numpy(float), Design.of(sample).basis)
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
    if problem := dummy_problem(Design.of(sample).basis):
        raise InputError(problem)


def dummy_problem(basis: Array) -> str:
    if (count := free_dates(basis)) >= FEWEST_FREE_DATES:
        return ""
    return (
        f"The factors fit all but {count} dates exactly, and the test needs {FEWEST_FREE_DATES}. Use fewer "
        "dummies."
    )


def check_any_data(sample: Sample) -> None:
    if sample.non_traded is not None and sample.factors.shape[1] == 0:
        raise InputError(
            f"No factor is a return ({listing(sample.non_traded.columns)}), so a true model need not have "
            "zero alphas, and there is no test of them. Estimate the risk premia instead, or add a traded "
            "factor."
        )
    if sample.returns.shape[1] == 0:
        raise refusal(
            f"Every portfolio has a missing value in {period_text(sample)}. Drop dates instead.", sample
        )


def check_factors(sample: Sample) -> list[str]:
    """Check the factors alone, for tests of one portfolio at a time."""
    period, nregressors = period_text(sample), sample.factors.shape[1] + 1
    check_any_data(sample)
    if shortage := too_few_for_normality(sample.nobs, nregressors):
        raise InputError(f"Too few dates in {period}: {shortage}")
    bare = replace(sample, returns=sample.returns.iloc[:, :0])
    _check_complete(bare, period)
    _check_varying(bare, period)
    cautions = data_notes(sample) + _check_rank(bare, period)
    _check_dummies(sample)
    return cautions


def too_few_for_normality(nobs: int, nregressors: int) -> str:
    needed = dates_for_normality(nregressors)
    if nobs >= needed:
        return ""
    return f"T = {nobs}, k = {nregressors}, and the normality tests need T ≥ {needed}."


def data_notes(sample: Sample) -> list[str]:
    return cautions_in(sample.notes) + dropped_notes(sample)


def dropped_notes(sample: Sample) -> list[str]:
    lost = {"portfolio": sample.dropped_portfolios, "date": sample.dropped_dates}
    return [
        Caution(f"Dropped {counted(len(names), noun)} with missing values: {listing(names, 12)}.")
        for noun, names in lost.items()
        if names
    ]


def _check_length(sample: Sample, period: str, needs: Needs) -> None:
    nobs, nseries = sample.returns.shape
    nregressors = sample.factors.shape[1] + 1
    needed = needs.fewest_dates(nseries, nregressors)
    if nobs >= needed:
        return
    most = nseries - (needed - nobs)
    fewer = f", or at most {counted(most, 'portfolio')}" if most > 0 and nobs > 3 else ""
    sentences = [
        *dropped_notes(sample),
        f"Too few dates for so many portfolios in {period}: T = {nobs}, n = {nseries}, k = {nregressors} "
        f"(the factors and a constant), and the {needs.noun} test needs T − k − n ≥ "
        f"{needed - nseries - nregressors}. Use at least {needed} dates{fewer}.",
    ]
    if needs.is_of_alphas and nobs > nregressors:
        sentences.append(f"{capitalized(wide_test().title)} allows any number of portfolios.")
        raise refusal(" ".join(sentences), sample)
    raise InputError(" ".join(sentences))


def _check_complete(sample: Sample, period: str) -> None:
    rate = sample.risk_free
    # Where the risk-free rate is missing every excess return is, and the rate is the column to name.
    tables = [] if rate is None else [rate.to_frame()]
    for table in [*tables, sample.factors, sample.returns]:
        if np.isnan(table.to_numpy(float)).any():
            gaps = table.isna()
            dates = table.index[gaps.any(axis=1)]
            when = listing(dates) if len(dates) <= 3 else f"{len(dates)} dates from {dates[0]} to {dates[-1]}"
            offer = _SCREEN_OFFER if table is sample.returns else ""
            raise refusal(
                f"Missing values in {period}: {listing(table.columns[gaps.any()])}, on {when}. Drop those "
                f"portfolios or those dates, or choose another period.{offer}",
                sample,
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
    if not table.shape[1]:
        return []
    freedom = sample.nobs - table.shape[1] - 1
    share, names = _weakest(table)
    rate = sample.risk_free
    if share >= COLLINEAR and rate is not None and freedom > 0 and not is_constant(rate):
        # Returns with C = A + B are collinear too, though their excess returns differ by the rate.
        share_with_rate, (*involved, last) = _weakest(pd.concat([table, rate], axis=1))
        if share_with_rate < COLLINEAR and {*involved, last} & set(sample.returns.columns):
            share, names = share_with_rate, involved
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
    """Return the smallest unexplained share of any column, and the columns of that relation, itself last."""
    values: Array = table.to_numpy() - table.to_numpy().mean(axis=0)
    triangle = np.linalg.qr(values / np.linalg.norm(values, axis=0)).R
    shares = np.abs(np.diag(triangle))
    exact = np.flatnonzero(shares < COLLINEAR)
    last = int(exact[0] if len(exact) else shares.argmin())
    weights = np.abs(np.linalg.solve(triangle[:last, :last], triangle[:last, last]))
    involved = np.flatnonzero(weights > max(1e-6, 10 * shares[last]))
    return float(shares[last]), [str(table.columns[position]) for position in (*involved, last)]


def lags_problem(lags: int, nobs: int) -> str:
    if lags < nobs:
        return ""
    return f"Too many lags: {lags} of Newey and West need more dates than T = {nobs}. Use at most {nobs - 1}."


def lag_remarks(sample: Sample) -> list[str]:
    return ["Some dates are left out, and lags count the rows that are kept."] if sample.skips_dates else []

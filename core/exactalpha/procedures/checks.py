"""Whether a sample can be tested, and if not, which columns or dates are at fault."""

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import Caution, InputError, counted, listing
from exactalpha.families.draws import Array
from exactalpha.statistics.measures import dates_for_fit

# Shares of a column's spread that the columns before it leave unexplained.
_COLLINEAR = 1e-8
_NEARLY_COLLINEAR = 2e-3  # as little as rounding to four decimals leaves
_FREEDOM_TO_JUDGE = 10  # with fewer degrees of freedom a small share arises by chance


def sample_to_test(sample: Sample) -> Sample:
    if not isinstance(sample, Sample):
        raise InputError(f"Expected a Sample, not a {type(sample).__name__}. Pass your data through load().")
    return sample.without_gaps()


def check_sample(sample: Sample, test: str) -> list[str]:
    """Raise unless the data are long enough for `test`, complete and of full rank. Return any cautions."""
    period = f"{sample.start} to {sample.end}"
    if sample.returns.shape[1] == 0:
        raise InputError(f"Every portfolio has a missing value in {period}. Let gaps drop dates instead.")
    _check_length(sample, period, test)
    _check_complete(sample, period)
    _check_varying(sample, period)
    cautions = [note for note in sample.notes if isinstance(note, Caution)]
    return [*cautions, *dropped_notes(sample), *_check_rank(sample, period)]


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
    needed = dates_for_fit(nseries, nregressors) if test == "fit" else nseries + nregressors
    if nobs < needed:
        most = nseries - (needed - nobs)
        fewer = f", or at most {counted(most, 'portfolio')}" if most > 0 and nobs > 3 else ""
        raise InputError(
            f"{''.join(f'{note} ' for note in dropped_notes(sample))}"
            f"Too few dates for so many portfolios in {period}: T = {nobs}, n = {nseries}, k = {nregressors} "
            f"(the factors and a constant), and the {test} test needs T − k − n ≥ "
            f"{needed - nseries - nregressors}. Use at least {needed} dates{fewer}."
        )


def _check_complete(sample: Sample, period: str) -> None:
    rate = sample.risk_free
    # Where the risk-free rate is missing every excess return is, and the rate is the column to name.
    tables = [] if rate is None else [rate.to_frame()]
    for table in [*tables, sample.factors, sample.returns]:
        gaps = table.isna()
        if gaps.any().any():
            dates = table.index[gaps.any(axis=1)]
            when = listing(dates) if len(dates) <= 3 else f"{len(dates)} dates from {dates[0]} to {dates[-1]}"
            raise InputError(
                f"Missing values in {period}: {listing(table.columns[gaps.any()])}, on {when}. Let gaps drop "
                "portfolios or dates, or choose another period."
            )


def _is_constant(values: pd.DataFrame | pd.Series) -> pd.Series:
    return values.max() - values.min() <= 1e-12 * values.abs().max() + 1e-15


def _check_varying(sample: Sample, period: str) -> None:
    tables = [sample.factors, sample.returns]
    if sample.risk_free is not None:  # subtracting a moving rate would hide a constant column
        tables.append(sample.returns.add(sample.risk_free.to_numpy(), axis=0))
    constant = dict.fromkeys(column for table in tables for column in table.columns[_is_constant(table)])
    if constant:
        raise InputError(
            f"Constant in {period}: {listing(constant)}. Leave out every column that does not vary."
        )


def _check_rank(sample: Sample, period: str) -> list[str]:
    table = pd.concat([sample.factors, sample.returns], axis=1)
    freedom = sample.nobs - table.shape[1] - 1
    share, names = _weakest(table)
    rate = sample.risk_free
    if share >= _COLLINEAR and rate is not None and freedom > 0 and not _is_constant(rate):
        # Returns with C = A + B are collinear too, though their excess returns differ by the rate.
        with_rate = _weakest(pd.concat([table, rate], axis=1))
        if with_rate[0] < _COLLINEAR and set(with_rate[1]) & set(sample.returns.columns):
            share, names = with_rate[0], with_rate[1][:-1]
    if share < _COLLINEAR:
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
    exact = np.flatnonzero(shares < _COLLINEAR)
    last = int(exact[0] if len(exact) else shares.argmin())
    weights = np.abs(np.linalg.solve(triangle[:last, :last], triangle[:last, last]))
    involved = np.flatnonzero(weights > max(1e-6, 10 * shares[last]))
    return float(shares[last]), [str(table.columns[position]) for position in (*involved, last)]

"""Tell percent from decimal returns, and returns from prices and counts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from exactalpha.data.roles import is_risk_free
from exactalpha.errors import Caution, InputError, listing

UNITS = ("percent", "decimal")

# A column's size is the 90th percentile of its absolute values. Monthly stock portfolios are near 8 in
# percent and 0.08 in decimals; daily factors are near 0.8 and 0.008.
_SMALLEST_PERCENT_SIZE = {"daily": 0.15, "weekly": 0.3, "annual": 1.5}
_USUAL_SMALLEST_PERCENT_SIZE = 0.5
# About 40% a year. A risk-free rate above it is in percent, or is not a rate for one period.
_HIGHEST_RATE = {"daily": 0.0015, "weekly": 0.007, "quarterly": 0.09, "annual": 0.4}
_USUAL_HIGHEST_RATE = 0.03


class NotReturnsError(InputError):
    """A table holds prices, counts or sizes."""


def to_decimals(
    name: str, values: pd.DataFrame, units: str | None, marked: list[str], frequency: str, notes: list[str]
) -> tuple[pd.DataFrame, str]:
    """The values as decimal returns, and the units they were in. `marked` columns carry percent signs."""
    if units is not None and units not in UNITS:
        raise InputError(f"Unknown units {units!r}. Choose percent or decimal.")
    unmarked = values.drop(columns=marked)
    if units is None:
        _check_levels(name, unmarked, notes)
        _check_one_scale(name, unmarked)
        units = _infer(unmarked, frequency, notes) if unmarked.notna().any().any() else "percent"
    in_percent = list(values.columns) if units == "percent" else marked
    values = values.copy()
    values[in_percent] = (values[in_percent] / 100).round(15)  # so that 2.37 gives the same double as 0.0237
    notes += map(Caution, _doubts(values, frequency))
    return values, "percent and decimal" if marked and units == "decimal" else units


def _risky(values: pd.DataFrame) -> pd.DataFrame:
    return values[[column for column in values.columns if not is_risk_free(column)]].dropna(axis=1, how="all")


def _levels(values: pd.DataFrame) -> list[str]:
    """The columns that are large and never negative, or that hardly move from one row to the next."""
    risky = _risky(values)
    positive = (risky.count() >= 12) & (risky.min() >= 0) & (risky.median() > 0.5)
    persistent = (risky.count() >= 36) & (risky.diff().var() < 0.4 * risky.var())  # autocorrelation over 0.8
    return list(risky.columns[positive | persistent])


def _check_levels(name: str, values: pd.DataFrame, notes: list[str]) -> None:
    levels = _levels(values)
    if 2 * len(levels) > _risky(values).shape[1]:
        raise NotReturnsError(
            f"{name} seems to hold prices, counts or gross returns: the values of {listing(levels, 3)} are "
            "never negative or hardly move. Load simple returns or, if these are returns, state their units."
        )
    if levels:
        notes.append(Caution(f"These look like prices or counts, not returns: {listing(levels)}."))


def _check_one_scale(name: str, values: pd.DataFrame) -> None:
    """Refuse rows in percent joined to rows in decimals. Real volatility shifts by far less than 100-fold."""
    logs = np.log(_risky(values).abs().replace(0, np.nan))
    logs = (logs - logs.median()).dropna(how="all")
    counts, sums = logs.count(axis=1).cumsum().to_numpy(), logs.sum(axis=1).cumsum().to_numpy()
    rows = np.arange(1, len(logs) + 1)
    enough = (np.minimum(rows, len(logs) - rows) >= 3) & (
        np.minimum(counts, counts.max(initial=0) - counts) >= 9
    )
    if not enough.any():
        return
    before, after = counts[enough], counts[-1] - counts[enough]
    shifts = np.abs(sums[enough] / before - (sums[-1] - sums[enough]) / after)
    split = int((shifts**2 * before * after).argmax())  # the least-squares change point
    if shifts[split] > np.log(30):
        raise InputError(
            f"{name} seems to change units after {logs.index[enough][split]}: its values change about "
            f"{np.exp(shifts[split]):,.0f}-fold in size. Put all rows in the same units or, if they are, "
            "state the units."
        )


def _infer(values: pd.DataFrame, frequency: str, notes: list[str]) -> str:
    risky = _risky(values).drop(columns=_levels(values))
    if risky.empty:
        return (
            "percent" if values.max().max() > _HIGHEST_RATE.get(frequency, _USUAL_HIGHEST_RATE) else "decimal"
        )
    size = risky.abs().quantile(0.9).median() / _SMALLEST_PERCENT_SIZE.get(
        frequency, _USUAL_SMALLEST_PERCENT_SIZE
    )
    units = "percent" if size > 1 or (size > 0.5 and risky.min().min() < -1) else "decimal"
    if 0.6 < size < 1.5:
        notes.append(
            Caution(f"The units are unclear and were taken as {units}. State them if that is wrong.")
        )
    return units


def _doubts(values: pd.DataFrame, frequency: str) -> Iterator[str]:
    """What is implausible in decimal returns."""
    risky = _risky(values)
    if impossible := list(risky.columns[risky.min() < -1]):
        yield f"Returns below −100% in {listing(impossible)}: check the units and missing-value codes."
    sizes = risky.abs().quantile(0.9)
    sizes = sizes[sizes > 0]
    if len(sizes) and sizes.max() > 30 * sizes.min():
        yield (
            f"{sizes.idxmax()} is about {sizes.max() / sizes.min():,.0f} times the size of {sizes.idxmin()}: "
            "check that all columns are in the same units."
        )
    for column in filter(is_risk_free, values.columns):
        if values[column].max() > _HIGHEST_RATE.get(frequency, _USUAL_HIGHEST_RATE):
            yield (
                f"{column} reaches {values[column].max():.1%} in one period: check that it is not an annual "
                "rate, and that it is in the units of the other columns."
            )

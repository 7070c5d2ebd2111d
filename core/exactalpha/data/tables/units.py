"""Tell percent from decimal returns, and returns from prices and counts."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data.names import (
    RETURNS,
    factor_meant,
    is_named_total,
    is_rate,
    is_risk_free,
    is_yield,
    plain_name,
)
from exactalpha.data.options import UNITS
from exactalpha.data.providers.catalog import pattern_of
from exactalpha.data.providers.us_bills import multiple_of_us_rate
from exactalpha.data.tables.calendars import PERIODS_A_YEAR
from exactalpha.data.tables.concerns import LEFT_OUT, RISKY, VALUES, ColumnCaution
from exactalpha.data.tables.quotations import closing_column
from exactalpha.errors import Caution, ChoiceError, Offer, listing

UNDATED = "undated"
MISSING_CODES = (-99.99, -999.0, -999.99, -9999.0)
CRSP_CODES = (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)  # which in percent are possible returns
_SCALED_CODES = (-0.9999, -9.99)  # French's, in a table that someone has divided by 100

# A column's size is the 90th percentile of its absolute values. Monthly stock portfolios are near 8 in
# percent and 0.08 in decimals; daily factors are near 0.8 and 0.008.
_SMALLEST_PERCENT_SIZE = {"daily": 0.15, "weekly": 0.3, "annual": 1.5}
_USUAL_SMALLEST_PERCENT_SIZE = 0.5
# About 40% a year. A risk-free rate above it is in percent, or is not a rate for one period.
_HIGHEST_RATE = {"daily": 0.0015, "weekly": 0.007, "quarterly": 0.09, "annual": 0.4}
_USUAL_HIGHEST_RATE = 0.03
_NEAR_ZERO_YEARS = [*range(1932, 1948), *range(2009, 2017), 2020, 2021]  # of the US bill rate
_HIGHEST_YIELD = 25  # in percent
_SAYS_PERCENT = re.compile(r"[(\[] ?%|in %|percent", re.IGNORECASE)
_AMONG_PREDICTORS = pattern_of("among_predictors")
PRICE_OFFER = Offer("convert prices to returns", "prices", True)
_UNIT_OFFERS = [Offer(f"these are {units} returns", "units", units) for units in UNITS]


class NotReturnsError(ChoiceError):
    """A table holds prices, counts or sizes."""

    units_of_returns: str | None = None  # of the few columns that are named as returns, if it has any
    has_predictors = False  # its levels are known to be no prices of portfolios


def to_decimals(
    values: pd.DataFrame,
    units: str | None,
    marked: Sequence[str],
    frequency: str,
    notes: list[str],
    formatted: Sequence[str] = (),
    no_returns: Sequence[str] = (),
) -> tuple[pd.DataFrame, str]:
    """The values as decimal returns, and the units they were in.

    `marked` columns carry percent signs. `formatted` ones are decimals that a workbook shows as percent.
    `no_returns` may look like anything, and take the units of the other columns if there are any.
    """
    marked = [column for column in marked if column in values.columns]
    # A loss of more than everything shows that percentages were typed into such cells.
    formatted = [c for c in formatted if units is None and c in values.columns and values[c].min() >= -1]
    unmarked = values.drop(columns=marked)
    unmarked = unmarked.mask(unmarked.isin(CRSP_CODES))
    returns = unmarked.drop(columns=no_returns, errors="ignore")
    if no_returns and len(returns.columns):
        unmarked = returns
    if units is None and (money := _amounts_of_money(returns)):
        note = f"Left out, as they look like amounts of money: {listing(money)}."
        notes.append(ColumnCaution.about(money, note, LEFT_OUT))
        values, unmarked, returns = (table.drop(columns=money) for table in (values, unmarked, returns))
    levels = _levels(returns)
    if units is None and 2 * len(levels) > _risky(unmarked).shape[1]:
        if frequency != UNDATED:
            raise _not_returns(unmarked, levels, frequency)
        units = "decimal"  # observations of any kind, taken as they are
    if units is None:
        _check_one_scale(returns)
        unsettled = unmarked.drop(columns=formatted, errors="ignore") if formatted else unmarked
        if unsettled.notna().any().any():
            units = _infer(unsettled, levels, frequency, notes)
        else:
            units = "decimal" if formatted else "percent"
        if formatted:
            notes.append(f"Formatted as percent in the workbook, so read as decimals: {listing(formatted)}.")
        if large := [column for column in levels if unmarked[column].median() > 20]:
            note = f"Left out, as they look like prices or counts: {listing(large)}."
            notes.append(ColumnCaution.about(large, note, LEFT_OUT))
            values, levels = values.drop(columns=large), [column for column in levels if column not in large]
        if units == "decimal" and (rate := _rate_in_percent(unsettled, frequency)):
            notes.append(
                f"{rate} was read as percent, unlike the other columns: so it is what US bills returned."
            )
            marked.append(rate)
        stated = [column for column in unsettled.columns if _SAYS_PERCENT.search(column)]
        if units == "decimal" and stated:
            note = f"{listing(stated, 3)} says percent, but the values look like decimals. State the units."
            notes.append(ColumnCaution.about(stated, note))
    if levels:
        notes.append(ColumnCaution.about(levels, levels_note(levels), RISKY))

    in_percent = (values.columns.isin(marked) | (units == "percent")) & ~values.columns.isin(formatted)
    # Rounded, so that 2.37 gives the same double as 0.0237.
    scaled = pd.DataFrame(
        np.where(in_percent, (values / 100).round(15), values), values.index, values.columns
    )
    is_code = values.isin((*CRSP_CODES, *_SCALED_CODES)) & ~in_percent
    if is_code.any().any():
        codes = [f"{code:g}" for code in np.unique(values.to_numpy()[is_code.to_numpy()])]
        notes.append(f"Taken as marks for missing values: {listing(codes)}.")
    if len(doubtful := values.columns[values.isin((-99, -99.9)).any() & in_percent]):
        note = f"−99 or −99.9 was read as a return in {listing(doubtful)}. If it means missing, blank it."
        notes.append(ColumnCaution.about(doubtful, note))
    scaled = scaled.mask(is_code)
    notes += doubts(scaled, frequency)
    return scaled, "percent and decimal" if in_percent.any() and not in_percent.all() else units


def levels_note(levels: Sequence[str]) -> str:
    return f"These look like prices or counts, not returns: {listing(levels)}."


def _not_returns(values: pd.DataFrame, levels: list[str], frequency: str) -> NotReturnsError:
    offers = [PRICE_OFFER, *_UNIT_OFFERS]
    only = levels[0] if len(levels) == 1 else closing_column(levels)
    if only is not None and values[only].max() < _HIGHEST_YIELD:
        offers.append(Offer(f"{only} is an annual yield", "yields", only))
    error = NotReturnsError(
        f"it seems to hold prices, counts or gross returns: the values of {listing(levels, 3)} are never "
        "negative or hardly move.",
        *offers,
    )
    named = [
        column
        for column in _risky(values).columns.difference(levels)
        if factor_meant(column) or is_named_total(column) or plain_name(column) in RETURNS
    ]
    if named:
        error.units_of_returns = _infer(values[named], [], frequency, [])
        error.has_predictors = any(_AMONG_PREDICTORS.fullmatch(plain_name(column)) for column in named)
    return error


def rate_column(values: pd.DataFrame) -> str | None:
    """The column that is named like the risk-free rate or, being the only one, behaves like it."""
    named = next(filter(is_risk_free, values.columns), None) or next(filter(is_yield, values.columns), None)
    return named or (values.columns[0] if _is_lone_rate(values) else None)


def _is_lone_rate(values: pd.DataFrame) -> bool:
    """Whether a table is one column that is hardly ever negative, and too small for a price."""
    if values.shape[1] != 1 or len(column := values.iloc[:, 0].dropna()) < 12 or are_dummies(values)[0]:
        return False
    return bool(
        0 < column.max() < 2
        and column.median() < 0.9
        and column.min() > -0.1 * column.max()
        and column.diff().var() <= 1.2 * column.var()
    )


def are_dummies(values: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether each column has only zeros and ones, or those divided by 100 along with returns in percent."""
    numbers = values.to_numpy(float)
    highest = np.fmax.reduce(numbers, initial=np.nan)
    found = np.isin(highest, (1, 0.01)) & (len(numbers) >= 12)
    some = numbers[:, found]
    found[found] = ((some == 0) | (some == highest[found]) | np.isnan(some)).all(axis=0) & (some == 0).any(
        axis=0
    )
    return found


def _risky(values: pd.DataFrame) -> pd.DataFrame:
    if _is_lone_rate(values):
        return values[[]]
    is_empty = np.isnan(values.to_numpy(float)).all(axis=0)
    is_risky = (
        ~is_empty
        & ~are_dummies(values)
        & np.array([not is_rate(column) for column in values.columns], dtype=bool)
    )
    return values if is_risky.all() else values.loc[:, is_risky]


def _levels(values: pd.DataFrame) -> list[str]:
    """The columns that are large and never negative, or that hardly move from one row to the next."""
    risky = _risky(values)
    count, least = risky.count(), risky.min()
    positive = (count >= 12) & (least >= 0) & (risky.median() > 0.5)
    positive |= (count >= 3) & (least > 10) & (risky.max() < 1.5 * least) | (count >= 2) & (least > 50)
    persistent = (count >= 36) & (risky.diff().var() < 0.4 * risky.var())  # autocorrelation over 0.8
    return list(risky.columns[positive | persistent])


def _amounts_of_money(values: pd.DataFrame) -> list[str]:
    """Return the gains and losses that are too large for percent, if the table also has returns."""
    risky = _risky(values)
    if not (risky.min() < -100).any():
        return []
    is_money = (risky.min() < -100) & (risky.abs().median() > 100)
    has_returns = ((risky.min() < 0) & ~is_money).any()
    return list(risky.columns[is_money]) if has_returns else []


def _rate_in_percent(values: pd.DataFrame, frequency: str) -> str | None:
    """Return the risk-free rate if it is too high for decimals, and in percent is that of US bills."""
    rate = next(filter(is_risk_free, values.columns), None)
    if rate is None or frequency == UNDATED or not values[rate].max() > highest_rate(frequency):
        return None
    return rate if 75 < multiple_of_us_rate(values[rate]) * PERIODS_A_YEAR[frequency] < 133 else None


def other_units(returns: pd.DataFrame, units: str, frequency: str) -> str | None:
    """Return the units that some columns plainly have, if those differ from the `units` of their table."""
    size = _relative_size(_risky(returns), frequency) * (100 if units == "percent" else 1)
    if units == "percent":
        return "decimal" if 0 < size < 0.3 else None
    return "percent" if size > 3 else None


def _relative_size(risky: pd.DataFrame, frequency: str) -> float:
    """Return the usual size of the columns, as a multiple of the smallest that is taken for percent."""
    size = risky.abs().quantile(0.9).median()
    return float(size / _SMALLEST_PERCENT_SIZE.get(frequency, _USUAL_SMALLEST_PERCENT_SIZE))


def _check_one_scale(values: pd.DataFrame) -> None:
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
        raise ChoiceError(
            f"it seems to change units after {logs.index[enough][split]}: its values change about "
            f"{np.exp(shifts[split]):,.0f}-fold in size. Put all rows in the same units, unless they are.",
            *_UNIT_OFFERS,
        )


def _infer(values: pd.DataFrame, levels: list[str], frequency: str, notes: list[str]) -> str:
    risky = _risky(values).drop(columns=levels, errors="ignore")
    if risky.empty:
        units, is_unclear = _infer_from_rates(values, frequency)
    else:
        size = _relative_size(risky, frequency)
        units = "percent" if size > 1 or (size > 0.5 and risky.min().min() < -1) else "decimal"
        is_unclear = 0.6 < size < 1.5
    if is_unclear:
        notes.append(
            Caution(f"The units are unclear and were taken as {units}. State them if that is wrong.")
        )
    return units


def _infer_from_rates(values: pd.DataFrame, frequency: str) -> tuple[str, bool]:
    """The units of short rates alone, and whether they are in doubt."""
    highest = highest_rate(frequency)
    rates = (
        values.iloc[:, 0].dropna()
        if not any(map(is_risk_free, values))
        else values[rate_column(values)].dropna()
    )
    # No one rounds a decimal rate to steps of 12% a year or more; French's percentages near zero have them.
    steps = rates / (0.001 if frequency in ("daily", "weekly") else 0.01)
    is_coarse = frequency != "annual" and rates.nunique() > 1 and np.allclose(steps, steps.round(), atol=1e-6)
    if rates.max() > highest or is_coarse:
        return "percent", False
    # Rates near zero in percent look like ordinary ones in decimals, but the dates say when they were so.
    dated = isinstance(rates.index, pd.PeriodIndex)
    near_zero = rates[rates.index.year.isin([*range(2009, 2016), 2021])] if dated else rates[:0]
    return "decimal", bool(rates.max() > highest / 2 or near_zero.median() > highest / 30)


def highest_rate(frequency: str) -> float:
    return _HIGHEST_RATE.get(frequency, _USUAL_HIGHEST_RATE)


def is_almost_zero(rate: pd.Series, frequency: str) -> bool:
    """Whether a rate is so small, in years when US rates were not, that it was divided by 100 too often."""
    if not isinstance(rate.index, pd.PeriodIndex):
        return False
    usual = rate.to_numpy(float)[~np.isin(rate.index.year, _NEAR_ZERO_YEARS)]
    usual = usual[~np.isnan(usual)]
    return bool(len(usual) >= 12 and 0 < usual.max() < highest_rate(frequency) / 200)


def doubts(values: pd.DataFrame, frequency: str) -> list[ColumnCaution]:
    """What is implausible in decimal returns."""
    texts = [*doubts_of_risky(_risky(values), frequency), *_doubts_of_rate(values, frequency)]
    return [ColumnCaution.about((), text, VALUES) for text in texts]


def doubts_of_risky(risky: pd.DataFrame, frequency: str) -> Iterator[str]:
    if impossible := list(risky.columns[risky.min() < -1]):
        yield f"Returns below −100% in {listing(impossible)}: check the units and missing-value codes."
    if frequency != UNDATED and (huge := list(risky.columns[risky.max() > 9])):
        yield f"Returns above 900% in {listing(huge)}: check the units and missing-value codes."
    sizes = risky.abs().quantile(0.9)
    sizes = sizes[sizes > 0]
    if len(sizes) and sizes.max() > 30 * sizes.min():
        yield (
            f"{sizes.idxmax()} is about {sizes.max() / sizes.min():,.0f} times the size of {sizes.idxmin()}: "
            "check that all columns are in the same units."
        )


def _doubts_of_rate(values: pd.DataFrame, frequency: str) -> Iterator[str]:
    rate = rate_column(values)
    if rate and is_almost_zero(values[rate], frequency):
        yield f"{rate} is almost zero: check that it is in the units of the other columns."
    if rate and values[rate].max() > highest_rate(frequency):
        yield (
            f"{rate} reaches {values[rate].max():.1%} in one period: check that it is not an annual rate, "
            "and that it is in the units of the other columns."
        )

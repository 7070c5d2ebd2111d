"""Tell the open, high, low and close of one asset by their values, whatever language names them."""

import itertools

import numpy as np
import pandas as pd

from exactalpha.data.names import is_rate

_MOST_COLUMNS = 12
_FEWEST_ROWS = 12
_LEAST_SHARE_IN_RANGE = 0.98  # providers have a few closes outside the day's range
_LEAST_SHARE_OF_TURNS = 0.2  # of the rows, on which a rise follows a fall or the reverse
_SAME_CHANGES = 0.99  # as a correlation


def quotation_by_shape(values: pd.DataFrame) -> list[str]:
    """Return the columns of a table's one quotation, the closing price first. Without one, return none."""
    if values.shape[1] > _MOST_COLUMNS or not isinstance(values.index, pd.DatetimeIndex):
        return []
    values = values.drop(columns=list(filter(is_rate, values.columns))).sort_index()
    logs = np.log(values.where(values > 0).loc[:, (values.min() >= 0) & (values.count() >= _FEWEST_ROWS)])
    if (bar := _bar(logs)) is None:
        return []
    close, steps = bar[0], logs.diff()
    usual_step = steps[close].abs().median()
    others = [name for name in logs.columns if name not in bar]
    adjusted = [name for name in others if (steps[name] - steps[close]).abs().median() < 0.1 * usual_step]
    volumes = [name for name in others if steps[name].abs().median() > 3 * usual_step]
    empty = values.columns[values.count() == 0]
    return list(dict.fromkeys([*adjusted, *bar, *volumes, *changes_of(values, close), *empty]))


def _bar(logs: pd.DataFrame) -> list[str] | None:
    """Find the close, open, high and low among log prices.

    The high and the low enclose the other two on every date. Four portfolios may do so too, but then the
    inner two do not keep crossing each other, and neither starts where the other last ended.
    """
    bars = []
    for high, low in itertools.permutations(logs.columns, 2):
        inner = [
            name
            for name in logs.columns.drop([high, low])
            if logs[name].between(logs[low], logs[high]).sum() >= _LEAST_SHARE_IN_RANGE * logs[name].count()
        ]
        for close, opening in itertools.permutations(inner, 2):
            within_period = (logs[close] - logs[opening]).dropna()
            gap = (logs[opening] - logs[close].shift()).abs().median()
            share_of_turns = (within_period * within_period.shift() < 0).mean()
            if share_of_turns >= _LEAST_SHARE_OF_TURNS and gap < within_period.abs().median():
                bars.append((gap, (logs[high] - logs[low]).median(), [close, opening, high, low]))
    return min(bars)[-1] if bars else None  # the narrowest, since a volume is above the high too


def changes_of(values: pd.DataFrame, price: str) -> list[str]:
    """Return the columns that only repeat the changes of a price, in money or in percent."""
    if values.shape[1] > _MOST_COLUMNS or values[price].count() < _FEWEST_ROWS:
        return []
    values = values.sort_index()
    prices, signed = values[price], values.loc[:, values.min() < 0]
    with np.errstate(all="ignore"):  # a column may be constant
        return [
            name
            for name, column in signed.items()
            if column.count() >= _FEWEST_ROWS
            and any(
                column.corr(change) > _SAME_CHANGES for change in (prices.diff(), prices / prices.shift())
            )
        ]

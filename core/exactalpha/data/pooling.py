"""From subperiods back to the data that they were cut from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample


@dataclass(eq=False)
class Pool:
    """Excess returns and factors on the dates of some periods. What no period tested is missing."""

    returns: pd.DataFrame
    factors: pd.DataFrame
    periods: list[Sample]

    def admits(self, period: Sample) -> bool:
        return (
            period.frequency == self.periods[0].frequency
            and period.returns.index.dtype == self.returns.index.dtype
            and period.factors.columns.equals(self.factors.columns)
            and _agree(self.returns, period.returns)
            and _agree(self.factors, period.factors)
        )


def pooled(periods: Sequence[Sample]) -> list[Pool]:
    """Return one pool, unless the periods differ in their factors or contradict each other."""
    pools: list[Pool] = []
    for period in periods:
        returns, factors = (table.reindex(period.dates) for table in (period.returns, period.factors))
        if pools and pools[-1].admits(period):
            pool = pools[-1]
            pool.returns, pool.factors = _merged(pool.returns, returns), _merged(pool.factors, factors)
            pool.periods.append(period)
        else:
            pools.append(Pool(returns, factors, [period]))
    return pools


def _agree(earlier: pd.DataFrame, new: pd.DataFrame) -> bool:
    old, values = earlier.reindex_like(new).to_numpy(float), new.to_numpy(float)
    return bool(((old == values) | np.isnan(old)).all())


def _merged(earlier: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    columns = list(new.columns)
    for position, name in enumerate(earlier.columns):  # each after the one that it followed
        if name not in new.columns:
            columns.insert(columns.index(earlier.columns[position - 1]) + 1 if position else 0, name)
    index = earlier.index.union(new.index)
    old, values = (table.reindex(index=index, columns=columns).to_numpy(float) for table in (earlier, new))
    return pd.DataFrame(np.where(np.isnan(old), values, old), index, columns)

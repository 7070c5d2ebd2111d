"""The rough level of the US bill rate in each year, to tell a rate's units and whether it is annual."""

import numpy as np
import pandas as pd

# Percent a year: yearly means of the one-month bill rate in Kenneth R. French's Data Library, rounded.
_FROM_YEAR = {
    1926: (3.2, 3.1, 3.5, 4.6),
    1930: (2.4, 1.1, 0.9, 0.3, 0.2, 0.1, 0.2, 0.3, 0.0, 0.0),
    1940: (0.0, 0.0, 0.3, 0.4, 0.3, 0.3, 0.4, 0.5, 0.8, 1.1),
    1950: (1.2, 1.5, 1.6, 1.8, 0.9, 1.6, 2.4, 3.1, 1.5, 2.9),
    1960: (2.6, 2.1, 2.7, 3.1, 3.5, 3.8, 4.6, 4.1, 5.1, 6.4),
    1970: (6.3, 4.3, 3.8, 6.7, 7.7, 5.6, 5.0, 5.0, 7.0, 9.9),
    1980: (10.7, 13.8, 10.1, 8.5, 9.4, 7.5, 6.0, 5.3, 6.2, 8.1),
    1990: (7.6, 5.5, 3.4, 2.9, 3.8, 5.5, 5.1, 5.1, 4.8, 4.6),
    2000: (5.7, 3.8, 1.6, 1.0, 1.2, 2.9, 4.7, 4.6, 1.6, 0.1),
    2010: (0.1, 0.0, 0.1, 0.0, 0.0, 0.0, 0.2, 0.8, 1.8, 2.1),
    2020: (0.4, 0.0, 1.4, 4.8, 5.1, 4.2),
}
_LEVELS = np.array([level for decade in _FROM_YEAR.values() for level in decade]) / 100
_FIRST_YEAR = min(_FROM_YEAR)
_LOWEST = 0.0005  # near zero, short rates differ from each other by about as much as their size


def multiple_of_us_rate(values: pd.Series) -> float:
    """The mean of a series over the mean annual US rate on its dates. NaN if those are not covered."""
    if not isinstance(values.index, pd.PeriodIndex):
        return np.nan
    positions, numbers = values.index.year.to_numpy() - _FIRST_YEAR, values.to_numpy(float)
    covered = (positions >= 0) & (positions < len(_LEVELS)) & ~np.isnan(numbers)
    if not covered.any():
        return np.nan
    return float(numbers[covered].mean() / np.maximum(_LEVELS[positions[covered]], _LOWEST).mean())

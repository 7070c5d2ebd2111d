"""The twelve industry portfolios of Dufour, Khalaf and Beaulieu (2003, Table 5)."""

import numpy as np
import pandas as pd

from exactalpha.data.tables.long import Codes, Floats

MARKET_COLUMN = "Market"
INDUSTRIES = {  # by two-digit SIC code
    "Petroleum": (13, 29),
    "Finance and real estate": tuple(range(60, 70)),
    "Consumer durables": (25, 30, 36, 37, 50, 55, 57),
    "Basic industries": (10, 12, 14, 24, 26, 28, 33),
    "Food and tobacco": (1, 20, 21, 54),
    "Construction": (15, 16, 17, 32, 52),
    "Capital goods": (34, 35, 38),
    "Transportation": (40, 41, 42, 44, 45, 47),
    "Utilities": (46, 48, 49),
    "Textile and trade": (22, 23, 31, 51, 53, 56, 59),
    "Services": (72, 73, 75, 80, 82, 89),
    "Leisure": (27, 58, 70, 78, 79),
}
_OTHER = len(INDUSTRIES)


def industry_of(sic: Floats) -> Floats:
    """The position in INDUSTRIES of each four-digit code: one past them for other codes, NaN if unknown."""
    positions = np.full(100, float(_OTHER))
    for position, codes in enumerate(INDUSTRIES.values()):
        positions[list(codes)] = position
    is_known = (sic >= 100) & (sic < 9999)
    return np.where(is_known, positions[np.where(is_known, sic, 0).astype(int) // 100], np.nan)


def portfolio_returns(
    period: Codes, industry: Floats, returns: Floats, weights: Floats, days: pd.DatetimeIndex
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The weighted mean return of each industry and of all stocks, and the number of stocks in each."""
    # Cells of a grid with a row for each date and a column for each industry, and a last one for the rest.
    cell = period * (_OTHER + 1) + np.nan_to_num(industry, nan=_OTHER).astype(int)

    def sums(values: Floats | None) -> pd.DataFrame:
        totals = np.bincount(cell, values, len(days) * (_OTHER + 1)).reshape(len(days), -1)
        totals[:, _OTHER] = totals.sum(axis=1)  # the last column becomes the market
        return pd.DataFrame(totals, days, [*INDUSTRIES, MARKET_COLUMN])

    return sums(weights * returns) / sums(weights), sums(None)

"""Each stock row's return, capitalization and filters, for industries and for sorts."""

import numpy as np

from exactalpha.data.tables.long import Floats, LongRows
from exactalpha.data.tables.units import CRSP_CODES, MISSING_CODES
from exactalpha.errors import InputError, counted


def stock_returns(
    panel: LongRows, column: str, delisting: str | None, units: str | None, notes: list[str]
) -> tuple[Floats, str]:
    """Decimal returns with any delisting return compounded in, and the units that the file has."""

    def values(name: str) -> tuple[Floats, bool]:
        parsed = panel.numbers(name)
        is_code = np.isin(parsed.values, (*CRSP_CODES, *MISSING_CODES))
        return np.where(is_code, np.nan, parsed.values), bool(parsed.has_percent.any())

    returns, has_signs = values(column)
    if units is None:  # CRSP writes decimals, and no decimal return is below −1
        is_percent = has_signs or np.sum(returns < -1) > 0.05 * np.sum(returns < 0)
        units = "percent" if is_percent else "decimal"
    scale = 100 if units == "percent" or has_signs else 1
    returns = returns if scale == 1 else np.round(returns / scale, 15)
    if delisting is not None:
        final = values(delisting)[0] / scale
        both = np.round((1 + returns) * (1 + final) - 1, 15)
        returns = np.where(np.isnan(final), returns, np.where(np.isnan(returns), final, both))
        notes.append(
            f"{delisting} was compounded into {column} on {counted(np.sum(~np.isnan(final)), 'row')}."
        )
    if len(impossible := np.flatnonzero(returns < -1)):
        raise InputError(
            f"{column} of {panel.describe(impossible[0])} is {returns[impossible[0]]:g}, a loss of more than "
            "100%. Correct it, mark it missing, or state the units."
        )
    return returns, units


def passes_filters(panel: LongRows, filters: dict[str, tuple[str, ...]]) -> Floats:
    """1 where a row passes the filters and 0 where it fails one; NaN where its codes are blank."""
    passes, fails = np.ones(len(panel.rows), dtype=bool), np.zeros(len(panel.rows), dtype=bool)
    for column, kept in filters.items():
        codes, texts = panel.labels(column)
        passes &= np.array([text.upper() in kept for text in texts])[codes]
        fails |= np.array([text.upper() not in (*kept, "", "NA", ".") for text in texts])[codes]
    return np.where(passes, 1.0, np.where(fails, 0.0, np.nan))


def capitalizations(panel: LongRows, sizes: dict[str, str]) -> tuple[Floats, Floats]:
    """Each row's own capitalization, and the previous one where the file states it."""

    def positive(key: str) -> Floats:
        if key not in sizes:
            return np.full(len(panel.rows), np.nan)
        values = panel.numbers(sizes[key]).values
        values = np.abs(values) if key == "price" else values  # a negative price is a bid-ask average
        return np.where(values > 0, values, np.nan)

    return positive("cap") if "cap" in sizes else positive("price") * positive("shares"), positive("previous")

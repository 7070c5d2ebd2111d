"""The H and D of HB = D, from the forms in which users give them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.families.draws import Array

ALPHA = "alpha"


def checked_weights(weights: Any, factors: list[str]) -> Array:
    names = [ALPHA, *factors]
    rows = [weights] if isinstance(weights, Mapping | pd.Series) else weights
    if isinstance(rows, pd.DataFrame):
        rows = rows.to_dict("records")
    if isinstance(rows, list | tuple) and all(isinstance(row, Mapping | pd.Series) for row in rows):
        rows = list(map(dict, rows))
        if unknown := [key for row in rows for key in row if names.count(key) != 1]:
            raise InputError(f"H cannot name {listing(unknown)}. Its columns are {listing(names, 30)}.")
        rows = [[row.get(name, 0) for name in names] for row in rows]
    left = np.atleast_2d(_finite("H", rows))
    if left.ndim != 2 or left.shape[1] != len(names) or not len(left):
        raise InputError(
            f"H has the shape {left.shape}. Give a row for each restriction, with {len(names)} numbers: for "
            f"{listing(names, 30)}."
        )
    lengths = np.linalg.norm(left, axis=1, keepdims=True)
    if not lengths.all() or np.linalg.matrix_rank(left / lengths, 1e-10) < len(left):
        raise InputError("A row of H is zero or a combination of the others. Leave it out.")
    return left


def checked_values(values: Any, count: int, whole: Sample, sample: Sample) -> Array:
    """Return D for the portfolios of `sample`, from one for those of `whole`, before any were dropped."""
    portfolios = whole.returns.columns
    if isinstance(values, pd.Series) and count == 1 and not isinstance(values.index, pd.RangeIndex):
        values = values.to_frame().T
    if isinstance(values, pd.DataFrame):
        if absent := [name for name in sample.returns.columns if name not in values.columns]:
            raise InputError(f"D has no column for {listing(absent)}. Give one for each portfolio.")
        values, portfolios = values[sample.returns.columns], sample.returns.columns
    right = _finite("D", values)
    if right.ndim == 1:
        right = right[None] if count == 1 else right[:, None]
    if right.shape not in ((), (count, 1), (count, len(portfolios))):
        raise InputError(
            f"D has the shape {np.shape(values)}. Give a number, one for each of the {count} restrictions, "
            f"or an array of {count} × {len(portfolios)}."
        )
    full = np.broadcast_to(right, (count, len(portfolios)))
    return np.ascontiguousarray(full[:, portfolios.isin(sample.returns.columns)])


def _finite(name: str, given: Any) -> Array:
    try:
        numbers = np.array(given, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} must be an array of finite numbers. Check it for text and missing values.")
    return numbers

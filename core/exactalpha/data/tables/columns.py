"""Whole columns of a dataset as numbers or labels. Arrow does the plain cells, Python the odd ones."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from exactalpha.data.names import as_date_part, is_year_and_quarter
from exactalpha.data.tables.numerals import number, uses_decimal_comma

Mask = NDArray[np.bool_]

_LETTER = re.compile(r"[A-Z]|\.[A-Za-z_]")  # CRSP's, SAS's and Stata's marks for a missing value
_CELLS_EXAMINED = 20_000
_FIRST_CELLS = 20  # which rule out most columns


@dataclass(frozen=True)
class Numbers:
    values: NDArray[np.float64]  # NaN where there is no number
    is_text: Mask  # neither a number nor a mark for a missing one
    is_letter: Mask
    has_percent: Mask


def is_numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def has_decimal_commas(frame: pd.DataFrame) -> bool:
    texts = frame[[name for name, column in frame.items() if not is_numeric(column)]]
    step = 1 + texts.size // _CELLS_EXAMINED
    return uses_decimal_comma(map(str, texts.iloc[::step].to_numpy().ravel()))


def numbers(column: pd.Series, decimal_comma: bool = False) -> Numbers:
    if is_numeric(column):
        values = column.to_numpy(dtype=float, na_value=np.nan)
        if column.dtype.itemsize == 4 and column.dtype.kind == "f":
            # By way of its shortest text, a single-precision −99.99 stays the missing-value code.
            values = pa.array(values.astype(np.float32)).cast(pa.string()).cast(pa.float64()).to_numpy()
        none = np.zeros(len(values), dtype=bool)
        return Numbers(np.where(np.isinf(values), np.nan, values), np.isinf(values), none, none)

    texts = _ungrouped(_texts(column), decimal_comma)
    mark = "," if decimal_comma else r"\."
    is_plain = pc.match_substring_regex(texts, rf"^-?(\d{{1,40}}({mark}\d*)?|{mark}\d+)([eE][-+]?\d\d?)?$")
    plain = texts.filter(is_plain)
    is_odd = ~is_plain.to_numpy()
    parsed = Numbers(np.empty(len(texts)), *np.zeros((3, len(texts)), dtype=bool))
    parsed.values[~is_odd] = (pc.replace_substring(plain, ",", ".") if decimal_comma else plain).cast("f8")

    codes, odd = _distinct(texts.filter(pc.invert(is_plain)))
    values = [number(text, decimal_comma) for text in odd]
    is_number = np.array([value is not None for value in values], dtype=bool)
    is_letter = np.array([bool(_LETTER.fullmatch(text)) for text in odd], dtype=bool)
    parsed.values[is_odd] = np.array(values, dtype=float)[codes]
    parsed.is_text[is_odd] = (~is_number & ~is_letter)[codes]
    parsed.is_letter[is_odd] = is_letter[codes]
    parsed.has_percent[is_odd] = (is_number & np.array(["%" in text for text in odd], dtype=bool))[codes]
    return parsed


def _ungrouped(texts: pa.ChunkedArray, decimal_comma: bool) -> pa.ChunkedArray:
    """Remove the marks between thousands from a column of whole numbers, such as 984 and 1.017.

    A single cell cannot tell that mark from a decimal one. The column can: 984 is nearer to 1017 than to 1.
    """
    for mark in ".,":
        pattern = rf"^(-?[1-9]\d{{0,2}}(\{mark}\d{{3}})*|0|\D*)$"
        if not all(
            pc.all(pc.match_substring_regex(cells, pattern)).as_py()
            for cells in (texts[:_FIRST_CELLS], texts)
        ):
            continue
        cells = [cell.lstrip("-") for cell in texts.unique().to_pylist() if cell[-1:].isdigit()]
        leading_groups = [int(cell.partition(mark)[0]) for cell in cells if mark in cell]
        if not leading_groups:
            break
        largest_unmarked = max((int(cell) for cell in cells if mark not in cell), default=0)
        is_no_decimal_mark = (mark == ",") != decimal_comma or any(cell.count(mark) > 1 for cell in cells)
        if is_no_decimal_mark or largest_unmarked >= max(100, 30 * min(leading_groups)):
            return pc.replace_substring_regex(texts, rf"\{mark}(\d)", r"\1")
    return texts


def labels(*columns: pd.Series) -> tuple[NDArray[np.intp], list[str]]:
    """The distinct texts of a column, or of several joined by hyphens, and which one each row has."""
    codes, names = _distinct(_texts(columns[0]))
    names = [re.sub(r"^(-?\d+)[.,]0+$", r"\1", name) for name in names]
    if is_year_and_quarter(str(columns[0].name)):
        names = [re.sub(r"^(\d{4})([1-4])$", r"\1q\2", name) for name in names]
    if len(columns) > 1:
        other_codes, other_names = labels(*columns[1:])
        other_names = [as_date_part(str(columns[1].name), name) for name in other_names]
        # Each pair of codes is written as one number, whose quotient and remainder give them back.
        codes, pairs = pd.factorize(codes * len(other_names) + other_codes)
        firsts, seconds = np.divmod(pairs, len(other_names))
        names = [f"{names[i]}-{other_names[j]}" for i, j in zip(firsts, seconds, strict=True)]
    merged, unique = pd.factorize(np.array(names, dtype=object))
    return merged[codes], list(unique)


def texts_of(*columns: pd.Series) -> list[str]:
    codes, names = labels(*columns)
    return [names[code] for code in codes]


def _distinct(texts: pa.ChunkedArray) -> tuple[NDArray[np.intp], list[str]]:
    unique = texts.unique()
    return pc.index_in(texts, unique).to_numpy().astype(np.intp), [t.strip() for t in unique.to_pylist()]


def _texts(column: pd.Series) -> pa.ChunkedArray:
    """Each cell as text, empty if it is missing."""
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp(how="end").dt.normalize()
    if column.dtype.kind in "OU" and pd.api.types.infer_dtype(column) == "string":
        texts = pa.array(column)
    else:
        codes, unique = pd.factorize(column)
        codes = np.where(codes < 0, len(unique), codes)  # a missing cell takes the empty text at the end
        texts = pa.array([*map(str, unique), ""], pa.large_string()).take(codes)
    return pc.fill_null(texts if isinstance(texts, pa.ChunkedArray) else pa.chunked_array([texts]), "")

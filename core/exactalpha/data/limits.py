"""How much is read. docs/input.md states these limits, and .streamlit/config.toml repeats the first."""

from exactalpha.errors import InputError

FILE_BYTES = 2 * 2**30
UNPACKED_BYTES = 8 * 2**30
WORKBOOK_BYTES = 2**30  # unpacked; a workbook is held in memory whole
LONG_ROWS = 30_000_000  # of a table with a row for each date and asset
WIDE_ROWS = 1_000_000  # of a table with a column for each series
COLUMNS = 100_100  # series, and a few columns of dates and labels
CELLS = 30_000_000
PIVOTED_CELLS = 80_000_000  # which are numbers from the start, and mostly missing
# A file may keep a text once for any number of cells, but in memory each has a copy.
SHORT_TEXT = 100  # characters; such cells are limited only by their number
LONG_TEXT = 250_000_000  # characters in all other cells together

_REMEDY = "Keep only the dates and columns that you need."


def check_bytes(size: int, limit: int, state: str = "") -> None:
    if size > limit:
        amount = f"{limit / 2**30:g} GB" if limit >= 2**30 else f"{limit / 2**20:g} MB"
        raise InputError(f"{state}it holds more than the limit of {amount}. {_REMEDY}")


def check_count(count: int, limit: int, noun: str) -> None:
    if count > limit:
        raise InputError(f"it has more than the limit of {limit:,} {noun}. {_REMEDY}")


def check_long_text(characters: int) -> None:
    if characters > LONG_TEXT:
        raise InputError(
            f"it has more than the limit of {LONG_TEXT:,} characters in cells of over {SHORT_TEXT}, counting "
            "a text each time it is repeated. Delete the columns of long text."
        )


def check_wide(rows: int, columns: int) -> None:
    check_count(columns, COLUMNS, "columns")
    check_count(rows, WIDE_ROWS, "rows for a table with a column for each series")
    check_count(rows * columns, CELLS, "cells")


def check_pivoted(dates: int, series: int) -> None:
    check_count(series, COLUMNS, "columns")
    check_count(dates * series, PIVOTED_CELLS, "cells")

"""What the cells of one row are."""

from exactalpha.data.files.records import Row
from exactalpha.data.files.rows import Layout
from exactalpha.data.tables.numerals import is_number, number


def is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "//")) and number(row.cells[0]) is None  # not #N/A


def date_cell(row: Row, layout: Layout) -> str:
    column = layout.date_column
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def values_of(row: Row, layout: Layout) -> list[str]:
    return [cell for position, cell in enumerate(row.cells) if cell and position != layout.date_column]


def has_values(row: Row, layout: Layout) -> bool:
    """Whether most cells beside the date column are numbers or marks for missing ones."""
    values = values_of(row, layout)
    numeric = sum(is_number(cell) or number(cell) is not None for cell in values)
    return not is_comment(row) and 2 * numeric >= len(values) and any(map(is_number, values))

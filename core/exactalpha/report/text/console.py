"""Rich consoles and tables. Everything goes out as plain text, never as Rich markup."""

from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exactalpha.errors import printable
from exactalpha.report.tables.by_subperiod import headings

PLAIN: dict[str, Any] = {"markup": False, "highlight": False, "emoji": False, "soft_wrap": True}


class SafeConsole(Console):
    """It spells out the control characters of each text and cell, before their widths are measured."""

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(printable(text), **options)


def plain_console() -> Console:
    console = SafeConsole(**PLAIN)
    if not console.is_terminal:
        console.width = 200
    return console


def empty_table(*names: str) -> Table:
    return Table(*names, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def text_table(cells: pd.DataFrame) -> Table:
    """Of two rows of headings, the upper stands over the first of its columns."""
    *upper, lower = headings(cells)
    above = [text if place == 0 else "" for row in upper for text, span in row for place in range(span)]
    names = (
        [f"{top}\n{text}" for top, (text, _) in zip(above, lower, strict=True)]
        if above
        else [text for text, _ in lower]
    )
    table = empty_table(*names)
    for column in table.columns:
        column.overflow = "fold"  # in a narrow terminal, no digit is cut off
    for row in cells.itertuples(name=None):
        table.add_row(*row)
    return table

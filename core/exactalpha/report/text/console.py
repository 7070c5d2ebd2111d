"""Rich consoles and tables. Everything goes out as plain text, never as Rich markup."""

from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exactalpha.errors import printable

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


def empty_table(*headings: str) -> Table:
    return Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def text_table(cells: pd.DataFrame) -> Table:
    cells = cells.reset_index()
    table = empty_table(*cells.columns)
    for row in cells.itertuples(index=False):
        table.add_row(*row)
    return table

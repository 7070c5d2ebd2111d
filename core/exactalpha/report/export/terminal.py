"""An outline, printed for a terminal. Everything goes out as plain text, never as Rich markup."""

import io
import textwrap
from collections.abc import Callable
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Span, Text

from exactalpha.errors import counted, printable
from exactalpha.presentation import Reported
from exactalpha.report.outlines import outline_of
from exactalpha.report.outlines.outline import Finding, Outline
from exactalpha.report.tables.by_subperiod import headings
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.text.spelling import Summary

_PLAIN: dict[str, Any] = {"markup": False, "highlight": False, "emoji": False, "soft_wrap": True}
_PROSE_WIDTH, _WIDTH_OF_A_FILE = 110, 200
_BRIEF_LINES = 34  # which leaves room on a screen of 40 for how the data were read


class _SafeConsole(Console):
    """A console that spells out control characters, before the widths of texts and cells are measured."""

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(printable(text), **options)


class Printer:
    """Prints an outline once. The drafts of a run may come first, and have their final paragraphs printed."""

    def __init__(self, file: io.StringIO | None = None, worded: Callable[[str], str] = str) -> None:
        self._worded = worded
        self._console = _SafeConsole(file=file, force_terminal=None if file is None else False, **_PLAIN)
        if not self._console.is_terminal:
            self._console.width = _WIDTH_OF_A_FILE
        self._printed = self._lines = 0

    def answer(self, outline: Outline) -> Finding | None:
        """Print what is new of the answer, up to the first paragraph that may change, and return that one."""
        warnings = [Finding("Warning", text) for text in outline.warnings(self._worded)]
        headline = outline.headline()
        if headline and not headline[0].is_final:
            return headline[0]
        answer = [Finding("", f"{outline.title()}.\n"), *warnings, *headline, *outline.findings()]
        for finding in answer[self._printed :]:
            if not finding.is_final:
                return finding
            self._paragraph(finding)
            self._printed += 1
        return None

    def finish(self, outline: Outline, details: bool) -> None:
        self.answer(outline)
        table = outline.table()
        if outline.is_brief and not details:
            if table is not None:
                self.exhibit(self._shortened(table))
            return
        for part in filter(None, [table, *outline.details()]):
            if isinstance(part, Exhibit):
                self.exhibit(part)
            else:
                self._paragraph(part)
        self._console.print(outline.source())

    def _paragraph(self, finding: Finding) -> None:
        """Print a paragraph. One without a topic is left for the terminal to wrap."""
        lead, text = f"{finding.topic}. " if finding.topic else "", printable(finding.text)
        if lead:
            width = min(self._console.width, _PROSE_WIDTH)
            text = textwrap.fill(lead + text, width, subsequent_indent="  ", break_on_hyphens=False)
        style = "bold yellow" if finding.topic == "Warning" else "bold"
        self._console.print(Text(text, spans=[Span(0, len(lead), style)]))
        self._lines += text.count("\n") + 1

    def exhibit(self, exhibit: Exhibit) -> None:
        self._console.print(f"\n{exhibit.title}", style="bold")
        if len(exhibit.table):
            self._console.print(_table(exhibit.table), soft_wrap=False)
        if exhibit.legend:
            self._console.print(exhibit.legend)

    def _shortened(self, exhibit: Exhibit) -> Exhibit:
        """Return a table with as many of its rows as fit on the screen."""
        room, rows = _BRIEF_LINES - self._lines - 3, min(len(exhibit.table), _BRIEF_LINES)
        while rows and len(self._console.render_lines(_table(exhibit.table[:rows]))) > room:
            rows -= 1
        if rows == len(exhibit.table):
            return exhibit
        rest = f"The details have {counted(len(exhibit.table) - rows, 'more row')}."
        return Exhibit(exhibit.title, exhibit.table[:rows], f"{rest} {exhibit.legend}" if rows else rest)


def answer_text(result: Reported, details: bool) -> str:
    return Summary(_captured(lambda printer: printer.finish(outline_of(result), details)))


def exhibit_text(exhibit: Exhibit) -> str:
    return _captured(lambda printer: printer.exhibit(exhibit))


def _captured(write: Callable[[Printer], None]) -> str:
    file = io.StringIO()
    write(Printer(file))
    return "\n".join(line.rstrip() for line in file.getvalue().splitlines())


def _table(cells: pd.DataFrame) -> Table:
    """Lay a table out. Of two rows of headings, the upper stands over the first of its columns."""
    *upper, lower = headings(cells)
    names = [text for text, _ in lower]
    for row in upper:
        above = [text if place == 0 else "" for text, span in row for place in range(span)]
        names = [f"{top}\n{name}" for top, name in zip(above, names, strict=True)]
    table = Table(*names, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        column.overflow = "fold"  # in a narrow terminal, no digit is cut off
    for texts in cells.itertuples(name=None):
        table.add_row(*texts)
    return table

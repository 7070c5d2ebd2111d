"""What an analysis has to say, in the order in which it is read. Each part is made when it is asked for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar, NamedTuple

import pandas as pd
from plotly.graph_objects import Figure

from exactalpha.errors import reworded
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.tables.verdicts import Grid


class Finding(NamedTuple):
    topic: str
    text: str
    is_final: bool = True  # during a run it may still change


class KeyFigure(NamedTuple):
    label: str
    value: str
    unit: str = ""
    remark: str = ""


class Chart(NamedTuple):
    title: str
    draw: Callable[[], Figure | None]  # None if there is nothing to draw


class Section(NamedTuple):
    heading: str
    remark: str
    parts: list[Exhibit | Chart]


class Outline(ABC):
    is_brief: ClassVar[bool]  # its answer stands by itself, so the evidence is shown only on request

    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def warnings(self, worded: Callable[[str], str] = str) -> list[str]:
        """Return what must stand above the answer. `worded` adapts a warning to an interface."""

    @abstractmethod
    def headline(self) -> list[Finding]:
        """Return the answer in a few sentences."""

    def key_figures(self) -> list[KeyFigure]:
        return []

    @abstractmethod
    def charts(self) -> list[Chart]:
        """Return at most two, which stand beside the headline."""

    @abstractmethod
    def findings(self) -> list[Finding]:
        """Return the rest of the answer."""

    def table(self) -> Exhibit | None:
        """Return the answer with a row for each period."""
        return None

    def all_tests(self) -> tuple[Grid, Exhibit] | None:
        """Return the verdict of every test, as cells to colour and as text."""
        return None

    def remarks(self) -> list[str]:
        """Return why some results are lacking, where the findings do not say so."""
        return []

    def checks(self) -> list[Exhibit]:
        return []

    @abstractmethod
    def details(self) -> Iterable[Finding | Exhibit]:
        """Return the evidence, in tables that are narrow enough for a terminal."""

    @abstractmethod
    def sections(self) -> list[Section]:
        """Return the evidence as a report has it."""

    @abstractmethod
    def sheets(self) -> dict[str, pd.DataFrame]:
        """Return the workbook's tables of numbers: the tidy ones, and any that are laid out for people."""

    @abstractmethod
    def table_names(self) -> list[str]:
        """Return the names of the tidy tables, without making them."""

    @abstractmethod
    def stamped_table(self, name: str) -> pd.DataFrame:
        """Return one of the tidy tables, with columns that say where it came from."""

    @abstractmethod
    def script(self) -> str:
        """Return a Python script that holds the data, runs the analysis again and checks its p-values."""

    @abstractmethod
    def methods(self) -> tuple[str, list[str]]:
        """Return a paragraph that can go into a paper, and its references."""

    def method_findings(self) -> list[Finding]:
        paragraph, references = self.methods()
        return [Finding("Methods", paragraph), Finding("References", " ".join(references))]

    def answer(self) -> list[Finding]:
        """Return the warnings, the headline and the findings, as a document has them."""
        warnings = [Finding("Warning", text) for text in self.warnings(reworded)]
        return [*warnings, *self.headline(), *self.findings()]

    @abstractmethod
    def notes(self) -> list[str]: ...

    @abstractmethod
    def facts(self) -> list[tuple[str, str]]:
        """Return the data and settings."""

    @abstractmethod
    def source(self) -> str:
        """Return a line by which a table that is copied by itself can be traced."""


def paragraphs(topics: Mapping[str, Iterable[str]]) -> list[Finding]:
    """Join the sentences of each topic, and leave out a topic that has none."""
    texts = {topic: " ".join(filter(None, sentences)) for topic, sentences in topics.items()}
    return [Finding(topic, text) for topic, text in texts.items() if text]

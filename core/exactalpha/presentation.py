"""How results reach `report/`, which lies above them and fills these in when the package is imported."""

import os
from abc import ABC, abstractmethod
from functools import singledispatch
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plotly.graph_objects import Figure as Figure


def _unknown(result: object) -> TypeError:
    return TypeError(f"Nothing is registered to present a {type(result).__name__}.")


@singledispatch
def summary_text(result: object, **options: Any) -> str:
    raise _unknown(result)


@singledispatch
def summary_html(result: object) -> str:
    raise _unknown(result)


@singledispatch
def figure(result: object, **options: Any) -> Any:
    raise _unknown(result)


@singledispatch
def alphas_figure(result: object) -> Any:
    raise _unknown(result)


@singledispatch
def own_figure(result: object) -> Any:
    """Return the figure that is particular to a result's test, if any. Reports and pages show it."""
    return None


@singledispatch
def check_presentable(result: object) -> None:
    """Make a test's sentences and tables of a result, which raises if a saved one is damaged."""
    raise _unknown(result)


@singledispatch
def tidy_tables(result: object) -> dict[str, Any]:
    raise _unknown(result)


@singledispatch
def result_notes(result: object) -> tuple[str, ...]:
    raise _unknown(result)


@singledispatch
def write(result: object, path: Path, kind: str | None = None) -> list[Path]:
    """Write a result as the `kind` of export, or else as the path's ending says."""
    raise _unknown(result)


class Summarized:
    """A result that prints as its summary."""

    def summary(self) -> str:
        """The result as text."""
        return summary_text(self)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return summary_html(self)


class Reported(Summarized, ABC):
    """The result of an analysis. It has an outline, and so reaches the terminal, every export and storage."""

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """A digest of the data, which a saved file is checked against."""

    def tables(self) -> dict[str, Any]:
        """The tidy tables, by name: a DataFrame for each CSV file of the command line."""
        return tidy_tables(self)

    def write_csv(self, folder: str | os.PathLike) -> list[Path]:
        """Write each of `tables()` to `folder`, and return the paths."""
        return write(self, Path(folder), "csv")

    def export(self, path: str | os.PathLike) -> Path:
        """Write the report that the name's ending stands for: .html, .xlsx, .tex, .zip (of CSV) or .py."""
        return write(self, Path(path))[0]

    def save(self, path: str | os.PathLike) -> Path:
        """Write the data, settings and results to one file, for `open_study`. It contains the returns."""
        return write(self, Path(path), "study")[0]

    def summary(self, *, details: bool = False) -> str:
        """The results as the command line prints them; with `details`, the evidence as well."""
        return summary_text(self, details=details)

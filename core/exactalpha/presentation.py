"""How results reach `report/`, which lies above them and fills these in when the package is imported."""

from functools import singledispatch
from pathlib import Path
from typing import Any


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
    """One that is particular to a test. Reports and pages show it with any result that has one."""
    return None


@singledispatch
def tidy_tables(result: object) -> dict[str, Any]:
    raise _unknown(result)


@singledispatch
def result_notes(result: object) -> tuple[str, ...]:
    raise _unknown(result)


@singledispatch
def write(result: object, path: Path, kind: str | None = None) -> list[Path]:
    """As the `kind` of export, or else as the path's ending says."""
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

"""The generated Markdown pages in `tables/`."""

from collections.abc import Sequence
from pathlib import Path

FOLDER = Path(__file__).parent / "tables"


def figure(value: float) -> str:
    """As the papers print it: a rate has three decimals and no leading zero."""
    if value > 1:
        return f"{value:.2f}"
    return f"{value:.3f}".removeprefix("0").replace("1.000", "1")


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    rule = ["---" for _ in header]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, rule, *rows])


def page(title: str, command: str, body: str) -> str:
    return (
        f"# {title}\n\n"
        f"`{command}` writes this page. The [README](../README.md) has the designs and remarks.\n\n"
        f"{body}\n"
    )


def write(name: str, text: str) -> None:
    (FOLDER / f"{name}.md").write_text(text, encoding="utf-8")


def read_rows(name: str) -> list[dict[str, str]]:
    """The rows of a page's table, each as the text of its cells by column."""
    lines = (FOLDER / f"{name}.md").read_text(encoding="utf-8").splitlines()
    header, _rule, *rows = (
        [cell.strip() for cell in line.strip("|").split("|")] for line in lines if line.startswith("|")
    )
    return [dict(zip(header, cells, strict=True)) for cells in rows]

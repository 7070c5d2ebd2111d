"""The commands of the README and the manuals run, and print the figures that stand below them."""

import contextlib
import io
import re
import shlex
import shutil

import pytest

import exactalpha as ea
import support
from exactalpha.sorting.example import generated_stocks
from serving import ROOT

GUIDES = sorted((ROOT / "docs/guides").glob("*.md"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def figures(text):
    return re.findall(r"−?\d+(?:\.\d+)?", text)


def run_commands(block):
    printed = ""
    for line in block.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "exactalpha" and arguments:
            done = support.invoke(*arguments)
            assert done.exit_code == 0, done.output
            printed += done.stdout
    return printed


@pytest.mark.parametrize("page", [PAGES[0], *GUIDES, ROOT / "docs/library.md"], ids=lambda page: page.stem)
def test_a_pages_commands_print_the_figures_that_it_quotes(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    generated_stocks(200).query("date < '1997'").to_csv(tmp_path / "crsp_monthly.csv.gz", index=False)
    monkeypatch.chdir(tmp_path)
    names, printed, quotations = {}, "", 0
    for kind, block in re.findall(
        r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.M
    ):
        if kind == "sh":
            printed = run_commands(block)
        elif kind == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(block, names)
            printed = output.getvalue()
        elif kind == "text":
            remaining = iter(figures(printed))
            assert all(figure in remaining for figure in figures(block)), printed
            quotations += 1
    assert quotations > 0


def test_the_library_manual_covers_every_export():
    manual = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    assert [name for name in ea.__all__ if name not in manual] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []

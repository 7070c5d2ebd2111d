"""The commands that rerun the papers' tables, and the pages that they write."""

import csv
import sys

import pytest

import exactalpha as ea
from replication import __main__ as replicate
from replication import hosking, pages
from replication.experiments import EXPERIMENTS, SerialCell

POWER_CELL = SerialCell("normal", 8, 2, ea.Truth(ar=(0.9, 0), equations=6), "hosking", "mc")


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_a_page_holds_the_published_figures(name):
    with (replicate.PUBLISHED / f"{name}.csv").open(encoding="utf-8") as file:
        printed_rows = list(csv.DictReader(file))
    for printed, shown in zip(printed_rows, pages.read_rows(name), strict=True):
        for column, text in printed.items():
            if column in EXPERIMENTS[name].row_keys or not text:
                assert shown[column] == text
            else:
                assert shown[column].strip("*").startswith(f"{pages.figure(float(text))} / ")


def test_write_makes_one_page_for_the_table(tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "FOLDER", tmp_path)
    monkeypatch.setattr(sys, "argv", ["replicate", "1989-I", "--trials", "16", "--write"])
    replicate.main()
    [page] = tmp_path.iterdir()
    assert page.name == "1989-I.md"
    assert "16 trials, 26 cells" in page.read_text(encoding="utf-8")


def test_a_power_cell_is_read_from_its_row_and_column():
    row = {"errors": "normal", "share": "0.75", "ar": "0.9 0"}
    assert SerialCell.at(row, "hosking n=8 G=2") == POWER_CELL


def test_every_bold_hosking_cell_has_a_range():
    bold = [(str(cell.design.truth), pages.figure(cell.published)) for cell in hosking.bold_cells()]
    assert bold == [(row["truth"], row["published"]) for row in pages.read_rows("2008-hosking")]


def test_cells_that_share_a_run_keep_their_own_rates():
    size_cell = SerialCell("normal", 8, 2, ea.Truth(), "hosking", "mc")
    power, size = hosking.rates_for_draw([POWER_CELL, size_cell], draw=0, trials=16, replications=19)
    assert power == 1
    assert size < 0.4


@pytest.mark.parametrize(
    ("published", "verdict"),
    [(0.299, "**unexplained**"), (0.3, "inside"), (0.5, "inside"), (0.501, "**unexplained**")],
)
def test_a_figure_outside_its_range_is_unexplained(published, verdict):
    row = hosking.summary_row(hosking.BoldCell("2008-3", published, POWER_CELL), [0.4, 0.3, 0.5], 600)
    assert (row["range"], row["standard error"], row["verdict"]) == (".300 to .500", ".020", verdict)

"""Every export: complete, usable by the program that it is for, and with users' text as text."""

import contextlib
import dataclasses
import io
import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

import exactalpha as ea
import support
from exactalpha.errors import Caution
from exactalpha.report.export import workbook
from exactalpha.report.export.csv_files import csv_files
from exactalpha.report.export.latex import escaped
from exactalpha.report.export.script import script_text
from support import invoke

NAMES = support.AWKWARD_NAMES


@pytest.fixture(scope="module")
def study():
    return support.awkward_study()


def stamp(study):
    return [
        study.fingerprint,
        "decimal monthly excess returns",
        "every January; 1987-10",
        "kappa=4,8,inf",
        "199",
        "12345",
        ea.__version__,
    ]


def test_the_fingerprint_follows_the_dates_names_and_numbers_alone():
    def fingerprint(returns, factors, **options):
        return ea.run_study(ea.load(returns, factors), families=[ea.Normal()], **options).fingerprint

    returns, factors = support.frames()
    same = fingerprint(returns, factors)
    assert fingerprint(returns.copy(), factors.assign(RF=factors["RF"]), seed=2) == same
    changed = [returns + 1e-15, returns.rename(columns={"A": "Z"}), returns[1:]]
    assert same not in [fingerprint(item, factors) for item in changed]


def test_the_html_report_draws_offline_prints_and_runs_no_name(study, tmp_path, new_page):
    page = new_page(unused=True)
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    page.context.set_offline(True)
    page.set_content(study.export(tmp_path / "a.html").read_text(encoding="utf-8"))
    expect(page.locator(".chart.js-plotly-plot")).to_have_count(page.locator(".chart").count())
    expect(page.locator(".heatmaplayer image").first).to_be_visible()
    text = page.locator("body").inner_text()
    assert [
        part for part in (*NAMES, *stamp(study), "not a test of the difference") if part not in text
    ] == []
    forest = page.locator('[aria-label^="Confidence intervals"]').first
    assert set(NAMES[:-1]) <= set(forest.locator(".ytick text").all_text_contents())
    too_wide = "all => all.filter(f => f.scrollWidth > f.clientWidth).map(f => f.firstChild.innerText)"
    assert page.locator("figure").evaluate_all(too_wide) == []
    assert (
        page.locator("h2:text('Findings') ~ .chart").first.bounding_box()["y"]
        < page.locator("figure").first.bounding_box()["y"]
    )
    assert page.pdf().startswith(b"%PDF")
    assert problems == []


def test_the_workbook_has_numbers_and_no_formulas(study, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 150)
    path = study.export(tmp_path / "a.xlsx")
    book, tables = CalamineWorkbook.from_path(path), study.tables()

    def table(name):
        sheets = [
            book.get_sheet_by_name(item).to_python() for item in book.sheet_names if item.startswith(name)
        ]
        return pd.DataFrame([row for sheet in sheets for row in sheet[1:]], columns=sheets[0][0])

    assert "Surfaces 2" in book.sheet_names
    for name, column in (("Results", "statistic"), ("Surfaces", "p_value"), ("Intervals", "usual_low")):
        written = [value for value in table(name)[column] if value != ""]
        assert {type(value) for value in written} == {float}
        np.testing.assert_allclose(written, tables[name.lower()][column].dropna(), rtol=1e-15)
    assert set(table("Estimates")["portfolio"]) == set(NAMES[:-1])
    assert list(table("Confidence sets")["set"]) == list(tables["confidence_sets"]["set"])
    about = str(book.get_sheet_by_name("About").to_python())
    assert [part for part in stamp(study) if part not in about] == []
    with zipfile.ZipFile(path) as archive:
        assert not any(
            b"<f>" in archive.read(name) or b"hyperlink" in archive.read(name) for name in archive.namelist()
        )


def test_each_csv_file_says_where_it_came_from(study, tmp_path):
    with zipfile.ZipFile(study.export(tmp_path / "a.zip")) as archive:
        files = {name: archive.read(name).decode("utf-8-sig") for name in archive.namelist()}
    assert set(files) == {f"{name}.csv" for name in study.tables()}
    for name in set(files) - {"settings.csv"}:
        assert [part for part in stamp(study) if part not in files[name]] == [], name
    written = set(pd.read_csv(io.StringIO(files["intervals.csv"]))["portfolio"])
    assert written == {f"'{name}" if name[0] == "=" else name for name in NAMES[:-1]}


def test_the_latex_compiles_and_prints_names_as_they_are(study, tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("pdflatex or pdftotext is not installed")
    study.export(tmp_path / "a.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
    printed = subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"], text=True)
    printed = "".join(printed.split())
    for part in (
        "<script>alert(1)</script>",
        "=1+1",
        "S&P",
        "$x$",
        "**a**",
        "\\input{b}",
        "[U+4E2D]",
        study.fingerprint,
    ):
        assert part in printed
    assert "U+" not in printed.replace("[U+4E2D]", "")  # every sign of our own has its command


def test_latex_escapes():
    assert escaped("Mkt-RF, 1981-01 a--b") == "Mkt-RF, 1981-01 a{-}{-}b"
    assert escaped("é a_b\n50% [x] --") == r"\'{e} a\_b 50\% {[}x{]} {-}{-}"


def test_the_script_reproduces_every_p_value_and_notices_a_difference(study, tmp_path):
    path = study.export(tmp_path / "reproduce.py")
    (tmp_path / "results.csv").write_text("exported")
    done = subprocess.run(
        [sys.executable, "-W", "error", path], capture_output=True, encoding="utf-8", cwd=tmp_path
    )
    count = sum(item.tables()["results"]["p_value"].notna().sum() for item in (study, *study.models.values()))
    assert (done.returncode, done.stderr) == (0, "")
    assert f"{count} of {count} p-values are reproduced" in done.stdout
    assert [part for part in stamp(study) if part not in done.stdout] == []
    assert files_in(tmp_path / "reproduce_tables") == csv_files(study)
    assert (tmp_path / "results.csv").read_text() == "exported"
    assert run_script(path.read_text(encoding="utf-8").replace("'seed': 12345", "'seed': 2")) == 1


def run_script(text, folder=None):
    """With a standard output that knows only ASCII."""
    names = {}
    exec(text, names)
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "ascii")):
        return names["main"](folder)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_script_writes_doubts_and_a_model_that_was_not_computed(tmp_path):
    returns, factors = support.frames(nobs=40)
    sample = ea.load(returns, factors.assign(Twin=factors["SMB"] * 2), factors=["Mkt-RF", "SMB", "Twin"])
    sample = dataclasses.replace(sample, notes=(*sample.notes, Caution("Odd.")))
    models = {"Good": ["Mkt-RF"], "Collinear": ["SMB", "Twin"]}
    study = ea.evaluate(sample, families=[ea.Normal()], models=models, replications=39)
    assert run_script(script_text(study), tmp_path / "tables") == 0
    assert (written := files_in(tmp_path / "tables")) == csv_files(study)
    assert (
        b"not computed" in written["models.csv"]
        and b"Odd." in written["models.csv"] + written["settings.csv"]
    )


@pytest.mark.parametrize("kind", support.KINDS_OF_PERIODS)
def test_any_periods_can_be_reproduced_and_exported(kind, tmp_path):
    study = ea.run_study(
        support.KINDS_OF_PERIODS[kind](), families=[ea.Normal()], tests=["lr", "sw", "sign_flip"]
    )
    assert run_script(script_text(study), tmp_path / "tables") == 0
    assert files_in(tmp_path / "tables") == csv_files(study)
    for ending in ("html", "xlsx", "tex", "zip"):
        assert study.export(tmp_path / f"a.{ending}").stat().st_size > 1000


@pytest.mark.parametrize("tests", ["sw", "sign_flip", "urzua", "engle", "spanning"])
def test_a_study_of_one_test_can_be_exported(tests, tmp_path):
    study = ea.run_study(ea.load(*support.frames()).windows(), families=[ea.StudentT([4, 8])], tests=tests)
    for ending in ("html", "tex"):
        assert (
            "1986"
            in study.export(tmp_path / f"a.{ending}")
            .read_text(encoding="utf-8")
            .split("Data and settings")[0]
        )
    assert study.export(tmp_path / "a.xlsx").exists()


def test_an_unknown_ending_is_refused(study, tmp_path):
    with pytest.raises(ea.InputError, match=r"one of \.html, \.xlsx"):
        study.export(tmp_path / "a.pdf")


def test_the_command_line_writes_them_from_a_run_or_from_a_saved_study(tmp_path, simulated_points):
    first, second = tmp_path / "first", tmp_path / "second"
    options = [
        "--family=t",
        "--kappa=4,8",
        "--window=60",
        "--step=30",
        "--model=CAPM",
        "--model=Both=Mkt-RF,SMB",
        "--drop=SMB",
    ]
    done = invoke("run", *support.write_french_zips(tmp_path), "--out", first, "--export=all", *options)
    said = " ".join(done.stdout.split())
    for part in (
        "The returns themselves are in reproduce.py and study.eastudy",
        "not independent",
        "not a test of the difference",
    ):
        assert part in said
    assert list(pd.read_csv(first / "models.csv")["model"]) == ["CAPM", "Both"] * 3
    simulated_points.clear()
    assert invoke("export", first / "study.eastudy", "--out", second, "--export=latex,script").exit_code == 0
    assert simulated_points == []
    assert [
        path.name for path in second.iterdir() if path.read_bytes() != (first / path.name).read_bytes()
    ] == []
    assert invoke("export", first / "report.html", "--out", second).exit_code == 2

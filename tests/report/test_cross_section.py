"""The referee's tables reach the files, the reports, saved studies and the command line."""

import re
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

import exactalpha as ea
import pricing
from support import invoke, table_csv

TABLES = [
    "alphas",
    "zero_beta",
    "zero_beta_curves",
    "risk_premia",
    "fitted_returns",
    "pairs",
    "factor_spanning",
]
TITLES = [
    "Alphas and betas, 1981-01 to 1985-12",
    "Alphas by sort, 1986-01 to 1990-12",
    "Robust Wald tests of the alphas",
    "s zero-beta model",
    "Risk premia, 1981-01 to 1985-12",
    "Tests between the models",
    "Factor spanning in Both",
    "Kept out of the tests of alphas",
]


@pytest.fixture(scope="module")
def study():
    return pricing.cross_section_study()


def test_the_tables_hold_what_the_functions_give(study):
    tables, period = study.tables(), study.periods[1]
    rows = {name: table.query("start == '1986-01'") for name, table in tables.items() if "start" in table}
    options = {"family": study.families[1], "replications": 199, "seed": 7, "cache": False}

    alphas = ea.alpha_table(period, lags=2, replications=199, seed=7).loc[:, :"r_squared"]
    pd.testing.assert_frame_equal(rows["alphas"].set_index("portfolio")[list(alphas)], alphas)
    results = rows["results"].query("family == 't'").set_index(["test", "method"])["p_value"]
    assert results["hac", "csmmc"] == ea.hac_test(period, lags=2, **options).p_value

    black = ea.zero_beta_test(period, **options)
    [rate] = rows["zero_beta"].query("family == 't' and method == 'csmmc'").itertuples()
    assert (results["zero_beta", "csmmc"], rate.estimate) == (black.p_value, black.estimate)
    assert ea.RobustSet(rate.set, rate.low, rate.high) == black.rate_set

    premia, written = ea.risk_premia(period, **options), rows["risk_premia"].query("family == 't'")
    assert list(written["factor"]) == ["constant", "Mkt-RF", "SMB", "Growth"]
    assert list(written["shanken_se"]) == list(premia.table["shanken_se"])
    sets = [ea.RobustSet(row.set, row.low, row.high) for row in written[1:].itertuples()]
    assert sets == list(premia.table["robust_set"][1:]) and results["risk_premia", "mmc"] == premia.p_value
    [stable] = rows["results"].query("test == 'risk_premia' and family == 'stable'").itertuples()
    assert stable.verdict == "not computed" and "differences between portfolios" in stable.note


def test_every_report_has_them(study, tmp_path):
    for name in ("report.html", "tables.tex"):
        text = study.export(tmp_path / name).read_text(encoding="utf-8")
        assert [title for title in TITLES if title not in text] == [], name
    with zipfile.ZipFile(study.export(tmp_path / "tables.zip")) as archive:
        assert all(len(pd.read_csv(archive.open(f"{name}.csv"))) for name in TABLES)
    sheets = pd.read_excel(study.export(tmp_path / "report.xlsx"), None, engine="calamine")
    assert list(sheets["Risk premia"]["estimate"]) == pytest.approx(
        list(study.tables()["risk_premia"]["estimate"])
    )


def test_a_saved_study_gives_the_same_tables_without_simulating(study, tmp_path, simulated_points):
    again = ea.open_study(study.save(tmp_path / "a.eastudy"))
    assert {name: table_csv(again, name) for name in TABLES} == {
        name: table_csv(study, name) for name in TABLES
    }
    assert again.summary() == study.summary() and simulated_points == []


def test_the_script_writes_the_same_tables(study, tmp_path):
    done = subprocess.run(
        [sys.executable, study.export(tmp_path / "again.py")], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    for name in ("results", *TABLES):
        assert (tmp_path / f"again_tables/{name}.csv").read_text(encoding="utf-8") == table_csv(
            study, name
        ), name


def test_the_command_line_runs_the_same_study(study, tmp_path):
    for name, table in zip("rf", pricing.with_consumption(), strict=True):
        table.to_csv(tmp_path / f"{name}.csv")
    options = (
        "--factors Mkt-RF,SMB,Growth --non-traded Growth --window 60 --newey-west-lags 2 --replications 199 "
        "--seed 7 --tests efficiency,hac,zero_beta,risk_premia,block_flip --family normal,t,stable "
        "--kappa 4,8,inf --alpha-s 1.7,1.9 --beta-s 0 --model CAPM --model Both=Mkt-RF,SMB --model Size=SMB"
    )
    done = invoke("run", tmp_path / "r.csv", tmp_path / "f.csv", *options.split(), "--out", tmp_path / "out")
    assert done.exit_code == 0 and "Risk premia" in done.stdout and "zero-beta rate" in done.stdout
    for name in TABLES:
        assert (tmp_path / f"out/{name}.csv").read_text(encoding="utf-8") == table_csv(study, name), name


def test_the_figures_draw_the_results(study):
    premia, black = ea.risk_premia(study.periods[0]), ea.zero_beta_test(study.periods[0])
    [points] = (trace for trace in premia.plot().data if "markers" in trace.mode)
    assert list(points.x) == pytest.approx(list(100 * premia.fitted["fitted"]))
    assert list(points.y) == pytest.approx(list(100 * premia.fitted["mean"]))
    [curve] = (trace for trace in black.plot_rate().data if trace.name == "p-value")
    assert list(curve.x) == list(100 * black.curve["rate"])
    assert list(curve.y) == list(black.curve["p_value"].clip(lower=min(curve.y))) and min(curve.y) < 0.05


def test_each_latex_table_can_stand_alone(tmp_path):
    sample = ea.load_example("size_value", factors="FF3").between("1991", "2000")
    study = ea.evaluate(sample, families=[ea.StudentT([4, 8]), ea.Stable([1.7, 1.9], 0)], tests="hac")
    text = study.export(tmp_path / "a.tex").read_text()
    tables = dict(re.findall(r"\\label\{tab:(.*?)\}(.*?)\\end\{table\}", text, re.DOTALL))
    assert len(tables) == text.count("\\caption") and all("Monthly data" in body for body in tables.values())
    alphas = tables["alphas-and-betas-1991-01-to-2000-12"]
    assert list(tables)[2].startswith("alphas") and "a constant, Mkt-RF, SMB and HML" in alphas
    assert f"{abs(100 * ea.block_flip_test(sample).alphas.iloc[0]):.3f}" in alphas
    assert f"{ea.efficiency_test(sample).grs:.2f}" in tables["efficiency-tests"]
    for name in ("efficiency-tests", "robust-wald-tests-of-the-alphas"):
        assert "The data contradict" in tables[name] and "not peer reviewed" in tables[name]

"""Each interface speaks its own language, and results show well wherever they are read."""

import html
import re

import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.families.parameters import show

EXAMPLE = ea.load_example()
PYTHON = re.compile(r"\b(load|read|evaluate|run_study)\(|\b\w+=(True|'|\[)")


@pytest.mark.parametrize("command", ["test", "run"])
def test_the_command_line_names_flags_and_warns_once(command, tmp_path):
    returns, factors = support.frames()
    returns.iloc[3, 0] = None
    returns.iloc[70:80, 1] = 0
    returns.join(factors).to_csv(tmp_path / "a.csv")
    options = ["--window=60", "--family=normal", "--replications=99", "--out", tmp_path / "out"]
    done = support.invoke(command, tmp_path / "a.csv", *options)
    printed = " ".join(done.output.split())
    assert done.exit_code == 0 and not PYTHON.search(printed), printed
    assert "--gaps" in printed and printed.count("--mask-zeros") == 1, printed


def test_a_refusal_names_its_flag_once(tmp_path):
    returns, factors = support.frames()
    returns.iloc[3, 0] = None
    returns.join(factors).iloc[:30].to_csv(tmp_path / "a.csv")
    for command, flag in {"test": "--gaps dates", "screen": "--min-dates 30"}.items():
        done = support.invoke(command, tmp_path / "a.csv")
        assert (done.exit_code, done.output.count(flag)) == (2, 1), done.output


def test_the_default_test_under_stable_errors_points_to_the_answer_where_they_differ():
    differs, agrees = (
        ea.efficiency_test(EXAMPLE.between(start, start + 4), family=ea.Stable()) for start in (1986, 1991)
    )
    assert (differs.method, differs.p_value, differs.verdict) == ("csmmc", 0.231, "not rejected")
    assert "p = 0.048" in " ".join(differs.summary().split()) and "evaluate(" in differs.summary()
    assert "evaluate(" not in agrees.summary()


def test_a_notebook_shows_the_answer_of_each_analysis_with_names_as_text():
    sample = EXAMPLE.between("1981", "1985")
    study = ea.evaluate(ea.load(sample.returns.rename(columns={"NoDur": "<i>"}), sample.factors, excess=True))
    screen = ea.screen_alphas(ea.load_example("funds"), replications=0)
    for result in (study, screen):
        shown = result._repr_html_()
        assert next(iter(support.answer(result).values())) in html.unescape(shown)
        assert "<pre" not in shown and "<i>" not in shown
    assert "&lt;i&gt;" in study._repr_html_() and "<table" in screen._repr_html_()


def test_the_workbook_has_the_grid_of_alphas_and_the_premias_t(tmp_path):
    sample = ea.load_example("size_value", factors="FF3").between("1991", "2000")
    study = ea.run_study(sample, families=[ea.Normal()], tests=["efficiency", "risk_premia"], replications=99)
    sheets = pd.read_excel(study.export(tmp_path / "a.xlsx"), None, engine="calamine")
    grid = sheets["Alphas by sort"].iloc[:3, -3:].to_numpy()
    assert list(sheets["Alphas by sort"].columns[-3:]) == ["V1", "V3", "V5"]
    assert list(grid.ravel()) == pytest.approx(list(ea.alpha_table(sample)["alpha"]))
    premia = ea.risk_premia(sample).table
    assert list(sheets["Risk premia"]["shanken_t"]) == pytest.approx(
        list(premia["estimate"] / premia["shanken_se"])
    )


def test_a_refined_grid_value_prints_short():
    assert show(31 / 3) == "10.33"


def test_a_grid_between_round_values_has_ticks_along_its_axis():
    family = ea.StudentT("3.25:4.45:0.1")
    figure = ea.efficiency_test(EXAMPLE.between("1981", "1985"), family=family, replications=199).plot()
    assert figure.layout.xaxis.ticktext == ("3.25", "3.55", "3.85", "4.15", "4.45")


def test_a_model_without_factors_is_named_so():
    study = ea.run_study(ea.load(support.frames()[0], excess=True), families=[ea.Normal()], replications=99)
    assert "against no factor" in study.summary()

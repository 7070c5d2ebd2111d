"""The recommended analysis: what it runs, and that its words follow from its tests."""

import re
import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
import reference
import support
from exactalpha.cli.commands import main
from exactalpha.report.tables.verdicts import verdict_grid
from exactalpha.report.text.answer import answer
from exactalpha.study.first_look import first_look
from exactalpha.study.judgement import judgements
from exactalpha.study.results import EVALUATION, PAPERS
from exactalpha.study.running import complete
from exactalpha.study.settings import Settings
from support import invoke

FEW = [ea.StudentT([4, 8, 20, np.inf]), ea.Stable([1.4, 1.6, 1.8, 1.9, 2], [-1, 0, 1])]


def words(sample, **options):
    study = ea.evaluate(sample, **{"families": FEW} | options)
    return judgements(study)[0], dict(answer(study))


def test_it_is_the_public_tests_side_by_side():
    sample = ea.load_example().between("1981", "1985")
    rows = ea.evaluate(sample).tables()["results"].query("portfolio == ''")
    found = {(row.test, row.family, row.method): row.p_value for row in rows.itertuples()}
    one_stage = ea.efficiency_test(sample, family=ea.Stable(), method="one_stage")
    assert found["lr", "stable", "one_stage"] == one_stage.p_value
    assert found["grs", "normal", "exact"] == one_stage.grs_p_value
    assert found["lr", "t", "mmc"] == ea.efficiency_test(sample, family=ea.StudentT(), method="mmc").p_value
    assert found["block_flip", "symmetric", "mc"] == ea.block_flip_test(sample).p_value
    assert found["shape", "t", "mmc"] == ea.fit_test(sample, test="shape", family=ea.StudentT()).p_value
    assert {test for test, _, method in found if method == "lmc"} == {"ling_li", "hosking"}


def test_a_clear_alpha_is_rejected_by_all_and_named():
    returns, factors = support.model(1, nobs=120)
    returns[:, 2] += 0.02
    judgement, said = words(support.unread(returns, factors))
    assert judgement.verdict == "rejected" and len(judgement.standing) == 4
    assert (
        "That rests on GRS, the tests under Student t and stable errors and the block-flip test"
        in said["The model"]
    )
    assert said["Portfolios with an alpha"].startswith("Y2 (+") and "Where the tests differ" not in said
    assert said["Assumptions"] == "The data contradict none of the assumptions that were checked."


def test_skewness_sets_aside_the_tests_that_it_misleads():
    judgement, said = words(support.sample(2, "stable", (1.4, 1), nobs=240, nseries=8))
    assert judgement.verdict == "not rejected" and [witness.label for witness in judgement.standing] == [
        "Stable"
    ]
    assert (
        "The block-flip test rejects, but it assumes symmetric errors, which the data contradict"
        in said["Where the tests differ"]
    )
    assert "normal errors" in said["Assumptions"]


def test_dependence_leaves_the_verdict_to_block_flips():
    returns, factors = support.model(1, nobs=360)
    residuals = reference.residuals(returns, factors)
    judgement, said = words(support.unread(returns + 0.6 * np.roll(residuals, 1, axis=0), factors))
    assert [witness.label for witness in judgement.standing] == ["Block flip"]
    assert (
        "independence over time (they show" in said["Assumptions"]
        and "serial correlation" in said["Assumptions"]
    )


def test_tests_that_disagree_are_all_named_with_the_reason():
    judgement, said = words(ea.load_example().between("1986", "1990"), families=None)
    assert judgement.verdict == "tests disagree"
    assert said["The model"].startswith("The tests disagree. At the 5% level, the tests under Student t and")
    assert "stable errors reject, while the block-flip test does not reject" in said["The model"]
    assert "it has less power, because it allows any tails" in said["Where the tests differ"]


def test_more_portfolios_than_dates_still_get_a_verdict():
    judgement, said = words(support.sample(1, nobs=40, nseries=60, alpha=0.02))
    assert judgement.verdict == "rejected" and "That rests on the block-flip test" in said["The model"]


def test_the_first_screen_has_the_answer_and_no_code_names(tmp_path, monkeypatch):
    files = support.write_french_zips(tmp_path, alpha=0.02)
    monkeypatch.chdir(tmp_path)
    options = ["--kappa", "3,6,inf", "--alpha-s", "1.6,1.8", "--beta-s", "0,1"]
    printed = invoke("test", *files, *options).stdout
    first_screen = printed.partition("Details")[0]
    assert len(first_screen.splitlines()) <= 24
    assert all(
        text in first_screen
        for text in ("Verdict. The model is rejected", "Assumptions.", "Portfolios with an alpha.")
    )
    assert not re.search(r"[a-z]_[a-z]|\b(lr|mmc|csmmc|lmc)\b", printed)
    assert {path.name for path in tmp_path.iterdir()} <= {"cache", *(file.name for file in files)}
    assert invoke("test", *files, "--export", "html").exit_code == 2
    further = invoke(
        "test",
        *files,
        *options,
        "--window",
        "60",
        "--tests",
        "spanning,sw",
        "--model",
        "CAPM",
        "--out",
        "out",
        "--export",
        "all",
    )
    assert "Spanning. With Student t errors, spanning is" in further.stdout
    results = pd.read_csv(tmp_path / "out/results.csv")
    assert {"one_stage", "mmc", "step_down"} <= set(results["method"]) and "csmmc" not in set(
        results["method"]
    )
    assert list(pd.read_csv(tmp_path / "out/surfaces.csv"))[-2:] == ["method", "screened"]
    assert "The assumptions, checked" in (tmp_path / "out/tables.tex").read_text()
    assert ea.open_study(tmp_path / "out/study.eastudy").summary() in "\n".join(
        map(str.rstrip, further.stdout.splitlines())
    )
    with pytest.raises(SystemExit, match="0"):
        runpy.run_path(tmp_path / "out/reproduce.py", run_name="__main__")


def test_test_takes_every_option_of_run():
    run, test = ({option.name for option in main.commands[name].params} for name in ("run", "test"))
    assert run == test


def test_the_first_look_equals_the_finished_grid_without_simulating(simulated_points):
    settings = Settings(
        "windows", "1976", "1986-03", tests=["efficiency", "block_flip", "sign_flip"], families=["normal"]
    )
    plan = settings.plan(ea.load_example(), {})
    early = first_look(plan, lambda share: None)
    assert simulated_points == [] and len(early) == 3
    for period, row in verdict_grid(complete(plan)).items():
        assert early[period] == {name: cell for name, cell in row.items() if name != "Normal"}


def test_the_whole_range_comes_first_and_a_short_remainder_only_when_asked():
    settings = Settings("windows", "1976", "1986-06", with_whole=True, with_remainder=False)
    spans = [(period.start, period.nobs) for period in settings.periods(ea.load_example())]
    assert spans == [("1976-01", 126), ("1976-01", 60), ("1981-01", 60)]
    assert replace(settings, with_remainder=True).periods(ea.load_example())[-1].nobs == 6
    study = ea.evaluate(settings.periods(ea.load_example()), families=FEW[:1])
    assert not study.overlaps and answer(study)[0].text.startswith(
        "Over the whole sample, 1976-01 to 1986-06, "
    )


def test_doubts_and_dropped_portfolios_stand_above_the_verdict_everywhere(tmp_path):
    returns, factors = support.frames(nobs=120, nseries=5)
    returns.iloc[70, 0] = np.nan
    returns.iloc[84:, 1] = 0.0
    windows = ea.load(returns, factors, gaps="portfolios").windows(60)
    for study in (ea.evaluate(windows, families=FEW[:1]), ea.run_study(windows, families=[ea.Normal()])):
        sheets = pd.read_excel(study.export(tmp_path / "a.xlsx"), None, header=None, engine="calamine")
        sheet = "".join(table.to_csv() for table in sheets.values())
        html = study.export(tmp_path / "a.html").read_text(encoding="utf-8").partition("<body>")[2]
        for text in (
            study.summary(),
            study.entries[-1].result.summary(),
            sheet,
            html,
            study.export(tmp_path / "a.tex").read_text(),
        ):
            above = " ".join(text.partition("rejected")[0].split())
            assert (
                "rejected" in text
                and "Dropped 1 portfolio with missing values: A" in above
                and "zero" in above
            )


@pytest.mark.parametrize("analysis", [PAPERS, EVALUATION])
def test_a_run_that_can_compute_nothing_shows_no_unfinished_study(analysis):
    returns, factors = support.frames(nobs=120)
    settings = replace(Settings(mode="windows").for_analysis(analysis), families=["t"], replications=39)
    shown = []
    with pytest.raises(ea.InputError, match="Constant in"):
        complete(
            settings.plan(ea.load(returns * 0, factors, excess=True, units="decimal"), {}), show=shown.append
        )
    assert shown == []
    complete(settings.plan(ea.load(returns, factors), {}), show=shown.append)
    assert len(shown[-1].periods) == 2

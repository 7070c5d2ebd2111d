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
from exactalpha.report.tables.first_look import first_look
from exactalpha.report.tables.verdicts import verdict_grid
from exactalpha.report.text.conclusions import by_family, over_periods
from exactalpha.report.text.dependence import diagnostics_sentence
from exactalpha.study.analyses import EVALUATION, PAPERS
from exactalpha.study.running import complete
from exactalpha.study.settings import Settings
from support import answer, invoke

FEW = [ea.StudentT([4, 8, 20, np.inf]), ea.Stable([1.4, 1.6, 1.8, 1.9, 2], [-1, 0, 1])]


def words(sample, **options):
    study = ea.evaluate(sample, **{"families": FEW} | options)
    return study.verdicts.iloc[0], answer(study)


def test_it_is_the_public_tests_side_by_side():
    sample = ea.load_example().between("1981", "1985")
    rows = ea.evaluate(sample).tables()["results"].query("portfolio == ''")
    found = {(row.test, row.family, row.method): row.p_value for row in rows.itertuples()}
    one_stage = ea.efficiency_test(sample, family=ea.Stable(), method="one_stage")
    assert found["lr", "stable", "one_stage"] == one_stage.p_value
    assert found["grs", "normal", "exact"] == one_stage.grs_p_value
    assert found["lr", "t", "mmc"] == ea.efficiency_test(sample, family=ea.StudentT(), method="mmc").p_value
    assert found["block_flip", "symmetric", "mc"] == ea.block_flip_test(sample).p_value
    assert found["wild_bootstrap", "symmetric", "bootstrap"] == ea.wild_bootstrap_test(sample).p_value
    assert found["shape", "t", "mmc"] == ea.fit_test(sample, test="shape", family=ea.StudentT()).p_value
    assert {test for test, _, method in found if method == "lmc"} == {"ling_li", "hosking"}


def test_a_clear_alpha_is_rejected_firmly_sized_and_named():
    returns, factors = support.frames(name="normal", point=())
    sample = ea.load(returns.assign(C=returns["C"] + 0.02), factors)
    found, said = words(sample)
    assert list(found[["verdict", "family", "is_exact", "is_firm"]]) == ["rejected", "t", True, True]
    alphas = ea.alpha_table(sample)["alpha"]
    assert found["mean_absolute_alpha"] == pytest.approx(alphas.abs().mean())
    assert (
        f"is {1200 * alphas.abs().mean():.1f}% a year, and the largest {1200 * alphas['C']:.1f}% (C)"
        in said["How large"]
    )
    assert said["Which portfolios"].startswith(f"C (+{1200 * alphas['C']:.1f}%) stands out")
    assert "joint test" not in said["Which portfolios"]


def test_skewness_that_misleads_block_flips_leaves_the_lead_to_stable_errors():
    found, said = words(sample := support.sample(2, "stable", (1.4, 1), nobs=240, nseries=8))
    assert ea.block_flip_test(sample).verdict == "rejected"
    assert list(found[["verdict", "method", "is_exact"]]) == ["not rejected", "one_stage", True]
    assert "Stable errors fit where Student t errors do not" in said["Verdict"]


def test_dependence_leaves_the_lead_to_the_bootstrap():
    returns, factors = support.model(1, nobs=360)
    residuals = reference.residuals(returns, factors)
    found, said = words(support.unread(returns + 0.6 * np.roll(residuals, 1, axis=0), factors))
    assert list(found[["test", "is_exact", "dependence"]]) == ["wild_bootstrap", False, "found"]
    assert "serial correlation, so the p-value is from the wild bootstrap" in said["Verdict"]


def test_a_rejection_that_skewed_errors_would_undo_says_so_and_that_no_portfolio_stands_out():
    _, said = words(ea.load_example().between("1976", "1980"), families=None)
    assert said["Verdict"].startswith("The CAPM is rejected at the 5% level (p = 0.006).")
    assert "stable errors, which allows skewness that can pass for an alpha, does not" in said["How firm"]
    assert "None stands out" in said["Which portfolios"] and "combinations" in said["Which portfolios"]


@pytest.mark.parametrize(
    "options",
    [
        {"tests": ["diagnostics", "fit", "sign_flip"]},
        {"tests": ["hosking"], "methods": "csmmc"},
        {"methods": "lmc"},
    ],
    ids=str,
)
def test_further_tests_and_methods_change_no_verdict(options):
    periods = [ea.load_example().between("1976", "1995"), ea.load_example().between("1981", "1985")]
    shared = {"families": FEW, "replications": 199}
    plain, further = ea.evaluate(periods, **shared), ea.evaluate(periods, **shared | options)
    assert set(plain.verdicts["test"]) == {"lr", "wild_bootstrap"}
    pd.testing.assert_frame_equal(further.verdicts, plain.verdicts)


def test_the_verdict_is_told_before_the_stable_family_is_simulated(simulated_points):
    settings = replace(Settings("windows", "1981", "1990").for_analysis(EVALUATION), replications=199)
    settings.grids = {"kappa": "4,8,20", "alpha_s": "1.8,1.9", "beta_s": "0,1"}
    told = []

    def note(draft):
        told.append((list(draft.verdicts["verdict"]), {len(point) for point in simulated_points}))

    study = complete(settings.plan(ea.load_example(), {}), announce=note)
    assert told[0] == (["…", "…"], set()) and (list(study.verdicts["verdict"]), {1}) in told
    assert told[-1][1] == {1, 2}  # stable laws have two parameters


def test_the_command_prints_the_answer_first_and_once_and_the_details_on_request(tmp_path, monkeypatch):
    files = support.write_french_zips(tmp_path, alpha=0.02)
    monkeypatch.chdir(tmp_path)
    options = ["--kappa", "3,6,inf", "--alpha-s", "1.6,1.8", "--beta-s", "0,1"]
    brief, detailed = (invoke("test", *files, *options, *more).stdout for more in ([], ["--details"]))
    assert brief.splitlines()[2].startswith("Verdict. The model is rejected") and brief.count("Verdict.") == 1
    assert all(topic in brief for topic in ("How firm.", "How large.", "Which portfolios."))
    assert detailed.startswith(brief) and "GRS" not in brief
    assert all(
        title in detailed for title in ("Contradicted", "The assumptions, checked", "Alphas and betas")
    )
    assert not re.search(r"[a-z]_[a-z]|\b(lr|mmc|csmmc|lmc)\b", detailed)
    assert {path.name for path in tmp_path.iterdir()} <= {"cache", *(file.name for file in files)}
    assert invoke("test", *files, "--export", "html").exit_code == 2

    more = ["--window", "60", "--tests", "spanning,sw", "--model", "CAPM", "--out", "out", "--export", "all"]
    further = invoke("test", *files, *options, *more)
    assert "Spanning. With Student t errors, spanning is" in further.stdout
    results = pd.read_csv(tmp_path / "out/results.csv")
    assert {"one_stage", "mmc", "step_down"} <= set(results["method"]) - {"csmmc"} == set(results["method"])
    assert list(pd.read_csv(tmp_path / "out/surfaces.csv"))[-2:] == ["method", "screened"]
    study = ea.open_study(tmp_path / "out/study.eastudy")
    assert study.summary() in "\n".join(map(str.rstrip, further.stdout.splitlines()))
    with pytest.raises(SystemExit, match="0"):
        runpy.run_path(tmp_path / "out/reproduce.py", run_name="__main__")
    sheet = pd.read_excel(tmp_path / "out/report.xlsx", "Verdicts", engine="calamine")
    columns = ["start", "verdict", "test", "p_value", "is_firm", "ratio_high", "rule"]
    for table in (sheet, *(pd.read_csv(f"out/{folder}verdicts.csv") for folder in ("", "reproduce_tables/"))):
        pd.testing.assert_frame_equal(table[columns], study.verdicts[columns], check_dtype=False)


def test_many_windows_and_a_warning_fit_in_forty_lines(tmp_path):
    returns, factors = support.frames(nobs=24 * 30, start="1961-01")
    returns.join(factors).to_csv(tmp_path / "a.csv")
    options = ["--window", "24", "--family", "normal", "--replications", "19", "--excess"]
    done = invoke("test", tmp_path / "a.csv", *options)
    assert len(done.output.splitlines()) <= 40 and "more rows" in done.stdout
    said = [line for line in done.output.splitlines() if line.startswith("Warning")]
    assert said and len(set(said)) == len(said) and "Warning" not in done.stderr


def test_reports_open_with_the_answer_and_name_the_better_model_the_premia_and_the_methods(tmp_path):
    sample = ea.load_example("size_value", factors="FF3").between("1963", "1982")
    study = ea.evaluate(
        sample, families=FEW[:1], tests=["risk_premia"], models=["CAPM", "FF3"], replications=99
    )
    premium = 1200 * ea.risk_premia(sample).table["estimate"]["HML"]
    about = pd.read_excel(study.export(tmp_path / "a.xlsx"), header=None, engine="calamine").to_csv()
    html = study.export(tmp_path / "a.html").read_text(encoding="utf-8").partition("<body>")[2]
    for text in (about, html, study.export(tmp_path / "a.tex").read_text(), study.summary(details=True)):
        text = " ".join(text.split())
        places = [
            text.index(part) for part in ("The FF3 model is", "FF3 is better than CAPM", f"HML {premium:.1f}")
        ]
        assert places == sorted(places) and places[-1] < text.index("We regress") < text.rindex(
            "Holm (1979), "
        )
        assert "tabular" not in text[: places[-1]] and "<table" not in text[: places[-1]]


def test_run_study_gives_no_verdicts_and_its_tables_gain_nothing():
    study = ea.run_study(ea.load_example().between("1976", "1985").windows(), families=[ea.Normal()])
    tables = study.tables()
    assert study.verdicts.empty and study.pooled_p_value is None and "verdicts" not in tables
    assert list(tables["alphas"])[-3:] == ["r_squared", "lags", "beta_Mkt-RF"]


def test_test_takes_every_option_of_run():
    run, test = ({option.name for option in main.commands[name].params} for name in ("run", "test"))
    assert test == run | {"details"}


def test_the_first_look_equals_the_finished_grid_without_simulating(simulated_points):
    settings = Settings(
        "windows", "1976", "1986-03", tests=["efficiency", "block_flip", "sign_flip"], families=["normal"]
    )
    plan = settings.plan(ea.load_example(), {})
    early = first_look(plan, lambda share: None)
    assert simulated_points == [] and len(early) == 3
    for period, row in verdict_grid(complete(plan)).items():
        shown = {name: str(cell) for name, cell in early[period].items()}
        assert shown == {name: str(cell) for name, cell in row.items() if name != "Normal"}


def test_the_whole_range_comes_first_and_a_short_remainder_only_when_asked():
    settings = Settings("windows", "1976", "1986-06", with_whole=True, with_remainder=False)
    spans = [(period.start, period.nobs) for period in settings.periods(ea.load_example())]
    assert spans == [("1976-01", 126), ("1976-01", 60), ("1981-01", 60)]
    assert replace(settings, with_remainder=True).periods(ea.load_example())[-1].nobs == 6
    study = ea.evaluate(settings.periods(ea.load_example()), families=FEW[:1])
    assert not study.overlaps and answer(study)["Verdict"].startswith("Over the whole range, the CAPM is")
    assert "of 2 windows" in answer(study)["Windows"]
    counts = [*by_family(study, "lr"), *by_family(study, "shape"), diagnostics_sentence(study)]
    windows, joined = r"in \d of 2 (tested )?subperiods", ", (and|but) "
    either_order = f"{windows}{joined}not over the whole range|over the whole range{joined}{windows}"
    assert all(re.search(either_order, text) for text in counts)
    for test in study.distribution_free:
        assert " 3 " not in (said := over_periods(study, test)[0]) and "the whole range" in said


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


@pytest.mark.parametrize("analysis", [PAPERS, EVALUATION], ids=lambda analysis: analysis.name)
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

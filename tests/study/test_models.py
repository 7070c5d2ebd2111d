"""Several models on the same dates, and rolling windows."""

import numpy as np
import pytest

import exactalpha as ea
import support
from exactalpha.report.figures.timeline import timeline_figure
from exactalpha.report.text.caveats import OVERLAP
from support import answer, invoke

RETURNS, FACTORS = support.frames()
SAMPLE = ea.load(RETURNS, FACTORS)


def test_each_row_is_that_models_own_test():
    family = ea.StudentT([4, 8])
    found = ea.compare_models(SAMPLE.windows(), ["CAPM", ["SMB", "Mkt-RF"]], families=[ea.Normal(), family])
    assert list(found.table["model"]) == ["CAPM", "CAPM", "SMB + Mkt-RF", "SMB + Mkt-RF"] * 2
    alone = ea.efficiency_test(
        ea.load(RETURNS, FACTORS, factors="Mkt-RF").between("1986"), family=family, cache=False
    )
    row = found.table.query("start == '1986-01' and model == 'CAPM' and family == 't'").iloc[0]
    assert list(row[["grs", "p_value", "sharpe_gain"]]) == [alone.grs, alone.p_value, alone.sharpe_gain]
    assert row["mean_absolute_alpha"] == pytest.approx(alone.alphas.abs().mean())
    assert "not a test of the difference" in " ".join(found.summary().split())
    drawn = {trace.name: trace for trace in found.plot(1).data}
    assert drawn["Student t"].x[0] == alone.p_value


def test_all_models_lose_the_dates_that_one_lacks():
    later = ea.load(RETURNS, FACTORS[24:].rename(columns={"SMB": "HML"}))
    found = ea.compare_models(SAMPLE, {"Market": "CAPM", "Later": later})
    assert list(found.table["nobs"]) == [96, 96]
    assert found.table["grs"][0] == pytest.approx(
        ea.efficiency_test(ea.load(RETURNS[24:], FACTORS, factors="CAPM")).grs
    )
    assert any("without 24 dates" in note for note in found.notes)


def test_with_too_many_portfolios_the_sign_flip_test_steps_in():
    wide = ea.load(*support.frames(nobs=12, nseries=10))
    rows = ea.compare_models(wide, ["CAPM", ["Mkt-RF", "SMB"]]).table.set_index(["model", "method"])
    assert rows["verdict"]["Mkt-RF + SMB", "mc"] == "not computed"
    assert rows["p_value"]["Mkt-RF + SMB", "bounds"] == ea.sign_flip_test(wide).bounds_p_value


@pytest.mark.parametrize(
    ("models", "message"),
    [
        (["FF3"], "Model FF3: FF3 needs HML.*factors are Mkt-RF and SMB"),
        ([], "No model is given"),
        ({"Other": ea.load(*support.frames(start="2001-01"))}, "no date in the subperiods"),
    ],
)
def test_bad_models_are_named(models, message):
    with pytest.raises(ea.InputError, match=message):
        ea.compare_models(SAMPLE, models)


def test_rolling_windows_are_whole_and_keep_their_calendar():
    def bounds(windows):
        return [(item.start, item.end, item.nobs) for item in windows]

    assert bounds(SAMPLE.excluding(january=True).windows(60, step=24)) == [
        ("1981-01", "1985-12", 55),
        ("1983-01", "1987-12", 55),
        ("1985-01", "1989-12", 55),
    ]
    assert bounds(SAMPLE.windows(60, step=60)) == bounds(SAMPLE.windows(60))
    assert [item.start for item in SAMPLE.windows(96, start="1980-07", step=12)] == ["1981-07", "1982-07"]
    assert len(SAMPLE.windows(60, step=1)) == 61
    assert [item.nobs for item in support.sample(1).windows(40, step=10)] == [40] * 3


def test_overlapping_windows_are_said_to_be_dependent_and_are_drawn_in_order():
    rolling, apart = (
        ea.run_study(SAMPLE.windows(60, step=step), families=[ea.Normal()]) for step in (12, 60)
    )
    assert [OVERLAP in answer(study)["Dependence"] for study in (rolling, apart)] == [True, False]
    drawn = {trace.name: trace for trace in timeline_figure(rolling).data}
    alone = [ea.efficiency_test(window, cache=False).p_value for window in rolling.periods]
    np.testing.assert_array_equal(drawn["Normal"].y, alone)
    hollow = [symbol.endswith("-open") for symbol in drawn["Normal"].marker.symbol]
    assert hollow == [ea.fit_test(window).verdict == "rejected" for window in rolling.periods]


def test_models_with_the_same_factor_names_are_both_kept():
    other = ea.load(RETURNS, support.frames(1)[1])
    assert list(ea.compare_models(SAMPLE, [SAMPLE, other]).studies) == ["Mkt-RF + SMB", "Mkt-RF + SMB (2)"]


def test_ff3_and_ff5_from_two_files(tmp_path):
    generator = np.random.default_rng(1)
    five = FACTORS.assign(**{name: generator.normal(0, 0.03, 120) for name in ("SMB", "HML", "RMW", "CMA")})
    files = [FACTORS.assign(HML=five["HML"]), five]
    item = {name: ea.load(RETURNS, files, factors=name) for name in ("FF3", "FF5")}
    assert "SMB (2)" in item["FF5"].factors
    apart, pooled = ea.compare_models(SAMPLE, item), ea.compare_models(item["FF5"], ["FF3", "FF5"])
    assert list(apart.table["grs"]) == [ea.efficiency_test(sample).grs for sample in item.values()]
    assert ["one SMB" in str(found.notes) for found in (apart, pooled)] == [False, True]
    study = ea.run_study(item["FF5"], families=[ea.Normal()], tests="spanning", drop="SMB")
    assert study.drop == ("SMB (2)",)
    assert "SMB (2), HML (2), RMW and CMA" in study.entries[0].result.notes[0]


def test_comparing_models_leaves_the_main_model_as_it_was(tmp_path):
    RETURNS.to_csv(tmp_path / "r.csv")
    FACTORS.set_axis(["Bench", "SMB", "Cash"], axis=1).to_csv(tmp_path / "f.csv")
    options = [
        "--out",
        tmp_path,
        "--family=normal",
        "--risk-free=Cash",
        "--total-factors=Bench",
        "--model=A=SMB",
    ]
    assert "Factors: Bench and SMB." in invoke("run", tmp_path / "r.csv", tmp_path / "f.csv", *options).stdout

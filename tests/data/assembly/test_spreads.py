"""Long-short columns keep their rate, show in the tables and stay out of the joint tests."""

import runpy

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import exactalpha as ea
import support
from capm import (
    DAILY_FACTORS,
    DAILY_RETURNS,
    EXCESS,
    FACTORS,
    MONTHS,
    RATE,
    RETURNS,
    as_file,
    assert_clean,
    doubts,
)

SPREAD = RETURNS["DDD"] - RETURNS["AAA"]
SORT = RETURNS.assign(**{"Hi-Lo": SPREAD})


@pytest.mark.parametrize(
    ("frame", "name"),
    [
        (SORT, "Hi-Lo"),
        (RETURNS.assign(X=SPREAD.round(4)), "X"),
        (RETURNS.assign(X=-SPREAD.round(4)), "X"),
        (SORT[["Hi-Lo", *RETURNS]], "Hi-Lo"),
        (RETURNS.assign(X=SPREAD[12:]), "X"),
    ],
    ids=["named", "rounded", "low less high", "first", "shorter"],
)
def test_a_difference_of_two_columns_is_kept_apart(frame, name):
    sample = ea.load(frame, FACTORS)
    assert_clean(sample)
    pd.testing.assert_frame_equal(sample.spreads, frame[[name]])
    assert ea.efficiency_test(sample).p_value == ea.efficiency_test(ea.load(RETURNS, FACTORS)).p_value


def test_a_spread_without_its_legs_is_tested_and_keeps_its_rate():
    sample = ea.load(SORT, FACTORS, portfolios=["BBB", "Hi-Lo"])
    assert sample.spreads is None
    assert doubts(sample) == []
    np.testing.assert_allclose(sample.returns, np.column_stack([EXCESS["BBB"], SPREAD]), atol=1e-15)


def test_a_leveraged_fund_is_no_spread():
    index = RETURNS["AAA"]
    sample = ea.load(RETURNS.assign(Triple=3 * index, Double=2 * index), FACTORS)
    assert sample.spreads is None
    np.testing.assert_allclose(sample.returns["Double"], 2 * index - RATE)


def test_a_list_marks_only_the_columns_that_it_names(tmp_path):
    mixed = RETURNS.assign(BBB=EXCESS["BBB"], DDD=EXCESS["DDD"])
    assert_clean(ea.load(mixed, FACTORS, excess=["BBB", "DDD"]))
    assert_clean(ea.load(RETURNS.assign(BBB=EXCESS["BBB"]), FACTORS, excess="BBB"))
    assert_clean(ea.load(RETURNS, FACTORS, excess=[]))
    with pytest.raises(ea.InputError, match="has no column LS"):
        ea.load(RETURNS, FACTORS, excess=["LS"])


def test_a_spread_is_recognized_before_it_is_compounded():
    daily = DAILY_RETURNS.assign(X=DAILY_RETURNS["DDD"] - DAILY_RETURNS["AAA"])
    sample = ea.load(daily, DAILY_FACTORS, compound=True)
    assert list(sample.spreads) == ["X"]
    assert list(sample.returns) == list(RETURNS)


def test_its_alpha_is_in_the_table_and_adjusts_nothing():
    table, without = (ea.alpha_table(ea.load(frame, FACTORS)) for frame in (SORT, RETURNS))
    pd.testing.assert_frame_equal(table[:4], without)
    fit = sm.OLS(SPREAD, sm.add_constant(FACTORS["Mkt-RF"])).fit()
    assert table.loc["Hi-Lo", ["alpha", "t"]].tolist() == pytest.approx(
        [fit.params["const"], fit.tvalues["const"]]
    )
    assert table.loc["Hi-Lo", ["holm_p_value", "block_p_value", "cosine_holm_p_value"]].isna().all()


def test_it_reaches_the_answer_a_saved_study_and_the_script(tmp_path):
    study = ea.evaluate(ea.load(SORT, FACTORS).between("2004"), families=[ea.Normal()], replications=99)
    alpha = study.tables()["alphas"].set_index("portfolio").loc["Hi-Lo", "alpha"]
    assert f"Hi-Lo has an alpha of {1200 * alpha:.1f}% a year".replace("of -", "of −") in " ".join(
        study.summary().split()
    )
    opened = ea.open_study(study.save(tmp_path / "sort.eastudy"))
    pd.testing.assert_frame_equal(opened.periods[0].spreads, SORT.loc["2004":, ["Hi-Lo"]])
    script = runpy.run_path(study.export(tmp_path / "reproduce.py"))
    assert script["PERIODS"][0].fingerprint == study.periods[0].fingerprint


def test_a_file_of_spreads_is_told_by_its_values():
    generator = np.random.default_rng(0)
    values = np.outer(FACTORS["Mkt-RF"], np.linspace(-0.6, 0.3, 12)) + generator.normal(0, 0.03, (60, 12))
    spreads = pd.DataFrame(values, MONTHS).add_prefix("signal ")
    [doubt] = doubts(ea.load(spreads, FACTORS))
    assert "move against the market" in doubt
    assert doubt.remedies[0].flags == "--excess"


def test_a_hedge_fund_style_is_no_spread():
    assert_clean(ea.load(RETURNS.rename(columns={"AAA": "Long/Short Equity"}), FACTORS))


def test_the_published_anomalies_have_one_negative_alpha(real_data):
    content, factors = (
        real_data / name
        for name in ("other/anomalies_long_short.csv", "french/F-F_Research_Data_Factors.CSV")
    )
    unnamed = as_file(content.read_bytes())
    assert "may be long-short returns" in doubts(ea.load(unnamed, factors, factors="CAPM"))[0]
    table = ea.alpha_table(
        ea.load(content, factors, factors="CAPM", excess=True, gaps="portfolios").between("1963-07")
    )
    assert ((table["alpha"] < 0) & (table["holm_p_value"] <= 0.05)).sum() <= 1


def test_the_flag_names_a_spread(tmp_path):
    RETURNS.assign(BBB=EXCESS["BBB"]).to_csv(tmp_path / "mixed.csv")
    FACTORS.to_csv(tmp_path / "factors.csv")
    files = [tmp_path / "mixed.csv", tmp_path / "factors.csv"]
    support.invoke("run", *files, "--spread", "BBB", "--family", "normal", "--out", tmp_path / "out")
    alphas = pd.read_csv(tmp_path / "out/alphas.csv")["alpha"]
    np.testing.assert_allclose(alphas, ea.alpha_table(ea.load(RETURNS, FACTORS))["alpha"], atol=1e-14)


def test_a_benchmark_among_the_portfolios_is_a_total_return_and_a_spread_is_not():
    sample = ea.load(SORT, RATE, factors=["BBB", "CCC", "Hi-Lo"], portfolios="AAA")
    np.testing.assert_allclose(sample.factors, EXCESS[["BBB", "CCC"]].assign(x=SPREAD), atol=1e-15)
    [doubt] = doubts(sample)
    assert "like the portfolios in the same file: BBB and CCC" in doubt


def test_every_total_factor_counts_as_market_in_the_zero_beta_model():
    sample = ea.load(RETURNS, RATE, factors=["BBB", "CCC"], total_factors=["BBB", "CCC"])
    result = ea.zero_beta_test(sample)
    assert result.market == ("BBB", "CCC")
    assert result.estimate != ea.zero_beta_test(sample, market="BBB").estimate

"""Tests between models, the factor-spanning table, and Fama and French's summary."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import exactalpha as ea
import support
from pages.ui.data_input import inputs
from pages.ui.workspace.state import Workspace
from support import invoke

SAMPLE = ea.load_example(factors="Carhart")
FACTORS = SAMPLE.factors
FRENCHS = "25_Portfolios_5x5.CSV", "F-F_Research_Data_Factors.CSV", "F-F_Research_Data_5_Factors_2x3.csv"


def squared_sharpe(factors):
    return factors.mean() @ np.linalg.inv(factors.cov(ddof=0)) @ factors.mean()


def test_the_pinned_figure_and_its_pre_test():
    models = {"FF3": "FF3", "Other": ["Mkt-RF", "Mom"]}
    [pair] = ea.compare_models(SAMPLE, models, families=[]).pairs.itertuples()
    assert (pair.first, pair.second, pair.nested, pair.method) == ("FF3", "Other", False, "asymptotic")
    assert pair.statistic == pytest.approx(-0.527226, abs=1e-6)
    assert pair.p_value == pytest.approx(2 * stats.norm.cdf(pair.statistic))
    first, second = FACTORS[["Mkt-RF", "SMB", "HML"]], FACTORS[["Mkt-RF", "Mom"]]
    assert pair.sharpe_difference == pytest.approx(squared_sharpe(first) - squared_sharpe(second))
    unshared = ea.load(FACTORS, portfolios=["SMB", "HML", "Mom"], factors="Mkt-RF", excess=True)
    assert pair.pretest_p_value == pytest.approx(ea.efficiency_test(unshared).grs_p_value)
    assert (pair.verdict, pair.better) == ("not rejected", "")


def test_nested_models_get_the_efficiency_test_of_the_further_factors_under_each_family():
    family, periods = ea.StudentT([4, 8]), SAMPLE.between("1981", "1990").windows()
    pairs = ea.compare_models(periods, ["FF3", "CAPM"], families=[ea.Normal(), family]).pairs
    assert pairs["nested"].tolist() == [True, True] and (pairs["sharpe_difference"] > 0).all()
    for period, (_, pair) in zip(periods, pairs.iterrows(), strict=True):
        further = ea.load(period.factors, portfolios=["SMB", "HML"], factors="Mkt-RF", excess=True)
        alone = ea.efficiency_test(further, family=family, cache=False)
        assert [pair["statistic"], pair["p_value"]] == pytest.approx([alone.grs, alone.grs_p_value])
        assert pair["sharpe_difference"] == pytest.approx(alone.sharpe_gain)
        assert pair["Student t: p_value"] == alone.p_value


def test_factors_are_shared_by_their_values_and_not_their_names():
    returns, factors = support.frames()
    renamed, namesake = factors.rename(columns={"Mkt-RF": "MKT"}), support.frames(1)[1]
    models = {
        "CAPM": "CAPM",
        "Renamed": ea.load(returns, renamed),
        "Namesake": ea.load(returns, namesake),
        "Again": ["Mkt-RF"],
    }
    pairs = ea.compare_models(ea.load(returns, factors), models, families=[]).pairs.iloc[:3]
    assert pairs["nested"].tolist() == [True, False, True]
    assert (pairs["verdict"][2], pairs["note"][2]) == (
        "not computed",
        "The two models have the same factors.",
    )


def test_with_too_few_dates_a_pair_has_a_reason():
    found = ea.compare_models(SAMPLE.between("1981-01", "1981-04"), ["CAPM", "Carhart"], families=[])
    [pair] = found.pairs.itertuples()
    assert pair.verdict == "not computed" and "Too few dates" in pair.note and np.isnan(pair.p_value)


def test_the_spanning_table_is_that_of_statsmodels():
    table = ea.compare_models(SAMPLE, ["CAPM", "FF3"], families=[], newey_west_lags=3).factor_spanning
    assert list(table["model"] + " " + table["factor"]) == ["FF3 Mkt-RF", "FF3 SMB", "FF3 HML"]
    model = sm.OLS(FACTORS["HML"], sm.add_constant(FACTORS[["Mkt-RF", "SMB"]]))
    plain, robust = model.fit(), model.fit(cov_type="HAC", cov_kwds={"maxlags": 3})
    columns = ["alpha", "beta_Mkt-RF", "beta_SMB", "t", "p_value", "newey_west_t", "r_squared"]
    of_alpha = [plain.tvalues["const"], plain.pvalues["const"], robust.tvalues["const"]]
    assert list(table.loc[2, columns]) == pytest.approx([*plain.params, *of_alpha, plain.rsquared], rel=1e-8)


def test_fama_and_frenchs_summary():
    [row] = ea.compare_models(SAMPLE, ["FF3"], families=[]).table.itertuples()
    three, means = FACTORS[["Mkt-RF", "SMB", "HML"]], SAMPLE.returns.mean()
    fits = [sm.OLS(returns, sm.add_constant(three)).fit() for _, returns in SAMPLE.returns.items()]
    size = np.mean([abs(fit.params["const"]) for fit in fits])
    assert row.mean_absolute_alpha == pytest.approx(size)
    assert row.alpha_ratio == pytest.approx(size / (means - means.mean()).abs().mean())
    assert row.mean_r_squared == pytest.approx(np.mean([fit.rsquared for fit in fits]))
    assert row.squared_sharpe == pytest.approx(squared_sharpe(three))
    assert row.sharpe_gain == pytest.approx(
        squared_sharpe(three.join(SAMPLE.returns)) - squared_sharpe(three)
    )


@pytest.mark.parametrize("order", [1, -1])
def test_on_the_command_line_ff3_and_ff5_each_have_their_own_smb(real_data, tmp_path, order):
    portfolios, *files = (real_data / "french" / name for name in FRENCHS)
    options = "--factors CAPM --model FF3 --model FF5 --family normal --start 1991 --end 2000 --out"
    done = invoke("run", portfolios, *files[::order], *options.split(), tmp_path)
    alone = [ea.efficiency_test(ea.load(portfolios, file).between("1991", "2000")).grs for file in files]
    assert pd.read_csv(tmp_path / "models.csv")["grs"].tolist() == pytest.approx(alone, rel=1e-12)
    assert (
        pd.read_csv(tmp_path / "pairs.csv")["nested"].tolist() == [False]
        and "each have their own SMB, so neither" in done.stdout
    )


def test_the_order_of_two_models_changes_only_the_sign():
    market, size, value = (FACTORS[name] for name in ("Mkt-RF", "SMB", "HML"))
    tables = pd.DataFrame({"M": market, "S": size}), pd.DataFrame({"MH": market + value, "H": value})
    models = [ea.load(SAMPLE.returns, table, excess=True) for table in tables]
    [one], [other] = (
        ea.compare_models(SAMPLE, models[::way], families=[]).pairs.itertuples() for way in (1, -1)
    )
    plain = ea.compare_models(SAMPLE, [["Mkt-RF", "SMB"], ["Mkt-RF", "HML"]], families=[]).pairs
    assert [one.pretest_p_value, other.pretest_p_value] == pytest.approx([plain["pretest_p_value"][0]] * 2)
    assert one.statistic == pytest.approx(-other.statistic)


def test_a_dummy_wins_no_comparison():
    factors = FACTORS.assign(January=(FACTORS.index.month == 1).astype(float))
    sample = ea.load(SAMPLE.returns, factors, excess=True, factor_units="decimal").between("1991", "2000")
    found = ea.compare_models(sample, ["CAPM", ["Mkt-RF", "January"]])
    [pair] = found.pairs.itertuples()
    assert (pair.verdict, pair.better) == ("not computed", "") and "no Sharpe ratio: January" in pair.note
    assert found.table["squared_sharpe"].isna().tolist() == [False, True] and "nan" not in found.summary()


def test_the_summary_names_the_winners():
    printed = ea.run_study(
        SAMPLE, families=[ea.Normal()], models=["CAPM", "FF3", ["Mkt-RF", "Mom"]]
    ).summary()
    sentence = "FF3 is better than CAPM; Mkt-RF + Mom is better than CAPM; no other difference is shown."
    assert sentence in " ".join(printed.split())


def test_in_the_app_ff3_and_ff5_each_have_their_own_smb(real_data):
    portfolios, *files = (real_data / "french" / name for name in FRENCHS)
    space = Workspace()
    space.inputs.upload(inputs.PORTFOLIOS, [portfolios])
    space.inputs.upload(inputs.FACTORS, files)
    space.settings.models = ["FF3", "FF5"]
    for model, file in zip(space.plan().models.values(), files, strict=True):
        used = model.periods[0].factors.iloc[:, 1]
        assert used.tolist() == ea.read(file).values["SMB"][used.index].tolist()


def test_the_adjusted_ratios_lead():
    models = {"FF3": "FF3", "Other": ["Mkt-RF", "Mom"]}
    window = SAMPLE.between("1990", "1999")
    comparison = ea.compare_models(window, models, families=[])
    expected = [
        squared_sharpe(window.factors[names]) * (120 - len(names) - 2) / 120 - len(names) / 120
        for names in (["Mkt-RF", "SMB", "HML"], ["Mkt-RF", "Mom"])
    ]
    assert comparison.table["adjusted_squared_sharpe"].tolist() == pytest.approx(expected)
    [pair] = comparison.pairs.itertuples()
    assert pair.adjusted_sharpe_difference == pytest.approx(expected[0] - expected[1])
    assert pair.adjusted_statistic == pytest.approx(
        pair.statistic * (expected[0] - expected[1]) / pair.sharpe_difference
    )
    assert pair.adjusted_p_value == pytest.approx(2 * stats.norm.sf(abs(pair.adjusted_statistic)))
    assert f"{abs(pair.adjusted_sharpe_difference):.4f}" in comparison.summary()


def test_the_ratio_of_the_squared_alphas():
    [row] = ea.compare_models(SAMPLE, ["Carhart"], families=[]).table.itertuples()
    alphas, means = ea.alpha_table(SAMPLE)["alpha"], SAMPLE.returns.mean()
    assert row.squared_alpha_ratio == pytest.approx((alphas**2).mean() / ((means - means.mean()) ** 2).mean())


def test_a_comparison_names_the_dates_that_it_used():
    sample = SAMPLE.between("1963-07", "1999-12")
    comparison = ea.compare_models(sample, {"All": "FF3", "Late": SAMPLE.between("1967-01")}, families=[])
    for table in (comparison.table, comparison.pairs, comparison.factor_spanning):
        assert set(zip(table["start"], table["end"], strict=True)) == {("1967-01", "1999-12")}
    assert "1963-07 to" not in comparison.summary() + comparison.plot().layout.title.text


@pytest.mark.parametrize(
    ("column", "words"), [(0.01, "Constant"), ("Mkt-RF", "A linear combination of the factors")]
)
def test_among_too_many_portfolios_a_faulty_one_is_named(column, words):
    short = SAMPLE.between("1990-01", "1990-12")
    sample = ea.load(short.returns.assign(Odd=short.factors.get(column, column)), short.factors, excess=True)
    with pytest.raises(ea.InputError, match=f"{words}.*: Odd"):
        ea.efficiency_test(sample)
    comparison = ea.compare_models(sample, ["CAPM", "FF3"], families=[])
    assert comparison.table["note"].str.contains(": Odd").all()
    assert ": Odd" in " ".join(comparison.notes)

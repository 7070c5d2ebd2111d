"""Factors that are not returns."""

import numpy as np
import pandas as pd
import pytest

import capm
import exactalpha as ea
import pricing
from support import invoke

VIX = pd.Series(np.random.default_rng(1).gamma(20, 1.2, 60).round(2), capm.MONTHS, name="VIX")


def test_a_factor_that_is_no_return_has_a_premium_and_is_kept_out_of_the_alphas():
    returns, factors = pricing.with_consumption()
    marked = ea.load(returns, factors, factors=["Mkt-RF", "Growth"], non_traded="Growth")
    unmarked, without = (
        ea.load(returns, factors, factors=names) for names in (["Mkt-RF", "Growth"], "Mkt-RF")
    )
    pd.testing.assert_frame_equal(ea.risk_premia(marked).table, ea.risk_premia(unmarked).table)
    pd.testing.assert_frame_equal(ea.alpha_table(marked), ea.alpha_table(without))
    for test in (ea.efficiency_test, ea.hac_test, ea.zero_beta_test, ea.block_flip_test):
        result = test(marked.between("1983"))
        assert result.p_value == test(without.between("1983")).p_value
        assert "Kept out of the tests of alphas, as no return: Growth" in " ".join(result.notes)
    alone = ea.load(returns, factors, factors="Growth", non_traded="Growth")
    assert list(ea.risk_premia(alone).table.index) == ["constant", "Growth"]
    with pytest.raises(ea.InputError, match="No factor is a return"):
        ea.efficiency_test(alone)


@pytest.mark.parametrize("scale", [1, 100])
def test_a_level_is_kept_in_the_units_of_its_source_and_raises_no_other_doubt(scale, tmp_path):
    factors = (scale * capm.FACTORS).join(VIX)
    sample = ea.load(capm.RETURNS, factors, non_traded="vix")
    np.testing.assert_allclose(sample.factors, capm.FACTORS[["Mkt-RF"]], atol=1e-12)
    np.testing.assert_allclose(sample.non_traded["VIX"], VIX / scale)
    assert [doubt.partition(":")[0] for doubt in capm.doubts(sample)] == [
        "Kept out of the tests of alphas, as no return"
    ]
    capm.RETURNS.to_csv(tmp_path / "r.csv")
    factors.to_csv(tmp_path / "f.csv")
    options = ["--non-traded=VIX", "--tests=risk_premia", "--family=normal", "--out", tmp_path]
    assert invoke("run", tmp_path / "r.csv", tmp_path / "f.csv", *options).exit_code == 0
    written = pd.read_csv(tmp_path / "risk_premia.csv")["estimate"]
    assert list(written) == pytest.approx(list(ea.risk_premia(sample).table["estimate"]))


def test_a_source_of_its_own_is_neither_prices_nor_a_rate():
    for series in (VIX, VIX / 1e4):
        sample = ea.load(capm.EXCESS, [capm.FACTORS[["Mkt-RF"]], series], non_traded="VIX")
        assert sample.risk_free is None and sample.non_traded["VIX"].corr(VIX) == pytest.approx(1)


def test_a_table_that_has_lost_it_says_how_to_keep_it():
    factors = capm.FACTORS.assign(SMB=capm.EXCESS["AAA"] - capm.EXCESS["BBB"]).join(VIX)
    with pytest.raises(ea.InputError, match=r"VIX was left out.*State that source's units"):
        ea.load(capm.RETURNS, ea.read(factors), non_traded="VIX")
    kept = ea.load(capm.RETURNS, ea.read(factors, units="decimal"), non_traded="VIX")
    assert kept.non_traded["VIX"].equals(VIX) and len(capm.doubts(kept)) == 1


def test_compounding_it_is_doubted():
    factors = capm.DAILY_FACTORS.assign(Change=capm.DAILY_RETURNS["AAA"][::-1].to_numpy())
    sample = ea.load(capm.DAILY_RETURNS, factors, non_traded="Change", compound=True)
    assert any("like a return: Change" in doubt for doubt in capm.doubts(sample))


def test_a_model_that_names_it_is_compared_without_it():
    sample = ea.load(*pricing.with_consumption(), non_traded="Growth")
    found = ea.compare_models(sample, {"With": ["Mkt-RF", "Growth"], "CAPM": "CAPM"}, families=[])
    assert found.table["grs"].nunique() == 1 and "as no return: Growth" in " ".join(found.notes)
    with pytest.raises(ea.InputError, match="has no factor that is a return"):
        ea.compare_models(sample, [["Growth"], "CAPM"])


def test_a_study_without_a_traded_factor_still_has_its_premia():
    sample = ea.load(*pricing.with_consumption(), factors="Growth", non_traded="Growth")
    study = ea.evaluate(sample, families=[ea.StudentT(5)], tests=["hac", "zero_beta", "risk_premia"])
    results = study.tables()["results"]
    assert set(results.query("verdict != 'not computed'")["test"]) == {"risk_premia"}
    assert "No factor is a return" in study.summary() and "Risk premia" in study.summary()

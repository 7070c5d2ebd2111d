"""Black's zero-beta model."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import exactalpha as ea
import pricing
import reference
import support

SAMPLE = ea.load_example().between("1991", "1995")


def test_the_pinned_figures():
    result = ea.zero_beta_test(SAMPLE)
    found = [100 * result.estimate, result.statistic, 100 * result.rate_set.low, 100 * result.rate_set.high]
    assert found == pytest.approx([-1.126993, 19.076436, -5.345886, 0.627808], abs=1e-6)
    assert result.asymptotic_p_value == pytest.approx(stats.chi2.sf(19.076436, 11), rel=1e-5)


@pytest.mark.parametrize("factors", ["CAPM", "FF3"])
def test_the_estimate_the_set_and_the_curve_are_those_of_the_literal_test(factors):
    sample = ea.load_example(factors=factors).between("1991", "1995")
    result, freedom = ea.zero_beta_test(sample, level=0.01), 60 - 12 - sample.factors.shape[1]

    def p_value(rate):
        excess = pricing.zero_beta_wilks(*pricing.arrays(sample), rate) - 1
        return stats.f.sf(excess * freedom / 12, 12, freedom)

    best = optimize.minimize_scalar(
        lambda rate: -p_value(rate), bounds=(-0.03, 0.03), options={"xatol": 1e-10}
    )
    assert result.estimate == pytest.approx(best.x, abs=1e-7)
    assert result.f_p_value == pytest.approx(-best.fun, rel=1e-8)
    assert [p_value(result.rate_set.low), p_value(result.rate_set.high)] == pytest.approx([0.01, 0.01])
    np.testing.assert_allclose(result.curve["p_value"], result.curve["rate"].map(p_value), rtol=1e-6)


def test_the_monte_carlo_curve_is_that_of_literal_simulations_at_each_rate():
    law, (returns, factors), count = ea.Stable(1.5, 0.8), pricing.arrays(SAMPLE), 2000
    curve = ea.zero_beta_test(SAMPLE, family=law, replications=9999).curve.iloc[[5, 25, 40, 55, 75]]
    draws = reference.errors(np.random.default_rng(1), "stable", (1.5, 0.8), count * 60, 12).reshape(
        -1, 60, 12
    )
    assert np.ptp(curve["p_value"]) > 0.3
    for rate, p_value in curve.itertuples(index=False):
        observed = pricing.zero_beta_wilks(returns, factors, rate)
        share = np.mean([reference.wilks(errors, factors - rate) >= observed for errors in draws])
        error = np.sqrt(max(p_value * (1 - p_value), 1 / count) * (1 / count + 1 / 9999))
        assert abs(share - p_value) < stats.norm.isf(support.FALSE_ALARM / 10) * error


@pytest.mark.parametrize("method", ["mmc", "csmmc", "one_stage", "lmc"])
def test_the_set_is_where_the_curve_is_above_the_cut_off(method):
    result = ea.zero_beta_test(SAMPLE, family=ea.Stable([1.7, 1.9, 2], [0, 0.5]), method=method)
    above = result.curve["p_value"] > result.cutoff
    assert 0 < above.sum() < len(above)
    assert result.curve["rate"].map(result.rate_set.__contains__).equals(above.rename("rate"))
    assert result.p_value >= result.curve["p_value"].max()


def test_on_a_grid_the_set_is_the_union_of_its_laws_sets():
    each = [ea.zero_beta_test(SAMPLE, family=ea.StudentT(kappa)) for kappa in (2, 30)]
    both = ea.zero_beta_test(SAMPLE, family=ea.StudentT([2, 30]), method="mmc")
    assert both.p_value == max(result.p_value for result in each)
    assert both.rate_set.low == min(result.rate_set.low for result in each)
    assert both.rate_set.high == max(result.rate_set.high for result in each)


@pytest.mark.parametrize("family", [ea.Normal(), ea.StudentT(5)], ids=repr)
def test_a_set_prints_as_what_it_is(family):
    def found(**truth):
        return ea.zero_beta_test(pricing.black(1, ea.Normal(), **truth), family=family)

    assert " to " in str(found().rate_set)
    assert str(found(spread=0).rate_set) == "everything" and "too near one" in found(spread=0).summary()
    rays = found(spread=1e-4, rate=100).rate_set  # alphas that only a huge rate explains
    assert rays.kind == "two rays" and " or >= " in str(rays) and 0 not in rays and 100 in rays
    broken = found(alpha=0.02)
    assert (str(broken.rate_set), broken.verdict) == ("empty", "rejected")
    assert "is empty" in " ".join(broken.summary().split())


def test_the_market_is_found_by_name_or_can_be_named():
    three = ea.load_example(factors=["SMB", "Mkt-RF", "HML"]).between("1991", "1995")
    usual = ea.zero_beta_test(ea.load_example(factors="FF3").between("1991", "1995"))
    assert ea.zero_beta_test(three).estimate == pytest.approx(usual.estimate)
    assert ea.zero_beta_test(three, market="HML").market == ("HML",)
    assert "is taken for its excess return" in " ".join(ea.zero_beta_test(support.sample(1)).notes)


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        (ea.load_example(factors=["SMB", "HML"]), {}, r"only long-short factors.*Add the market"),
        (support.sample(1, nseries=1), {}, r"Too few portfolios.*at least 2"),
        (support.sample(1, nobs=12, nseries=12), {}, r"Too few dates.*at most 10 portfolios"),
        (SAMPLE, {"market": "Gold"}, "Gold"),
        (SAMPLE, {"market": []}, "names no factor"),
        (SAMPLE, {"family": ea.Stable(0.9, 0)}, "mean"),
    ],
)
def test_what_cannot_be_tested_has_a_reason(sample, options, message):
    with pytest.raises(ea.InputError, match=message):
        ea.zero_beta_test(sample, **options)


@pytest.mark.parametrize("method", ["mmc", "csmmc", "one_stage", "lmc"])
def test_a_rejected_model_has_an_empty_set_by_every_method(method):
    result = ea.zero_beta_test(
        pricing.black(1, ea.Normal(), alpha=0.02), family=ea.StudentT([4, 20, np.inf]), method=method
    )
    assert (result.verdict, result.rate_set.kind) == ("rejected", "empty") and "F law" not in " ".join(
        result.notes
    )


@pytest.mark.parametrize("family", [ea.Normal(), ea.StudentT([50, 100])], ids=repr)
def test_where_no_law_fits_there_is_no_set(family):
    result = ea.zero_beta_test(pricing.black(1, ea.StudentT(2)), family=family, method="csmmc")
    assert (result.p_value, result.rate_set, len(result.curve)) == (None, None, 0)


def test_the_betas_on_several_excess_returns_are_summed():
    returns, market = pricing.arrays(pricing.black(1, ea.Normal(), rate=0.01, nobs=240))
    bond = np.random.default_rng(5).normal(0, 0.03, (240, 1))
    returns = returns + (bond - 0.01) * (np.arange(12) % 3)
    sample = ea.load(returns, pd.DataFrame({"Mkt-RF": market[:, 0], "Bond": bond[:, 0]}))
    guessed, stated = ea.zero_beta_test(sample), ea.zero_beta_test(sample, market=["Bond", "Mkt-RF"])
    assert (
        guessed.verdict == "rejected"
        and "long-short returns in the zero-beta model: Bond" in guessed.notes[0]
    )
    literal = reference.wilks(returns - stated.estimate, np.hstack([market, bond]) - stated.estimate)
    assert stated.statistic == pytest.approx(240 * np.log(literal))
    assert stated.estimate == pytest.approx(0.01, abs=0.002) and "sum of its betas" in stated.null


def test_a_study_without_a_market_runs_its_other_tests():
    study = ea.run_study(
        ea.load_example(factors=[]), families=[ea.Normal()], tests=["efficiency", "zero_beta"]
    )
    assert "needs a market return" in study.tables()["results"].query("test == 'zero_beta'")["note"].iloc[0]

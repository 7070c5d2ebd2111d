"""The table of alphas and the robust Wald test."""

import numpy as np
import pytest
import statsmodels.api as sm
from linearmodels.asset_pricing import TradedFactorModel
from statsmodels.stats.multitest import multipletests

import exactalpha as ea
import pricing
import support
from exactalpha.statistics.pricing.newey_west import usual_lags

INDUSTRIES = ea.load_example()
THREE = ea.load_example("size_value", factors="FF3").between("1991", "2000")


def test_the_pinned_figures():
    assert ea.hac_test(INDUSTRIES, lags=6, replications=19).statistic == pytest.approx(28.08485032, abs=1e-8)
    table = ea.alpha_table(INDUSTRIES)
    assert table.attrs["lags"] == 6
    assert table["newey_west_t"].iloc[0] == pytest.approx(2.27014616, abs=1e-8)


def test_the_default_lags():
    assert [usual_lags(nobs) for nobs in (10, 60, 99, 100, 738, 819, 51_200)] == [2, 3, 3, 4, 6, 6, 16]


@pytest.mark.parametrize("lags", [0, 1, 5])
def test_the_table_is_that_of_statsmodels(lags):
    """Whose HAC errors have no correction for degrees of freedom, unless `use_correction` asks for one."""
    table, regressors = ea.alpha_table(THREE, lags=lags), sm.add_constant(THREE.factors)
    betas = [f"beta_{factor}" for factor in THREE.factors]
    released = ["alpha", "t", "newey_west_t", "holm_p_value", "block_p_value", *betas, "r_squared"]
    assert list(table)[: len(released)] == released
    p_values = []
    for portfolio, row in table.iterrows():
        model = sm.OLS(THREE.returns[portfolio], regressors)
        plain, robust = model.fit(), model.fit(cov_type="HAC", cov_kwds={"maxlags": lags})
        expected = [*plain.params, plain.tvalues["const"], robust.tvalues["const"], plain.rsquared]
        assert list(row[["alpha", *betas, "t", "newey_west_t", "r_squared"]]) == pytest.approx(expected, 1e-9)
        p_values.append(plain.pvalues["const"])
    assert list(table["holm_p_value"]) == pytest.approx(multipletests(p_values, method="holm")[1], rel=1e-9)
    assert table["block_p_value"].tolist() == ea.block_flip_test(THREE).adjusted_p_values.tolist()


def test_the_wald_statistic_is_that_of_linearmodels():
    """By default linearmodels scales V by T/(T − k), and chooses the lags from the residuals."""
    result, model = (
        ea.hac_test(THREE, lags=4, replications=19),
        TradedFactorModel(THREE.returns, THREE.factors),
    )
    plain, debiased = (
        model.fit(cov_type="kernel", bandwidth=4, debiased=choice).j_statistic for choice in (False, True)
    )
    assert (result.statistic, result.asymptotic_p_value) == pytest.approx((plain.stat, plain.pval), rel=1e-7)
    assert debiased.stat == pytest.approx(result.statistic * (120 - 4) / 120, rel=1e-7)


@pytest.mark.parametrize(
    ("nobs", "nseries", "nfactors", "lags"), [(60, 12, 1, 3), (15, 13, 1, 0), (9, 1, 0, 7), (200, 30, 4, 20)]
)
def test_the_kernel_gives_the_literal_formula(nobs, nseries, nfactors, lags):
    returns, factors = support.model(1, "t", (2,), nobs=nobs, nseries=nseries, nfactors=nfactors)
    sample, (wald, t) = support.unread(returns, factors), pricing.newey_west(returns, factors, lags)
    assert ea.hac_test(sample, lags=lags, replications=19).statistic == pytest.approx(wald, rel=1e-7)
    np.testing.assert_allclose(ea.alpha_table(sample, lags=lags)["newey_west_t"], t, rtol=1e-9)


def test_the_wald_statistic_is_free_of_betas_and_of_the_errors_mixing():
    returns, factors = support.model(2, nseries=5)
    source = np.random.default_rng(0)
    other = returns @ source.normal(size=(5, 5)) + factors @ source.normal(size=(1, 5))
    first, second = (ea.hac_test(support.unread(values, factors)) for values in (returns, other))
    assert first.statistic == pytest.approx(second.statistic, rel=1e-9) and first.p_value == second.p_value


def test_lags_have_their_own_simulation():
    sample = INDUSTRIES.between("1976", "1980")
    cached = [ea.hac_test(sample, lags=lags).p_value for lags in (0, 12)]
    assert cached == [ea.hac_test(sample, lags=lags, cache=False).p_value for lags in (0, 12)]
    assert cached[0] != cached[1]


@pytest.mark.parametrize("method", ["mmc", "csmmc", "one_stage", "lmc", "recommended"])
def test_every_method_finds_large_alphas_and_gives_both_p_values(method):
    family = ea.Stable([1.7, 2], [0, 1])
    result = ea.hac_test(support.sample(1, alpha=0.03), family=family, method=method)
    assert result.verdict == "rejected" and result.lags == 3
    summary = " ".join(result.summary().split())
    assert "Newey-West lags 3" in summary and "asymptotic p-value" in summary


def test_the_table_allows_more_portfolios_than_dates_and_says_why_blocks_are_missing():
    wide = support.sample(1, nobs=11, nseries=30)
    table = ea.alpha_table(wide)
    assert table["block_p_value"].isna().all() and table.drop(columns="block_p_value").notna().all(axis=None)
    assert "no block p-values" in table.attrs["notes"][0]
    with pytest.raises(ea.InputError, match=r"Too few dates.*at most 9 portfolios"):
        ea.hac_test(wide)


@pytest.mark.parametrize("function", [ea.alpha_table, ea.hac_test])
@pytest.mark.parametrize(
    ("lags", "message"), [(-1, "lags"), (1.5, "lags"), (60, r"Too many lags.*at most 59")]
)
def test_impossible_lags_are_refused(function, lags, message):
    with pytest.raises(ea.InputError, match=message):
        function(support.sample(1), lags=lags)

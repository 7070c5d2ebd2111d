"""Spanning, dropped factors and any HB = D."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.multivariate.manova import MANOVA

import exactalpha as ea
import reference
import support
from support import assert_rate

SAMPLE = ea.load(*support.frames())


def spanned(seed, name="normal", point=(), *, nobs=40, nseries=4, alpha=0.0):
    """Portfolios of two benchmarks, plus errors."""
    generator = np.random.default_rng(seed)
    factors, first = generator.normal(0.006, 0.045, (nobs, 2)), generator.normal(0.5, 0.5, nseries)
    errors = reference.errors(generator, name, point, nobs, nseries) @ generator.normal(
        0, 0.01, (nseries,) * 2
    )
    return support.unread(alpha + factors @ [first, 1 - first] + errors, factors)


@given(st.integers(1, 9), st.integers(1, 5), st.integers(1, 6), st.integers(0, 30), st.integers(0, 1000))
def test_the_statistic_equals_the_literal_formula(nseries, nfactors, count, spare, seed):
    returns, factors = support.model(
        seed, nobs=nseries + nfactors + 3 + spare, nseries=nseries, nfactors=nfactors
    )
    generator, count = np.random.default_rng(seed), min(count, nfactors + 1)
    h, d = generator.normal(size=(count, nfactors + 1)), generator.normal(0, 0.1, (count, nseries))
    result = ea.restriction_test(ea.load(returns, factors), h, d, replications=19, cache=False)
    expected = len(returns) * np.log(reference.restricted_wilks(returns, factors, h, d))
    assert result.statistic == pytest.approx(expected, rel=1e-7)
    assert result.asymptotic_p_value == pytest.approx(stats.chi2.sf(expected, count * nseries), rel=1e-4)


@pytest.mark.parametrize(("count", "nseries"), [(1, 5), (2, 5), (2, 1), (3, 2), (3, 1), (3, 3)])
def test_the_f_test_is_that_of_statsmodels_where_it_is_exact(count, nseries):
    returns, factors = support.model(3, nseries=nseries, nfactors=3)
    h = np.random.default_rng(1).normal(size=(count, 4))
    d = h @ sm.OLS(returns, sm.add_constant(factors)).fit().params.reshape(4, -1) + 0.04
    found = ea.restriction_test(ea.load(returns, factors), h, d).f_p_value
    if nseries == 1:
        assert found == pytest.approx(
            sm.OLS(returns, sm.add_constant(factors)).fit().f_test((h, d[:, 0])).pvalue
        )
    elif min(count, nseries) <= 2:
        table = MANOVA(returns, sm.add_constant(factors)).mv_test([("h", h, None, d)])["h"]["stat"]
        assert found == pytest.approx(table.loc["Wilks' lambda", "Pr > F"])
    else:
        assert found is None


@pytest.mark.parametrize(("nobs", "nseries", "alpha"), [(60, 12, 0.0005), (12, 6, 0.002), (30, 1, 0.002)])
def test_under_normality_the_mc_spanning_p_value_agrees_with_its_exact_f(nobs, nseries, alpha):
    result = ea.spanning_test(spanned(nobs, nobs=nobs, nseries=nseries, alpha=alpha), replications=19_999)
    if nseries >= 2:
        freedom = nobs - 3 - nseries + 1
        statistic = (np.exp(result.statistic / nobs / 2) - 1) * freedom / nseries
        assert result.f_p_value == pytest.approx(stats.f.sf(statistic, 2 * nseries, 2 * freedom))
    print(f"\nT = {nobs}, n = {nseries}: MC {result.p_value}, F {result.f_p_value:.4f}")
    assert_rate(round(result.p_value * 20_000) - 1, 19_999, result.f_p_value)


@pytest.mark.parametrize("trials", [150, pytest.param(2000, marks=pytest.mark.long)])
@pytest.mark.parametrize("family", [ea.StudentT(3), ea.Stable(1.3, -0.8)], ids=repr)
def test_spanning_has_its_size(family, trials):
    results = [
        ea.spanning_test(
            spanned(seed, family.name, *family.points()),
            family=family,
            replications=39,
            seed=seed,
            cache=False,
        )
        for seed in range(trials)
    ]
    p_values = np.array([(result.p_value, result.f_p_value) for result in results])
    print(f"\n{family.label}: size of spanning mc, F {(p_values <= 0.05).mean(axis=0)}")
    for level in (0.05, 0.5):
        assert_rate((p_values[:, 0] <= level).sum(), trials, level, checks=2)


def test_false_restrictions_are_rejected():
    assert ea.spanning_test(spanned(1, alpha=0.05), family=ea.StudentT()).verdict == "rejected"
    assert ea.restriction_test(SAMPLE, {"SMB": 1}, family=ea.StudentT()).verdict == "rejected"


@pytest.mark.parametrize("method", ["mmc", "csmmc"])
def test_zero_alphas_are_the_efficiency_test(method):
    options = {"family": ea.Stable([1.5, 1.9], [-1, 0, 1]), "method": method}
    general, special = (
        ea.restriction_test(SAMPLE, [-3, 0, 0], **options),
        ea.efficiency_test(SAMPLE, **options),
    )
    pd.testing.assert_frame_equal(general.surface, special.surface)
    assert (general.p_value, general.cutoff) == (special.p_value, special.cutoff)
    assert general.f_p_value == pytest.approx(special.grs_p_value)


def test_the_ways_to_write_a_restriction_agree_and_the_cache_tells_them_apart():
    expected = ea.spanning_test(SAMPLE)
    named = [{"alpha": 1}, {"Mkt-RF": 1, "SMB": 1}]
    for weights, values in ((named, [0, 1]), (expected.weights, expected.values.iloc[:, ::-1])):
        assert ea.restriction_test(SAMPLE, weights, values).statistic == pytest.approx(expected.statistic)
    betas = ea.efficiency_test(SAMPLE).betas["SMB"]
    assert ea.restriction_test(SAMPLE, {"SMB": 1}, betas[::-1]).p_value == 1
    assert ea.restriction_test(SAMPLE, {"SMB": 1}, 0).p_value == 0.001


def test_a_study_has_the_same_results_and_warns_of_long_short_benchmarks():
    family, window = ea.StudentT([4, 8]), SAMPLE.windows()[1]
    study = ea.run_study(SAMPLE.windows(), families=[family], tests=["spanning", "diagnostics"], drop="smb")
    rows = study.tables()["results"].query("start == '1986-01'").set_index(["test", "method"]).sort_index()
    for test, alone in (
        ("spanning", ea.spanning_test(window, family=family, cache=False)),
        ("drop_factors", ea.restriction_test(window, {"SMB": 1}, family=family, cache=False)),
    ):
        assert rows["p_value"][test, "csmmc"] == alone.p_value
        assert rows["p_value"][test, "exact"] == alone.f_p_value
    assert "Long-short factors are not benchmark assets: SMB" in rows["note"]["spanning", "csmmc"]
    assert not any("Long-short" in note for note in ea.spanning_test(spanned(1)).notes)


@pytest.mark.parametrize(
    ("weights", "values", "message"),
    [
        ([1, 0], 0, "with 3 numbers: for alpha, Mkt-RF and SMB"),
        ([[1, 0, 0], [2, 0, 0]], 0, "combination of the others"),
        ([0, 0, 0], 0, "is zero"),
        ({"HML": 1}, 0, "cannot name HML"),
        ([], 0, "H has the shape"),
        ([1, "x", 0], 0, "finite numbers"),
        ([1, 0, 0], [0, 0], "D has the shape"),
        ([1, 0, 0], np.nan, "finite numbers"),
        ([1, 0, 0], pd.Series({"A": 0.0}), "no column for B, C and D"),
    ],
)
def test_bad_restrictions_are_named(weights, values, message):
    with pytest.raises(ea.InputError, match=message):
        ea.restriction_test(SAMPLE, weights, values)


def test_what_a_restriction_needs():
    with pytest.raises(ea.InputError, match="needs factors"):
        ea.spanning_test(ea.load(SAMPLE.returns, factors=[]))
    with pytest.raises(ea.InputError, match="no mean"):
        ea.spanning_test(SAMPLE, family=ea.Stable(0.9, 0))
    assert ea.restriction_test(SAMPLE, {"SMB": 1}, family=ea.Stable(0.9, 0)).p_value < 0.5
    assert ea.spanning_test(SAMPLE.between(end="1981-07"), family=ea.StudentT([4, 8])).method == "mmc"

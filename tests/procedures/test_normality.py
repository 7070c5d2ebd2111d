"""The twelve normality tests of one equation."""

import numpy as np
import pytest
from scipy import integrate, stats
from statsmodels.stats.diagnostic import lilliefors, normal_ad

import exactalpha as ea
import reference
import support
from exactalpha.montecarlo import single
from exactalpha.statistics.normality import expected_order_statistics, normality_statistics, ordered
from exactalpha.statistics.textbook import textbook_p_value
from support import assert_rate


def table(returns, factors=None, **options):
    return ea.normality_tests(ea.load(returns, factors), **options).table.set_index("test")


@pytest.mark.parametrize("nobs", [4, 5, 6, 11, 12, 60, 700])
def test_raw_observations_agree_with_scipy_and_statsmodels(nobs):
    x = np.random.default_rng(nobs).standard_t(7, nobs) / 100
    found, z = table(x), stats.zscore(x, ddof=1)
    expected = {
        "ks": stats.ks_1samp(z, stats.norm.cdf).statistic,
        "vm": stats.cramervonmises(z, "norm").statistic,
        "ad": normal_ad(x)[0],
        "skewness": abs(stats.skew(x)),
        "kurtosis": abs(stats.kurtosis(x)),
        "jb_single": stats.jarque_bera(x).statistic,
        "fb": stats.probplot(x)[1][2],
    }
    assert found["statistic"][list(expected)].to_dict() == pytest.approx(expected, rel=1e-10)
    # SciPy takes its normal scores from an approximation with seven digits.
    assert tuple(found.loc["sw", ["statistic", "textbook_p_value"]]) == pytest.approx(
        tuple(stats.shapiro(x)), rel=1e-5
    )
    assert found.at["jb_single", "textbook_p_value"] == pytest.approx(stats.jarque_bera(x).pvalue)
    if nobs >= 8:
        assert found.at["ad", "textbook_p_value"] == pytest.approx(normal_ad(x)[1])
    assert np.isnan(found.at["fb", "textbook_p_value"])


@pytest.mark.parametrize("nobs", [40, 400])
def test_lilliefors_p_value_agrees_with_statsmodels(nobs):
    x = np.random.default_rng(1).gamma(2, size=nobs) / 100
    assert table(x).at["ks", "textbook_p_value"] == pytest.approx(lilliefors(x, pvalmethod="approx")[1])


def test_residuals_follow_the_papers_formulas():
    returns, factors = support.model(2, "t", (4,), nobs=30, nseries=1, nfactors=3)
    u, ranks = np.sort(reference.residuals(returns, factors)[:, 0]), np.arange(1, 31)
    s = np.sqrt(u @ u / 26)
    z, scores = stats.norm.cdf(u / s), stats.norm.ppf((ranks - 3 / 8) / 30.25)

    def mean_of_rank(i):
        return integrate.quad(
            lambda x: x * stats.beta.pdf(stats.norm.cdf(x), i, 31 - i) * stats.norm.pdf(x), -8, 8
        )[0]

    means = np.array([mean_of_rank(i) for i in ranks])
    expected = {
        "ks": max((ranks / 30 - z).max(), (z - (ranks - 1) / 30).max()),
        "vm": ((z - (2 * ranks - 1) / 60) ** 2).sum() + 1 / 360,
        "ad": -30 - (2 * ranks - 1) @ (np.log(z) + np.log(1 - z[::-1])) / 30,
        "jb_single": stats.jarque_bera(u).statistic,
        "jb_k": 30 * (np.mean((u / s) ** 3) ** 2 / 6 + (np.mean((u / s) ** 4) - 3) ** 2 / 24),
        "sf": np.corrcoef(u, means)[0, 1] ** 2,
        "wb": np.corrcoef(u, scores)[0, 1] ** 2,
        "dagostino": u @ (ranks - 15.5) / (30**1.5 * np.sqrt(u @ u)),
    }
    assert table(returns, factors)["statistic"][list(expected)].to_dict() == pytest.approx(expected, rel=1e-8)


def test_expected_order_statistics_at_the_extremes():
    assert expected_order_statistics(2)[1] == pytest.approx(np.pi**-0.5, rel=1e-9)
    largest = integrate.quad(lambda x: 25_000 * x * stats.norm.cdf(x) ** 24_999 * stats.norm.pdf(x), 2, 9)[0]
    assert expected_order_statistics(25_000)[-1] == pytest.approx(largest, rel=1e-8)


@pytest.mark.parametrize("test", ["ks", "vm", "ad", "sw", "sf", "wb", "dagostino"])
def test_textbook_p_values_are_nearly_right_for_raw_observations(test):
    draws = np.random.default_rng(0).standard_normal((4000, 300))
    statistics = normality_statistics(ordered(draws - draws.mean(axis=1, keepdims=True), 1), 1)
    for level in (0.05, 0.1):
        assert_rate((textbook_p_value(test, statistics[test], 300) <= level).sum(), 4000, level)


def test_an_outlier_far_beyond_the_normal_tail_keeps_ad_finite():
    x = np.append(np.random.default_rng(0).standard_normal(6000) / 1e4, 5.0)
    found = table(x, replications=39)
    assert np.isfinite(found["statistic"]).all()
    assert set(found["verdict"]) == {"rejected"}


def test_p_values_depend_on_neither_the_other_portfolios_nor_the_batches(monkeypatch):
    returns, factors = support.model(3, nobs=20, nseries=30)  # more portfolios than dates
    together = table(returns, factors).query("portfolio == 'Portfolio 7'")
    monkeypatch.setattr(single, "_NUMBERS_AT_ONCE", 1)
    assert list(table(3 + 5 * returns[:, 6] + 2 * factors[:, 0], factors)["p_value"]) == list(
        together["p_value"]
    )


def test_faulty_portfolios_have_reasons_and_the_others_run():
    returns, factors = support.frames()
    returns = returns.assign(A=0.01, B=factors["RF"] + 2 * factors["SMB"], C=returns["C"].shift())
    result = ea.normality_tests(ea.load(returns, factors))
    reasons = result.table.groupby("portfolio")["reason"].first().str.removesuffix(" in 1981-01 to 1990-12.")
    assert list(reasons) == [
        "A is constant",
        "B is a linear combination of the factors",
        "C has missing values",
        "",
    ]
    assert "not adjusted across portfolios" in " ".join(result.summary().split())
    assert len(result.plot().layout.annotations) == 3
    with pytest.raises(ea.InputError, match="T = 4, k = 3"):
        ea.normality_tests(ea.load(returns[:4], factors))


def test_the_envelope_holds_each_normal_residual_95_times_in_100():
    returns, factors = support.model(1, nobs=25, nseries=1, nfactors=3)
    result = ea.normality_tests(ea.load(returns, factors))
    points = result.quantiles("Portfolio 1")
    fresh = ordered(reference.residuals(np.random.default_rng(2).standard_normal((25, 20_000)), factors).T, 4)
    inside = ((fresh >= points["low"].to_numpy()) & (fresh <= points["high"].to_numpy())).mean(axis=0)
    assert np.abs(inside - 0.95).max() < 4.5 * np.sqrt(0.95 * 0.05 * (1 / 999 + 1 / 20_000))
    assert sum(len(trace.x) for trace in result.plot("Portfolio 1").data[1:]) == 25

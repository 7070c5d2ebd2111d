"""The wild bootstrap, the information ratio and the cosine t, against their literal formulas."""

import itertools

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

import exactalpha as ea
import support
from exactalpha.statistics.pricing.cosine import cosine_freedom


def french(folder, portfolios, model, start=None, end=None):
    factors = folder / "french/F-F_Research_Data_Factors.CSV"
    return ea.load(folder / portfolios, factors, factors=model).between(start, end)


def residuals_on(returns, regressors):
    return returns - regressors @ np.linalg.lstsq(regressors, returns)[0]


def by_regressions(returns, factors, blocks):
    nobs, regressors = len(returns), np.column_stack([np.ones(len(returns)), factors])

    def likelihood_ratio(data):
        small, large = residuals_on(data, factors), residuals_on(data, regressors)
        return np.linalg.slogdet(small.T @ small)[1] - np.linalg.slogdet(large.T @ large)[1]

    restricted, shares = residuals_on(returns, factors), []
    for offset in (j * nobs // (6 * blocks) for j in range(6)):
        block = [blocks * ((t + offset) % nobs) // nobs for t in range(nobs)]
        patterns = (np.array([1, *rest]) for rest in itertools.product([1, -1], repeat=blocks - 1))
        values = [likelihood_ratio(signs[block, None] * restricted) for signs in patterns]
        shares.append(np.mean(np.array(values) >= values[0] - 1e-9))
    return np.mean(shares)


@pytest.mark.parametrize(
    ("nobs", "nseries", "nfactors"), [(61, 5, 3), (50, 1, 1), (40, 3, 0), (7, 4, 2), (5, 2, 1)]
)
def test_the_bootstrap_equals_a_regression_for_each_pattern(nobs, nseries, nfactors):
    returns, factors = support.model(
        nobs, "t", (4,), nobs=nobs, nseries=nseries, nfactors=nfactors, alpha=0.003
    )
    result = ea.wild_bootstrap_test(support.unread(returns, factors), blocks=7)
    assert result.p_value == pytest.approx(by_regressions(returns, factors, 7), abs=1e-12)


@pytest.mark.parametrize(
    ("portfolios", "model", "start", "end", "count"),
    [
        ("12_Industry_Portfolios.CSV", "CAPM", "1963-07", "2024-12", 2170),
        ("12_Industry_Portfolios.CSV", "CAPM", "1976", "1980", 166),
        ("25_Portfolios_5x5.CSV", "CAPM", "1965", "2024", 16),
        ("25_Portfolios_5x5.CSV", "FF3", "1963-07", "1991-12", 1778),
    ],
)
def test_the_bootstrap_on_frenchs_files(real_data, portfolios, model, start, end, count):
    sample = french(real_data, f"french/{portfolios}", model, start, end)
    assert ea.wild_bootstrap_test(sample).p_value == count / 12288


def test_the_bootstrap_keeps_its_level_under_serial_correlation_where_grs_does_not():
    truths = [ea.Truth(ar=(0.3,)), ea.Truth(ar=(0.3,), alpha=0.6)]
    design, trials = support.sample(1, nobs=240), 200
    table = ea.size_and_power(
        design, truths, tests=["lr", "wild_bootstrap"], trials=trials, replications=19
    ).table
    size, power = table.query("test == 'wild_bootstrap'")["rejections"]
    support.assert_rate(size, trials, 0.06, at_most=True)
    assert power > 0.9 * trials and table.query("test == 'grs'")["rate"].iloc[0] > 0.2


def test_bad_input_is_named():
    sample = support.sample(1)
    for call, message in (
        (lambda: ea.wild_bootstrap_test(sample, blocks=40), "blocks = 40 is out of range"),
        (lambda: ea.wild_bootstrap_test(support.sample(1, nobs=8, nseries=9)), "Too few dates"),
        (lambda: ea.information_ratio(support.sample(1, nobs=8, nseries=9)), "Too few dates"),
        (lambda: ea.information_ratio(sample, level=0.6), "level = 0.6 is out of range"),
    ):
        with pytest.raises(ea.InputError, match=message):
            call()
    assert "cannot reject at 0.01" in ea.wild_bootstrap_test(sample, blocks=6, level=0.01).summary()


def test_the_information_ratio_on_frenchs_files(real_data):
    ratio = ea.information_ratio(
        french(real_data, "french/12_Industry_Portfolios.CSV", "CAPM", "1976", "1980")
    )
    assert (ratio.low, ratio.estimate, ratio.high) == pytest.approx((1.076412, 2.148981, 3.121253), abs=5e-7)
    assert round(ratio.sample_value, 2) == 2.99


@pytest.mark.parametrize("alpha", [0.0, 0.004, 0.05, 30.0])
def test_its_bounds_invert_the_non_central_f(alpha):
    returns, factors = support.model(2, alpha=alpha)
    sample = support.unread(returns, factors)
    ratio, usual = ea.information_ratio(sample, level=0.1), ea.efficiency_test(sample, replications=19)
    regressors = np.column_stack([np.ones(60), factors])
    c = np.linalg.inv(regressors.T @ regressors)[0, 0]
    assert ratio.sample_value**2 == pytest.approx(usual.sharpe_gain)
    for bound, probability in ((ratio.low, 0.9), (ratio.estimate, 0.5), (ratio.high, 0.1)):
        if bound > 0:
            assert stats.ncf.cdf(usual.grs, 4, 55, bound**2 / c) == pytest.approx(probability, abs=1e-6)
        else:
            assert stats.f.cdf(usual.grs, 4, 55) <= probability


def test_it_is_annualized_by_the_dates_in_a_year():
    [daily, *_] = support.KINDS_OF_PERIODS["daily"]()
    for sample, dates in ((daily, 252), (ea.load(*support.frames()), 12)):
        bare = ea.information_ratio(support.unread(sample.returns.to_numpy(), sample.factors.to_numpy()))
        assert ea.information_ratio(sample).high == pytest.approx(dates**0.5 * bare.high)


def test_the_cosine_t_equals_its_formula():
    returns, factors = support.model(1, nobs=125, nfactors=2, alpha=0.003)
    table = ea.alpha_table(support.unread(returns, factors))
    regressors = np.column_stack([np.ones(125), factors])
    scores = np.linalg.pinv(regressors)[0][:, None] * residuals_on(returns, regressors)
    cosines = 2**0.5 * np.cos(np.pi * np.outer(np.arange(1, 11), np.arange(125) + 0.5) / 125)
    errors = np.sqrt(((cosines @ scores) ** 2).mean(axis=0))
    p_values = 2 * stats.t.sf(np.abs(table["alpha"] / errors), 10)
    np.testing.assert_allclose(table["standard_error"], errors)
    np.testing.assert_allclose(table["cosine_p_value"], p_values)
    np.testing.assert_allclose(table["cosine_holm_p_value"], multipletests(p_values, method="holm")[1])
    np.testing.assert_allclose(table[["low", "high"]].T, stats.t.interval(0.95, 10, table["alpha"], errors))
    np.testing.assert_allclose(table["mean"], returns.mean(axis=0))
    assert list(map(cosine_freedom, (3, 4, 124, 125, 738, 1000))) == [0, 1, 9, 10, 32, 40]
    assert ea.alpha_table(support.unread(returns[:3], factors[:3, :1]))["cosine_t"].isna().all()


def test_the_cosine_t_on_real_files(real_data):
    first = ea.alpha_table(french(real_data, "french/25_Portfolios_5x5.CSV", "FF3", "1963-07")).iloc[0]
    assert list(100 * first[["alpha", "standard_error"]]) == pytest.approx([-0.508720, 0.113147], abs=5e-7)
    index = ea.alpha_table(french(real_data, "other/edhec.csv", "CAPM")).loc["Convertible Arbitrage"]
    found = [100 * index["alpha"], 100 * index["standard_error"], index["cosine_p_value"]]
    assert found == pytest.approx([0.286264, 0.158247, 0.088175], abs=5e-7)

"""The screen of funds against its pins, statsmodels, and a literal refit."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multitest import multipletests

import exactalpha as ea
import support
from capm import FACTORS, MONTHS, RETURNS, doubts
from exactalpha.montecarlo.streams import generator
from exactalpha.screening import luck
from exactalpha.screening.running import sheet_of
from exactalpha.screening.sheet import cumulative_alpha, rolling_alpha

INDUSTRIES = ea.load_example(factors="FF3")


def ragged():
    """The industries with lives of their own, and holes."""
    returns, source = INDUSTRIES.between("1990", "2009").returns.copy(), np.random.default_rng(0)
    for position in range(1, 12):
        returns.iloc[: 10 * position, position] = returns.iloc[240 - 5 * position :, position] = np.nan
    returns.iloc[:, 6:] = returns.iloc[:, 6:].mask(source.random((240, 6)) < 0.1)
    return ea.load(returns, INDUSTRIES.factors, excess=True)


RAGGED = ragged()


def literal(returns, regressors):
    """The coefficients, with the constant's first; their cosine covariance matrix; and ν."""
    x = np.column_stack([np.ones(len(returns)), regressors])
    coefficients, nobs = np.linalg.lstsq(x, returns)[0], len(x)
    scores = x @ np.linalg.inv(x.T @ x) * (np.asarray(returns) - x @ coefficients)[:, None]
    freedom = int(0.4 * nobs ** (2 / 3) + 1e-9)
    sums = [
        2**0.5 * np.cos(np.pi * j * (np.arange(nobs) + 0.5) / nobs) @ scores for j in range(1, freedom + 1)
    ]
    return coefficients, np.mean([np.outer(row, row) for row in sums], axis=0), freedom


def own_dates(name):
    returns = RAGGED.returns[name].dropna()
    return returns, RAGGED.factors.loc[returns.index]


@pytest.mark.parametrize("errors", ["cosine", "newey_west", "ols"])
def test_each_series_is_regressed_on_its_own_dates(errors):
    table = ea.screen_alphas(RAGGED, errors=errors, level=0.1, replications=0).table
    assert list(table.index) == list(RAGGED.returns)
    for name, row in table.iterrows():
        returns, factors = own_dates(name)
        lags = {"cov_type": "HAC", "cov_kwds": {"maxlags": int(4 * (len(returns) / 100) ** (2 / 9))}}
        fit = sm.OLS(returns, sm.add_constant(factors)).fit(**(lags if errors == "newey_west" else {}))
        expected = [fit.bse["const"], fit.pvalues["const"], *fit.conf_int(0.1).loc["const"]]
        if errors == "cosine":
            (alpha, *_), covariance, freedom = literal(returns, factors)
            law = stats.t(freedom, alpha, covariance[0, 0] ** 0.5)
            expected = [covariance[0, 0] ** 0.5, 2 * min(law.cdf(0), law.sf(0)), *law.interval(0.9)]
        assert row[["standard_error", "p_value", "low", "high"]].tolist() == pytest.approx(expected)
        assert row[["alpha", "beta_Mkt-RF", "beta_SMB", "beta_HML"]].tolist() == pytest.approx(
            list(fit.params)
        )
        assert row[["start", "end", "nobs"]].tolist() == [*map(str, returns.index[[0, -1]]), len(returns)]
        ratio = 12**0.5 * fit.params["const"] / fit.scale**0.5
        assert row[["r_squared", "information_ratio"]].tolist() == pytest.approx([fit.rsquared, ratio])


def test_the_adjustments_are_those_of_statsmodels():
    table = ea.screen_alphas(ea.load_example("funds"), replications=0).table
    for column, method in {"holm_p_value": "holm", "q_value": "fdr_bh", "by_q_value": "fdr_by"}.items():
        np.testing.assert_allclose(table[column], multipletests(table["p_value"], method=method)[1])


def test_the_luck_test_is_a_refit_under_one_sign_for_each_date(monkeypatch):
    found = ea.screen_alphas(RAGGED, replications=19, seed=3).luck
    signs = np.where(generator(3, "luck").random((19, 240)) < 0.5, -1, 1)
    scores = np.empty((20, 12))
    for position, name in enumerate(RAGGED.returns):
        returns, factors = own_dates(name)
        residuals = sm.OLS(returns, sm.add_constant(factors)).fit().resid.to_numpy()
        for number, values in enumerate([returns, *(signs[:, RAGGED.returns[name].notna()] * residuals)]):
            (alpha, *_), covariance, freedom = literal(values, factors)
            scores[number, position] = stats.norm.ppf(stats.t.cdf(alpha / covariance[0, 0] ** 0.5, freedom))
    observed, *simulated = np.percentile(scores, found["percentile"], axis=1).T
    np.testing.assert_allclose(found["observed"], observed)
    np.testing.assert_allclose(found["expected"], np.mean(simulated, axis=0), atol=1e-5)
    beyond = np.where(found["percentile"] >= 50, simulated >= observed, simulated <= observed)
    np.testing.assert_array_equal(found["p_value"], (1 + beyond.sum(axis=0)) / 20)

    monkeypatch.setattr(luck, "_NUMBERS_AT_ONCE", 1000)
    pd.testing.assert_frame_equal(ea.screen_alphas(RAGGED, replications=19, seed=3).luck, found, atol=1e-6)


def test_the_pins(real_data):
    def sample(returns, file, **options):
        return ea.load(real_data / returns, real_data / "french" / file, **options)

    three, five = "F-F_Research_Data_Factors.CSV", "F-F_Research_Data_5_Factors_2x3.csv"
    first = ea.screen_alphas(sample("french/25_Portfolios_5x5.CSV", three).between("1963-07")).table.iloc[0]
    assert first[["alpha", "standard_error", "freedom"]].tolist() == pytest.approx(
        [-0.0050872, 0.00113147, 32], abs=1e-8
    )

    fund = ea.screen_alphas(
        sample("other/edhec.csv", three, factors="CAPM", portfolios="Convertible Arbitrage")
    )
    pins = [[0.00286264, 0.00158247, 0.182395], [0.00217651, 0.00167183, 0.278281]]
    np.testing.assert_allclose(
        fund.sheet.fits[["alpha", "standard_error", "beta_Mkt-RF"]][:2], pins, rtol=5e-6
    )
    assert fund.table["p_value"].iloc[0] == pytest.approx(0.088175, abs=1e-6)
    assert "Prices look stale" in support.answer(fund)["Stale prices"]

    screen = ea.screen_alphas(sample("other/anomalies_long_short.csv", five, excess=True))
    named = (screen.table[["p_value", "q_value", "by_q_value", "holm_p_value"]] <= 0.05).sum()
    assert (len(screen.table), *named) == (212, 149, 144, 106, 69)
    assert screen.zero_share == pytest.approx(0.160377, abs=1e-6)


@pytest.mark.parametrize("is_total", [False, True])
def test_lags_come_from_the_factor_files_earlier_and_excluded_dates(is_total):
    market = INDUSTRIES.factors["Mkt-RF"]
    factors = pd.DataFrame({"Mkt-RF": market + is_total * INDUSTRIES.risk_free, "RF": INDUSTRIES.risk_free})
    returns = INDUSTRIES.returns.loc["1990":"1999", ["Hlth"]].drop(pd.Period("1995-06"))
    sample = ea.load(returns, factors, excess=True, total_factors=["Mkt-RF"] * is_total).excluding(
        january=True
    )
    [row] = ea.screen_alphas(sample, factor_lags=2).table.to_dict("records")
    lagged = pd.concat([market.shift(lag) for lag in range(3)], axis=1).loc[sample.returns.index]
    (alpha, *betas), _, _ = literal(sample.returns["Hlth"], lagged)
    assert [row["nobs"], row["alpha"], row["beta_Mkt-RF"]] == pytest.approx([109, alpha, sum(betas)])


def test_series_that_cannot_be_tested_are_listed_and_stop_nothing():
    odd = {
        "Short": RETURNS["AAA"][:35],
        "Flat": 0.004,
        "Index": FACTORS.sum(axis=1),
        "Early": RETURNS["BBB"][:40],
    }
    factors = FACTORS.assign(Crisis=1.0 * (MONTHS > "2007-01"))
    screen = ea.screen_alphas(ea.load(RETURNS.assign(**odd), factors))
    assert list(screen.table.index) == list(RETURNS)
    assert screen.left_out.to_dict() == {
        "Short": "fewer than 36 dates",
        "Flat": "constant",
        "Index": "a linear combination of the factors",
        "Early": "the factors are constant or collinear on its dates",
    }


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_dates": 61}, "No series can be tested.*The longest has 60 dates"),
        ({"errors": "white"}, "Unknown errors 'white'"),
        ({"factor_lags": -1}, "factor_lags"),
        ({"break_date": "2005"}, "for one series, and there are 4"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ea.InputError, match=words):
        ea.screen_alphas(ea.load(RETURNS, FACTORS), **options)


def test_a_sheet_tests_the_lags_and_the_change():
    screen = sheet_of(ea.screen_alphas(RAGGED, replications=0), "NoDur", "1997-01")
    returns, factors = own_dates("NoDur")
    coefficients, covariance, freedom = literal(
        returns, factors.join(INDUSTRIES.factors.shift().add_suffix("_1"))
    )
    wald = coefficients[4:] @ np.linalg.solve(covariance[4:, 4:], coefficients[4:])
    assert screen.sheet.lags_p_value == pytest.approx(
        stats.f.sf(wald * (freedom - 2) / (3 * freedom), 3, freedom - 2)
    )

    parts = [literal(returns[part], factors[part]) for part in (slice(84), slice(84, None))]
    (first, second) = (
        (fit[0], (covariance[0, 0] * (nu + 1)) ** 0.5, nu + 1) for fit, covariance, nu in parts
    )
    assert screen.sheet.change_p_value == pytest.approx(
        stats.ttest_ind_from_stats(*first, *second, equal_var=False).pvalue
    )
    with pytest.raises(ea.InputError, match="The part before 1990-06 cannot be tested"):
        sheet_of(screen, "NoDur", "1990-06")

    assert cumulative_alpha(screen.data, screen.settings).iloc[-1] == pytest.approx(
        240 * screen.table["alpha"].iloc[0]
    )
    last = rolling_alpha(screen.data, screen.settings).iloc[-1]
    assert last["alpha"] == pytest.approx(literal(returns[-36:], factors[-36:])[0][0])


def generated(errors):
    market = INDUSTRIES.factors[["Mkt-RF"]][-len(errors) :]
    return ea.load(pd.DataFrame(market.to_numpy() + 0.02 * errors, market.index), market, excess=True)


@pytest.mark.parametrize("sign", [None, "survivors", "negatively skewed", "look stale"])
def test_each_warning_comes_only_with_its_cause(sign):
    source = np.random.default_rng(1)
    errors = source.standard_t(5, (241, 30))
    if sign == "negatively skewed":
        errors = 1 - source.gamma(2, 0.5, errors.shape)
    errors = errors[1:] + (sign == "look stale") * 0.5 * errors[:-1]
    if sign != "survivors":
        errors[200:, :3] = np.nan
    warnings = doubts(ea.screen_alphas(generated(errors), replications=0))
    assert [sign in warning for warning in warnings] == [True] * bool(sign)


def test_lagged_factors_and_dummies_raise_no_doubt():
    market = FACTORS["Mkt-RF"]
    further = {
        "Mkt lag": market.shift(),
        "Later": 1.0 * (MONTHS >= "2004-06"),
        "Crash": 1.0 * (MONTHS == "2005-03"),
    }
    for scale in (1, 100):
        factors = (scale * FACTORS).assign(**further | {"Mkt lag": scale * market.shift()})
        assert doubts(ea.load(RETURNS, factors)) == []
    assert (
        ea.load(RETURNS, [pd.Series(further["Later"], MONTHS, name="Later"), FACTORS]).risk_free.name == "RF"
    )


def test_the_generated_examples_true_alphas_are_found():
    screen = ea.screen_alphas(ea.load_example("funds"))
    truth = screen.table.index.str.split().str[0].map({"Skilled": 0.005, "Costly": -0.005, "Ordinary": 0})
    misses = (screen.table["low"] > truth) | (screen.table["high"] < truth)
    support.assert_rate(misses.sum(), len(misses), 0.05, at_most=True)
    assert support.answer(screen)["Luck"].count("could be luck") == 0

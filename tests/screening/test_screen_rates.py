"""Size, power and false discoveries of the screen: `python dev.py test -m long -s -n0 -k screen_rates`."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import exactalpha as ea
import support
from exactalpha.screening.errors import ERRORS

MARKET = ea.load_example().factors[["Mkt-RF"]].to_numpy()
Z = stats.norm.isf(support.FALSE_ALARM / 30)
STALE = ["Convertible Arbitrage", "Distressed Securities", "Fixed Income Arbitrage", "Relative Value"]


def errors_of(kind, source, shape, persistence=0.0):
    """With variance 1. The skewed ones have skewness −1.5 after filtering, roughly."""
    size = (shape[0] + 50, shape[1])
    draws = {
        "normal": lambda: source.standard_normal(size),
        "t(5)": lambda: source.standard_t(5, size) * 0.6**0.5,
        "skewed": lambda: (1.4 - source.gamma(1.4, size=size)) / 1.4**0.5,
    }[kind]()
    return signal.lfilter([1], [1, -persistence], draws, axis=0)[50:] * (1 - persistence**2) ** 0.5


def in_blocks(source, population, nobs, mean_block=24):
    starts = np.maximum.accumulate(np.where(source.random(nobs) < 1 / mean_block, np.arange(nobs), 0))
    return (source.integers(population, size=nobs)[starts] + np.arange(nobs) - starts) % population


def screened(returns, factors, **options):
    return ea.screen_alphas(support.unread(returns, factors), **{"replications": 0} | options)


def residuals_of(sample):
    regressors = np.column_stack([np.ones(sample.nobs), sample.factors])
    return sample.returns.to_numpy() - regressors @ np.linalg.lstsq(regressors, sample.returns)[0]


def report(label, rates):
    print(f"\n{label}:", {name: round(float(rate), 3) for name, rate in rates.items()})
    return rates


def at_most(rate, bound, trials):
    return rate <= bound + Z * (bound * (1 - bound) / trials) ** 0.5


@pytest.mark.parametrize("nobs", [36, 120])
@pytest.mark.parametrize(("kind", "persistence", "bound"), [("normal", 0, 0.06), ("skewed", 0.4, 0.08)])
def test_one_series(nobs, kind, persistence, bound):
    """20,000 independent series. The alpha is 2.7 times its standard error under independence."""
    errors = errors_of(kind, np.random.default_rng(nobs), (nobs, 20_000), persistence)
    rates = {
        f"{name} {truth}": (
            screened(errors + alpha, MARKET[-nobs:], errors=name).table["p_value"] <= 0.05
        ).mean()
        for truth, alpha in (("size", 0), ("power", 2.7 / nobs**0.5))
        for name in ERRORS
    }
    report(f"{kind}, T = {nobs}", rates)
    assert at_most(rates["cosine size"], bound, 20_000)
    assert rates["cosine power"] > 0.25
    assert not at_most(rates["newey_west size"], 0.05, 20_000)


@pytest.mark.long
@pytest.mark.parametrize("index", STALE)
def test_one_real_series_with_stale_prices(index, real_data):
    files = real_data / "other/edhec.csv", real_data / "french/F-F_Research_Data_Factors.CSV"
    sample = ea.load(*files, factors="CAPM", portfolios=index)
    residuals, market, found = residuals_of(sample), sample.factors.to_numpy(), []
    for trial in range(1000):
        rows = in_blocks(np.random.default_rng(trial), sample.nobs, 120)
        both = residuals[rows] + [0, 0.003]
        tables = {name: screened(both, market[rows], errors=name).table for name in ERRORS}
        found.append(
            {
                f"{name} {truth}": table["p_value"].iloc[at] <= 0.05
                for name, table in tables.items()
                for at, truth in enumerate(("size", "power"))
            }
        )
    rates = report(index, pd.DataFrame(found).mean())
    assert rates["cosine size"] < rates["newey_west size"] < rates["ols size"]


def with_lives(source, errors):
    nobs, nseries = errors.shape
    lives = source.integers(36, nobs + 1, nseries)
    starts, dates = source.integers(nobs - lives + 1), np.arange(nobs)[:, None]
    return np.where((dates >= starts) & (dates < starts + lives), errors, np.nan)


def many_series(label, draw, trials):
    """A fifth of the series have an alpha of 0.3 times their errors' standard deviation."""
    found = []
    for trial in range(trials):
        source = np.random.default_rng(trial)
        errors, factors = draw(source)
        errors = with_lives(source, errors / errors.std(axis=0))
        has_alpha = np.arange(errors.shape[1]) % 5 == 0
        outcome = {}
        for name in ERRORS:
            is_named = (
                screened(errors + 0.3 * has_alpha, factors, errors=name).table["q_value"].to_numpy() <= 0.05
            )
            outcome[f"{name} false"] = (is_named & ~has_alpha).sum() / max(1, is_named.sum())
            outcome[f"{name} power"] = is_named[has_alpha].mean()
        for truth, alpha in (("size", 0), ("power", 0.3)):
            luck = screened(errors + alpha * has_alpha, factors, replications=199, seed=trial).luck.set_index(
                "percentile"
            )
            outcome |= {f"luck {at} {truth}": luck["p_value"][at] <= 0.05 for at in (100, 95)}
        found.append(outcome)
    return report(f"{label}, {trials} trials", pd.DataFrame(found).mean())


@pytest.mark.parametrize(
    ("kind", "persistence", "trials"),
    [
        ("t(5)", 0, 20),
        pytest.param("t(5)", 0, 500, marks=pytest.mark.long),
        pytest.param("skewed", 0.3, 500, marks=pytest.mark.long),
    ],
)
def test_many_series(kind, persistence, trials):
    def draw(source):
        common, own = np.split(errors_of(kind, source, (300, 153), persistence), [3], axis=1)
        return own + common @ source.uniform(0, 0.6, (3, 150)), MARKET[-300:]

    rates = many_series(kind, draw, trials)
    assert at_most(rates["cosine false"], 0.05, trials)
    assert rates["cosine power"] > 0.2
    assert at_most(rates["luck 100 size"], 0.06 if kind == "t(5)" else 0.13, trials)
    assert rates["luck 95 power"] > 0.8


@pytest.mark.long
def test_many_real_series(real_data):
    files = (
        real_data / "other/anomalies_long_short.csv",
        real_data / "french/F-F_Research_Data_5_Factors_2x3.csv",
    )
    sample = ea.load(*files, excess=True, gaps="portfolios").between("1975-01", "2024-12").without_gaps()
    residuals, factors = residuals_of(sample), sample.factors.to_numpy()

    def draw(source):
        rows = in_blocks(source, sample.nobs, 300)
        return residuals[rows], factors[rows]

    rates = many_series(f"{residuals.shape[1]} anomalies", draw, 500)
    assert rates["cosine false"] < min(rates["ols false"], rates["newey_west false"])


@pytest.mark.parametrize(
    ("nobs", "rows", "trials"),
    [
        (120, "normal", 40),
        *(
            pytest.param(nobs, rows, 1000, marks=pytest.mark.long)
            for nobs in (60, 120)
            for rows in ("normal", "real")
        ),
    ],
)
def test_the_sheets_checks(nobs, rows, trials):
    """With stale prices a quarter of the beta comes a month late. The change in the alpha is 2% a month."""
    sample = ea.load_example()
    residuals, found = residuals_of(sample), []
    for trial in range(trials):
        source = np.random.default_rng(trial)
        picked = source.integers(sample.nobs, size=nobs)
        market = MARKET[picked]
        errors = residuals[picked, trial % 12, None] / residuals[:, trial % 12].std()
        errors = 0.02 * (errors if rows == "real" else source.standard_normal((nobs, 1)))
        stale = 0.75 * market + 0.25 * np.roll(market, 1) + errors
        changed = market + errors + 0.02 * (np.arange(nobs) >= nobs // 2)[:, None]
        plain, stale, changed = (
            screened(returns, market).sheet for returns in (market + errors, stale, changed)
        )
        p_values = [plain.lags_p_value, stale.lags_p_value, plain.change_p_value, changed.change_p_value]
        found.append(np.array(p_values) <= 0.05)
    names = ["lags size", "lags power", "change size", "change power"]
    rates = report(f"T = {nobs}, {rows}", pd.DataFrame(found, columns=names).mean())
    assert at_most(max(rates["lags size"], rates["change size"]), 0.06, trials)
    assert min(rates["lags power"], rates["change power"]) > 0.5

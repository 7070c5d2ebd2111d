"""The sign-flip test."""

import tracemalloc
from collections import Counter

import numpy as np
import pytest

import exactalpha as ea
import reference
import support
from exactalpha.montecarlo.flips import signs
from exactalpha.montecarlo.streams import generator, tie_breakers
from support import assert_rate, unread


def clustered(seed, *, nobs=60, nseries=100, nfactors=1, alpha=0.0):
    """Student t shocks with a common part, and GARCH(1, 1) in each equation."""
    source = np.random.default_rng(seed)
    factors = source.normal(0.006, 0.045, (nobs, nfactors))
    shocks = (source.standard_t(5, (nobs, nseries)) + source.standard_t(5, (nobs, 1))) * 0.3**0.5
    errors, variance = np.zeros((nobs, nseries)), np.ones(nseries)
    for t in range(nobs):
        errors[t] = np.sqrt(variance) * shocks[t]
        variance = 0.05 + 0.25 * errors[t] ** 2 + 0.7 * variance
    return alpha + factors @ source.normal(1, 0.3, (nfactors, nseries)) + 0.02 * errors, factors


@pytest.mark.parametrize(("nobs", "nseries", "nfactors"), [(20, 30, 2), (6, 3, 1), (15, 4, 0)])
def test_both_p_values_equal_those_of_full_refits(nobs, nseries, nfactors, monkeypatch):
    returns, factors = clustered(1, nobs=nobs, nseries=nseries, nfactors=nfactors, alpha=0.006)
    flips = np.where(generator(7, "signs").random((199, nobs)) < 0.5, -1.0, 1.0)
    observed, simulated = reference.sign_flips(returns, factors, flips)
    ties = tie_breakers(7, 199)
    beats = np.where(
        np.isclose(simulated, observed, rtol=1e-9), (ties[1:] >= ties[0])[:, None], simulated > observed
    )
    for at_once in (1, 10**6):
        monkeypatch.setattr(signs, "_NUMBERS_AT_ONCE", at_once)
        result = ea.sign_flip_test(ea.load(returns, factors), replications=199, seed=7)
        assert result.statistic == pytest.approx(observed)
        assert [result.local_p_value, result.bounds_p_value] == list((1 + beats.sum(axis=0)) / 200)


@pytest.mark.parametrize("trials", [150, pytest.param(2000, marks=pytest.mark.long)])
@pytest.mark.parametrize("nfactors", [0, 1, 3])
def test_it_holds_its_level_with_garch_and_more_portfolios_than_dates(nfactors, trials):
    results = [
        ea.sign_flip_test(unread(*clustered(seed, nfactors=nfactors)), replications=199, seed=seed)
        for seed in range(trials)
    ]
    verdicts = [result.verdict for result in results]
    print(f"\n{nfactors} factors:", {item: verdicts.count(item) / trials for item in sorted(set(verdicts))})
    assert_rate(verdicts.count("rejected"), trials, 0.05, at_most=nfactors > 0)  # with none it is exact
    if nfactors == 0:
        assert_rate(sum(result.bounds_p_value <= 0.5 for result in results), trials, 0.5)


@pytest.mark.parametrize("trials", [40, pytest.param(500, marks=pytest.mark.long)])
@pytest.mark.parametrize(("alpha", "power"), [(0.005, 0.45), (0.01, 0.97), (0.03, 0.999)])
def test_alphas_are_rejected_the_more_often_the_larger_they_are(alpha, power, trials):
    """Each `power` is four standard errors below the rate in docs/validation.md."""
    samples = (unread(*clustered(seed, nfactors=3, alpha=alpha)) for seed in range(trials))
    verdicts = Counter(ea.sign_flip_test(sample, replications=199).verdict for sample in samples)
    print(f"\nalpha {alpha}:", {verdict: count / trials for verdict, count in verdicts.items()})
    assert_rate(trials - verdicts["rejected"], trials, 1 - power, at_most=True)


def test_the_three_outcomes_follow_the_two_p_values():
    sample = ea.load(*clustered(2, nseries=10, alpha=0.003))
    result = ea.sign_flip_test(sample)
    local, bounds = result.local_p_value, result.bounds_p_value
    assert 0.002 < local < bounds < 1
    found = [
        ea.sign_flip_test(sample, level=level).verdict
        for level in (local - 0.001, local, bounds - 0.001, bounds)
    ]
    assert found == ["not rejected", "inconclusive", "inconclusive", "rejected"]


def test_it_builds_no_n_by_n_matrix():
    sample = unread(*clustered(1, nseries=3000))
    tracemalloc.start()
    ea.sign_flip_test(sample)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3000**2 / 2


def test_it_is_offered_where_the_efficiency_test_is_refused_and_says_what_it_cannot_do():
    returns, factors = support.frames(nobs=8, nseries=9)
    with pytest.raises(ea.InputError, match=r"sign-flip test allows any number.*tests='sign_flip'"):
        ea.efficiency_test(ea.load(returns, factors))
    with pytest.raises(ea.InputError, match="needs T > k"):
        ea.sign_flip_test(ea.load(returns[:3], factors))
    with pytest.raises(ea.InputError, match=r"combination of the factors in .*: B\."):
        ea.sign_flip_test(ea.load(returns.assign(B=factors["SMB"] + factors["RF"]), factors))
    assert ea.sign_flip_test(ea.load(returns.assign(B=returns["A"]), factors)).verdict != "not computed"


def test_the_49_industries_get_a_verdict_in_every_window(real_data):
    files = (
        real_data / "french/49_Industry_Portfolios.csv",
        real_data / "french/F-F_Research_Data_Factors.CSV",
    )
    windows = ea.load(*files, factors="FF3").between("1970", "2023").windows(36)
    rows = ea.run_study(windows, families=[ea.Normal()], tests=["efficiency", "sign_flip"]).tables()[
        "results"
    ]
    assert set(rows.query("test != 'sign_flip'")["verdict"]) == {"not computed"}
    assert rows.query("test == 'sign_flip'")["p_value"].notna().sum() == 2 * 18

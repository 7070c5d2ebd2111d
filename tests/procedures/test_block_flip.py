"""The block-flip test: its literal formulas, what it allows, and what it warns of."""

import itertools
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import exactalpha as ea
import support
from support import assert_rate, unread


def literal(returns, factors, count):
    """The statistic, its p-value and the step-down p-values, over all patterns of signs."""
    nseries, parts = returns.shape[1], []
    for rows in np.array_split(np.arange(len(returns)), count):
        x = np.column_stack([np.ones(len(rows)), factors[rows]])
        inverse = np.linalg.inv(x.T @ x)
        estimates = inverse @ x.T @ returns[rows]
        parts.append((estimates[0], inverse[0, 0], returns[rows] - x @ estimates, len(rows) - x.shape[1]))
    alphas, c, residuals, freedom = zip(*parts, strict=True)
    share = max(0, 1 - sum(freedom) / (2 * nseries))

    def inverse_of_s(volatilities):
        s = sum(e.T @ e / v for e, v in zip(residuals, volatilities, strict=True))
        return np.linalg.inv((1 - share) * s + share * np.diag(np.diag(s)))

    q = np.array([np.trace(e @ inverse_of_s(np.ones(count)) @ e.T) for e in residuals])
    v = (q + q.sum() / sum(freedom)) / (np.array(freedom) + 1)
    h = np.array(alphas) / (np.array(c) * v)[:, None]
    sums = np.array([(1, *rest) for rest in itertools.product((1, -1), repeat=count - 1)]) @ h
    statistics = np.einsum("pi,ij,pj->p", sums, inverse_of_s(v), sums)
    t = np.abs(sums) / np.linalg.norm(h, axis=0)
    adjusted, left, so_far = np.empty(nseries), list(np.argsort(-t[0])), 0
    while left:
        adjusted[left[0]] = so_far = max(so_far, np.mean(t[:, left].max(axis=1) >= t[0, left[0]]))
        left.pop(0)
    return statistics[0], np.mean(statistics >= statistics[0]), adjusted


@pytest.mark.parametrize(
    ("nobs", "nseries", "nfactors", "blocks"),
    [(61, 5, 1, 8), (60, 25, 3, 8), (40, 90, 1, 8), (90, 1, 0, 10), (19, 3, 2, 0)],
)
def test_it_equals_the_literal_formulas(nobs, nseries, nfactors, blocks):
    returns, factors = support.model(
        nobs, "t", (4,), nobs=nobs, nseries=nseries, nfactors=nfactors, alpha=0.004
    )
    if not blocks:
        with pytest.raises(ea.InputError, match="needs 6 blocks of over k = 3 dates, so T ≥ 24, and T = 19"):
            ea.block_flip_test(unread(returns, factors))
        return
    result = ea.block_flip_test(unread(returns, factors), blocks=blocks)
    statistic, p_value, adjusted = literal(returns, factors, blocks)
    assert (result.statistic, result.p_value) == pytest.approx((statistic, p_value), rel=1e-9)
    np.testing.assert_allclose(result.adjusted_p_values, adjusted)


@pytest.mark.parametrize(
    ("nobs", "nfactors", "blocks"), [(738, 5, 20), (60, 1, 8), (120, 1, 15), (36, 3, 7), (30, 3, 6)]
)
def test_the_default_number_of_blocks(nobs, nfactors, blocks):
    assert ea.block_flip_test(unread(*support.model(1, nobs=nobs, nfactors=nfactors))).blocks == blocks


def test_betas_that_change_between_blocks_and_a_dummy_change_nothing():
    returns, factors = support.model(1, nobs=64)
    result = ea.block_flip_test(unread(returns, factors))
    shifts = np.repeat(np.random.default_rng(1).normal(size=(8, 4)), 8, axis=0)
    assert ea.block_flip_test(unread(returns + factors * shifts, factors)).statistic == pytest.approx(
        result.statistic
    )
    with_dummy = np.column_stack([factors, np.eye(64)[:, 3]])
    crash = returns + 5 * np.eye(64)[:, [3]]
    first, second = (ea.block_flip_test(unread(data, with_dummy)).statistic for data in (returns, crash))
    assert first == pytest.approx(second)


def test_exactly_its_share_of_a_samples_flips_is_rejected():
    """That is exactness itself, here with clustering, serial correlation and more portfolios than dates."""
    source = np.random.default_rng(1)
    errors = source.standard_t(3, (48, 60)) * np.exp(np.cumsum(source.normal(0, 0.3, (48, 1)), axis=0))
    errors += 0.5 * np.roll(errors, 1, axis=0)
    factors = source.normal(0.5, 1, (48, 1))
    alphas = np.where(np.arange(60) < 5, 30.0, 0.0)
    joint, wrongly_named = [], 0
    for rest in itertools.product((1, -1), repeat=7):
        flipped = errors * np.repeat([1, *rest], 6)[:, None] + factors
        joint.append(ea.block_flip_test(unread(flipped, factors)).p_value)
        wrongly_named += (
            ea.block_flip_test(unread(flipped + alphas, factors)).adjusted_p_values[5:] <= 0.05
        ).any()
    assert sorted(joint) == [rank / 128 for rank in range(1, 129)]
    assert 0 < wrongly_named <= 6


def test_it_finds_the_portfolio_with_an_alpha_in_daily_data():
    returns, factors = support.model(1, "t", (4,), nobs=6000, nseries=10)
    returns[:, 3] += 0.002
    result = ea.block_flip_test(unread(returns, factors))
    assert result.verdict == "rejected" and "With an alpha    Y3\n" in result.summary()
    assert result.alphas["Y3"] == pytest.approx(0.002, abs=4 * returns[:, 3].std() / 6000**0.5)


def test_it_warns_of_skewness_and_seldom_otherwise():
    def warnings_in(point, trials):
        samples = (
            unread(*support.model(seed, "stable", point, nobs=240, nseries=8)) for seed in range(trials)
        )
        return sum(
            any("are skewed" in note for note in ea.block_flip_test(sample).notes) for sample in samples
        )

    assert_rate(warnings_in((1.6, 0), 100), 100, 0.05)
    assert_rate(40 - warnings_in((1.6, 1), 40), 40, 0.05, at_most=True)


def test_it_needs_no_compiled_code_and_no_n_by_n_matrix():
    sample = unread(*support.model(1, nseries=3000))
    tracemalloc.start()
    ea.block_flip_test(sample)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3000**2 / 2
    code = (
        "import gc, numba, exactalpha as ea; ea.block_flip_test(ea.load_example());"
        "print(sum(len(o.signatures) for o in gc.get_objects() if type(o) is "
        "numba.core.registry.CPUDispatcher))"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == "0\n"
    )


def test_bad_input_is_named():
    returns, factors = support.frames(nobs=60)
    with pytest.raises(ea.InputError, match=r"blocks = 16 is out of range.*from 6 to 15"):
        ea.block_flip_test(ea.load(returns, factors), blocks=16)
    with pytest.raises(ea.InputError, match="A and E are collinear"):
        ea.block_flip_test(ea.load(returns.assign(E=returns["A"]), factors))
    assert (
        "cannot reject at 0.01"
        in ea.block_flip_test(ea.load(returns, factors), blocks=6, level=0.01).summary()
    )


def test_five_factors_are_rejected_where_the_sign_flips_cannot_decide(real_data):
    sample = ea.load(
        real_data / "french/25_Portfolios_5x5.CSV", real_data / "french/F-F_Research_Data_5_Factors_2x3.csv"
    )
    assert (ea.block_flip_test(sample).verdict, ea.sign_flip_test(sample).verdict) == (
        "rejected",
        "inconclusive",
    )

"""Size and power experiments: their trials and truths, and the published figures."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import exactalpha as ea
import reference
import support
from exactalpha.experiments.attempts import checked_attempts
from exactalpha.experiments.trials import Experiment
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import SharedOptions
from exactalpha.procedures.base.registry import BUNDLES
from replication import experiments
from replication.__main__ import compare
from support import FALSE_ALARM, assert_rate

FACTORS = np.column_stack([np.random.default_rng(1).standard_t(3, 24), np.eye(24)[:, 5]])
Z = stats.norm.isf(FALSE_ALARM / 2)


def test_a_trial_is_the_public_test():
    family = ea.Stable([1.5, 1.9], [-0.5, 0.5])
    keys = [
        ("lr", "csmmc"),
        ("engle", "mmc"),
        ("esk_kd", "mmc"),
        ("lee_king", "bonferroni"),
        ("grs", "exact"),
    ]
    design, options = Design(FACTORS, 3), SharedOptions(level=0.05, first_stage="csk_kd", lags=3).checked()
    attempts = checked_attempts(["lr", "esk_kd", "engle", "lee_king"], None, design, family, options)
    experiment = Experiment(design, [ea.Truth("gamma")], attempts, family, options, 39, 1)
    found, (returns, _) = experiment.outcomes(0).p_values, experiment.returns(0)
    for trial, seed in enumerate(experiment.seeds(0)[:3]):
        sample, options = (
            ea.load(returns[trial, 0], FACTORS),
            {"family": family, "replications": 39, "seed": seed},
        )
        efficiency = ea.efficiency_test(sample, first_stage="csk_kd", **options)
        expected = [
            efficiency.p_value or np.nan,
            ea.diagnostic_test(sample, test="engle", lags=3, method="mmc", **options).p_value,
            ea.fit_test(sample, test="esk_kd", **options).p_value,
            ea.diagnostic_test(sample, test="lee_king", lags=3, **options).asymptotic_p_value,
            efficiency.grs_p_value,
        ]
        np.testing.assert_allclose([found[key][trial, 0] for key in keys], expected)


@pytest.mark.parametrize("trials", [100, pytest.param(2000, marks=pytest.mark.long)])
def test_under_stable_errors_tests_of_single_columns_need_a_triangular_j(trials):
    """Mixing independent stable shocks changes the law of the columns of Z, though not that of ZZ'."""
    rotation, law = stats.ortho_group.rvs(8, random_state=1), ea.Stable(1.3, 0)
    uniformity = {}
    for name, scale in (("triangular", np.triu(np.ones((8, 8)))), ("rotation", rotation)):
        found = []
        for trial in range(trials):
            errors = reference.errors(np.random.default_rng(trial), "stable", (1.3, 0), 60, 8) @ scale
            study = ea.run_study(
                support.unread(errors, errors[:, :0]),
                families=[law],
                tests=["csk_m", "eku_kd", "engle", "ljung_box"],
                replications=39,
                seed=trial,
                cache=False,
            )
            found.append({entry.test: entry.result.p_value for entry in study.entries})
        print(f"\n{name}: {(pd.DataFrame(found) <= 0.05).mean().to_dict()}")
        spread = pd.DataFrame(found) - np.random.default_rng(0).random((trials, 1)) / 40  # uniform, if exact
        uniformity[name] = {
            test: stats.ks_1samp(item, stats.uniform.cdf).pvalue for test, item in spread.items()
        }
    assert min(*uniformity["triangular"].values(), uniformity["rotation"]["csk_m"]) > FALSE_ALARM
    assert uniformity["rotation"]["eku_kd"] < FALSE_ALARM


def test_the_power_of_grs_is_that_of_the_noncentral_f():
    factors, alphas = np.random.default_rng(0).normal(0.3, 1, (40, 1)), (0, 0.2, 0.4)
    truths = [ea.Truth(alpha=alpha, equations=3) for alpha in alphas]
    result = ea.size_and_power(factors, truths, portfolios=5, methods="exact", trials=4001)
    precision = 1 / np.linalg.inv(reference.regressors(factors).T @ reference.regressors(factors))[0, 0]
    for alpha, row in zip(alphas, result.table.itertuples(), strict=True):
        assert_rate(
            row.rejections,
            4001,
            stats.ncf.sf(stats.f.isf(0.05, 5, 34), 5, 34, 3 * alpha**2 * precision + 1e-12),
        )
        assert (row.low, row.high) == pytest.approx(
            tuple(stats.binomtest(row.rejections, 4001).proportion_ci())
        )
    curve = result.plot().data[0]
    assert (curve.x, list(curve.y)) == (alphas, list(result.table["rate"]))


@pytest.mark.parametrize(
    ("errors", "law"),
    [
        ("beta", stats.beta(2, 3, loc=-0.4)),
        ("gamma(3)", stats.gamma(3, loc=-3)),
        ("lognormal", stats.lognorm(1, loc=-np.exp(0.5))),
        ("cauchy", stats.cauchy()),
        (ea.StudentT(4), stats.t(4)),
    ],
)
def test_truths_have_their_laws(errors, law):
    draws = ea.Truth(errors).draw(support.stream(2000, 1), np.random.default_rng(0), 8)
    assert stats.ks_1samp(draws.ravel(), law.cdf).pvalue > FALSE_ALARM


def test_dependence_and_alphas_enter_the_first_equations_by_their_recursions():
    w = ea.Truth().draw(support.stream(30, 3), None, 8)
    u = ea.Truth(ar=(0.5, 0.2), garch=(0.4, 0.5), alpha=2, equations=2).draw(support.stream(30, 3), None, 8)
    expected, h = [0, 0], 0
    for last, shock in zip([0, *w[5, :, 1]], w[5, :, 1], strict=False):
        h = 1 + (0.4 * last**2 + 0.5) * h
        expected.append(0.5 * expected[-1] + 0.2 * expected[-2] + shock * h**0.5)
    np.testing.assert_allclose(u[5, :, 1] - 2, expected[2:])
    np.testing.assert_array_equal(u[:, :, 2], w[:, :, 2])


def test_workers_change_nothing_and_impossible_tests_have_reasons():
    options = {"tests": BUNDLES, "lags": 12, "trials": 20, "replications": 39}
    one, three = (ea.size_and_power("1998", portfolios=2, workers=count, **options) for count in (1, 3))
    pd.testing.assert_frame_equal(one.table, three.table)
    assert (
        set(one.table.query("rate.isna()")["test"])
        == set(one.table.query("reason != ''")["test"])
        == {"engle"}
    )
    assert "Too many lags" in one.summary()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ea.size_and_power("2004"), "no design '2004'"),
        (lambda: ea.size_and_power(FACTORS), "needs `portfolios`"),
        (lambda: ea.size_and_power(np.ones((30, 1)), portfolios=2), "collinear"),
        (lambda: ea.size_and_power("2008", portfolios=70), "Too few dates"),
        (lambda: ea.size_and_power("2008", ea.Truth(ar=0.5, equations=21)), "more than the design's 20"),
        (lambda: ea.size_and_power("2008", ea.Normal()), "must be one or more of Truth"),
        (lambda: ea.Truth(ea.StudentT()), "has a grid"),
        (lambda: ea.Truth("uniform"), "Unknown errors"),
        (lambda: ea.Truth("beta(2)"), "takes 2 parameters"),
        (lambda: ea.Truth(ar=1.2), "explosive"),
        (lambda: ea.Truth(garch=(0.8, 0.5)), "sum up to 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ea.InputError, match=message):
        call()


def assert_as_published(result, published, their_trials):
    rates = result.table.set_index(["test", "method"])["rate"]
    for key, figure in published.items():
        mean = np.clip((figure + rates[key]) / 2, 0.005, 0.995)
        assert abs(rates[key] - figure) < Z * np.sqrt(
            mean * (1 - mean) * (1 / result.trials + 1 / their_trials)
        ), key


@pytest.mark.parametrize(
    ("design", "msk", "jb"), [("I", 0.022, 0.064), ("II", 1.0, 0.521), ("III", 0.0, 0.056)]
)
def test_asymptotic_sizes_of_2003(design, msk, jb):
    result = ea.size_and_power(f"2003-{design}", tests=["msk", "jb"], methods="asymptotic", trials=2000)
    assert_as_published(result, {("msk", "asymptotic"): msk, ("jb", "asymptotic"): jb}, 1000)


def test_power_of_2003():
    published = {("esk_m", "mc"): 0.92, ("eku_m", "mc"): 0.98, ("eku_kd", "mc"): 0.40}
    tests = [test for test, _ in published]
    result = ea.size_and_power("2003-I", ea.Truth(ea.StudentT(10)), tests=tests, replications=399, trials=320)
    assert_as_published(result, published, 1000)


def test_bonferroni_sizes_of_2008():
    result = ea.size_and_power("2008", tests=["ljung_box", "engle"], methods="bonferroni", trials=2000)
    assert_as_published(result, {("ljung_box", "bonferroni"): 0.184, ("engle", "bonferroni"): 0.003}, 1000)


@pytest.mark.parametrize(
    ("nseries", "published"), [(20, 0.179), pytest.param(40, 0.551, marks=pytest.mark.long)]
)
def test_hoskings_asymptotic_size_of_2008(nseries, published):
    """It depends on the regressor, which the paper does not give. Its figure is one more draw."""
    options = {"portfolios": nseries, "tests": "hosking", "methods": "asymptotic", "trials": 1000}
    factors = (np.random.default_rng(seed).standard_normal(60) for seed in range(20))
    rates = np.array(
        [ea.size_and_power(item, seed=seed, **options).table["rate"][0] for seed, item in enumerate(factors)]
    )
    print(f"\nn = {nseries}: from {rates.min()} to {rates.max()}")
    assert abs(rates.mean() - published) < Z * rates.std(ddof=1)


@pytest.mark.parametrize(("test", "published"), [("ks", 0.286), ("wb", 0.145), ("jb_single", 0.067)])
def test_tabulated_sizes_of_1998(test, published):
    found = experiments.single({"T": "25", "method": "tabulated", "dummies": "4"}, test, 10_000)
    assert abs(found - published) < Z * np.sqrt(published * (1 - published) * 2 / 10_000)


@pytest.mark.parametrize(("nobs", "published"), [(10, 7.47), (20, 10.61), (50, 13.18), (100, 14.15)])
def test_critical_values_of_1989(nobs, published):
    statistics = experiments.urzua_statistics(nobs, 40_000)
    assert abs((statistics > published).mean() - 0.1) < Z * np.sqrt(0.09 * (1 / 40_000 + 1 / 10_000))


def test_a_replicated_table_has_every_cell():
    section = compare("2003-4", 8)
    assert "8 trials, 135 cells" in section
    assert section.count(" / ") == 135 + 2


def test_a_truth_that_explodes_has_one_row_and_the_others_run():
    calm, wild = ea.Truth(), ea.Truth("lognormal(5)", garch=(1, 0))
    options = {"design": np.arange(400.0), "portfolios": 2, "trials": 16, "replications": 19}
    result = ea.size_and_power(truths=[calm, wild], **options)
    [row] = result.table[result.table["truth"] == str(wild)].itertuples()
    assert "explodes" in row.reason and "explodes" in result.summary()
    alone = ea.size_and_power(truths=calm, **options).table
    pd.testing.assert_frame_equal(result.table[result.table["truth"] == str(calm)], alone)
    assert len(result.plot().data) == len(alone)

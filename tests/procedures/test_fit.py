"""The twelve goodness-of-fit tests."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from linearmodels import IV2SLS
from scipy import stats

import exactalpha as ea
import reference
import support
from exactalpha.families.draws import Scaled
from exactalpha.montecarlo.streams import BlockStream, tie_breakers
from exactalpha.procedures.base.registry import FIT, names_in
from exactalpha.statistics import moments
from exactalpha.statistics.measuring import as_stack, blocks_for
from support import assert_rate

QUICK = {"replications": 39, "cache": False}


@given(seed=st.integers(0, 1000), nseries=st.integers(1, 7), spare=st.integers(3, 60))
def test_the_fast_urzua_equals_the_literal_sum_in_both_forms(seed, nseries, spare):
    returns, factors = support.model(seed, "t", (5,), nobs=nseries + spare + 1, nseries=nseries)
    z = reference.standardized(reference.residuals(returns, factors))
    found = ea.fit_test(ea.load(returns, factors), test="urzua", replications=19, cache=False)
    assert found.statistic == pytest.approx(reference.urzua(z), rel=1e-9)
    for form in (moments.quartic_by_dates, moments.quartic_by_moments):
        total = form(as_stack(z[None] / len(z) ** 0.5), nseries, len(z))[0, 0, 0]
        assert total == pytest.approx(((z @ z.T) ** 4).sum() / len(z) ** 2, rel=1e-10)


@pytest.mark.parametrize("test", ["msk", "jb", "urzua"])
def test_with_one_series_urzua_and_jb_are_scipys_jarque_bera_and_msk_too(test):
    returns = support.model(3, "t", (6,), nseries=1, nfactors=0)[0]
    found, expected = ea.fit_test(ea.load(returns), test=test, **QUICK), stats.jarque_bera(returns[:, 0])
    assert (found.statistic, found.asymptotic_p_value) == pytest.approx(tuple(expected), rel=1e-9)


@pytest.mark.parametrize(("test", "freedom"), [("msk", 21), ("jb", 8), ("urzua", 55)])
def test_degrees_of_freedom_with_four_series(test, freedom):
    found = ea.fit_test(support.sample(2), test=test, **QUICK)
    assert found.asymptotic_p_value == pytest.approx(stats.chi2.sf(found.statistic, freedom))


@pytest.mark.parametrize("family", [ea.StudentT(6), ea.Stable(1.6, 0.7), ea.Stable(1.6, -0.7)], ids=repr)
def test_p_values_equal_the_literal_algorithm_on_the_same_draws(family):
    returns, factors = support.model(4, "stable", (1.6, 0.7), nobs=30, nseries=3)
    [point], count = family.points(), 39

    def measures(errors):
        z = reference.standardized(reference.residuals(errors, factors))
        return (*reference.mardia(errors, factors), (z**3).mean(axis=0), (z**4).mean(axis=0))

    def batch(number, size):
        stream = BlockStream(1, [(number, block) for block in range(blocks_for(size))], 30, 3)
        [d] = family.draws(stream, [family.canonical(point)])
        errors = (
            d.base * d.scales
            if isinstance(d, Scaled)
            else d.weights[0, 0] * d.first + d.weights[0, 1] * d.second
        )
        return [
            measures(np.sign(point[-1]) * w) for w in errors.transpose(0, 3, 2, 1).reshape(-1, 30, 3)[:size]
        ]

    expected = reference.fit_p_values(
        measures(returns), batch(1, 1000), batch(0, count), batch(2, count), tie_breakers(1, count)
    )
    sample = ea.load(returns, factors)
    assert {
        test: ea.fit_test(sample, test=test, family=family, **QUICK).p_value for test in expected
    } == expected


def test_only_tests_of_each_columns_skewness_see_its_sign():
    errors = reference.errors(np.random.default_rng(1), "stable", (1.5, 1), 200, 4)
    study = ea.run_study(ea.load(errors / 100), families=[ea.Stable(1.5, [-1, 1])], tests=["fit"])
    signed = ["esk_kd", "jb_sim", "csk_kd", "csk_all"]
    for entry in study.entries:
        left, right = entry.result.surface["p_value"]
        assert left < min(right, 0.01) if entry.test in signed else left == right
        assert ("not identified" in " ".join(entry.result.notes)) == (entry.test not in signed)
        assert ("±" in entry.result.summary()) == (entry.test not in signed)


@pytest.mark.parametrize("test", names_in(FIT))
def test_any_fit_test_can_be_the_first_stage(test):
    sample, family = support.sample(1, "t", (4,)), ea.StudentT([2, 4, 8, 30, np.inf])
    first = ea.fit_test(sample, test=test, family=family, level=0.025)
    second = ea.efficiency_test(sample, family=family, first_stage=test)
    assert second.confidence_set == first.confidence_set
    assert second.p_value == second.surface["p_value"][first.surface["in_set"]].max()
    assert (
        first.confidence_set_at(0.1)
        == ea.fit_test(sample, test=test, family=family, level=0.1).confidence_set
    )


def test_a_p_value_does_not_depend_on_the_other_tests_or_the_cache():
    sample, family = support.sample(2, "t", (5,)), ea.Stable([1.5, 1.9], [-0.5, 0.5])
    together = ea.run_study(
        sample, families=[family], tests=["fit", "diagnostics"], replications=79, cache=False
    )
    for entry in together.entries:
        [alone, *_] = ea.run_study(sample, families=[family], tests=[entry.test], replications=79).entries
        assert list(alone.result.surface["p_value"]) == list(entry.result.surface["p_value"])


def test_urzua_on_raw_observations_is_affine_invariant_and_takes_numbers_as_they_are():
    generator = np.random.default_rng(0)
    observations = generator.gamma(3, size=(80, 3))
    observations[0, 0] = -99.99
    found, moved = (
        ea.urzua_test(observations),
        ea.urzua_test(5 + observations @ generator.normal(size=(3, 3))),
    )
    centred = observations - observations.mean(axis=0)
    assert found.statistic == pytest.approx(reference.urzua(reference.standardized(centred)))
    assert (moved.statistic, moved.p_value) == pytest.approx((found.statistic, found.p_value))
    assert (found.method, found.verdict, found.degrees_of_freedom) == ("mc", "rejected", 25)
    with pytest.raises(ea.InputError, match="missing or infinite"):
        ea.urzua_test([[1, np.nan]] * 9)


def two_stage_residuals(seed, draw):
    """Demand and supply, each with an instrument of its own."""
    generator = np.random.default_rng(seed)
    income, cost = generator.standard_normal((2, 1500))
    shocks = draw(generator, (1500, 2)) @ [[1, 0.5], [0, 1]]
    price = (income + cost + shocks[:, 0] - shocks[:, 1]) / 2
    quantity = income - price + shocks[:, 0]
    fits = (
        IV2SLS(quantity, reference.regressors(item), price, other)
        for item, other in ((income, cost), (cost, income))
    )
    return pd.concat([fit.fit(cov_type="unadjusted").resids for fit in fits], axis=1)


def test_urzua_on_structural_residuals_of_2sls():
    def run(seed, draw=np.random.Generator.standard_normal):
        return ea.urzua_test(two_stage_residuals(seed, draw), structural=True, level=0.25)

    residuals, found = two_stage_residuals(0, np.random.Generator.standard_normal), run(0)
    assert found.statistic == pytest.approx(reference.urzua(reference.standardized(residuals.to_numpy())))
    assert (found.method, found.p_value) == ("asymptotic", pytest.approx(stats.chi2.sf(found.statistic, 9)))
    assert_rate(sum(run(seed).verdict == "rejected" for seed in range(100)), 100, 0.25)
    assert run(0, lambda generator, size: generator.standard_t(8, size)).p_value < 1e-6

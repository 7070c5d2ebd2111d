"""The fast statistics against literal formulas, other software and known answers."""

import json

import mpmath
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.multivariate.manova import MANOVA

import exactalpha as ea
import reference
import support
from exactalpha.families.draws import Blended, Scaled
from exactalpha.statistics.measures import BASIC, Plan
from exactalpha.statistics.measuring import measure, observe
from exactalpha.statistics.regression import regressor_basis


def measured(returns, factors):
    found = observe(returns[None], regressor_basis(factors), Plan())
    return [found[basic][0, 0] for basic in BASIC]


def literal(returns, factors):
    """SK, KU, Λ − 1, G and O."""
    directions = np.linalg.qr(reference.residuals(returns, factors))[0]
    d = len(returns) * directions @ directions.T
    of_shape = np.log(np.diag(d)).mean(), np.triu(d**3, 1).sum() * 2 / len(d) ** 2
    return [*reference.mardia(returns, factors), reference.wilks(returns, factors) - 1, *of_shape]


# Both ways of summing SK, with every overhang of the tiles, occur in these ranges.
@given(st.integers(1, 14), st.integers(0, 4), st.integers(3, 220), st.integers(0, 1000))
def test_kernels_equal_the_literal_formulas(nseries, nfactors, spare, seed):
    nobs = nseries + nfactors + 1 + spare
    returns, factors = support.model(seed, "t", (4,), nobs=nobs, nseries=nseries, nfactors=nfactors)
    np.testing.assert_allclose(measured(returns, factors), literal(returns, factors), rtol=1e-8, atol=1e-13)


def test_every_lane_of_both_kernels_measures_its_own_errors():
    generator = np.random.default_rng(1)
    factors = generator.normal(size=(23, 2))
    first, second = generator.standard_t(3, (2, 2, 5, 23, 8))
    weights, scales = generator.normal(size=(3, 2)), generator.uniform(1, 4, (2, 3, 23, 8))
    blended = measure(Blended(first, second, weights), regressor_basis(factors), Plan())
    scaled = measure(Scaled(first, scales), regressor_basis(factors), Plan())
    for block, point, lane in np.ndindex(2, 3, 8):
        a, b = first[block, :, :, lane].T, second[block, :, :, lane].T
        expected = literal(weights[point, 0] * a + weights[point, 1] * b, factors)
        np.testing.assert_allclose(blended[block, point, :, lane], expected, rtol=1e-9)
        expected = literal(a * scales[block, point, :, lane][:, None], factors)
        np.testing.assert_allclose(scaled[block, point, :, lane], expected, rtol=1e-9)


def test_an_ill_conditioned_sample_keeps_its_accuracy():
    returns, factors = support.model(2, nobs=30, nseries=6)
    returns[7] *= 1e7
    residuals = reference.annihilator(reference.regressors(factors)) @ returns
    assert np.linalg.cond(residuals) ** 2 > 1e13
    with mpmath.workdps(60):
        y, x = mpmath.matrix(returns.tolist()), mpmath.matrix(reference.regressors(factors).tolist())
        u, u0 = (y - z * (z.T * z) ** -1 * z.T * y for z in (x, x[:, 1]))
        d = 30 * u * (u.T * u) ** -1 * u.T
        excess = mpmath.det(u0.T * u0) / mpmath.det(u.T * u) - 1
        exact = [sum(v**3 for v in d) / 900, sum(d[t, t] ** 2 for t in range(30)) / 30, excess]
    # Orthogonalizing loses the square root of that condition number, times the rounding unit.
    tolerance = 10 * np.linalg.cond(residuals) * np.finfo(float).eps
    np.testing.assert_allclose(measured(returns, factors)[:3], [float(v) for v in exact], rtol=tolerance)


def test_grs_by_formula():
    returns = np.array([[1, 3, 2, 5, 4, 7], [2, 1, 4, 3, 6, 4]]).T
    result = ea.efficiency_test(ea.load(returns, [0, 1, 1, 3, 2, 4]))
    assert result.grs == pytest.approx(9.32760444, abs=5e-9)
    assert result.grs_p_value == pytest.approx(0.051563, abs=5e-7)


def test_estimates_and_grs_equal_statsmodels():
    returns, factors = support.model(3, nseries=6, nfactors=3, alpha=0.002)
    result = ea.efficiency_test(ea.load(returns, factors))
    x = sm.add_constant(factors)
    estimates = sm.OLS(returns, x).fit().params
    np.testing.assert_allclose(result.alphas, estimates[0], rtol=1e-10)
    np.testing.assert_allclose(result.betas, estimates[1:].T, rtol=1e-10)
    wilks = MANOVA(returns, x).mv_test([("alpha", np.eye(4)[:1])])["alpha"]["stat"].loc["Wilks' lambda"]
    assert result.statistic == pytest.approx(-60 * np.log(wilks["Value"]), rel=1e-9)
    assert (result.grs, result.grs_p_value) == pytest.approx((wilks["F Value"], wilks["Pr > F"]), rel=1e-9)


def test_tiny_p_values_do_not_round_to_zero():
    result = ea.efficiency_test(support.sample(4, alpha=0.2))
    assert 0 < result.grs_p_value < 1e-30
    assert 0 < result.asymptotic_p_value < 1e-30


def test_mardia_on_setosa_equals_the_mvn_package(real_data):
    result = ea.fit_test(ea.load(pd.read_csv(real_data / "other/setosa.csv").to_numpy()))
    assert (result.skewness, result.kurtosis) == pytest.approx((3.0797213424, 26.5376561614), abs=5e-11)


@pytest.mark.parametrize("number", range(3))
def test_real_regressions_match_the_expected_figures(real_data, number):
    case = json.loads((real_data / "expected.json").read_text())[number]
    sample = ea.load(real_data / case["returns"], real_data / case["factors"], factors=case["use"])
    sample = sample.between(case["start"], case["end"])
    efficiency, fit = ea.efficiency_test(sample), ea.fit_test(sample)
    np.testing.assert_allclose(
        [efficiency.statistic, efficiency.grs, efficiency.grs_p_value, fit.skewness, fit.kurtosis],
        [case["statistics"][name] for name in ("lr", "grs")]
        + [case[name] for name in ("grs_p_value", "mardia_skewness", "mardia_kurtosis")],
        rtol=1e-8,
    )
    names = [name for name in case["statistics"] if name != "grs"]
    study = ea.run_study(sample, families=[ea.Normal()], tests=names, lags=case["lags"], replications=19)
    found = {entry.test: entry.result.statistic for entry in study.entries} | {"grs": efficiency.grs}
    assert found == pytest.approx(case["statistics"], rel=1e-8)

"""The seven tests of serial dependence and ARCH."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.api import VAR, acf

import exactalpha as ea
import reference
import support
from exactalpha.procedures.base.registry import DIAGNOSTICS, names_in
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.report.text import dependence
from exactalpha.statistics import equations, portmanteau
from exactalpha.statistics.measures import Plan
from exactalpha.statistics.measuring import as_stack, observe
from exactalpha.statistics.regression import regressor_basis

TESTS = names_in(DIAGNOSTICS)
RETURNS, FACTORS = support.model(1, "t", (6,))
SAMPLE, RESIDUALS = ea.load(RETURNS, FACTORS), reference.residuals(RETURNS, FACTORS)


def run(test, sample=SAMPLE, **options):
    return ea.diagnostic_test(sample, test=test, **{"replications": 39} | options)


@given(
    seed=st.integers(0, 1000), nseries=st.integers(1, 11), lags=st.integers(2, 13), spare=st.integers(4, 40)
)
def test_the_kernels_equal_the_literal_formulas(seed, nseries, lags, spare):
    nobs = max(nseries, 2 * lags) + spare
    returns, factors = support.model(seed, "t", (4,), nobs=nobs, nseries=nseries)
    z = reference.standardized(reference.residuals(returns, factors))
    expected = reference.diagnostics(z, lags)
    measures = {test: diagnostic(test).measure(lags) for test in TESTS}
    found = observe(returns[None], regressor_basis(factors), Plan.of(measures.values()))
    assert {test: found[measure].item() for test, measure in measures.items()} == pytest.approx(
        expected, rel=1e-8
    )
    for form in (portmanteau.hosking_by_dates, portmanteau.hosking_by_lags):
        weights = nobs**2 / (nobs - np.arange(lags + 1.0))
        assert form(as_stack(z[None] / nobs**0.5), nseries, nobs, weights)[0, 0, 0] == pytest.approx(
            expected["hosking"]
        )


@pytest.mark.parametrize("position", [0, 5, 30, 55, 59])
def test_engle_keeps_its_digits_beside_an_outlier(position):
    series = np.random.default_rng(position).standard_normal(60)
    series[position] = 1e4
    found = equations.engle(as_stack(series[None, :, None]), 1, 60, 12)[0, 0, 0]
    assert found == pytest.approx(reference.one_equation(series, 12)["engle"], rel=1e-6)


@pytest.mark.filterwarnings("ignore::FutureWarning")  # statsmodels on the form of its results
def test_each_equation_agrees_with_statsmodels():
    ljung_box, engle = run("ljung_box"), run("engle")
    for position, u in enumerate(RESIDUALS.T):
        assert tuple(ljung_box.equations.iloc[position, :2]) == pytest.approx(
            tuple(acorr_ljungbox(u, [12]).iloc[0])
        )
        assert tuple(engle.equations.iloc[position, :2]) == pytest.approx(tuple(het_arch(u, nlags=12))[:2])
        np.testing.assert_allclose(
            ljung_box.autocorrelations.iloc[position], acf(u, nlags=12)[1:], atol=1e-12
        )
        np.testing.assert_allclose(engle.autocorrelations.iloc[position], acf(u**2, nlags=12)[1:], atol=1e-12)


def test_hosking_agrees_with_statsmodels_on_residuals_and_on_their_squares():
    for test, series in (("hosking", RESIDUALS), ("hosking_arch", RESIDUALS**2)):
        expected = VAR(series).fit(0).test_whiteness(12, adjusted=True)
        assert run(test).asymptotic_p_value == pytest.approx(expected.pvalue)


@pytest.mark.parametrize(
    ("test", "tail"),
    [
        ("ljung_box", stats.chi2(5).sf),
        ("engle", stats.chi2(5).sf),
        ("lee_king", stats.norm.sf),
        ("variance_ratio", lambda value: 2 * stats.norm.sf(value)),
    ],
)
def test_bonferroni_uses_the_raw_residuals_and_monte_carlo_the_standardized(test, tail):
    result = run(test, lags=5)
    raw = max(reference.one_equation(u, 5)[test] for u in RESIDUALS.T)
    assert result.asymptotic_p_value == pytest.approx(min(1, 4 * tail(raw)))
    assert result.statistic == pytest.approx(
        reference.diagnostics(reference.standardized(RESIDUALS), 5)[test]
    )
    assert result.statistic == pytest.approx(result.equations["standardized"].max())


def dependent(truth):
    errors = truth.draw(support.stream(240, 4), None, 8)[0]
    returns, factors = support.frames(nobs=240)
    return ea.load(0 * returns + errors / errors.std() / 50, factors, excess=True)


@pytest.mark.parametrize("test", TESTS)
def test_each_test_finds_what_it_is_for_under_every_method(test):
    sample = dependent(ea.Truth(garch=(0.9, 0)) if diagnostic(test).finds_arch else ea.Truth(ar=0.6))
    assert run(test, sample, lags=2, replications=199).verdict == "rejected"
    result = run(test, sample, lags=2, family=ea.StudentT([4, 8, 30]), method="mmc", replications=199)
    assert result.p_value == result.surface["p_value"].max()


def test_rejections_are_named_by_subperiod():
    study = ea.run_study(
        dependent(ea.Truth(ar=0.7)).windows(120), families=[ea.Normal()], tests=["ljung_box", "hosking"]
    )
    assert dependence.rejection_lines(study) == [
        f"{period}: the Ljung-Box test and Hosking's portmanteau test under Normal."
        for period in ("1981-01 to 1990-12", "1991-01 to 2000-12")
    ]


def test_lags_change_the_cached_p_values_and_notes_say_what_matters():
    assert (
        run("hosking", lags=2, replications=999).p_value != run("hosking", lags=9, replications=999).p_value
    )
    dated = ea.load(*support.frames())
    assert "lags count the rows" in " ".join(run("ling_li", dated.excluding(january=True)).notes)
    assert "lags count the rows" not in " ".join(run("ling_li", dated).notes)
    assert "order of the portfolios" in " ".join(run("engle").notes)
    assert "order of the portfolios" not in " ".join(run("hosking").notes)


def test_a_test_that_cannot_be_computed_has_its_reason_and_the_others_run():
    returns, factors = support.frames(nobs=85)
    returns.loc["1983-07":"1985-12", "B"] = 0.01
    windows = ea.load(returns, factors).windows(30)  # the second has a constant column, the third T = 25
    tests = ["efficiency", "fit", "diagnostics", "normality"]
    rows = ea.run_study(windows, families=[ea.Normal()], tests=tests, replications=39).tables()["results"]
    is_lost = rows["verdict"] == "not computed"
    assert (is_lost == rows["p_value"].isna()).all()
    first, second, third = (rows[is_lost & (rows["start"] == window.start)] for window in windows)
    assert first.empty
    assert set(second["portfolio"]) == {"", "B"}
    assert second["note"].str.contains("onstant in 1983-07").all()
    assert third[["test", "method"]].values.tolist() == [["engle", "bonferroni"], ["engle", "mc"]]
    assert set(third["note"]) == {
        "Too many lags: Engle's ARCH test with 12 needs T ≥ 26, and T = 25. Use at most 11."
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "arch"}, "no diagnostics test named 'arch'"),
        ({"test": "hosking", "lags": 59}, "Use at most 58"),
        ({"test": "variance_ratio", "lags": 1}, "at least 2 lags"),
        ({"test": "engle", "lags": 0}, "lags = 0 is out of range"),
        ({"test": "engle", "first_stage": "sw"}, "no fit test named 'sw'"),
        (
            {"test": "engle", "sample": ea.load(np.resize([0.01, -0.01], 60))},
            "squared residuals .* are constant",
        ),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ea.InputError, match=message):
        run(**options)


@pytest.mark.parametrize("family", [ea.StudentT(1), ea.Stable(0.5, 1), ea.Mixture(0.95, 10_000)], ids=repr)
def test_the_heaviest_tails_and_fewest_dates_give_finite_statistics(family):
    for nobs, nseries, lags in ((60, 25, 12), (26, 23, 12), (6, 3, 2)):
        sample = support.sample(1, nobs=nobs, nseries=nseries)
        study = ea.run_study(sample, families=[family], tests=["fit", "diagnostics"], lags=lags)
        assert all(0 < entry.result.p_value <= 1 for entry in study.entries)


def with_dummies(nobs, dates, nseries=2):
    returns, factors = support.model(1, nobs=nobs, nseries=nseries)
    return ea.load(returns, np.column_stack([factors, np.eye(nobs)[:, dates]]))


@pytest.mark.parametrize(
    ("sample", "lost"),
    [
        (with_dummies(26, range(12, 26)), {"engle"}),
        (with_dummies(26, range(14)), {"engle"}),
        (with_dummies(15, [0, 1, 12, 13]), {"engle", "lee_king"}),
        (with_dummies(60, range(48, 60)), set()),
    ],
)
def test_a_diagnostic_that_dummies_leave_undefined_has_a_reason(sample, lost):
    study = ea.run_study(sample, families=[ea.Normal()], tests=["efficiency", "diagnostics"], replications=39)
    found = {entry.test for entry in study.entries if entry.reason}
    assert found >= lost and bool(found) == bool(lost) and "lr" not in found


def test_three_dates_without_a_dummy_fix_the_kurtosis_so_there_is_no_test_of_it():
    sample = ea.load(support.model(1, nobs=5, nseries=1)[0], np.eye(5)[:, :2])
    for test in (ea.fit_test, ea.normality_tests):
        with pytest.raises(ea.InputError, match="fit all but 3 dates exactly"):
            test(sample)
    assert ea.efficiency_test(sample).confidence_set is None


def test_with_an_empty_set_the_mmc_verdict_raises_the_doubt():
    sample = dependent(ea.Truth(ea.StudentT(3), ar=0.7))
    study = ea.run_study(sample, families=[ea.StudentT([100, 200])], tests=["hosking"], replications=199)
    assert [entry.result.verdict for entry in study.entries] == ["rejected", "no verdict"]
    assert len(dependence.rejection_lines(study)) == 1

"""Risk premia: the two passes, and the sets that survive a useless factor."""

import dataclasses

import numpy as np
import pytest
from linearmodels import FamaMacBeth, LinearFactorModel
from scipy import optimize, stats

import exactalpha as ea
import pricing
import support

SAMPLE = ea.load_example("size_value", factors="FF3")


def test_the_pinned_figures():
    table = ea.risk_premia(SAMPLE).table
    assert list(table.index) == ["constant", "Mkt-RF", "SMB", "HML"]
    assert list(table) == ["estimate", "fama_macbeth_se", "shanken_se", "robust_set"]
    pinned = [
        [1.629215, -0.952119, 0.034289, 0.390457],
        [0.346681, 0.377158, 0.105213, 0.099444],
        [0.358093, 0.387648, 0.105543, 0.099748],
    ]
    np.testing.assert_allclose(100 * table.iloc[:, :3].T, pinned, rtol=0, atol=1e-6)


def test_the_two_passes_are_those_of_linearmodels():
    """Its `LinearFactorModel` has GMM errors, not Shanken's. Its `FamaMacBeth` has the plain ones."""
    sample = SAMPLE.between("1991", "2000")
    result = ea.risk_premia(sample)
    fit = LinearFactorModel(sample.returns, sample.factors, risk_free=True).fit()
    np.testing.assert_allclose(result.table["estimate"], fit.risk_premia, rtol=1e-9)
    np.testing.assert_allclose(result.fitted["mean"] - result.fitted["fitted"], fit.alphas, atol=1e-12)
    returns = sample.returns.reset_index(drop=True).T.stack()
    betas = fit.betas.assign(constant=1.0)[result.table.index].loc[returns.index.get_level_values(0)]
    by_date = FamaMacBeth(returns, betas.set_axis(returns.index)).fit()
    np.testing.assert_allclose(result.table["fama_macbeth_se"], by_date.std_errors, rtol=1e-9)


@pytest.mark.parametrize("spreads", [(0.4,), (0.4, 0.4, 0.4)])
def test_a_set_ends_where_the_literal_test_rejects_whatever_the_other_premia(spreads):
    sample, _ = pricing.priced(1, ea.Normal(), spreads=spreads, nobs=120)
    result, freedom = ea.risk_premia(sample), 120 - 11 - len(spreads)

    def largest_p_value(fixed):
        def excess(others):
            premia = np.insert(others[: len(spreads) - len(fixed)], 0, fixed)
            return pricing.premia_wilks(*pricing.arrays(sample), premia) - 1

        least = optimize.minimize(excess, np.zeros(3), method="Nelder-Mead", tol=1e-12).fun
        return stats.f.sf(least * freedom / 11, 11, freedom)

    first = result.table["robust_set"].iloc[1]
    assert [largest_p_value([first.low]), largest_p_value([first.high])] == pytest.approx([0.05] * 2, 1e-5)
    assert result.p_value == pytest.approx(largest_p_value([]), rel=1e-5)
    assert "ex-post premium" in " ".join(result.summary().split())


def test_sets_are_bounded_exactly_when_the_rank_test_rejects():
    outcomes = set()
    for seed in range(40):
        result = ea.risk_premia(pricing.priced(seed, ea.Normal(), spreads=(0.4, 0.08))[0])
        is_bounded = all(found.is_bounded for found in result.table["robust_set"].iloc[1:])
        assert is_bounded == (result.rank_p_value <= 0.05) != ("weakly identified" in " ".join(result.notes))
        assert is_bounded != result.summary().startswith("The premia are weakly")
        outcomes.add(is_bounded)
    assert outcomes == {True, False}


@pytest.mark.parametrize("family", [ea.Normal(), ea.StudentT(4)], ids=repr)
@pytest.mark.parametrize("spreads", [(0.4,), (0.4, 0.4)])
def test_neither_the_order_of_portfolios_nor_a_factors_unit_matters(family, spreads):
    sample, _ = pricing.priced(2, ea.Normal(), spreads=spreads)
    returns, factors = pricing.arrays(sample)
    usual, other = (
        ea.risk_premia(item, family=family)
        for item in (sample, support.unread(returns[:, ::-1], 1e4 * factors))
    )
    assert other.p_value == pytest.approx(usual.p_value)
    for first, second in zip(usual.table["robust_set"][1:], other.table["robust_set"][1:], strict=True):
        assert [second.low, second.high] == pytest.approx([1e4 * first.low, 1e4 * first.high])


@pytest.mark.parametrize("spreads", [(0.4,), (0.4, 0.4, 0.4)])
def test_simulated_sets_under_nearly_normal_errors_are_those_of_the_f_law(spreads):
    """Their ends lie between those of the F law at 5% less and plus four errors of a simulated quantile."""
    sample, _ = pricing.priced(3, ea.Normal(), spreads=spreads)
    simulated = (
        ea.risk_premia(sample, family=ea.StudentT(1e6), replications=19_999).table["robust_set"].iloc[1]
    )
    error = stats.norm.isf(support.FALSE_ALARM / 100) * np.sqrt(0.05 * 0.95 / 20_000)
    wide, narrow = (
        ea.risk_premia(sample, level=0.05 + gap).table["robust_set"].iloc[1] for gap in (-error, error)
    )
    assert wide.low < simulated.low < narrow.low < narrow.high < simulated.high < wide.high


def test_with_too_many_portfolios_the_estimates_stay_and_the_sets_have_a_reason():
    result = ea.risk_premia(pricing.priced(1, ea.Normal(), nobs=20, nseries=30)[0])
    assert result.table["shanken_se"].notna().all() and result.table["robust_set"].isna().all()
    assert result.verdict == "not computed" and "allow 19 portfolios, not 30. Use fewer" in result.notes[-1]
    assert "There are no robust sets" in result.summary()


def test_as_many_premia_as_portfolios_have_sets_but_no_verdict():
    result = ea.risk_premia(pricing.priced(1, ea.Normal(), nseries=2)[0], family=ea.StudentT(5))
    assert (result.p_value, result.verdict) == (None, "not computed") and result.table["robust_set"].iloc[1]
    assert "any mean returns would fit" in " ".join(result.summary().split())


@pytest.mark.parametrize("nobs", [12, 60])
def test_a_study_of_premia_resumes_from_the_cache_and_reopens(nobs, tmp_path):
    sample, _ = pricing.priced(1, ea.Normal(), nobs=nobs)
    first, second = (ea.run_study(sample, families=[ea.StudentT(5)], tests="risk_premia") for _ in range(2))
    assert first.summary() == second.summary() == ea.open_study(first.save(tmp_path / "a.eastudy")).summary()


def _with_betas(betas):
    returns, factors = support.model(1, nseries=5, nfactors=2)
    return support.unread(returns + factors @ (betas - pricing.coefficients(returns, factors)[1:]), factors)


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        (support.sample(1, nseries=2, nfactors=2), {}, r"Too few portfolios.*at least 3.*Use more"),
        (support.sample(1, nobs=3, nfactors=2), {}, "Too few dates"),
        (_with_betas(np.outer([1, 2], np.arange(5))), {}, r"X0 and X1 are collinear.*Leave a factor out"),
        (_with_betas(np.array([np.arange(5), np.ones(5)])), {}, "X1 are the same in every portfolio"),
        (support.unread(*support.model(1, nfactors=0)), {}, "need factors"),
        (dataclasses.replace(SAMPLE, returns=SAMPLE.returns - SAMPLE.returns.mean()), {}, "not demeaned"),
        (
            SAMPLE,
            {"family": ea.Stable()},
            r"differences between portfolios.*Student t and mixture errors have them",
        ),
    ],
)
def test_what_cannot_be_estimated_has_a_reason_and_a_remedy(sample, options, message):
    with pytest.raises(ea.InputError, match=message):
        ea.risk_premia(sample, **options)


def test_a_study_says_which_families_of_the_sets_do_not_fit():
    sample, _ = pricing.priced(1, ea.StudentT(3), nobs=120)
    study = ea.run_study(
        sample, families=[ea.Normal(), ea.StudentT([2, 3, 4])], tests=["efficiency", "risk_premia"]
    )
    assert [note.split()[0] for note in study.separate[0].notes if "do not fit" in note] == ["Normal"]


def test_two_rays_without_zero_are_not_offered_as_evidence():
    """In a false model a huge premium on a useless factor explains the alphas."""
    result = ea.risk_premia(pricing.priced(1, ea.Normal(), spreads=(0.0,), alpha=0.01, nobs=120)[0])
    assert (
        result.table["robust_set"].iloc[1].kind == "two rays" and 0 not in result.table["robust_set"].iloc[1]
    )
    assert "no evidence that a factor is priced" in " ".join(result.notes)

"""Methods, verdicts, and the rules for empty, narrow and cut-off sets."""

import math

import numpy as np
import pytest

import exactalpha as ea
import support

HEAVY = support.sample(2, "t", (4,), nseries=8, alpha=0.003)


def confidence_set(family, members):
    points = [member if isinstance(member, tuple) else (member,) for member in members]
    return ea.ConfidenceSet(family, "csk_m", 0.05, tuple(points), tuple(family.points()))


@pytest.mark.parametrize(
    ("members", "text"),
    [
        ([*range(4, 13), 15], "4-12, 15"),
        ([k for k in ea.StudentT().axes[0] if k >= 7], "≥ 7"),
        ([3, 5, 40, 45, math.inf], "3, 5, 40-45, ∞"),
        ([], "empty"),
    ],
)
def test_a_set_prints_as_a_union(members, text):
    assert confidence_set(ea.StudentT(), members).describe("kappa") == text


@pytest.mark.parametrize(
    ("family", "members", "cut"),
    [
        (ea.StudentT(), [2, 3], ("kappa",)),
        (ea.StudentT(), [200, math.inf], ()),
        (ea.StudentT([1, 2, 3]), [1], ()),
        (ea.StudentT([1, 2, 3]), [3], ("kappa",)),
        (ea.StudentT(5), [5], ()),
        (ea.Mixture(), [(0.5, 1)], ()),
        (ea.Mixture(), [(0.95, 2), (0.5, 5)], ("pi", "omega")),
        (ea.Stable(), [(2, 1), (2, -1)], ()),
        (ea.Stable(), [(1.1, 0)], ("alpha_s",)),
        (ea.Stable(beta_s=[0, 0.5]), [(1.5, 0)], ()),
        (ea.Stable(beta_s=[0, 0.5]), [(1.5, 0.5)], ("beta_s",)),
    ],
)
def test_only_an_edge_that_the_range_goes_past_cuts_a_set_off(family, members, cut):
    found = confidence_set(family, members)
    assert found.cut_off_by_grid == cut
    assert ("cut off" in str(found)) == bool(cut)


def test_csmmc_is_the_sup_over_the_set_and_mmc_over_the_grid():
    family = ea.Stable([1.1, 1.5, 1.7, 2], [0, 1])
    result = ea.efficiency_test(HEAVY, family=family, level=0.1, fit_level=0.03)
    surface = result.surface.set_index(family.names)
    assert (result.method, result.cutoff, result.confidence_set.level) == ("csmmc", 0.07, 0.03)
    assert surface["in_set"].equals(surface["fit_p_value"] > 0.03)
    assert len(result.confidence_set) == surface["in_set"].sum()
    assert result.p_value == surface["p_value"][surface["in_set"]].max()
    assert result.p_value == surface["p_value"][tuple(result.sup_at.values())]
    assert tuple(result.sup_at.values()) in result.confidence_set
    mmc = ea.efficiency_test(HEAVY, family=family, method="mmc")
    assert mmc.cutoff == 0.05
    assert mmc.p_value == surface["p_value"].max() > result.p_value
    assert any("sign of βₛ is not identified" in note for note in result.notes)


def test_a_p_value_equal_to_its_cutoff_rejects():
    p_value = ea.efficiency_test(HEAVY).p_value
    assert ea.efficiency_test(HEAVY, level=p_value).verdict == "rejected"
    assert ea.efficiency_test(HEAVY, level=p_value - 0.001).verdict == "not rejected"
    fit = ea.fit_test(HEAVY, family=ea.StudentT([4, 5]))
    assert ea.fit_test(HEAVY, family=ea.StudentT([4, 5]), level=fit.p_value).confidence_set.is_empty


def test_an_empty_set_rejects_the_family_and_says_nothing_of_the_model():
    family = ea.StudentT([100, 200])
    result = ea.efficiency_test(HEAVY, family=family)
    assert result.confidence_set.is_empty
    assert (result.p_value, result.sup_at, result.verdict) == (None, None, "no verdict")
    assert len(result.surface) == 2  # the user's grid is not refined
    assert "empty on this grid" in " ".join(result.notes)
    assert "closest fit is at the edge of the grid, kappa = 100" in " ".join(result.notes)
    assert ea.fit_test(HEAVY, family=family).verdict == "rejected"


def test_an_empty_set_on_a_default_grid_is_refined_before_the_family_is_rejected():
    generator = np.random.default_rng(1)
    thin_tailed = ea.load(generator.uniform(size=(200, 3)), generator.normal(size=200))
    result = ea.fit_test(thin_tailed, family=ea.Mixture(pi=0.5), replications=199)
    assert result.confidence_set.is_empty
    assert result.surface["refined"].any()
    assert "empty: " in " ".join(result.notes)


@pytest.mark.slow
def test_a_set_between_two_grid_points_is_found_by_refining(simulated_points):
    # At this length, the mean KU at ω = 1.5 and at 1.75 is over seven standard deviations from the true one.
    sample = support.sample(1, "mixture", (0.5, 1.625), nobs=12_000, nseries=6)
    options = {"replications": 199, "level": 0.005}
    as_given = ea.fit_test(sample, family=ea.Mixture(0.5, ea.Mixture().axes[1]), **options)
    assert as_given.confidence_set.is_empty
    refined = ea.fit_test(sample, family=ea.Mixture(0.5), **options)
    assert (0.5, 1.625) in refined.confidence_set
    assert len(refined.confidence_set) >= 3
    assert refined.confidence_set.points["omega"].between(1.5, 1.75, inclusive="neither").all()
    assert len(simulated_points) == len(set(simulated_points)) == len(refined.surface)


def test_refining_a_map_toward_the_normal_law_keeps_it_mirrored_and_plottable():
    generator = np.random.default_rng(3)
    thin_tailed = ea.load(generator.uniform(-1, 1, (240, 12)))
    family = ea.Stable(alpha_s=2 - np.array([0.2, 0]))
    result = ea.fit_test(thin_tailed, family=family, replications=39, level=0.5)
    refined = result.surface.query("refined")
    assert set(refined["alpha_s"]) == {1.8, 2}
    assert set(refined["beta_s"]) == set(-refined["beta_s"])
    assert len(result.plot(three_d=True).data[-2].x) == len(refined)


def test_tails_thinner_than_normal_refine_next_to_the_normal_and_suggest_no_wider_grid():
    thin_tailed = ea.load(np.random.default_rng(3).uniform(-1, 1, (240, 25)))
    result = ea.fit_test(thin_tailed, family=ea.StudentT(), replications=199, level=0.5)
    assert result.confidence_set.is_empty
    assert result.surface.query("refined")["kappa"].min() > 100
    assert "wider grid" not in " ".join(result.notes)


def test_a_parameter_without_effect_is_neither_refined_nor_cut_off():
    result = ea.fit_test(support.sample(1), family=ea.Mixture(omega=1), level=0.001)
    assert (len(result.confidence_set), len(result.surface), result.notes) == (10, 10, ())


def test_three_values_have_no_fit_test_because_their_kurtosis_is_fixed():
    sample = ea.load([0.01, -0.02, 0.05])
    assert ea.efficiency_test(sample).confidence_set is None
    with pytest.raises(ea.InputError, match="at least 4 dates"):
        ea.fit_test(sample)


def test_a_wide_set_is_not_refined():
    result = ea.fit_test(HEAVY, family=ea.StudentT())
    assert len(result.surface) == 46
    assert not result.surface["refined"].any()


def test_with_no_spare_date_efficiency_runs_and_fit_does_not():
    sample = support.sample(1, nobs=10, nseries=8)
    result = ea.efficiency_test(sample, family=ea.StudentT())
    assert (result.method, result.confidence_set) == ("mmc", None)
    assert 0 < result.p_value <= 1
    with pytest.raises(ea.InputError, match="no fit test"):
        ea.efficiency_test(sample, family=ea.StudentT(), method="csmmc")
    with pytest.raises(ea.InputError, match=r"T = 10, n = 8, k = 2.*≥ 1"):
        ea.fit_test(sample)


def test_stable_errors_without_a_mean_can_be_fitted_but_not_tested_for_alphas():
    family = ea.Stable([0.5, 1, 1.5], [0, 1])
    result = ea.fit_test(support.sample(1, "stable", (0.5, 1), nseries=12), family=family, level=0.001)
    assert (0.5, 1) in result.confidence_set
    with pytest.raises(ea.InputError, match=r"alpha_s = 0.5 .* no mean"):
        ea.efficiency_test(HEAVY, family=family)


def test_a_fixed_law_that_does_not_fit_is_pointed_out():
    assert "fit test rejects normal errors" in " ".join(ea.efficiency_test(HEAVY).notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 5}, "level = 5 is out of range"),
        ({"fit_level": 0.05}, "fit_level = 0.05 .* below 0.05"),
        ({"replications": 0}, "replications = 0"),
        ({"replications": 99.5}, "whole number"),
        ({"seed": -1}, "seed = -1"),
        ({"workers": 0}, "workers = 0"),
        ({"family": "t"}, "not an error family"),
        ({"method": "bootstrap"}, "Unknown method"),
        ({"method": "mc", "family": ea.StudentT()}, "needs fixed parameters"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(ea.InputError, match=message):
        ea.efficiency_test(HEAVY, **options)

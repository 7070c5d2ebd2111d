"""What a p-value must not depend on."""

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.montecarlo import simulate, units

FAMILIES = [
    ea.Normal(),
    ea.StudentT([1.5, 5, 9]),
    ea.Mixture([0.5, 0.9], [2, 3]),
    ea.Stable([1.4, 1.8], [0, 0.5]),
]
every_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)


def surface(sample, family, **options):
    return ea.efficiency_test(sample, family=family, **({"cache": False} | options)).surface


def assert_same(first, second):
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.fixture(scope="module")
def sample():
    return support.sample(5, "t", (6,), nfactors=2, alpha=0.001)


@every_family
def test_invariance_to_b_and_j(family):
    generator = np.random.default_rng(1)
    factors, errors = generator.normal(size=(60, 2)), generator.standard_t(6, (60, 5))
    betas, scale = 10 * generator.normal(size=(2, 5)), generator.normal(size=(5, 5)) * np.logspace(-2, 2, 5)
    plain = surface(ea.load(errors, factors), family)
    assert_same(surface(ea.load(factors @ betas + errors @ scale, factors), family), plain)
    with_alphas = surface(ea.load(50 + errors @ scale, factors), family)
    assert with_alphas["fit_p_value"].equals(plain["fit_p_value"])
    assert not with_alphas["p_value"].equals(plain["p_value"])


@every_family
def test_workers_and_chunk_sizes_change_nothing(sample, family, monkeypatch):
    expected = surface(sample, family, workers=1)
    assert_same(surface(sample, family, workers=5), expected)
    monkeypatch.setattr(simulate, "TASK_DRAWS", 1)
    monkeypatch.setattr(units, "SLICE_NUMBERS", 1)
    assert_same(surface(sample, family, workers=2), expected)


@every_family
def test_the_rest_of_the_grid_and_the_cache_change_nothing(sample, family):
    expected = surface(sample, family)
    for position, point in enumerate(family.points()[:-1]):  # these leave the cache partly filled
        alone = surface(sample, type(family)(*point), cache=True, method="mmc")
        assert_same(alone, expected.iloc[[position]].reset_index(drop=True))
    assert_same(surface(sample, family, cache=True), expected)
    assert_same(surface(sample, family, cache=True), expected)


@every_family
def test_the_seed_does_change_the_p_values(sample, family):
    assert not surface(sample, family, seed=2).equals(surface(sample, family, seed=1))


def test_other_subperiods_and_tests_change_nothing():
    windows = ea.load(*support.frames()).windows(60)
    study = ea.run_study(windows, families=FAMILIES[1:], tests=["fit", "efficiency"], cache=False)
    [entry] = [
        e for e in study.entries if (e.period, e.family, e.method) == (windows[1], FAMILIES[3], "csmmc")
    ]
    assert_same(entry.result.surface, surface(windows[1], FAMILIES[3]))
    fit = ea.fit_test(windows[1], family=FAMILIES[3], cache=False)
    assert list(fit.surface["p_value"]) == list(entry.result.surface["fit_p_value"])


def test_points_that_are_the_normal_law_agree(sample):
    def p_values(family):
        return set(surface(sample, family)[["p_value", "fit_p_value"]].itertuples(index=False))

    assert p_values(ea.StudentT(np.inf)) == p_values(ea.Mixture([0.2, 0.7], 1)) == p_values(ea.Normal())
    assert len(p_values(ea.Stable(2, [-1, 0, 0.3]))) == 1


def test_negative_skew_is_the_mirror_image(sample, simulated_points):
    found = ea.efficiency_test(
        sample, family=ea.Stable(1.5, [-0.7, 0, 0.7]), method="csmmc"
    ).surface.set_index("beta_s")
    assert found.loc[-0.7].equals(found.loc[0.7])
    assert simulated_points == [(1.5, 0), (1.5, 0.7)]


def test_a_seed_keeps_its_p_values_from_release_to_release():
    """These pin the random streams. If they must change, raise ALGORITHM_VERSION and tell the users."""
    sample = ea.load_example().between("1991-01", "1995-12")
    families = ea.Normal(), ea.StudentT(8), ea.Mixture(0.8, 2), ea.Stable(1.8, 0.5)
    found = [tuple(surface(sample, family).iloc[0][["p_value", "fit_p_value"]]) for family in families]
    assert found == [(0.114, 0.001), (0.114, 0.499), (0.102, 0.093), (0.144, 0.297)]

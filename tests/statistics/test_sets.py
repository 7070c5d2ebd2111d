"""Sets from quadratic forms and from arcs, against brute force."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactalpha.montecarlo import angles
from exactalpha.statistics.pricing.sets import RobustSet, projections, quadratic_set

SMALL = st.integers(-3, 3)


@given(SMALL, SMALL, SMALL)
def test_a_quadratic_set_holds_the_points_that_satisfy_it(constant, linear, square):
    found = quadratic_set(constant, linear, square)
    for x in np.arange(-9, 9, 0.1) + math.pi / 100:
        assert (x in found) == (constant + 2 * linear * x + square * x * x <= 0)


def test_a_nearly_linear_set_keeps_its_digits():
    assert quadratic_set(-1, 0.5, 1e-15).high == pytest.approx(1, rel=1e-14)


def test_projections_hold_the_values_for_which_some_point_satisfies_the_form():
    kinds, values = set(), np.tan(np.linspace(-1.55, 1.55, 41))
    others = np.tan(np.linspace(-math.pi / 2, math.pi / 2, 20_001)[1:-1])
    theta = np.stack(np.broadcast_arrays(1.0, values[:, None], others))
    for seed in range(30):
        matrix = np.random.default_rng(seed).normal(size=(3, 3))
        form = matrix @ matrix.T - 0.4 * np.eye(3)
        least = np.einsum("i...,ij,j...->...", theta, form, theta, optimize=True).min(axis=1)
        first, _ = projections(form)
        assert [value in first for value in values] == list(least <= 0)
        kinds.add(first.kind)
    assert kinds == {"interval", "two rays", "everything", "empty"}


def test_sets_print_as_what_they_are():
    sets = [
        RobustSet("interval", -1, 2),
        RobustSet("two rays", -1, 2),
        *map(RobustSet, ["everything", "empty"]),
    ]
    assert list(map(str, sets)) == ["-1 to 2", "<= -1 or >= 2", "everything", "empty"]
    assert [0 in found for found in sets] == [True, False, True, False]
    with pytest.raises(ValueError, match="no set"):
        RobustSet("interval", 2, 1)


@pytest.mark.parametrize("seed", range(12))
def test_arcs_count_the_replications_that_are_at_least_as_large(seed):
    source = np.random.default_rng(seed)
    loadings = source.standard_t(2, (40, 2, 4))
    loadings[0] *= source.uniform(0.3, 3, (2, 1))
    products = (loadings @ loadings.transpose(0, 2, 1)).reshape(-1, 4).T
    observed, simulated = products[:, 0], products[:, 1:]
    turns = np.linspace(-math.pi / 2, math.pi / 2, 40_001)[1:-1]
    at = angles.best_angle(observed) + turns
    units = np.array([np.cos(at), np.sin(at)])
    forms = (np.einsum("rkn,ka->rna", loadings, units) ** 2).sum(axis=1)
    counts, arcs = (forms[1:] >= forms[0]).sum(axis=0), angles.Arcs(observed, simulated)
    assert forms[0].min() == pytest.approx(angles.smallest(observed))
    assert arcs.count(turns).tolist() == counts.tolist() and arcs.most == counts.max()
    for needed in range(1, counts.max() + 1):
        kept = turns[counts >= needed]
        if counts[0] >= needed:
            assert arcs.reach(needed) == [math.pi / 2] * 2
        else:
            assert arcs.reach(needed) == pytest.approx([-kept[0], kept[-1]], abs=turns[1] - turns[0])
    assert sum(arcs.reach(counts.max() + 1)) < 0

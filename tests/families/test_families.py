"""The families' draws have the right laws, and their grids are what users write."""

import math

import numpy as np
import pytest
from scipy import stats

import exactalpha as ea
from exactalpha.families.draws import Scaled
from exactalpha.montecarlo.streams import BlockStream
from support import FALSE_ALARM, assert_rate


def drawn(family, points, *, blocks=25, nobs=100, nseries=2):
    """W at each point, as (dates of all replications, series)."""
    stream = BlockStream(1, [(0, block) for block in range(blocks)], nobs, nseries)
    arrays = []
    for draws in family.draws(stream, points):
        if isinstance(draws, Scaled):
            arrays += [draws.base * draws.scales[:, [p]] for p in range(draws.scales.shape[1])]
        else:
            arrays += [a * draws.first + b * draws.second for a, b in draws.weights]
    return [np.moveaxis(array, 1, -1).reshape(-1, nseries) for array in arrays]


@pytest.mark.parametrize("kappa", [1, 1.5, 2, 4.7, 40, 1e9])
def test_t_shares_one_chi_square_across_a_date(kappa):
    [errors] = drawn(ea.StudentT(), [(kappa,)], blocks=250)
    assert stats.kstest(errors[:, 0], stats.t(kappa).cdf).pvalue > FALSE_ALARM
    assert stats.kstest((errors**2).mean(axis=1), stats.f(2, kappa).cdf).pvalue > FALSE_ALARM


def test_mixture_tosses_one_coin_a_date_and_omega_scales_the_deviation():
    [normal], [mixed] = drawn(ea.Normal(), [()]), drawn(ea.Mixture(), [(0.8, 3.0)])
    assert stats.kstest(normal.ravel(), "norm").pvalue > FALSE_ALARM
    scales = (mixed / normal).round(9)
    assert set(scales.ravel()) == {1, 3}
    assert (scales[:, 0] == scales[:, 1]).all()
    assert_rate((scales[:, 0] == 1).sum(), len(scales), 0.8)


@pytest.mark.parametrize(
    ("alpha", "beta"),
    [(0.5, 1), (0.8, -0.3), (1, 0), (1, 0.6), (1.1, 0.9), (1.5, -1), (1.56, 0.5), (1.99, 0.2), (2, 0.7)],
)
def test_stable_follows_scipys_law_in_parameterization_s1(alpha, beta):
    [errors] = drawn(ea.Stable(), [(alpha, beta)], blocks=100)
    values = errors.ravel()
    if alpha == 1:  # the blend is shifted there
        right, left = (1 + beta) / 2, (1 - beta) / 2
        values = values + 2 / math.pi * (right * math.log(right) - left * math.log(left))
    assert stats.levy_stable.parameterization == "S1"
    for threshold in stats.levy_stable.ppf([0.01, 0.2, 0.45, 0.8, 0.99], alpha, beta):
        assert_rate((values <= threshold).sum(), len(values), stats.levy_stable.cdf(threshold, alpha, beta))
    assert stats.spearmanr(abs(errors[:, 0]), abs(errors[:, 1])).pvalue > FALSE_ALARM


@pytest.mark.parametrize(
    ("family", "points"),
    [
        (ea.StudentT(), [(1.999,), (2.001,)]),
        (ea.StudentT(), [(1e8,), (math.inf,)]),
        (ea.Mixture(), [(0.5, 2.0), (0.501, 2.001)]),
        (ea.Stable(), [(1.7, 0.5), (1.701, 0.501)]),
    ],
)
def test_neighbouring_points_transform_the_same_draws(family, points):
    here, there = drawn(family, points)
    assert np.isclose(here, there, rtol=0.02, atol=0.02).mean() > 0.99


def test_default_grids():
    assert ea.StudentT().axes == ((*range(2, 41), 45, 50, 60, 80, 100, 200, math.inf),)
    assert ea.Mixture().axes == ((*(i / 10 for i in range(1, 10)), 0.95), tuple(i / 4 for i in range(4, 21)))
    alphas = (*(i / 100 for i in range(110, 199, 2)), 1.99, 2)
    assert ea.Stable().axes == (alphas, tuple(i / 10 for i in range(-10, 11)))


@pytest.mark.parametrize(
    ("given", "axis"),
    [
        (5, (5,)),
        ([8, 4, 4], (4, 8)),
        (np.arange(1.1, 1.35, 0.1), (1.1, 1.2, 1.3)),
        ("4, 6,8,", (4, 6, 8)),
        ("1.1:1.3:0.1,inf", (1.1, 1.2, 1.3, math.inf)),
        ("2:7:2", (2, 4, 6)),
    ],
)
def test_grids_as_users_give_them(given, axis):
    assert ea.StudentT(kappa=given).axes == (axis,)


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        (ea.StudentT, {"kappa": 0.5}, "kappa = 0.5 is out of range.*kappa ≥ 1"),
        (ea.StudentT, {"kappa": math.nan}, "kappa = nan is out of range"),
        (ea.StudentT, {"kappa": "four"}, "'four' is not a number"),
        (ea.StudentT, {"kappa": "9:3:1"}, "runs upward"),
        (ea.StudentT, {"kappa": "3:9"}, "three finite parts"),
        (ea.StudentT, {"kappa": "1:9:1e-9"}, "at most 100,000 points"),
        (ea.StudentT, {"kappa": []}, "empty"),
        (ea.Mixture, {"pi": 1}, "0 < pi < 1"),
        (ea.Mixture, {"omega": 0.9}, "1 ≤ omega"),
        (ea.Stable, {"alpha_s": 2.1}, "0.5 ≤ alpha_s ≤ 2"),
        (ea.Stable, {"beta_s": -1.5}, "-1 ≤ beta_s ≤ 1"),
        (ea.Stable, {"alpha_s": "1:2:0.001", "beta_s": "0:1:0.001"}, "above the limit"),
    ],
)
def test_bad_parameters_are_named_with_their_range(family, options, message):
    with pytest.raises(ea.InputError, match=message):
        family(**options)

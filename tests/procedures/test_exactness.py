"""Size, coverage and power in seeded simulation. The data come from SciPy's and NumPy's generators.

The long tests print the figures of docs/validation.md: `python dev.py test -m long -s`. The ordinary
suite checks every test's size in experiments/test_size.py.
"""

import numpy as np
import pytest
from scipy import optimize, stats

import exactalpha as ea
import support
from support import assert_rate

Z = stats.norm.isf(support.FALSE_ALARM / 2)
LAWS = [
    (ea.Normal, ()),
    (ea.StudentT, (1,)),
    (ea.StudentT, (4.5,)),
    (ea.Mixture, (0.9, 4)),
    (ea.Stable, (1.5, 0)),
    (ea.Stable, (1.3, -0.8)),
]
GRIDS = [
    (ea.StudentT([2, 4, 8, np.inf]), (4,)),
    (ea.Mixture([0.5, 0.9], [1, 3]), (0.9, 3)),
    (ea.Stable([1.4, 1.7, 2], [-1, 0, 1]), (1.4, -1)),
]
LONG = {"trials": 2000, "replications": 199, "nobs": 60, "nseries": 12}


def trials(family, point, *, trials, replications, **design):
    """Each trial has its own data and its own Monte Carlo seed."""
    for trial in range(trials):
        sample = support.unread(*support.model(trial, family.name, point, **design))
        yield ea.efficiency_test(sample, family=family, replications=replications, seed=trial, cache=False)


@pytest.mark.long
@pytest.mark.parametrize(("kind", "point"), LAWS)
def test_both_tests_hold_their_size(kind, point):
    family = kind(*point)
    p_values = np.array(
        [
            (
                result.p_value,
                result.surface["fit_p_value"].item(),
                result.grs_p_value,
                result.asymptotic_p_value,
            )
            for result in trials(family, point, **LONG)
        ]
    )
    print(f"\n{family.label}: size of lr mc, csk_m, grs, lr asymptotic {(p_values <= 0.05).mean(axis=0)}")
    for level in (0.05, 0.25, 0.5, 0.9):
        for column in (0, 1):
            assert_rate((p_values[:, column] <= level).sum(), len(p_values), level)
    if point == (1.3, -0.8):  # the same check does catch a test that is not exact
        with pytest.raises(AssertionError, match="too many"):
            assert_rate((p_values[:, 2] <= 0.05).sum(), len(p_values), 0.05)


@pytest.mark.long
@pytest.mark.parametrize(("family", "point"), GRIDS)
def test_sets_cover_and_maximized_tests_keep_their_level(family, point):
    missed, mmc, csmmc = np.sum(
        [
            (point not in r.confidence_set, r.surface["p_value"].max() <= 0.05, r.verdict == "rejected")
            for r in trials(family, point, **LONG)
        ],
        axis=0,
    )
    count = LONG["trials"]
    print(f"\n{family!r} at {point}: coverage {1 - missed / count}, mmc {mmc / count}, csmmc {csmmc / count}")
    assert_rate(missed, count, 0.025)
    assert_rate(mmc, count, 0.05, at_most=True)
    assert_rate(csmmc, count, 0.05, at_most=True)


@pytest.mark.parametrize(("nobs", "nseries", "nfactors"), [(60, 12, 1), (30, 20, 3), (8, 5, 2), (25, 3, 0)])
def test_under_normality_the_mc_p_value_agrees_with_the_exact_f(nobs, nseries, nfactors):
    sample = support.sample(nobs, nobs=nobs, nseries=nseries, nfactors=nfactors, alpha=0.002)
    result = ea.efficiency_test(sample, replications=19_999, seed=nobs)
    assert_rate(round(result.p_value * 20_000) - 1, 19_999, result.grs_p_value)


def test_p_values_under_skewness_are_as_published():
    """1941-45 in Table 6.3 of Beaulieu, Dufour and Khalaf: T = 55, n = 12, LR = 25.87, α_s = 1.56."""
    returns, factors = support.model(1, nobs=55, nseries=12)
    returns -= ea.efficiency_test(ea.load(returns, factors)).alphas.to_numpy()
    shift = optimize.brentq(
        lambda a: ea.efficiency_test(ea.load(returns + a, factors)).statistic - 25.87, 0, 1
    )
    family = ea.Stable(1.56, [0, 0.5, 0.7, 0.9, 0.99])
    result = ea.efficiency_test(ea.load(returns + shift, factors), family=family, replications=9999)
    found, published = result.surface["p_value"].to_numpy(), np.array([0.031, 0.096, 0.170, 0.276, 0.324])
    print(f"\np-values {found}, published {published}")
    assert (abs(found - published) < Z * np.sqrt(published * (1 - published) * (1 / 999 + 1 / 9999))).all()


@pytest.mark.parametrize(("family", "point"), GRIDS, ids=lambda value: getattr(value, "name", ""))
def test_large_alphas_are_rejected(family, point):
    result = ea.efficiency_test(support.sample(1, family.name, point, alpha=0.3), family=family)
    assert result.verdict == "rejected"

"""Simultaneous confidence intervals for the alphas."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import exactalpha as ea
import support
from support import assert_rate

LAWS = [(ea.StudentT(3), (3,)), (ea.Stable(1.3, -0.8), (1.3, -0.8))]
GRIDS = [(ea.StudentT([2, 4, 8, np.inf]), (4,)), (ea.Stable([1.4, 1.7, 2], [-1, 0, 1]), (1.4, -1))]
SHORT = {"trials": 150, "replications": 39, "nobs": 24}
LONG = pytest.param({"trials": 2000, "replications": 199, "nobs": 60}, marks=pytest.mark.long)


def misses(family, point, nseries, level, *, trials, replications, nobs):
    """How often the simultaneous and the usual intervals miss some alpha. An empty set counts as a miss."""
    alphas, count = np.linspace(0.02, -0.01, nseries), np.zeros(2, int)
    for seed in range(trials):
        data = support.model(seed, family.name, point, nobs=nobs, nseries=nseries, alpha=alphas)
        options = {"level": level, "replications": replications, "seed": seed, "cache": False}
        table = ea.efficiency_test(support.unread(*data), family=family, **options).intervals
        count += [
            not (table[f"{item}low"].le(alphas) & table[f"{item}high"].ge(alphas)).all()
            for item in ("", "usual_")
        ]
    print(f"\n{family!r} at {point}, n = {nseries}: coverage, simultaneous and usual, {1 - count / trials}")
    return count


@pytest.mark.parametrize("design", [SHORT, LONG])
@pytest.mark.parametrize(("family", "point"), GRIDS, ids=["t", "stable"])
def test_all_alphas_are_covered_at_once(family, point, design):
    joint, usual = misses(family, point, 8, 0.05, **design)
    assert_rate(joint, design["trials"], 0.05, at_most=True)
    with pytest.raises(AssertionError, match="too many"):
        assert_rate(usual, design["trials"], 0.05, at_most=True)


@pytest.mark.parametrize("design", [SHORT, LONG])
@pytest.mark.parametrize(("family", "point"), LAWS, ids=["t", "stable"])
def test_with_one_portfolio_and_one_law_the_coverage_is_exact(family, point, design):
    assert_rate(misses(family, point, 1, 0.25, **design)[0], design["trials"], 0.25)


def test_the_formulas():
    returns, factors = support.model(4, nseries=5, nfactors=2, alpha=0.003)
    result = ea.efficiency_test(ea.load(returns, factors), level=0.1, replications=19_999)
    x, table = sm.add_constant(factors), result.intervals
    fits = [sm.OLS(column, x).fit() for column in returns.T]
    np.testing.assert_allclose(table[["usual_low", "usual_high"]], [fit.conf_int(0.1)[0] for fit in fits])
    widths = np.sqrt([result.critical_value * np.linalg.inv(x.T @ x)[0, 0] * fit.ssr for fit in fits])
    np.testing.assert_allclose(table[["low", "high"]].T, [result.alphas - widths, result.alphas + widths])
    assert_rate(2000, 19_999, stats.f.sf(result.critical_value * 53 / 5, 5, 53))  # the 2000th largest
    both = np.column_stack([factors, returns])
    sharpe = [
        item.mean(axis=0) @ np.linalg.solve(np.cov(item.T, ddof=0), item.mean(axis=0))
        for item in (both, factors)
    ]
    assert result.sharpe_gain == pytest.approx(sharpe[0] - sharpe[1])


@pytest.mark.parametrize("method", ["mmc", "csmmc"])
@pytest.mark.parametrize("level", [0.05, 0.14])
def test_the_test_turns_exactly_at_the_critical_value(method, level):
    returns, factors = support.model(2, "t", (5,), alpha=0.002)
    options = {"family": ea.Stable([1.3, 1.7, 1.9], [0, 1]), "method": method}
    ea.efficiency_test(ea.load(returns, factors), **options)  # the cache then lacks an unusual level
    result = ea.efficiency_test(ea.load(returns, factors), level=level, **options)
    scale = np.sqrt(result.critical_value / np.expm1(result.statistic / 60))
    for nudge, verdict in ((1 + 1e-6, "rejected"), (1 - 1e-6, "not rejected")):
        moved = ea.load(returns + (scale * nudge - 1) * result.alphas.to_numpy(), factors)
        assert ea.efficiency_test(moved, level=level, **options).verdict == verdict


def test_the_forest_plot_has_both_intervals_unless_the_set_is_empty():
    sample = support.sample(1, "t", (2,), alpha=0.02)
    result = ea.efficiency_test(sample, family=ea.StudentT([2, 3]))
    joint, usual = (trace for trace in result.plot_alphas().data if trace.error_x.array)
    np.testing.assert_allclose(np.add(joint.x, joint.error_x.array), 100 * result.intervals["high"])
    np.testing.assert_allclose(np.add(usual.x, usual.error_x.array), 100 * result.intervals["usual_high"])
    empty = ea.efficiency_test(sample, family=ea.StudentT([200, np.inf]))
    assert empty.intervals["low"].isna().all()
    assert [trace.name for trace in empty.plot_alphas().data if trace.error_x.array] == [usual.name]

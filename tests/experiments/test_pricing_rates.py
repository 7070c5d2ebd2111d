"""Size, coverage and power of the referee's tables. The errors are SciPy's and NumPy's, not the library's.

Each check runs with few trials in the ordinary suite, and with those of docs/validation.md as a long one.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import exactalpha as ea
import pricing
import reference
import support
from exactalpha.study.pairs import compare

NORMAL, HEAVY, SKEWED, MIXED = ea.Normal(), ea.StudentT(3), ea.Stable(1.4, -0.7), ea.Mixture(0.8, 3)
T_GRID, STABLE_GRID = ea.StudentT([3, 8, np.inf]), ea.Stable([1.4, 1.7, 2], [0, 0.7])
CHECKS = 200  # at most, in this file; they share one chance of a false alarm


def cases(*rows, quick, trials=1000):
    """The rows at the positions `quick`, with a tenth of the trials, and all the rows as long tests."""
    return [
        *(pytest.param(*rows[position], trials // 10) for position in quick),
        *(pytest.param(*row, trials, marks=pytest.mark.long) for row in rows),
    ]


def counts(trial, trials, *label):
    """How often each of the named outcomes of `trial(seed)` came true."""
    found = pd.DataFrame([trial(seed) for seed in range(trials)]).sum()
    print(f"\n{label}, {trials} trials:", (found / trials).round(3).to_dict())
    return found


def assert_level(count, trials, *, is_exact):
    support.assert_rate(count, trials, 0.05, at_most=not is_exact, checks=CHECKS)


def assert_more_than(count, trials, rate):
    assert count > stats.binom.isf(support.FALSE_ALARM / CHECKS, trials, rate)


def simulation(seed, method=None):
    return {"replications": 999 if method == "one_stage" else 199, "seed": seed, "cache": False, "workers": 1}


METHODS = [
    (NORMAL, NORMAL, "mc"),
    (HEAVY, HEAVY, "mc"),
    (MIXED, MIXED, "mc"),
    (SKEWED, SKEWED, "mc"),
    (HEAVY, T_GRID, "mmc"),
    (HEAVY, T_GRID, "csmmc"),
    (SKEWED, STABLE_GRID, "one_stage"),
    (NORMAL, STABLE_GRID, "one_stage"),
]


@pytest.mark.parametrize(("truth", "family", "method", "trials"), cases(*METHODS, quick=[0]), ids=repr)
def test_the_robust_wald_test(truth, family, method, trials):
    def trial(seed):
        true, false = (pricing.black(seed, truth, rate=0, alpha=alpha) for alpha in (0, 0.005))
        options = {"family": family, "method": method, **simulation(seed, method)}
        null = ea.hac_test(true, **options)
        return {
            "size": null.verdict == "rejected",
            "size of χ²": null.asymptotic_p_value <= 0.05,
            "power": ea.hac_test(false, **options).verdict == "rejected",
            "power of LR": ea.efficiency_test(false, **options).verdict == "rejected",
        }

    found = counts(trial, trials, "hac", truth, method)
    assert_level(found["size"], trials, is_exact=method == "mc")
    assert_more_than(found["size of χ²"], trials, 0.25)
    if truth != SKEWED:  # whose noise hides alphas of this size
        assert_more_than(found["power"], trials, 0.1)


@pytest.mark.parametrize(("truth", "family", "method", "trials"), cases(*METHODS, quick=[3]), ids=repr)
def test_the_zero_beta_model(truth, family, method, trials):
    def trial(seed):
        options = {"family": family, "method": method, **simulation(seed, method)}
        clear, flat, broken = (
            ea.zero_beta_test(pricing.black(seed, truth, rate=0.03, **change), **options)
            for change in ({}, {"spread": 0}, {"alpha": 0.02 if truth == SKEWED else 0.005})
        )
        return {
            "size": clear.verdict == "rejected",
            "misses": clear.rate_set is not None and 0.03 not in clear.rate_set,
            "rules out zero": clear.rate_set is not None and 0 not in clear.rate_set,
            "no law fits": clear.rate_set is None,
            "misses, all betas one": flat.rate_set is not None and 0.03 not in flat.rate_set,
            "unbounded, all betas one": flat.rate_set is not None and not flat.rate_set.is_bounded,
            "power": broken.verdict == "rejected",
        }

    found = counts(trial, trials, "zero beta", truth, method)
    assert_level(found["size"], trials, is_exact=False)
    for outcome in ("misses", "misses, all betas one"):
        assert_level(found[outcome], trials, is_exact=truth == family == NORMAL)
    assert_more_than(found["power"], trials, 0.05)


@pytest.mark.parametrize(
    ("truth", "family", "spreads", "trials"),
    cases(
        *(
            (truth, family, spreads)
            for spreads in [(0.4,), (0.0,), (0.4, 0.4, 0.4), (0.4, 0.4, 0.0)]
            for truth, family in [(NORMAL, NORMAL), (HEAVY, HEAVY), (MIXED, MIXED), (HEAVY, T_GRID)]
        ),
        quick=[4, 9],
    ),
    ids=repr,
)
def test_the_sets_of_the_premia(truth, family, spreads, trials):
    """The last factor may be useless. In a false model its usual t then finds a premium."""

    def trial(seed):
        (sample, premia), (false, _) = (
            pricing.priced(seed, truth, spreads=spreads, alpha=alpha, nobs=120) for alpha in (0, 0.005)
        )
        result, broken = (ea.risk_premia(item, family=family, **simulation(seed)) for item in (sample, false))
        sets, last = list(result.table["robust_set"].iloc[1:]), broken.table.iloc[-1]
        return {
            "misses": not all(premium in found for premium, found in zip(premia, sets, strict=True)),
            "bounded": sets[-1].is_bounded,
            "rules out zero": 0 not in sets[-1],
            "size": result.verdict == "rejected",
            "power": broken.verdict == "rejected",
            "false model: Fama-MacBeth t": abs(last["estimate"] / last["fama_macbeth_se"]) > 1.96,
            "false model: Shanken t": abs(last["estimate"] / last["shanken_se"]) > 1.96,
            "false model: bounded": last["robust_set"].kind == "interval",
        }

    found = counts(trial, trials, "premia", truth, family, spreads)
    assert_level(found["misses"], trials, is_exact=truth == family == NORMAL and len(spreads) == 1)
    assert_level(found["size"], trials, is_exact=False)
    if spreads[-1]:  # with a useless factor, a huge premium explains any alphas
        assert_more_than(found["power"], trials, 0.05)
        assert_more_than(found["bounded"], trials, 0.5)
    else:
        assert_level(found["bounded"], trials, is_exact=False)
        assert_more_than(found["false model: Fama-MacBeth t"], trials, 0.1)


@pytest.mark.long
def test_the_sets_of_the_premia_with_an_outlier_in_a_useless_factor():
    """Which makes the null law depend strongly on the direction of the premia."""
    source, trials = np.random.default_rng(5), 2000
    factors = source.normal(size=(120, 2))
    factors[7, 1] += 30
    factors = 0.01 * (factors - factors.mean(axis=0)) / factors.std(axis=0)
    betas, premia = np.outer([1, 0], source.normal(size=24)), np.array([0.002, 0.1])

    def trial(seed):
        returns = (factors + premia) @ betas + 0.01 * reference.errors(source, "t", (3,), 120, 24)
        table = ea.risk_premia(support.unread(returns, factors), family=HEAVY, **simulation(seed)).table
        return {"misses": not all(map(ea.RobustSet.__contains__, table["robust_set"][1:], premia))}

    assert_level(counts(trial, trials, "premia, with an outlier")["misses"], trials, is_exact=False)


def models(seed, law, means, nobs):
    """The market and two more factors, which have these alphas on it and one variance."""
    source = np.random.default_rng(seed)
    market = source.normal(0.006, 0.045, (nobs, 1))
    others = means + 0.3 * market + 0.02 * reference.errors(source, law.name, law.points()[0], nobs, 2)
    return support.unread(market + source.normal(0, 0.02, (nobs, 2)), np.hstack([market, others]))


@pytest.mark.parametrize(
    ("law", "trials"), cases([NORMAL], [HEAVY], [SKEWED], quick=[], trials=2000), ids=repr
)
def test_nested_models(law, trials):
    def trial(seed):
        outcomes = {}
        for name, alpha in (("size", 0), ("power", 0.02 if law == SKEWED else 0.008)):
            sample = models(seed, law, alpha, 60)
            found = ea.compare_models(
                sample, [["X0"], ["X0", "X1", "X2"]], families=[law], **simulation(seed)
            )
            [pair] = found.pairs.to_dict("records")
            outcomes[f"{name} of F"] = pair["verdict"] == "rejected"
            outcomes[name] = pair[f"{law.label}: verdict"] == "rejected"
        return outcomes

    found = counts(trial, trials, "nested", law)
    for outcome in ["size", "size of F"] if law == NORMAL else ["size"]:
        assert_level(found[outcome], trials, is_exact=True)
    assert_more_than(found["power"], trials, 0.1)


@pytest.mark.parametrize(("nobs", "trials"), cases([60], [738], quick=[], trials=2000))
def test_models_that_are_not_nested(nobs, trials):
    """The test is asymptotic, so only the long sample is held to the level."""

    def trial(seed):
        truths = {"size, spanned": [0, 0], "size": [0.005, 0.005], "power": [0.008, 0]}
        pairs = {
            name: ea.compare_models(
                models(seed, NORMAL, means, nobs), [["X0", "X1"], ["X0", "X2"]], families=[]
            )
            for name, means in truths.items()
        }
        return {name: found.pairs["verdict"][0] == "rejected" for name, found in pairs.items()}

    found = counts(trial, trials, "not nested", nobs)
    assert_level(found["size, spanned"], trials, is_exact=False)
    if nobs > 60:
        assert_level(found["size"], trials, is_exact=False)
    assert_more_than(found["power"], trials, 0.05)


@pytest.mark.parametrize("errors", ["normal", "real"])
@pytest.mark.parametrize(("nobs", "trials"), cases([60], [240], [738], quick=[1], trials=2000))
def test_six_factors_against_one(nobs, errors, trials):
    """Their true Sharpe ratios are equal, or the single factor's squared ratio is four times as high."""
    sample = ea.load_example(factors="Carhart")
    real = np.column_stack([sample.factors, sample.returns[["Enrgy", "Utils", "Hlth"]]])
    real = real - real.mean(axis=0)
    real /= real.std(axis=0)
    if errors == "normal":
        real = np.random.default_rng(0).multivariate_normal(np.zeros(7), np.cov(real.T), 100_000)
        real -= real.mean(axis=0)
    six = np.ones(6) * 0.15 / np.sqrt(np.linalg.inv(np.cov(real[:, 1:].T, ddof=0)).sum())
    names = [f"X{number}" for number in range(7)]

    def trial(seed):
        rows, outcomes = real[np.random.default_rng(seed).integers(len(real), size=nobs)], {}
        for truth, sharpe in (("size", 0.15), ("power", 0.3)):
            factors = pd.DataFrame(rows + np.append(sharpe * real[:, 0].std(), six), columns=names)
            periods = (
                ea.Sample(factors[[]], factors[used], None, factors.index[:0], ())
                for used in (names[1:], names[:1])
            )
            pair = compare(("six", "one"), *periods)
            for kind, tested in (("plain", pair), ("adjusted", pair.adjusted)):
                is_rejected = tested.verdict(0.05) == "rejected"
                if truth == "size":
                    outcomes |= {f"{kind} favours six": tested.higher == "six", f"{kind} size": is_rejected}
                else:
                    outcomes[f"{kind} power"] = is_rejected and tested.higher == "one"
        return outcomes

    found = counts(trial, trials, "six against one", nobs, errors)
    support.assert_rate(found["adjusted favours six"], trials, 0.55, at_most=True)
    assert_more_than(found["plain favours six"], trials, 0.5)
    assert_level(found["adjusted size"], trials, is_exact=False)


@pytest.mark.parametrize(("law", "trials"), cases([NORMAL], [HEAVY], quick=[0]), ids=repr)
def test_the_adjusted_p_values_of_the_alphas(law, trials):
    """One portfolio in twelve has an alpha."""

    def trial(seed):
        returns, factors = pricing.arrays(pricing.black(seed, law, rate=0))
        table = ea.alpha_table(support.unread(returns + 0.012 * np.eye(12)[0], factors), seed=seed)
        marked = {name: table[f"{name}_p_value"] <= 0.05 for name in ("holm", "block")}
        marked["Newey-West t"] = table["newey_west_t"].abs() > 1.96
        wrong = {f"{name} errs": marks.iloc[1:].any() for name, marks in marked.items()}
        return wrong | {f"{name} finds": marks.iloc[0] for name, marks in marked.items()}

    found = counts(trial, trials, "alphas", law)
    for name in ("holm", "block") if law == NORMAL else ("block",):
        assert_level(found[f"{name} errs"], trials, is_exact=False)
        assert_more_than(found[f"{name} finds"], trials, 0.1)
    assert_more_than(found["Newey-West t errs"], trials, 0.2)

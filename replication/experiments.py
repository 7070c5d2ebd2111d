"""For each published table, the figure of any of its cells. Each experiment is run only once."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

import exactalpha as ea
from exactalpha.experiments.designs import paper_factors
from exactalpha.families import FAMILIES
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.simulate import Batch, Target, simulate
from exactalpha.montecarlo.single import ordered_residuals
from exactalpha.montecarlo.streams import BlockStream
from exactalpha.statistics.catalog import ARCH_TESTS, DIAGNOSTICS, names_in
from exactalpha.statistics.closed import omnibus
from exactalpha.statistics.measures import Plan, regressor_basis
from exactalpha.statistics.normality import normality_statistics
from exactalpha.statistics.textbook import standard_score
from exactalpha.vectors.lanes import LANES

Row = dict[str, str]
Rates = dict[tuple[str, str, str], float]  # by truth, test and method

_FIT_TRUTHS = [
    "normal",
    *(f"t {kappa}" for kappa in (5, 10, 20, 30, 40, 50)),
    *(f"mixture 0.5 {omega}" for omega in (3, 2.5, 2, 1.5)),
    *(f"stable {alpha} 0" for alpha in (1.8, 1.85, 1.9, 1.95, 1.98)),
]
_EFFECTS = {
    "garch": [(0.4, 0), (0.9, 0), (0.25, 0.65), (0.4, 0.5)],
    "ar": [(0.5, 0), (0.9, 0), (0.5, 0.2), (0.1, -0.2)],
}
_SINGLE_TRUTHS = ["normal", "beta", "cauchy", "gamma", "lognormal", "t 5"]
_LAWS = {"lognormal": "lognormal(1.5)"}  # the paper gives no σ; docs/validation.md says why this one
# k for each T. The headings of the tables say 6 and 8 for the first two; docs/validation.md says why not.
_REGRESSORS = {25: 5, 50: 7, 100: 11, 300: 17}
# The 5% points of Table 1.2 of the 1998 paper, at T = 25, 50, 100 and 300.
_POINTS = {
    "ks": (0.173, *(0.886 / nobs**0.5 for nobs in (50, 100, 300))),
    "vm": (0.12125, 0.1225, 0.125, 0.126),
    "ad": (0.71625, 0.7285, 0.742, 0.752),
    "sf": (1.99, 2.31, 2.56, 2.67),
    "sw": (0.918, 0.947, np.nan, np.nan),
    "fb": (0.958, 0.977, 0.987, np.nan),
    "low": (-2.97, -2.74, -2.54, -2.316),
    "high": (0.74, 1.06, 1.31, 1.528),
}


def _truth(errors: str, **effects: Any) -> ea.Truth:
    name, *values = errors.split()
    return ea.Truth(
        FAMILIES[name](*map(float, values)) if name in FAMILIES else _LAWS.get(name, name), **effects
    )


def _rates(result: ea.PowerResult) -> Rates:
    return result.table.set_index(["truth", "test", "method"])["rate"].to_dict()


def _test_and_method(column: str, usual: str) -> tuple[str, str]:
    test, _, method = column.partition(" ")
    return test, method or usual


@functools.cache
def _fit(design: str, trials: int) -> Rates:
    tests = ["msk", "esk_m", "eku_m", "csk_m", "md", "jb", "esk_kd", "eku_kd", "csk_kd"]
    truths = map(_truth, _FIT_TRUTHS)
    return _rates(ea.size_and_power(f"2003-{design}", truths, tests=tests, trials=trials, replications=999))


def fit_size(row: Row, column: str, trials: int) -> float:
    return _fit(row["design"], trials)["normal", *_test_and_method(column, "mc")]


def fit_power(design: str, row: Row, column: str, trials: int) -> float:
    return _fit(design, trials)[str(_truth(row["errors"])), column, "mc"]


@functools.cache
def _serial(errors: str, nseries: int, lags: int, trials: int) -> Rates:
    truths = [_truth(errors)] + [
        _truth(errors, **{kind: values}, equations=nseries * quarters // 4)
        for kind, own in _EFFECTS.items()
        for values in own
        for quarters in (1, 2, 3)
    ]
    result = ea.size_and_power(
        "2008",
        truths,
        portfolios=nseries,
        tests=[test for test in names_in(DIAGNOSTICS) if test != "ling_li"],
        methods=["asymptotic", "bonferroni", "mc", "mmc"],
        family=ea.Normal() if errors == "normal" else ea.StudentT("2:10:1"),
        lags=lags,
        trials=trials,
        replications=999,
    )
    return {
        (truth, test, method.replace("mmc", "mc")): rate
        for (truth, test, method), rate in _rates(result).items()
    }


def serial_size(row: Row, column: str, trials: int) -> float:
    rates = _serial(row["errors"], int(row["n"]), int(row["G"]), trials)
    return rates[str(_truth(row["errors"])), *_test_and_method(column, "mc")]


def serial_power(row: Row, column: str, trials: int) -> float:
    test, *sizes = column.split()
    nseries, lags = (int(size[2:]) for size in sizes)
    kind = "garch" if test in ARCH_TESTS else "ar"
    effect = {kind: tuple(map(float, row[kind].split()))}
    truth = _truth(row["errors"], **effect, equations=int(nseries * float(row["share"])))
    return _serial(row["errors"], nseries, lags, trials)[str(truth), test, "mc"]


def _single_factors(nobs: int, dummies: str | None) -> Array:
    if dummies is None:
        return np.empty((nobs, 0))
    if dummies == "cauchy":
        return np.random.default_rng(0).standard_cauchy((nobs, _REGRESSORS[nobs] - 1))
    return paper_factors(nobs, _REGRESSORS[nobs] - 1 - int(dummies), int(dummies))


@functools.cache
def _single(nobs: int, dummies: str | None, replications: int, trials: int) -> Rates:
    factors, truths = _single_factors(nobs, dummies), map(_truth, _SINGLE_TRUTHS)
    options: dict = {"portfolios": 1, "tests": "normality", "methods": "mc", "trials": trials}
    return _rates(ea.size_and_power(factors, truths, replications=replications, **options))


@functools.cache
def _tabulated(nobs: int, dummies: str | None, errors: str, trials: int) -> dict[str, float]:
    """How often each statistic passes the critical value that the paper took from tables."""
    basis, blocks = regressor_basis(_single_factors(nobs, dummies)), -(-trials // LANES)
    stream = BlockStream(1, [(0, block) for block in range(blocks)], nobs, 1)
    returns = _truth(errors).draw(stream, np.random.default_rng(1), blocks * LANES)[:trials, :, 0]
    found = normality_statistics(ordered_residuals(returns, basis), len(basis))
    point = {name: points[list(_REGRESSORS).index(nobs)] for name, points in _POINTS.items()}
    score = standard_score("dagostino", found["dagostino"], nobs)
    rejects = {
        **{test: found[test] > point[test] for test in ("ks", "vm", "ad")},
        "ks_s": found["ks"] * (nobs**0.5 - 0.01 + 0.85 / nobs**0.5) > 0.895,
        "vm_s": found["vm"] * (1 + 0.5 / nobs) > 0.126,
        "ad_s": found["ad"] * (1 + 0.75 / nobs + 2.25 / nobs**2) > 0.752,
        **{test: nobs * (1 - found[test]) > point["sf"] for test in ("sf", "wb")},
        **{test: found[test] < point[test] for test in ("sw", "fb")},
        **{test: found[test] > special.chdtri(2, 0.05) for test in ("jb_single", "jb_k")},
        "dagostino": (score < point["low"]) | (score > point["high"]),
    }
    return {test: float(own.mean()) for test, own in rejects.items()}


def single(row: Row, column: str, trials: int) -> float:
    nobs, dummies, errors = int(row.get("T", 25)), row.get("dummies"), row.get("errors", "normal")
    if row.get("method") == "tabulated":
        return _tabulated(nobs, dummies, errors, trials)[column]
    replications = int(row.get("N", 79 if column == "dagostino" else 99))
    return _single(nobs, dummies, replications, trials)[str(_truth(errors)), column, "mc"]


def urzua_statistics(nobs: int, trials: int) -> Array:
    """Of bivariate normal observations."""
    batches = [Batch(trials, Plan.of(["urzua"]))]
    basis = regressor_basis(np.empty((nobs, 0)))
    [[[measures]]] = simulate(ea.Normal(), [()], [Target(basis, batches)], 2, Simulation())
    return omnibus("urzua", measures, nobs, 2)


def urzua(row: Row, column: str, trials: int) -> float:
    statistics = urzua_statistics(int(row["T"]), trials)
    return float(statistics.mean() / 9 if column == "ratio" else np.quantile(statistics, 0.9))


@dataclass(frozen=True)
class Experiment:
    keys: int  # how many leading columns of the published file name a row
    trials: int  # as in the paper
    cell: Callable[[Row, str, int], float]
    is_rate: bool = True


EXPERIMENTS = {
    "2003-1": Experiment(1, 1000, fit_size),
    "2003-2": Experiment(1, 1000, functools.partial(fit_power, "I")),
    "2003-3": Experiment(1, 1000, functools.partial(fit_power, "II")),
    "2003-4": Experiment(1, 1000, functools.partial(fit_power, "III")),
    "2008-1": Experiment(3, 1000, serial_size),
    "2008-2": Experiment(3, 1000, serial_power),
    "2008-3": Experiment(3, 1000, serial_power),
    "1998-2": Experiment(3, 10_000, single),
    "1998-3": Experiment(3, 10_000, single),
    "1998-4": Experiment(3, 10_000, single),
    "1998-5": Experiment(2, 10_000, single),
    "1989-I": Experiment(1, 10_000, urzua, is_rate=False),
}

"""For each published table, the figure of any of its cells. Each experiment is run only once."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

import exactalpha as ea
from replication.internals import Array, single_equation_statistics, urzua_statistics

Row = dict[str, str]  # the cells that name a row of a published table, by column
Rates = dict[tuple[str, str, str], float]  # by truth, test and method

_FAMILIES: dict[str, Callable[..., Any]] = {
    "normal": ea.Normal,
    "t": ea.StudentT,
    "mixture": ea.Mixture,
    "stable": ea.Stable,
}
_LAWS = {"lognormal": "lognormal(1.5)"}  # the paper gives no σ; README.md says why this one


def _truth(errors: str, **effects: Any) -> ea.Truth:
    """From the name of a law and its parameters, such as "mixture 0.5 3"."""
    name, *parameters = errors.split()
    law = _FAMILIES[name](*map(float, parameters)) if name in _FAMILIES else _LAWS.get(name, name)
    return ea.Truth(law, **effects)


def rates_of(result: ea.PowerResult) -> Rates:
    return result.table.set_index(["truth", "test", "method"])["rate"].to_dict()


def _test_and_method(column: str) -> tuple[str, str]:
    test, _, method = column.partition(" ")
    return test, method or "mc"


# Dufour, Khalaf and Beaulieu (2003)

_FIT_TESTS = ["msk", "esk_m", "eku_m", "csk_m", "md", "jb", "esk_kd", "eku_kd", "csk_kd"]
_FIT_TRUTHS = [
    "normal",
    *(f"t {kappa}" for kappa in (5, 10, 20, 30, 40, 50)),
    *(f"mixture 0.5 {omega}" for omega in (3, 2.5, 2, 1.5)),
    *(f"stable {alpha} 0" for alpha in (1.8, 1.85, 1.9, 1.95, 1.98)),
]


@functools.cache
def _fit(design: str, trials: int) -> Rates:
    truths = map(_truth, _FIT_TRUTHS)
    result = ea.size_and_power(f"2003-{design}", truths, tests=_FIT_TESTS, trials=trials, replications=999)
    return rates_of(result)


def fit_size(row: Row, column: str, trials: int) -> float:
    return _fit(row["design"], trials)["normal", *_test_and_method(column)]


def fit_power(design: str, row: Row, column: str, trials: int) -> float:
    return _fit(design, trials)[str(_truth(row["errors"])), column, "mc"]


# Dufour, Khalaf and Beaulieu (2008)

_SERIAL_TESTS = ["engle", "lee_king", "hosking_arch", "ljung_box", "variance_ratio", "hosking"]
_EFFECTS = {
    "garch": [(0.4, 0), (0.9, 0), (0.25, 0.65), (0.4, 0.5)],
    "ar": [(0.5, 0), (0.9, 0), (0.5, 0.2), (0.1, -0.2)],
}
_SHARES = (0.25, 0.5, 0.75)  # of the equations, that have the effect


@dataclass(frozen=True)
class SerialCell:
    """What a cell of the 2008 paper measures."""

    errors: str
    nseries: int
    lags: int
    truth: ea.Truth
    test: str
    method: str

    @classmethod
    def at(cls, row: Row, column: str) -> "SerialCell":
        """The table of size has n and G in its rows; those of power, in columns like "engle n=20 G=2"."""
        errors = row["errors"]
        if "share" not in row:
            return cls(errors, int(row["n"]), int(row["G"]), _truth(errors), *_test_and_method(column))
        test, n_label, g_label = column.split()
        nseries, lags = int(n_label.removeprefix("n=")), int(g_label.removeprefix("G="))
        effect = {kind: tuple(map(float, row[kind].split())) for kind in _EFFECTS if kind in row}
        truth = _truth(errors, **effect, equations=int(nseries * float(row["share"])))
        return cls(errors, nseries, lags, truth, test, "mc")


@functools.cache
def _serial(errors: str, nseries: int, lags: int, trials: int) -> Rates:
    alternatives = [
        _truth(errors, **{kind: coefficients}, equations=int(nseries * share))
        for kind, choices in _EFFECTS.items()
        for coefficients in choices
        for share in _SHARES
    ]
    result = ea.size_and_power(
        "2008",
        [_truth(errors), *alternatives],
        portfolios=nseries,
        tests=_SERIAL_TESTS,
        methods=["asymptotic", "bonferroni", "mc", "mmc"],
        family=ea.Normal() if errors == "normal" else ea.StudentT("2:10:1"),
        lags=lags,
        trials=trials,
        replications=999,
    )
    return {
        (truth, test, method.replace("mmc", "mc")): rate
        for (truth, test, method), rate in rates_of(result).items()
    }


def serial(row: Row, column: str, trials: int) -> float:
    cell = SerialCell.at(row, column)
    return _serial(cell.errors, cell.nseries, cell.lags, trials)[str(cell.truth), cell.test, cell.method]


# Dufour, Farhat, Gardiol and Khalaf (1998)

_SINGLE_TRUTHS = ["normal", "beta", "cauchy", "gamma", "lognormal", "t 5"]
# k for each T. The headings of the tables say 6 and 8 for the first two; README.md says why not.
_REGRESSORS = {25: 5, 50: 7, 100: 11, 300: 17}
# The 5% points of the paper's Table 1.2, by T. NaN where it has none.
_CRITICAL_VALUES = {
    "ks": {25: 0.173} | {nobs: 0.886 / nobs**0.5 for nobs in (50, 100, 300)},
    "vm": {25: 0.12125, 50: 0.1225, 100: 0.125, 300: 0.126},
    "ad": {25: 0.71625, 50: 0.7285, 100: 0.742, 300: 0.752},
    "sf": {25: 1.99, 50: 2.31, 100: 2.56, 300: 2.67},
    "sw": {25: 0.918, 50: 0.947, 100: np.nan, 300: np.nan},
    "fb": {25: 0.958, 50: 0.977, 100: 0.987, 300: np.nan},
    "dagostino low": {25: -2.97, 50: -2.74, 100: -2.54, 300: -2.316},
    "dagostino high": {25: 0.74, 50: 1.06, 100: 1.31, 300: 1.528},
}


def _single_factors(nobs: int, dummies: str | None) -> Array:
    """`dummies` is a count, "cauchy" for Cauchy regressors, or None for raw observations."""
    if dummies is None:
        return np.empty((nobs, 0))
    source = np.random.default_rng(0)
    nfactors = _REGRESSORS[nobs] - 1  # k counts the constant
    if dummies == "cauchy":
        return source.standard_cauchy((nobs, nfactors))
    ndummies = int(dummies)
    normals = source.standard_normal((nfactors - ndummies, nobs)).T
    first_dummy_date = nobs - ndummies
    return np.column_stack([normals, np.eye(nobs)[:, first_dummy_date:]])


@functools.cache
def _single(nobs: int, dummies: str | None, replications: int, trials: int) -> Rates:
    result = ea.size_and_power(
        _single_factors(nobs, dummies),
        map(_truth, _SINGLE_TRUTHS),
        portfolios=1,
        tests="normality",
        methods="mc",
        trials=trials,
        replications=replications,
    )
    return rates_of(result)


@functools.cache
def _tabulated(nobs: int, dummies: str | None, errors: str, trials: int) -> dict[str, float]:
    """How often each statistic passes the critical value that the paper took from tables."""
    statistics = single_equation_statistics(_single_factors(nobs, dummies), _truth(errors), trials)
    critical = {name: by_nobs[nobs] for name, by_nobs in _CRITICAL_VALUES.items()}
    dagostino = statistics["dagostino"]
    rejections = {
        **{test: statistics[test] > critical[test] for test in ("ks", "vm", "ad")},
        # Stephens' modified statistics, whose critical values do not depend on T.
        "ks_s": statistics["ks"] * (nobs**0.5 - 0.01 + 0.85 / nobs**0.5) > 0.895,
        "vm_s": statistics["vm"] * (1 + 0.5 / nobs) > 0.126,
        "ad_s": statistics["ad"] * (1 + 0.75 / nobs + 2.25 / nobs**2) > 0.752,
        **{test: nobs * (1 - statistics[test]) > critical["sf"] for test in ("sf", "wb")},
        **{test: statistics[test] < critical[test] for test in ("sw", "fb")},
        **{test: statistics[test] > special.chdtri(2, 0.05) for test in ("jb_single", "jb_k")},
        "dagostino": (dagostino < critical["dagostino low"]) | (dagostino > critical["dagostino high"]),
    }
    return {test: float(rejected.mean()) for test, rejected in rejections.items()}


def single(row: Row, column: str, trials: int) -> float:
    nobs, dummies, errors = int(row.get("T", 25)), row.get("dummies"), row.get("errors", "normal")
    if row.get("method") == "tabulated":
        return _tabulated(nobs, dummies, errors, trials)[column]
    replications = int(row.get("N", 79 if column == "dagostino" else 99))
    return _single(nobs, dummies, replications, trials)[str(_truth(errors)), column, "mc"]


# Urzúa (1989)

_URZUA_ASYMPTOTIC_MEAN = 9  # the degrees of freedom, n(n + 1)(n + 2)(n + 7)/24, at n = 2


def urzua(row: Row, column: str, trials: int) -> float:
    statistics = urzua_statistics(int(row["T"]), trials)
    if column == "ratio":
        return float(statistics.mean() / _URZUA_ASYMPTOTIC_MEAN)
    return float(np.quantile(statistics, 0.9))


@dataclass(frozen=True)
class Experiment:
    subject: str
    row_keys: tuple[str, ...]  # the columns of the published file that name a row
    trials: int  # as in the paper
    cell: Callable[[Row, str, int], float]
    is_rate: bool = True


PAPERS = {
    "2003": "Dufour, Khalaf and Beaulieu (2003)",
    "2008": "Dufour, Khalaf and Beaulieu (2008)",
    "1998": "Dufour, Farhat, Gardiol and Khalaf (1998)",
    "1989": "Urzúa (1989)",
}
# By the paper's year and the table's number.
EXPERIMENTS = {
    "2003-1": Experiment("size", ("design",), 1000, fit_size),
    "2003-2": Experiment("power, design I", ("errors",), 1000, functools.partial(fit_power, "I")),
    "2003-3": Experiment("power, design II", ("errors",), 1000, functools.partial(fit_power, "II")),
    "2003-4": Experiment("power, design III", ("errors",), 1000, functools.partial(fit_power, "III")),
    "2008-1": Experiment("size", ("errors", "n", "G"), 1000, serial),
    "2008-2": Experiment("power against ARCH", ("errors", "share", "garch"), 1000, serial),
    "2008-3": Experiment("power against serial correlation", ("errors", "share", "ar"), 1000, serial),
    "1998-2": Experiment("raw observations", ("T", "method", "errors"), 10_000, single),
    "1998-3": Experiment("size with regression residuals", ("T", "method", "dummies"), 10_000, single),
    "1998-4": Experiment("power with regression residuals", ("T", "dummies", "errors"), 10_000, single),
    "1998-5": Experiment("power by the number of replications", ("errors", "N"), 10_000, single),
    "1989-I": Experiment("critical values", ("T",), 10_000, urzua, is_rate=False),
}

"""How often does each test reject under a chosen truth?"""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from exactalpha.data.names import as_names
from exactalpha.errors import InputError, check_choice, listing
from exactalpha.experiments.designs import Design, checked_design
from exactalpha.experiments.trials import TRIALS_IN_A_UNIT, Experiment, Key
from exactalpha.experiments.truths import Truth
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.execution.simulation import Simulation, require_whole
from exactalpha.montecarlo.simulate import Progress
from exactalpha.procedures.checks import dummy_problem, lag_problem, too_few_for_normality
from exactalpha.procedures.diagnostics import DEFAULT_LAGS, checked_lags
from exactalpha.procedures.result import Summarized, checked_family, checked_tests, exactness_notes
from exactalpha.procedures.stages import METHODS, Stages, methods_for
from exactalpha.statistics.catalog import DIAGNOSTICS, EFFICIENCY, FIRST_STAGE, GROUPS, NORMALITY, TESTS
from exactalpha.statistics.measures import dates_for_fit, regressor_basis
from exactalpha.statistics.normality import TWO_SIDED
from exactalpha.statistics.textbook import has_textbook_p_value

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MAX_TRIALS = 1_000_000
CONFIDENCE = 0.95
_COLUMNS = ["truth", "test", "family", "method", "rate", "low", "high", "rejections", "trials", "reason"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerResult(Summarized):
    """The outcome of `size_and_power`.

    Attributes:
        table: A row for each truth, test and method: the `rate` of rejection, its exact 95% binomial interval
            from `low` to `high`, `rejections`, `trials`, and the `reason` if the test cannot be computed.
    """

    table: pd.DataFrame
    truths: tuple[Truth, ...]
    design: Design
    family: Family
    level: float
    trials: int
    replications: int
    seed: int
    notes: tuple[str, ...]

    def plot(self, tests: str | Iterable[str] | None = None) -> "Figure":
        """The rates of some tests, or of all: power curves over the truths, or bars for a single truth."""
        from exactalpha.report.figures.power import power_figure

        return power_figure(self, None if tests is None else as_names(tests))


def size_and_power(
    design: Any,
    truths: Truth | Iterable[Truth] | None = None,
    *,
    portfolios: int | None = None,
    tests: str | Iterable[str] = EFFICIENCY,
    methods: str | Iterable[str] | None = None,
    family: Family | None = None,
    lags: int = DEFAULT_LAGS,
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = FIRST_STAGE,
    trials: int = 1000,
    replications: int = 199,
    seed: int = 1,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> PowerResult:
    """Simulate returns under each truth, test them, and count the rejections.

    Every trial runs the Monte Carlo tests afresh, so the trials are independent. A grid is never refined.

    Args:
        design: A `Sample`, for its factors and number of portfolios; the factors as an array; or a design of
            the papers: "2003-I", "2003-II", "2003-III", "2008" or "1998".
        truths: By default `Truth()`, normal errors under which every null holds.
        portfolios: n, in place of the design's.
        tests: Names of tests or of their groups, as for `run_study`. Normality tests use the first equation.
        methods: Which to keep of "asymptotic", "bonferroni", "exact", "mc", "mmc" and "csmmc", if not all.
        family: What the joint Monte Carlo tests assume.
        trials: How many samples to draw under each truth.

    The other options are those of `diagnostic_test`.
    """
    plan, family, names = checked_design(design, portfolios), checked_family(family), checked_tests(tests)
    if others := [name for name in names if TESTS[name].group not in GROUPS]:
        raise InputError(f"There are no experiments for {listing(others)}. Choose from {listing(GROUPS)}.")
    truths = _checked_truths(truths, plan)
    stages, lags = Stages.checked(level, fit_level, first_stage), checked_lags(lags)
    simulation = Simulation(replications, seed, workers, scheduler=scheduler)
    require_whole("trials", trials, 1, MAX_TRIALS)
    if "lr" in names:
        family.require_mean()
    for method in () if methods is None else (methods := as_names(methods)):
        check_choice("method", method, ("asymptotic", "bonferroni", "exact", *METHODS))
    keys = [
        key for name in names for key in _keys(name, family, plan) if methods is None or key[1] in methods
    ]
    reasons = {key: _reason(key, plan, lags) for key in keys}
    usable = [key for key in keys if not reasons[key]]
    if not usable:
        raise InputError(
            next(iter(reasons.values()), "None of these tests has such a method. Leave `methods` out.")
        )
    cutoffs = {
        stages.cutoff(method) / (1 + (test == TWO_SIDED)) for test, method in usable if method in METHODS
    }
    cutoffs |= {stages.fit_level for _, method in usable if method == "csmmc"}
    notes = exactness_notes(sorted(cutoffs), replications) if cutoffs else []
    if any(method in METHODS and TESTS[test].by_column for test, method in usable):
        notes += [f"{note} Here that holds." for note in family.remarks(signed=True, by_column=True)]

    basis = regressor_basis(plan.factors)
    experiment = Experiment(
        basis, plan.nseries, truths, usable, family, lags, stages.first, stages.fit_level, replications, seed
    )
    counts = {key: np.zeros(len(truths), dtype=int) for key in usable}
    starts = range(0, trials, TRIALS_IN_A_UNIT)
    with simulation.running() as running, closing(experiment.run(len(starts), running, progress)) as units:
        for start, found in zip(starts, units, strict=True):
            for key, p_values in found.items():
                counts[key] += (p_values[: trials - start] <= stages.cutoff(key[1])).sum(axis=0)

    rows = []
    for position, truth in enumerate(truths):
        for test, method in keys:
            assumed = family if method in METHODS and TESTS[test].group != NORMALITY else Normal()
            row = {"truth": str(truth), "test": test, "family": assumed.name, "method": method}
            row |= {"reason": reasons[test, method]}
            rows.append(
                row | (_rate(int(counts[test, method][position]), trials) if (test, method) in counts else {})
            )
    return PowerResult(
        table=pd.DataFrame(rows, columns=_COLUMNS).astype({"rejections": "Int64", "trials": "Int64"}),
        truths=tuple(truths),
        design=plan,
        family=family,
        level=stages.level,
        trials=trials,
        replications=replications,
        seed=seed,
        notes=tuple(notes),
    )


def _checked_truths(truths: Truth | Iterable[Truth] | None, design: Design) -> list[Truth]:
    found = [Truth()] if truths is None else list(truths) if isinstance(truths, Iterable) else [truths]
    if not found or not all(isinstance(truth, Truth) for truth in found):
        raise InputError("The truths must be one or more of Truth(…), such as Truth(StudentT(5)).")
    for truth in found:
        if (truth.equations or 0) > design.nseries:
            raise InputError(
                f"equations = {truth.equations} is more than the design's {design.nseries}. Give fewer."
            )
    return list({str(truth): truth for truth in found}.values())


def _keys(name: str, family: Family, design: Design) -> Iterator[Key]:
    test = TESTS[name]
    is_single = test.group == NORMALITY
    if has_textbook_p_value(name, len(design.factors)) if is_single else test.closed_form:
        yield name, test.closed_form
    if test.group == EFFICIENCY:
        yield "grs", "exact"
    yield from ((name, method) for method in methods_for(test.group, Normal() if is_single else family))


def _reason(key: Key, design: Design, lags: int) -> str:
    (nobs, nseries), nregressors = design.shape, design.factors.shape[1] + 1
    group = EFFICIENCY if key[0] == "grs" else TESTS[key[0]].group
    dummies = dummy_problem(regressor_basis(design.factors))
    if group == NORMALITY:
        shortage = too_few_for_normality(nobs, nregressors)
        return f"Too few dates: {shortage}" if shortage else dummies
    is_plain = group == EFFICIENCY and key[1] != "csmmc"
    if nobs < (needed := nseries + nregressors if is_plain else dates_for_fit(nseries, nregressors)):
        return (
            f"Too few dates for so many portfolios: n = {nseries} and k = {nregressors} need T ≥ {needed}, "
            f"and T = {nobs}."
        )
    if dummies and not is_plain:
        return dummies
    return lag_problem(key[0], design.factors, nseries, lags) if group == DIAGNOSTICS else ""


def _rate(count: int, trials: int) -> dict[str, Any]:
    """With the interval of Clopper and Pearson."""
    tail = (1 - CONFIDENCE) / 2
    low = special.betaincinv(count, trials - count + 1, tail) if count else 0.0
    high = special.betaincinv(count + 1, trials - count, 1 - tail) if count < trials else 1.0
    return {"rate": count / trials, "low": low, "high": high, "rejections": count, "trials": trials}

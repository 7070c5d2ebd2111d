"""How often does each test reject under a chosen truth?"""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from exactalpha import presentation
from exactalpha.data.names import as_names
from exactalpha.errors import InputError
from exactalpha.experiments.attempts import Attempt, checked_attempts
from exactalpha.experiments.designs import checked_design
from exactalpha.experiments.trials import TRIALS_IN_A_UNIT, Experiment
from exactalpha.experiments.truths import Truth
from exactalpha.families import Family
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation, require_whole
from exactalpha.presentation import Summarized
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.idle import idle_options, warn_of
from exactalpha.procedures.base.options import (
    DEFAULT_LAGS,
    FIRST_STAGE,
    Options,
    SharedOptions,
    checked_family,
    exactness_notes,
)
from exactalpha.procedures.base.registry import EFFICIENCY, checked_tests
from exactalpha.procedures.joint.definition import joint_tests

MAX_TRIALS = 1_000_000
CONFIDENCE = 0.95
RATE_COLUMNS = ["truth", "test", "family", "method", "rate", "low", "high", "rejections", "trials", "reason"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerResult(Summarized):
    """The outcome of `size_and_power`.

    Attributes:
        table: A row for each truth, test and method: the `rate` of rejection, its exact 95% binomial interval
            from `low` to `high`, `rejections`, `trials`, and the `reason` if the test cannot be computed.
            A truth that explodes has a single row, with that reason.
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

    def plot(self, tests: str | Iterable[str] | None = None) -> "presentation.Figure":
        """The rates of some tests, or of all: power curves over the truths, or bars for a single truth."""
        return presentation.figure(self, tests=None if tests is None else as_names(tests))


@documented
def size_and_power(
    design: Any,
    truths: Truth | Iterable[Truth] | None = None,
    *,
    portfolios: int | None = None,
    tests: str | Iterable[str] = EFFICIENCY,
    methods: str | Iterable[str] | None = None,
    family: Family | None = None,
    lags: int = DEFAULT_LAGS,
    newey_west_lags: int | None = None,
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
        truths: What the returns really are: one `Truth` or several. By default normal errors under which
            every null holds.
        portfolios: The number of equations, in place of the design's.
        tests: Names of tests, or of the groups "efficiency", "fit", "diagnostics" and "normality". Normality
            tests use the first equation. For a restriction such as spanning, a truth's alpha is its only
            departure from the null.
        methods: Which methods to try, such as "asymptotic", "exact", "mc", "csmmc" or "one_stage". By
            default those that `run_study` would run.
        family: The distribution of the errors that the joint Monte Carlo tests assume. Normal by default.
        {arguments: lags, newey_west_lags, level, fit_level, first_stage}
        trials: How many samples to draw under each truth.
        {arguments: replications, seed, workers, scheduler, progress}

    Returns:
        A `PowerResult`, whose `table` has the rate of rejection for each truth, test and method.

    Raises:
        InputError: If an option is out of range, no test can be computed on the design, or every truth
            explodes.

    Example:
        >>> import exactalpha as ea
        >>> result = ea.size_and_power("2003-I", ea.Truth(alpha=1), methods="mc", trials=16, replications=19)
        >>> result.table["rate"].tolist()
        [1.0]

    References:
        {references: fit, diagnostics, normality}
    """
    plan, family, names = checked_design(design, portfolios), checked_family(family), checked_tests(tests)
    options = SharedOptions.among(locals() | {"methods": ()}).checked()  # here they may be closed forms too
    truths = _checked_truths(truths, plan)
    warn_of(idle_options(names, options, FIRST_STAGE))
    attempts = checked_attempts(names, methods, plan, family, options)
    simulation = Simulation(replications, seed, workers, scheduler=scheduler)
    require_whole("trials", trials, 1, MAX_TRIALS)
    for test in joint_tests(names):
        test.check_settings([plan], [family], options)
    reasons = {attempt: attempt.problem(plan, options) for attempt in attempts}
    usable = [attempt for attempt in attempts if not reasons[attempt]]
    if not usable:
        raise InputError(
            next(iter(reasons.values()), "None of these tests has such a method. Leave `methods` out.")
        )
    notes = _notes(usable, family, options, replications)
    experiment = Experiment(plan, truths, usable, family, options, replications, seed)
    counts, failures = _count_rejections(experiment, trials, simulation, progress)

    rows = []
    for position, truth in enumerate(truths):
        if position in failures:
            rows.append(
                {"truth": str(truth), "test": "", "family": "", "method": "", "reason": failures[position]}
            )
            continue
        for attempt, reason in reasons.items():
            row = {"truth": str(truth), "test": attempt.name, "family": attempt.assumes(family)}
            row |= {"method": attempt.method, "reason": reason}
            rows.append(row if reason else row | _rate(int(counts[attempt][position]), trials))
    return PowerResult(
        table=pd.DataFrame(rows, columns=RATE_COLUMNS).astype({"rejections": "Int64", "trials": "Int64"}),
        truths=tuple(truths),
        design=plan,
        family=family,
        level=options.level,
        trials=trials,
        replications=replications,
        seed=seed,
        notes=tuple(notes),
    )


def _notes(attempts: Sequence[Attempt], family: Family, options: Options, replications: int) -> list[str]:
    cutoffs = {cutoff for attempt in attempts for cutoff in attempt.exact_at(options)}
    notes = exactness_notes(sorted(cutoffs), replications) if cutoffs else []
    for method in dict.fromkeys(filter(None, (attempt.joint_method for attempt in attempts))):
        notes += method.notes(replications)
    if any(attempt.joint_method and attempt.test.by_column for attempt in attempts):
        notes += [f"{note} Here that holds." for note in family.remarks(signed=True, by_column=True)]
    return notes


def _count_rejections(
    experiment: Experiment, trials: int, simulation: Simulation, progress: Progress | None
) -> tuple[dict[Attempt, NDArray[np.int_]], dict[int, str]]:
    """Count each attempt's rejections under each truth, and give the reasons of the truths that failed."""
    counts = {attempt: np.zeros(len(experiment.truths), dtype=int) for attempt in experiment.attempts}
    failures: dict[int, str] = {}
    starts = range(0, trials, TRIALS_IN_A_UNIT)
    with simulation.running() as running, closing(experiment.run(len(starts), running, progress)) as units:
        for start, outcomes in zip(starts, units, strict=True):
            failures |= outcomes.failures
            if len(failures) == len(experiment.truths):
                raise InputError(failures[0])
            for attempt in counts:
                # The last unit may have spare trials.
                p_values = outcomes.p_values[attempt.key][: trials - start]
                counts[attempt] += (p_values <= attempt.cutoff(experiment.options)).sum(axis=0)
    return counts, failures


def _checked_truths(truths: Truth | Iterable[Truth] | None, design: Design) -> list[Truth]:
    listed = [Truth()] if truths is None else list(truths) if isinstance(truths, Iterable) else [truths]
    if not listed or not all(isinstance(truth, Truth) for truth in listed):
        raise InputError("The truths must be one or more of Truth(…), such as Truth(StudentT(5)).")
    for truth in listed:
        if (truth.equations or 0) > design.nseries:
            raise InputError(
                f"equations = {truth.equations} is more than the design's {design.nseries}. Give fewer."
            )
    return list({str(truth): truth for truth in listed}.values())


def _rate(count: int, trials: int) -> dict[str, Any]:
    """Return the rate with the interval of Clopper and Pearson."""
    tail = (1 - CONFIDENCE) / 2
    low = special.betaincinv(count, trials - count + 1, tail) if count else 0.0
    high = special.betaincinv(count + 1, trials - count, 1 - tail) if count < trials else 1.0
    return {"rate": count / trials, "low": low, "high": high, "rejections": count, "trials": trials}

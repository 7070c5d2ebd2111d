"""Carry out a planned study, and the models that it compares."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.errors import well_formed
from exactalpha.families import Family
from exactalpha.montecarlo.execution.progress import Progress, no_progress, shares
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.checks import refusal
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.idle import warn_of
from exactalpha.procedures.base.options import DEFAULT_LAGS, FIRST_STAGE, SharedOptions
from exactalpha.procedures.base.registry import EFFICIENCY, TESTS
from exactalpha.procedures.base.separate import SeparateTest, separate_tests
from exactalpha.study.ordering import Listener, Run, with_fit_notes
from exactalpha.study.planning import idle_in, plan_study
from exactalpha.study.results import Study
from exactalpha.study.resuming import assessed


@documented
def run_study(
    periods: Sample | Iterable[Sample],
    *,
    families: Iterable[Family],
    tests: Iterable[str] = (EFFICIENCY,),
    drop: str | Iterable[str] = (),
    models: Any = None,
    methods: str | Iterable[str] | None = None,
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = FIRST_STAGE,
    lags: int = DEFAULT_LAGS,
    newey_west_lags: int | None = None,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Study:
    """Run several tests on each subperiod under each error family, by every method that applies.

    A test that cannot be computed, in too short a period for instance, is reported with its reason while the
    others run.

    Args:
        {arguments: periods}
        families: The distributions of the errors to try, such as `[Normal(), StudentT(), Stable()]`.
        tests: The groups "efficiency", "fit", "diagnostics" and "normality", or single tests by their names
            in the tables, such as "hac", "engle" and "urzua".
        {arguments: drop, models}
        methods: How to deal with a family that has a grid, as `method` of `efficiency_test`. By default both
            "mmc" and "csmmc". The last one is the one that reports lead with.
        {arguments: level, fit_level, first_stage, lags, newey_west_lags}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `Study`. It gives its results as `tables()`, and can `export` a report or `save` itself.

    Raises:
        InputError: If a name is unknown, an option is out of range, or no test can be computed at all.

    Example:
        >>> import exactalpha as ea
        >>> windows = ea.load_example().between("1976", "1985").windows(60)
        >>> study = ea.run_study(windows, families=[ea.Normal(), ea.StudentT(5)])
        >>> study.tables()["summary"]["start"].tolist()
        ['1976-01', '1981-01']

    References:
        {references: stable, fit, diagnostics, normality}
    """
    plan = plan_study(periods, families, tests, models, SharedOptions.among(locals()), replications, seed)
    warn_of(idle_in(plan))
    return complete(plan, workers=workers, cache=cache, scheduler=scheduler, progress=progress)


def complete(
    plan: Study,
    *,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
    show: Listener | None = None,
    announce: Listener | None = None,
) -> Study:
    """Return the plan with its results.

    `show` is given the study of the subperiods that are finished so far. It is not called until something is
    computed, so that a run which ends in an error replaces no results.

    `announce` is given the answer so far, first before anything is simulated. If the analysis gives verdicts,
    that is the plan with the verdict of every period as far as it is known; otherwise what `show` is given.
    """
    with Simulation(plan.replications, plan.seed, workers, cache, scheduler).running() as simulation:
        runs = [Run(part, simulation) for part in plan.parts]
        reporters = shares([run.seconds for run in runs], progress)
        study = runs[0].finish(next(reporters), show, announce)
        others = iter([run.finish(next(reporters), None, None) for run in runs[1:]])
    models = {well_formed(name): next(others) for name in plan.models}
    nested = tuple(part and next(others) for part in plan.nested)
    reasons = [reason for part in (study, *models.values()) for _, _, reason in part.reasons()]
    if all(reasons):
        rest = f" None of the other {len(plan.periods) - 1} subperiods can be tested either."
        raise refusal(reasons[0] + (rest if len(plan.periods) > 1 else ""), plan.periods[0])
    return replace(study, models=models, nested=nested)


def with_separate_tests(study: Study, tests: Sequence[SeparateTest]) -> Study:
    """Return a finished study, with those of `tests` added that it lacks."""
    lacking = [test.name for test in tests if test.name not in study.tests]
    simulation = Simulation(study.replications, study.seed)
    added = []
    for period, entries in study.by_period.items():
        for test in separate_tests(lacking):
            result = assessed(test, [test.name], period, study.options, simulation, no_progress)
            added.append(with_fit_notes(test, result, entries))
    names = tuple(name for name in TESTS if name in (*study.tests, *lacking))
    return replace(study, tests=names, separate=(*study.separate, *added))

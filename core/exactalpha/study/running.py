"""Carry out a planned study, a few subperiods at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.docstrings import documented
from exactalpha.errors import InputError, well_formed
from exactalpha.families import Family
from exactalpha.montecarlo.execution.progress import Progress, shares
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.units import MOST_SAMPLES
from exactalpha.procedures.base.options import DEFAULT_LAGS, FIRST_STAGE
from exactalpha.procedures.base.registry import EFFICIENCY, TESTS
from exactalpha.procedures.base.separate import SeparateTest, separate_tests
from exactalpha.procedures.joint.entries import Entry
from exactalpha.study.forecasting import joint_part, nominal_seconds
from exactalpha.study.planning import plan_study
from exactalpha.study.results import Study
from exactalpha.study.resuming import assessed

_PERIODS_SENT = 64  # at a time, to a scheduler
_SECONDS_UNSEEN = 2.0  # of work, for which a subperiod may be held back to share its draws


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
        families: The laws of the errors to try, such as `[Normal(), StudentT(), Stable()]`.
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
    plan = plan_study(
        periods,
        families,
        tests,
        drop=drop,
        models=models,
        methods=methods,
        level=level,
        fit_level=fit_level,
        first_stage=first_stage,
        lags=lags,
        newey_west_lags=newey_west_lags,
        replications=replications,
        seed=seed,
    )
    return complete(plan, workers=workers, cache=cache, scheduler=scheduler, progress=progress)


def complete(
    plan: Study,
    *,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
    show: Callable[[Study], None] | None = None,
) -> Study:
    """The plan with its results. `show` is given the study of the subperiods finished so far.

    It is not called until something is computed, so that a run which ends in an error replaces no results.
    """
    reporters = shares([_seconds(part, part.periods) for part in plan.parts], progress)
    with Simulation(plan.replications, plan.seed, workers, cache, scheduler).running() as simulation:
        study = _completed(plan, simulation, next(reporters), show)
        models = {
            well_formed(name): _completed(model, simulation, next(reporters), None)
            for name, model in plan.models.items()
        }
        nested = tuple(part and _completed(part, simulation, next(reporters), None) for part in plan.nested)
    reasons = [reason for part in (study, *models.values()) for _, _, reason in part.reasons()]
    if all(reasons):
        others = f" None of the other {len(plan.periods) - 1} subperiods can be tested either."
        raise InputError(f"{reasons[0]}{others if len(plan.periods) > 1 else ''}")
    return replace(study, models=models, nested=nested)


def _seconds(plan: Study, periods: Sequence[Sample]) -> float:
    return sum(nominal_seconds(plan, period) for period in periods)


def _completed(
    plan: Study, simulation: Simulation, progress: Progress, show: Callable[[Study], None] | None
) -> Study:
    joint = joint_part(plan, simulation)
    waves = list(_waves(plan, simulation, is_watched=show is not None))
    reporters = shares([_seconds(plan, wave) for wave in waves], progress)
    study = replace(plan, periods=(), models={}, nested=())
    for wave, report in zip(waves, reporters, strict=True):
        entries = list(joint.entries(wave, report))
        study = replace(
            study,
            periods=(*study.periods, *wave),
            entries=(*study.entries, *entries),
            separate=(*study.separate, *_separate_results(plan, wave, entries, simulation, report)),
        )
        if show is not None and not all(reason for _, _, reason in study.reasons()):
            show(study)
    return study


def _separate_results(
    plan: Study,
    periods: Sequence[Sample],
    entries: Sequence[Entry],
    simulation: Simulation,
    progress: Progress,
) -> Iterator[Any]:
    for period in periods:
        results = [entry.result for entry in entries if entry.period is period and entry.result]
        sets = [result.confidence_set for result in results if result.confidence_set is not None]
        for test in separate_tests(plan.tests):
            names = plan.tests_in(test.group)
            result = assessed(test, names, period, plan.options, simulation, lambda share: progress(1.0))
            yield test.in_light_of(result, sets)


def _waves(plan: Study, simulation: Simulation, is_watched: bool) -> Iterator[Sequence[Sample]]:
    """Runs of subperiods to simulate together."""
    most = MOST_SAMPLES if simulation.scheduler is None else _PERIODS_SENT
    wave: list[Sample] = []
    seconds = 0.0
    for period in plan.periods:
        cost = nominal_seconds(plan, period) if is_watched else 0.0
        if wave and (len(wave) == most or seconds + cost > _SECONDS_UNSEEN):
            yield wave
            wave, seconds = [], 0.0
        wave.append(period)
        seconds += cost
    yield wave


def with_separate_tests(study: Study, tests: Sequence[SeparateTest]) -> Study:
    """A finished study, with those of `tests` added that it lacks."""
    lacking = replace(study, tests=tuple(test.name for test in tests if test.name not in study.tests))
    simulation = Simulation(study.replications, study.seed)
    added = _separate_results(lacking, study.periods, study.entries, simulation, lambda share: None)
    names = tuple(name for name in TESTS if name in (*study.tests, *lacking.tests))
    return replace(study, tests=names, separate=(*study.separate, *added))

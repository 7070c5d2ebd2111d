"""Carry out a planned study, a few subperiods at a time."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from exactalpha.data.examples import load_example
from exactalpha.data.sample import Sample
from exactalpha.docstrings import documented
from exactalpha.errors import InputError
from exactalpha.families import Family, Stable, StudentT
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.filling import shares
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.units import MOST_SAMPLES
from exactalpha.procedures.base.options import DEFAULT_LAGS, FIRST_STAGE
from exactalpha.procedures.base.registry import DIAGNOSTICS, EFFICIENCY, FIT
from exactalpha.procedures.base.separate import separate_tests
from exactalpha.study.forecasting import Pace, joint_part, nominal_seconds
from exactalpha.study.planning import plan_study
from exactalpha.study.results import Study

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
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = FIRST_STAGE,
    lags: int = DEFAULT_LAGS,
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
            in the tables, such as "spanning" and "urzua".
        drop: Factors whose betas are tested to be zero, all together.
        models: Other sets of factors to test on the same portfolios and dates: a list, or a dict by name, of
            presets such as "FF3", lists of the periods' factors, or samples whose factors they take.
        {arguments: level, fit_level, first_stage, lags}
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
        level=level,
        fit_level=fit_level,
        first_stage=first_stage,
        lags=lags,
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
    """The plan with its results. `show` is given the study of the subperiods finished so far."""
    parts = [plan, *plan.models.values()]
    reporters = shares([_seconds(part, part.periods) for part in parts], progress)
    with Simulation(plan.replications, plan.seed, workers, cache, scheduler).running() as simulation:
        study = _completed(plan, simulation, next(reporters), show)
        models = {
            name: _completed(model, simulation, next(reporters), None) for name, model in plan.models.items()
        }
    reasons = [reason for part in (study, *models.values()) for _, _, reason in part.reasons()]
    if all(reasons):
        others = f" None of the other {len(plan.periods) - 1} subperiods can be tested either."
        raise InputError(f"{reasons[0]}{others if len(plan.periods) > 1 else ''}")
    return replace(study, models=models)


def _seconds(plan: Study, periods: Sequence[Sample]) -> float:
    return sum(nominal_seconds(plan, period) for period in periods)


def _completed(
    plan: Study, simulation: Simulation, progress: Progress, show: Callable[[Study], None] | None
) -> Study:
    joint = joint_part(plan, simulation)
    waves = list(_waves(plan, simulation, is_watched=show is not None))
    reporters = shares([_seconds(plan, wave) for wave in waves], progress)
    study = replace(plan, periods=(), models={})
    for wave, report in zip(waves, reporters, strict=True):
        study = replace(
            study,
            periods=(*study.periods, *wave),
            entries=(*study.entries, *joint.entries(wave, report)),
            separate=(*study.separate, *_separate_results(plan, wave, simulation, report)),
        )
        if show is not None:
            show(study)
    return study


def _separate_results(
    plan: Study, periods: Sequence[Sample], simulation: Simulation, progress: Progress
) -> Iterator[Any]:
    for period in periods:
        for test in separate_tests(plan.tests):
            yield test.assess(
                plan.tests_in(test.group), period, plan.options, simulation, lambda share: progress(1.0)
            )


def _waves(plan: Study, simulation: Simulation, is_watched: bool) -> Iterator[Sequence[Sample]]:
    """Runs of subperiods to simulate together."""
    size = MOST_SAMPLES if simulation.scheduler is None else _PERIODS_SENT
    if is_watched:
        slowest = max(nominal_seconds(plan, period) for period in plan.periods)
        size = max(1, min(size, int(_SECONDS_UNSEEN / slowest))) if slowest else size
    return (plan.periods[start : start + size] for start in range(0, len(plan.periods), size))


def warm_up() -> None:
    """Compile the kernels or load them, then time a small run so that forecasts suit this machine."""
    sample = load_example().between("1976-01", "1980-12")
    options: dict[str, Any] = {"cache": False, "workers": 1, "replications": 39}
    run_study(sample, families=[StudentT(5), Stable(1.5, 0)], **options)
    run_study(sample, families=[StudentT(5)], tests=[FIT, DIAGNOSTICS], **options)
    start = time.thread_time()  # which other threads do not add to
    study = run_study(sample, families=[Stable([1.5, 1.7], "0:1:0.1")], **options)
    Pace.factor = (time.thread_time() - start) / nominal_seconds(study, sample) or 1.0

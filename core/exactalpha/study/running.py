"""Carry out a planned study a few subperiods at a time, and foresee how long that takes."""

import functools
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from exactalpha.data.examples import load_example
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family, Stable, StudentT
from exactalpha.montecarlo.execution import costs
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.filling import shares
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.stages import batches_for
from exactalpha.montecarlo.units import MOST_SAMPLES
from exactalpha.procedures.checks import is_too_wide
from exactalpha.procedures.entries import Entry, JointTests
from exactalpha.procedures.normality import NormalityResult, assess_normality
from exactalpha.procedures.sign_flip import SignFlipResult, assess_sign_flip
from exactalpha.procedures.stages import Stages
from exactalpha.statistics.catalog import DIAGNOSTICS, FIRST_STAGE, FIT, NORMALITY, SIGN_FLIP, TESTS
from exactalpha.study.results import Study, run_study

_PERIODS_SENT = 64  # at a time, to a scheduler
_SECONDS_UNSEEN = 2.0  # of work, for which a subperiod may be held back to share its draws
_PERIODS_LOOKED_UP = 6  # in the cache, for a forecast
_SECONDS_A_RESULT, _SECONDS_A_SINGLE_DRAW = 0.003, 1.5e-7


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
    reporters = shares([sum(_seconds(part, period) for period in part.periods) for part in parts], progress)
    with Simulation(plan.replications, plan.seed, workers, cache, scheduler).running() as simulation:
        study = _completed(plan, simulation, next(reporters), show)
        models = {
            name: _completed(own, simulation, next(reporters), None) for name, own in plan.models.items()
        }
    reasons = [reason for part in (study, *models.values()) for reason in _reasons(part)]
    if all(reasons):
        others = f" None of the other {len(plan.periods) - 1} subperiods can be tested either."
        raise InputError(f"{reasons[0]}{others if len(plan.periods) > 1 else ''}")
    return replace(study, models=models)


def _reasons(study: Study) -> Iterator[str]:
    """Of each test, why it was not computed; blank if it was."""
    yield from (entry.reason for entry in study.entries)
    yield from (reason for result in study.normality for reason in result.table["reason"])
    yield from (result.reason for result in study.sign_flips)


def _joint_tests(plan: Study, simulation: Simulation) -> JointTests:
    stages = Stages(plan.level, plan.fit_level, plan.first_stage)
    return JointTests(_joint_names(plan), plan.families, stages, plan.lags, plan.drop, simulation)


def _joint_names(plan: Study) -> list[str]:
    return [test for test in plan.tests if TESTS[test].group not in (NORMALITY, SIGN_FLIP)]


def _completed(
    plan: Study, simulation: Simulation, progress: Progress, show: Callable[[Study], None] | None
) -> Study:
    joint, singles = _joint_tests(plan, simulation), plan.tests_in(NORMALITY)
    waves = list(_waves(plan, simulation, is_watched=show is not None))
    reporters = shares([sum(_seconds(plan, period) for period in wave) for wave in waves], progress)
    entries: list[Entry] = []
    normality: list[NormalityResult] = []
    sign_flips: list[SignFlipResult] = []
    study = replace(plan, periods=(), models={})
    for wave, report in zip(waves, reporters, strict=True):
        entries += joint.entries(wave, report)
        alive = functools.partial(lambda report, share: report(1.0), report)
        for period in wave:
            if singles:
                normality.append(assess_normality(singles, period, plan.level, simulation, alive))
            if SIGN_FLIP in plan.tests:
                sign_flips.append(assess_sign_flip(period, plan.level, simulation, alive))
        study = replace(
            study,
            periods=(*study.periods, *wave),
            entries=tuple(entries),
            normality=tuple(normality),
            sign_flips=tuple(sign_flips),
        )
        if show is not None:
            show(study)
    return study


def _waves(plan: Study, simulation: Simulation, is_watched: bool) -> Iterator[Sequence[Sample]]:
    """Runs of subperiods to simulate together."""
    size = MOST_SAMPLES if simulation.scheduler is None else _PERIODS_SENT
    if is_watched:
        slowest = max(_seconds(plan, period) for period in plan.periods)
        size = max(1, min(size, int(_SECONDS_UNSEEN / slowest))) if slowest else size
    return (plan.periods[start : start + size] for start in range(0, len(plan.periods), size))


def _seconds(plan: Study, period: Sample, laws: dict[Family, int] | None = None) -> float:
    """The nominal time of a subperiod on one core, with so many laws of each family to simulate, or all."""
    (nobs, nseries), tests = period.returns.shape, tuple(_joint_names(plan))
    seconds = (NORMALITY in plan.groups) * plan.replications * nobs * _SECONDS_A_SINGLE_DRAW
    seconds += len(plan.groups) * _SECONDS_A_RESULT
    for family in plan.families if tests and not is_too_wide(period) else ():
        count = _count_laws(family) if laws is None else laws.get(family, 0)
        names = (*tests, FIRST_STAGE, plan.first_stage)
        seconds += _simulating(family, count, names, nobs, nseries, plan.replications, plan.lags)
        seconds += len(tests) * _SECONDS_A_RESULT
    return seconds


@functools.lru_cache(maxsize=64)
def _count_laws(family: Family) -> int:
    return family.count_laws(family.points())


@functools.lru_cache(maxsize=256)
def _simulating(
    family: Family, laws: int, tests: tuple[str, ...], nobs: int, nseries: int, replications: int, lags: int
) -> float:
    drawing = costs.drawing(family, nobs, nseries, laws) if laws else 0.0
    batches = batches_for(dict.fromkeys(tests), replications, lags)
    return sum(size * (drawing + laws * costs.measuring(nobs, nseries, plan)) for size, plan in batches)


def forecast(plan: Study, *, workers: int | None = None, cache: bool = True) -> float:
    """About how many seconds `complete` takes here, given what the cache holds for some of the subperiods."""
    simulation, seconds = Simulation(plan.replications, plan.seed, workers, cache), 0.0
    for part in (plan, *plan.models.values()):
        joint = _joint_tests(part, simulation)
        some = part.periods[:: -(-len(part.periods) // _PERIODS_LOOKED_UP)]
        left = 0.0
        for period in some:
            sweeps = joint.sweeps(period, joint.checks(period))
            laws = {family: len(sweep.lacking(family.points())[0]) for family, sweep in sweeps.items()}
            left += _seconds(part, period, laws)
        if whole := sum(_seconds(part, period) for period in some):
            seconds += left / whole * sum(_seconds(part, period) for period in part.periods)
    return seconds * _Pace.factor / simulation.threads


def grid_forecast(
    family: Family, tests: Sequence[str], shape: tuple[int, int], replications: int, lags: int, times: int = 1
) -> float:
    """About how many seconds it takes to simulate some tests over a whole grid, so many times."""
    joint = tuple(test for test in tests if TESTS[test].group != NORMALITY)
    seconds = (len(joint) < len(tests)) * replications * shape[0] * _SECONDS_A_SINGLE_DRAW
    if joint:
        names = (*joint, *[FIRST_STAGE] * bool(family.varying))
        seconds += _simulating(family, _count_laws(family), names, *shape, replications, lags)
        seconds += len(names) * _SECONDS_A_RESULT
    return times * seconds * _Pace.factor / Simulation().threads


class _Pace:
    factor = 1.0  # this machine's time over the nominal one, once `warm_up` has measured it


def warm_up() -> None:
    """Compile the kernels or load them, then time a small run so that forecasts suit this machine."""
    sample = load_example().between("1976-01", "1980-12")
    options: dict[str, Any] = {"cache": False, "workers": 1, "replications": 39}
    run_study(sample, families=[StudentT(5), Stable(1.5, 0)], tests=["lr"], **options)
    run_study(sample, families=[StudentT(5)], tests=[FIT, DIAGNOSTICS], **options)
    start = time.thread_time()  # which other threads do not add to
    study = run_study(sample, families=[Stable([1.5, 1.7], "0:1:0.1")], **options)
    _Pace.factor = (time.thread_time() - start) / _seconds(study, sample) or 1.0

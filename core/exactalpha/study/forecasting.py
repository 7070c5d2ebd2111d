"""Foresee how long a study takes. None of this affects a result."""

import contextlib
import functools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from exactalpha.data.sample import Sample
from exactalpha.errors import counted
from exactalpha.families import Family
from exactalpha.montecarlo.execution import costs
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.ranking import Quantity, batches_for
from exactalpha.montecarlo.screen import SCREEN_BATCH, screen_level
from exactalpha.montecarlo.simulate import Batch
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.separate import SeparateTest, separate_tests
from exactalpha.procedures.joint.definition import JointTest, joint_tests
from exactalpha.procedures.joint.entries import JointTests
from exactalpha.procedures.joint.sweeps import quantities_for
from exactalpha.study.results import Study

_PERIODS_LOOKED_UP = 6  # in the cache
_SECONDS_A_RESULT, _SECONDS_A_QUANTITY, _SECONDS_TO_RANK_ONE = 0.003, 2e-5, 2e-8
_USUALLY_SHARING = 4  # how many subperiods of one shape are simulated from the same draws
_SERIAL_SHARE = 0.12


class Pace:
    factor = 1.0  # this machine's time over the nominal one, once `measure_pace` has measured it


def joint_part(plan: Study, simulation: Simulation) -> JointTests:
    return JointTests(joint_tests(plan.tests), plan.families, plan.options, simulation)


def nominal_seconds(plan: Study, period: Sample, n_points: dict[Family, int] | None = None) -> float:
    """Return the seconds of a subperiod on one core, with `n_points` of each family to simulate, or all."""
    separate = sum(separate_seconds(plan, period, test) for test in separate_tests(plan.tests))
    return separate + sum(
        family_seconds(plan, period, family, None if n_points is None else n_points.get(family, 0))
        for family in plan.families
    )


def separate_seconds(plan: Study, period: Sample, test: SeparateTest) -> float:
    return _SECONDS_A_RESULT + test.seconds(Design.of(period), plan.options, plan.replications)


def family_seconds(plan: Study, period: Sample, family: Family, n_points: int | None = None) -> float:
    """Return the seconds of the joint tests under one family."""
    design, joint = Design.of(period), joint_part(plan, Simulation())
    if not joint.tests or is_too_wide(period) or period.has_gaps:
        return 0.0
    sharing = min(len(plan.windows), _USUALLY_SHARING) if period is not plan.whole else 1
    count = _count_distinct(family) if n_points is None else n_points
    with contextlib.suppress(np.linalg.LinAlgError):  # collinear factors; the run gives the reason
        requests = joint.requests(_possible(joint.tests, design, plan.options), family)
        everywhere, local = quantities_for(requests, design, plan.options, plan.replications)
        seconds = _sweeping(family, count, design, everywhere, plan.replications, sharing)
        seconds += _sweeping(family, min(count, 1), design, local, plan.replications, 1)
        return seconds + len(requests) * _SECONDS_A_RESULT
    return 0.0


def _possible(tests: Iterable[JointTest], design: Design, options: Options) -> list[JointTest]:
    """Keep the tests that the design allows. The others may not even have a statistic."""
    return [test for test in tests if not test.design_problem(design, options)]


@functools.lru_cache(maxsize=64)
def _count_distinct(family: Family) -> int:
    return family.count_laws(family.points())


def _sweeping(
    family: Family,
    n_points: int,
    design: Design,
    quantities: Sequence[Quantity],
    replications: int,
    sharing: int,
) -> float:
    """Return the seconds of a sweep, and of any screen. `sharing` samples use the same draws."""
    quantities = list({quantity.key: quantity for quantity in quantities}.values())

    def simulating(share: float, batches: Iterable[Batch]) -> float:
        count = share * n_points
        drawing = costs.drawing(family, *design.shape, count) / sharing if count else 0.0
        seconds = sum(
            size * (drawing + count * costs.measuring(*design.shape, plan)) for size, plan in batches
        )
        return seconds * costs.slowdown(*design.shape)

    def ranking(some: Sequence[Quantity]) -> float:
        return n_points * len(some) * (_SECONDS_A_QUANTITY + replications * _SECONDS_TO_RANK_ONE)

    unscreened = [quantity for quantity in quantities if not quantity.is_behind_screen]
    if not screen_level(replications) or len(unscreened) == len(quantities):
        return simulating(1, batches_for(quantities, replications)) + ranking(quantities)
    passing = family.share_that_fits(design.nobs)
    return (
        simulating(1, [SCREEN_BATCH])
        + simulating(passing, batches_for(quantities, replications))
        + simulating(1 - passing, batches_for(unscreened, replications))
        + passing * ranking(quantities)
    )


def forecast(plan: Study, *, workers: int | None = None, cache: bool = True) -> float:
    """Estimate the seconds that `complete` takes here, given what the cache holds for some subperiods."""
    simulation, seconds = Simulation(plan.replications, plan.seed, workers, cache), 0.0
    for part in plan.parts:
        joint = joint_part(part, simulation)
        some = part.periods[:: math.ceil(len(part.periods) / _PERIODS_LOOKED_UP)]
        left = 0.0
        for period in some:
            sweeps = joint.sweeps(period, joint.checks(period))
            n_points = {family: len(sweep.lacking(family.points())[0]) for family, sweep in sweeps.items()}
            left += nominal_seconds(part, period, n_points)
        if whole := sum(nominal_seconds(part, period) for period in some):
            seconds += left / whole * sum(nominal_seconds(part, period) for period in part.periods)
    return seconds * Pace.factor / _speed_up(simulation)


def grid_forecast(
    family: Family, tests: Sequence[str], design: Design, options: Options, replications: int, times: int = 1
) -> float:
    """Estimate how many seconds it takes to simulate some tests over a whole grid, so many times."""
    seconds = sum(test.seconds(design, options, replications) for test in separate_tests(tests))
    if joint := _possible(joint_tests(tests), design, options):
        quantities: list[Quantity] = [test.statistic(design, options) for test in joint]
        if family.varying:
            requests = [(test, method) for test in joint for method in test.methods(family, options)]
            quantities, _ = quantities_for(requests, design, options, replications)
        seconds += _sweeping(family, _count_distinct(family), design, quantities, replications, 1)
    return times * seconds * Pace.factor / _speed_up(Simulation())


def _speed_up(simulation: Simulation) -> float:
    """Apply Amdahl's law, since one thread ranks and saves."""
    return 1 / (_SERIAL_SHARE + (1 - _SERIAL_SHARE) / simulation.threads)


def duration_text(seconds: float) -> str:
    """Return a forecast in words, no more exact than it deserves."""
    if seconds < 3:
        return "a moment"
    if seconds < 55:
        return f"about {max(5, 5 * round(seconds / 5))} seconds"
    if seconds < 5400:
        return f"about {counted(round(seconds / 60), 'minute')}"
    return f"about {counted(round(seconds / 3600), 'hour')}"

"""Foresee how long a study takes. None of this affects a result."""

import contextlib
import functools
import math
from collections.abc import Sequence

import numpy as np

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.montecarlo.execution import costs
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.ranking import Quantity, batches_for
from exactalpha.montecarlo.simulate import Batch
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.separate import separate_tests
from exactalpha.procedures.joint.definition import JointTest, joint_tests
from exactalpha.procedures.joint.entries import JointTests
from exactalpha.procedures.joint.sweeps import with_fit_tests
from exactalpha.study.results import Study

_PERIODS_LOOKED_UP = 6  # in the cache
_SECONDS_A_RESULT = 0.003


class Pace:
    factor = 1.0  # this machine's time over the nominal one, once `warm_up` has measured it


def joint_part(plan: Study, simulation: Simulation) -> JointTests:
    return JointTests(joint_tests(plan.tests), plan.families, plan.options, simulation)


def nominal_seconds(plan: Study, period: Sample, laws: dict[Family, int] | None = None) -> float:
    """Of a subperiod on one core, with so many laws of each family to simulate, or all."""
    design, tests = Design.of(period), joint_tests(plan.tests)
    seconds = sum(test.seconds(design, plan.replications) for test in separate_tests(plan.tests))
    seconds += len(plan.groups) * _SECONDS_A_RESULT
    if not tests or is_too_wide(period) or period.has_gaps:
        return seconds
    batches = _batches(tests, design, plan.options, plan.replications)
    for family in plan.families:
        count = _count_laws(family) if laws is None else laws.get(family, 0)
        seconds += _simulating(family, count, design, batches) + len(tests) * _SECONDS_A_RESULT
    return seconds


@functools.lru_cache(maxsize=64)
def _count_laws(family: Family) -> int:
    return family.count_laws(family.points())


def _batches(tests: Sequence[JointTest], design: Design, options: Options, replications: int) -> list[Batch]:
    quantities: list[Quantity] = []
    for test in with_fit_tests(tests, options):
        with contextlib.suppress(
            np.linalg.LinAlgError
        ):  # collinear factors, for which the run gives a reason
            quantities += [test.statistic(design, options), *test.companions(options, replications)]
    return list(batches_for(quantities, replications))


def _simulating(family: Family, laws: int, design: Design, batches: Sequence[Batch]) -> float:
    drawing = costs.drawing(family, *design.shape, laws) if laws else 0.0
    return sum(size * (drawing + laws * costs.measuring(*design.shape, plan)) for size, plan in batches)


def forecast(plan: Study, *, workers: int | None = None, cache: bool = True) -> float:
    """About how many seconds `complete` takes here, given what the cache holds for some of the subperiods."""
    simulation, seconds = Simulation(plan.replications, plan.seed, workers, cache), 0.0
    for part in (plan, *plan.models.values()):
        joint = joint_part(part, simulation)
        some = part.periods[:: math.ceil(len(part.periods) / _PERIODS_LOOKED_UP)]
        left = 0.0
        for period in some:
            sweeps = joint.sweeps(period, joint.checks(period))
            laws = {family: len(sweep.lacking(family.points())[0]) for family, sweep in sweeps.items()}
            left += nominal_seconds(part, period, laws)
        if whole := sum(nominal_seconds(part, period) for period in some):
            seconds += left / whole * sum(nominal_seconds(part, period) for period in part.periods)
    return seconds * Pace.factor / simulation.threads


def grid_forecast(
    family: Family, tests: Sequence[str], design: Design, options: Options, replications: int, times: int = 1
) -> float:
    """About how many seconds it takes to simulate some tests over a whole grid, so many times."""
    seconds = sum(test.seconds(design, replications) for test in separate_tests(tests))
    if joint := joint_tests(tests):
        statistics = [test.statistic(design, options) for test in joint]
        batches = (
            _batches(joint, design, options, replications)
            if family.varying
            else list(batches_for(statistics, replications))
        )
        seconds += _simulating(family, _count_laws(family), design, batches) + len(joint) * _SECONDS_A_RESULT
    return times * seconds * Pace.factor / Simulation().threads

"""A closer look at a result: a finer grid over a region, and the null distribution at a point."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from exactalpha.errors import InputError
from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.filling import fill
from exactalpha.montecarlo.methods import MC, METHODS
from exactalpha.montecarlo.ranking import Replications
from exactalpha.montecarlo.scores import OneStage
from exactalpha.montecarlo.screen import screen_level
from exactalpha.montecarlo.simulate import simulate
from exactalpha.montecarlo.streams import tie_breakers
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.joint.assessing import decide
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.inversion import Inversion
from exactalpha.procedures.joint.result import Result
from exactalpha.procedures.joint.sweeps import SampleSweep


class NullDistribution(NamedTuple):
    result: Result
    point: Point
    observed: float
    values: Array
    p_value: float  # the surface's
    is_one_stage: bool = False  # so that the statistic also counts the misfit
    screen: float = 0.0  # what the screen adds to it, or all of it if the screen rules the distribution out


def variant(result: Result, **changes: Any) -> Result:
    """Return a result to draw: what all results have in common, with some fields changed."""
    return Result(**{field.name: getattr(result, field.name) for field in fields(Result)} | changes)


def finer_family(result: Result, region: Mapping[str, tuple[float, float]], steps: int) -> Family:
    """Return the result's family with so many steps between the bounds that `region` gives."""
    family = result.family
    axes: list[Any] = list(family.axes)
    for name, (low, high) in region.items():
        if not low < high < np.inf:
            raise InputError(
                f"The region of {name} runs from {low:g} to {high:g}. Give a lower and a higher number."
            )
        axes[family.names.index(name)] = np.linspace(low, high, steps + 1).round(8)
    finer = type(family)(*axes)
    joint_test(result.test).check_settings([Design.of(result.sample)], [finer], options_behind(result))
    return finer


def on_grid(
    result: Result, family: Family, progress: Progress | None = None, scheduler: Any = None
) -> Result:
    """Return the result's surfaces on another grid, from the same draws, with the sup over that grid."""
    test, method, options = joint_test(result.test), METHODS[result.method], options_behind(result)
    with Simulation(result.replications, result.seed, scheduler=scheduler).running() as simulation:
        sweep = SampleSweep(result.sample, family, simulation, [(test, method)], options)
        fill({sweep: family.points()}, progress)
        inversion = Inversion(sweep, test.fit_test(method, options), family.points(), options.fit_level)
        return variant(result, **decide(test, method, inversion))


def null_distribution(result: Result, point: Point, progress: Progress = no_progress) -> NullDistribution:
    """Return the simulated values at `point` of the statistic behind the surface. Not for a fit test."""
    family, test, method = result.family, joint_test(result.test), METHODS[result.method]
    with Simulation(result.replications, result.seed, cache=False).running() as simulation:
        requests = [(test, MC if method.is_local else method)]
        sweep = SampleSweep(result.sample, family, simulation, requests, options_behind(result))
        statistic, *_ = method.versions(test.statistic(sweep.design, sweep.options))
        target = sweep.task([statistic.key]).target(result.replications)
        [[batches]] = simulate(
            family, [family.canonical(point)], [target], sweep.nseries, simulation, progress
        )
    ties = tie_breakers(result.seed, result.replications)
    replications = Replications(batches, ties, sweep.nobs, sweep.nseries)
    side = int(family.is_mirror_image(point))  # the returns, or their negatives
    p_value = float(statistic.test(sweep.observed, replications).p_value[side])
    if isinstance(statistic, OneStage):
        pooled = statistic.pooled_values(sweep.observed, replications)[side]
        return NullDistribution(
            result, point, pooled[0], pooled[1:], p_value, True, screen_level(result.replications)
        )
    values = test.reported(statistic.null_values(replications), sweep.nobs)
    return NullDistribution(result, point, result.statistic, values, p_value)


def options_behind(result: Result) -> Options:
    """Return the options of a result, with the level of its set as `fit_level`."""
    confidence_set = result.confidence_set
    options = Options.at(result.level)
    if confidence_set is not None:
        options = replace(options, first_stage=confidence_set.test, fit_level=confidence_set.level)
    return joint_test(result.test).options_behind(result, options)

"""A closer look at a result: a finer grid over a region, and the null distribution at a point."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from exactalpha.errors import InputError
from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.filling import fill
from exactalpha.montecarlo.simulate import Progress, simulate
from exactalpha.montecarlo.stages import evaluate, null_values
from exactalpha.montecarlo.streams import tie_breakers
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.diagnostics import DiagnosticResult
from exactalpha.procedures.inversion import Inversion
from exactalpha.procedures.restrictions import RestrictionResult
from exactalpha.procedures.result import Result, start_sweep
from exactalpha.statistics.catalog import FIRST_STAGE
from exactalpha.statistics.restrictions import Restriction


class NullDistribution(NamedTuple):
    result: Result
    point: Point
    values: Array  # on the scale of the result's statistic
    p_value: float


def variant(result: Result, **changes: Any) -> Result:
    """A result to draw: what all results have in common, with some fields changed."""
    return Result(**{own.name: getattr(result, own.name) for own in fields(Result)} | changes)


def finer_family(result: Result, region: Mapping[str, tuple[float, float]], steps: int) -> Family:
    """The result's family with so many steps between the bounds that `region` gives some parameters."""
    family = result.family
    axes: list[Any] = list(family.axes)
    for name, (low, high) in region.items():
        if not low < high < np.inf:
            raise InputError(
                f"The region of {name} runs from {low:g} to {high:g}. Give a lower and a higher number."
            )
        axes[family.names.index(name)] = np.linspace(low, high, steps + 1).round(8)
    finer = type(family)(*axes)
    if not isinstance(result, DiagnosticResult):
        finer.require_mean()
    return finer


def on_grid(result: Result, family: Family, progress: Progress | None = None) -> Result:
    """The result's surfaces on another grid, from the same draws, with the sup over that grid."""
    found, test = result.confidence_set, result.test
    first, level = (FIRST_STAGE, result.level) if found is None else (found.test, found.level)
    with Simulation(result.replications, result.seed).running() as simulation:
        sweep = _sweep(result, family, simulation, [first, test])
        fill({sweep: family.points()}, progress)
    inversion = Inversion(family, first, sweep.outcomes(family.points()), level)
    candidates = inversion.members if result.method == "csmmc" else list(inversion.outcomes)
    best = inversion.highest(candidates, lambda outcome: outcome.p_value[test]) if candidates else None
    return variant(
        result,
        family=family,
        p_value=None if best is None else inversion.outcomes[best].p_value[test],
        sup_at=None if best is None else dict(zip(family.names, best, strict=True)),
        confidence_set=None if found is None else inversion.confidence_set,
        surface=inversion.surface(p_value=test, fit_p_value=first),
    )


def null_distribution(
    result: Result, point: Point, progress: Progress = lambda share: None
) -> NullDistribution:
    """The very statistics among which the observed one was ranked at `point`. Not for a fit test."""
    family, test = result.family, result.test
    with Simulation(result.replications, result.seed, cache=False).running() as simulation:
        sweep = _sweep(result, family, simulation, [test])
        target, law = sweep.target([test]), family.canonical(point)
        [[batches]] = simulate(family, [law], [target], sweep.shape[1], simulation, progress)
    tested = evaluate(
        [test], sweep.observed, batches, tie_breakers(result.seed, result.replications), sweep.shape
    )
    values = null_values(test, batches, sweep.shape)
    if test not in sweep.observed.diagnostics:
        values = result.sample.nobs * np.log1p(values)
    return NullDistribution(result, point, values, float(tested[test].p_value[0]))


def _sweep(result: Result, family: Family, simulation: Simulation, tests: list[str]) -> Sweep:
    restrictions = {}
    if isinstance(result, RestrictionResult):
        restrictions[result.test] = Restriction(result.weights.to_numpy(), result.values.to_numpy())
    lags = result.lags if isinstance(result, DiagnosticResult) else 0
    return start_sweep(result.sample, family, simulation, tests, lags, restrictions)

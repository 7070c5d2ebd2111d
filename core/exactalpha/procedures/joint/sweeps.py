"""One sample's joint tests over a family's grid."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from exactalpha._version import is_built_in
from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.methods import Method
from exactalpha.montecarlo.ranking import Quantity, plan_for
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import DEFINED_IN
from exactalpha.procedures.joint.definition import JointTest, Observation
from exactalpha.statistics.measures import Measures

Request = tuple[JointTest, Method]


def quantities_for(
    requests: Iterable[Request], design: Design, options: Options, replications: int
) -> tuple[list[Quantity], list[Quantity]]:
    """Return what is needed at every point of a grid, and what at the best-fitting distribution alone.

    Tests come with the fit tests that give their sets, where there are enough dates for those.
    """
    everywhere: list[Quantity] = []
    local: list[Quantity] = []
    for test, method in requests:
        needed = local if method.is_local else everywhere
        needed += [
            *method.versions(test.statistic(design, options)),
            *test.companions(method, design, options, replications),
        ]
        if design.allows_fit_test:
            fit = test.fit_test(method, options)
            everywhere += [
                fit.statistic(design, options),
                *fit.companions(method, design, options, replications),
            ]
    return everywhere, local


class SampleSweep(Sweep):
    def __init__(
        self,
        sample: Sample,
        family: Family,
        simulation: Simulation,
        requests: Sequence[Request],
        options: Options,
    ) -> None:
        tests = [each for test, method in requests for each in (test, test.fit_test(method, options))]
        if not all(is_built_in(DEFINED_IN[test.name]) for test in tests):
            simulation = replace(simulation, cache=False)
        self.sample, self.design, self.options = sample, Design.of(sample), options
        everywhere, local = quantities_for(requests, self.design, options, simulation.replications)
        super().__init__(sample.returns.to_numpy(float), self.design.factors, family, simulation, everywhere)
        self._local = local
        self.inversions: dict[tuple[str, float], Any] = {}  # by fit test and level

    @functools.cached_property
    def local(self) -> Sweep:
        """Return the sweep of the quantities that are needed at the best-fitting distribution alone."""
        return self.of(self._local)

    @functools.cached_property
    def observation(self) -> Observation:
        """Return the observed sample's measures, without those of its mirror image."""
        observed = self.observe(
            replace(plan_for([*self.quantities.values(), *self._local]), with_skewness=True)
        )
        measures = Measures({measure: values[:, :1] for measure, values in observed.items()})
        return Observation(self.sample.returns.to_numpy(float)[None], self.design, measures)

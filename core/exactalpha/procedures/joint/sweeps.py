"""One sample's joint tests over a family's grid."""

import functools
from collections.abc import Sequence
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.joint.definition import JointTest, Observation, joint_test
from exactalpha.statistics.measures import Measures


def with_fit_tests(tests: Sequence[JointTest], options: Options) -> list[JointTest]:
    return list(dict.fromkeys([*tests, *(joint_test(test.fit_test(options)) for test in tests)]))


class SampleSweep(Sweep):
    """`tests` come with the fit tests that give their sets, where there are enough dates for those."""

    def __init__(
        self,
        sample: Sample,
        family: Family,
        simulation: Simulation,
        tests: Sequence[JointTest],
        options: Options,
    ) -> None:
        self.sample, self.design, self.options = sample, Design.of(sample), options
        distinct = with_fit_tests(tests, options) if self.design.allows_fit_test else tests
        self.statistics = {test.name: test.statistic(self.design, options) for test in distinct}
        companions = [
            quantity for test in distinct for quantity in test.companions(options, simulation.replications)
        ]
        returns = sample.returns.to_numpy(float)
        super().__init__(
            returns, self.design.factors, family, simulation, [*self.statistics.values(), *companions]
        )
        self.inversions: dict[tuple[str, float], Any] = {}  # by fit test and level

    @functools.cached_property
    def observation(self) -> Observation:
        """Of Y alone."""
        measures = Measures({measure: values[:, :1] for measure, values in self.observed.items()})
        return Observation(self.sample.returns.to_numpy(float)[None], self.design, measures)

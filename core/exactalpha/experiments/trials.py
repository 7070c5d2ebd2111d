"""The trials of a size and power experiment. Each has its own data and its own Monte Carlo draws."""

import functools
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactalpha.errors import InputError
from exactalpha.experiments.attempts import Attempt
from exactalpha.experiments.truths import Truth
from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress, shares
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.methods import METHODS, Method, Surfaces
from exactalpha.montecarlo.ranking import Replications, Statistic, batches_for, plan_for
from exactalpha.montecarlo.scores import SHAPE
from exactalpha.montecarlo.screen import TAIL_GAP
from exactalpha.montecarlo.simulate import Target, simulate
from exactalpha.montecarlo.streams import BlockStream, generator, tie_breakers
from exactalpha.montecarlo.units import seconds_a_point, slices, unit_size
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.separate import TrialKey, Trials, separate_tests
from exactalpha.procedures.joint.definition import JointTest, Observation
from exactalpha.statistics.measures import Measures, Plan
from exactalpha.statistics.measuring import observe
from exactalpha.vectors.lanes import LANES

TRIALS_IN_A_UNIT = LANES
_LONGEST_ON_THE_POOL = 0.1  # nominal seconds; a longer unit is split, so that other runs get their turn
_TRUTHS = 3  # the stream's batch, past the three of a test


class Outcomes(NamedTuple):
    """The p-values and failures of one unit of trials."""

    p_values: dict[TrialKey, Array]  # shaped (trials, truths); NaN where a method gives none
    failures: dict[int, str]  # by the position of a truth that could not be drawn


@dataclass(frozen=True, eq=False)
class Experiment:
    design: Design
    truths: Sequence[Truth]
    attempts: Sequence[Attempt]
    family: Family
    options: Options
    replications: int
    seed: int

    def returns(self, unit: int) -> tuple[Array, dict[int, str]]:
        """Shaped (trials, truths, T, n). Truths share their base draws, which keeps power curves smooth.

        A truth that explodes has its reason returned, and normal errors in its place.
        """
        stream = BlockStream(self.seed, [(_TRUTHS, unit)], *self.design.shape)
        drawn, failures = [], {}
        for position, truth in enumerate(self.truths):
            source = generator(self.seed, "other laws", (_TRUTHS, unit))
            try:
                drawn.append(truth.draw(stream, source, TRIALS_IN_A_UNIT))
            except InputError as error:
                drawn.append(Truth().draw(stream, source, TRIALS_IN_A_UNIT))
                failures[position] = str(error)
        return np.stack(drawn, axis=1), failures

    def seeds(self, unit: int) -> list[int]:
        return generator(self.seed, "trials", (0, unit)).integers(2**63, size=TRIALS_IN_A_UNIT).tolist()

    def run(
        self, units: int, simulation: Simulation, progress: Progress | None
    ) -> Generator[Outcomes, None, None]:
        """The `outcomes` of each unit in turn. `simulation` is running."""
        reporters = shares([1] * units, progress)
        if simulation.scheduler is None and self.seconds() > _LONGEST_ON_THE_POOL:
            for unit, report in enumerate(reporters):
                yield self.outcomes(unit, simulation.workers, report)
            return
        tasks = (functools.partial(self.outcomes, unit) for unit in range(units))
        with closing(simulation.results(tasks, lambda: report(0.0))) as results:
            for report in reporters:
                yield next(results)
                report(1.0)

    def seconds(self) -> float:
        """The nominal time of a unit's joint tests."""
        if not self._statistics:
            return 0.0
        each = seconds_a_point(self._target, self.design.nseries)
        return TRIALS_IN_A_UNIT * self.family.count_laws(self.family.points()) * each

    def outcomes(self, unit: int, workers: int | None = 1, progress: Progress | None = None) -> Outcomes:
        (returns, failures), seeds = self.returns(unit), self.seeds(unit)
        p_values = self._closed_forms(returns)
        if self._statistics:
            trials = [
                self._joint(samples, Simulation(self.replications, seed, workers), report)
                for samples, seed, report in zip(
                    returns, seeds, shares([1] * len(seeds), progress), strict=True
                )
            ]
            p_values |= {key: np.array([trial[key] for trial in trials]) for key in trials[0]}
        p_values |= self._separate(Trials(returns, self.design, self.options, self.replications, seeds))
        return Outcomes({attempt.key: p_values[attempt.key] for attempt in self.attempts}, failures)

    def _closed_forms(self, returns: Array) -> dict[TrialKey, Array]:
        tests = dict.fromkeys(test for test, _ in self._joint_attempts(is_simulated=False))
        if not tests:
            return {}
        samples = returns.reshape(-1, *self.design.shape)
        plan = plan_for([test.statistic(self.design, self.options) for test in tests])
        observation = Observation(samples, self.design, self._observe(samples, plan))
        return {
            key: tested.p_value.reshape(returns.shape[:2])
            for test in tests
            for key, tested in test.closed_forms(observation, self.options).items()
        }

    def _observe(self, samples: Array, plan: Plan, sign: int = 1) -> Measures:
        basis = self.design.basis
        observed = observe(sign * samples, basis, plan)
        for measure in plan.further:
            if (means := measure.means_in_trials()) is not None:
                observed[measure] = observe(sign * (samples + means), basis, Plan.of([measure]))[measure]
        return observed

    def _separate(self, trials: Trials) -> dict[TrialKey, Array]:
        p_values: dict[TrialKey, Array] = {}
        for test in separate_tests(attempt.test.name for attempt in self.attempts):
            keys = [attempt.key for attempt in self.attempts if attempt.test.group == test.group]
            p_values |= test.trial_p_values(keys, trials)
        return p_values

    def _joint_attempts(self, *, is_simulated: bool) -> list[tuple[JointTest, str]]:
        return [
            (attempt.test, attempt.method)
            for attempt in self.attempts
            if isinstance(attempt.test, JointTest) and attempt.is_simulated == is_simulated
        ]

    @functools.cached_property
    def _statistics(self) -> dict[str, Statistic]:
        """To simulate, by their keys."""
        statistics = []
        for test, name in self._joint_attempts(is_simulated=True):
            statistics += METHODS[name].versions(test.statistic(self.design, self.options))
            statistics += filter(None, [self._fit_statistic(test, METHODS[name])])
        return {statistic.key: statistic for statistic in statistics}

    def _fit_statistic(self, test: JointTest, method: Method) -> Statistic | None:
        if not (method.needs_set or method.is_local):
            return None
        return test.fit_test(method, self.options).statistic(self.design, self.options)

    @functools.cached_property
    def _target(self) -> Target:
        return Target(self.design.basis, list(batches_for(self._statistics.values(), self.replications)))

    def _joint(self, samples: Array, simulation: Simulation, progress: Progress) -> dict[TrialKey, Array]:
        """Draw one trial, with a sample for each truth."""
        grid = list(self._over_the_grid(samples, simulation, progress))
        surfaces = {key: np.array([point[key] for point in grid]) for key in grid[0]}
        p_values = {}
        for test, name in self._joint_attempts(is_simulated=True):
            method = METHODS[name]
            ranked, *plain = (
                surfaces[version.key]
                for version in method.versions(test.statistic(self.design, self.options))
            )
            fit = self._fit_statistic(test, method)
            p_values[test.name, name] = method.p_value(
                Surfaces(
                    ranked,
                    surfaces[fit.key] if fit else np.full_like(ranked, np.nan),
                    test.set_level(method, self.options),
                    plain[0] if plain else None,
                    surfaces.get(TAIL_GAP.key),
                )
            )
        return p_values

    def _over_the_grid(
        self, samples: Array, simulation: Simulation, progress: Progress
    ) -> Iterator[dict[str, Array]]:
        """The p-values of each test at each distinct point."""
        family, (nobs, nseries) = self.family, self.design.shape
        sides: dict[Point, set[bool]] = {}  # whether the grid has a point, its mirror image, or both
        for point in family.points():
            canonical, is_mirrored = family.side(point)
            sides.setdefault(canonical, set()).add(is_mirrored)
        plan = plan_for(self._statistics.values())
        observed = {
            is_mirrored: self._observe(samples, plan, -1 if is_mirrored else 1)
            for is_mirrored in set.union(*sides.values())
        }
        ties = tie_breakers(simulation.seed, self.replications)
        _, most = unit_size(self._target, nseries, 1, len(sides), False)
        parts = list(slices(sorted(sides), most))
        for points, report in zip(parts, shares(list(map(len, parts)), progress), strict=True):
            [simulated] = simulate(family, points, [self._target], nseries, simulation, report)
            for canonical, batches in zip(points, simulated, strict=True):
                replications = Replications(batches, ties, nobs, nseries)
                for is_mirrored in sides[canonical]:
                    measures = observed[is_mirrored]
                    p_values = {
                        key: statistic.test(measures, replications).p_value
                        for key, statistic in self._statistics.items()
                    }
                    if SHAPE.key in p_values:
                        p_values[TAIL_GAP.key] = TAIL_GAP.gaps(measures, replications)
                    yield p_values

"""The trials of a size and power experiment. Each has its own data and its own Monte Carlo draws."""

import functools
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactalpha.experiments.truths import Truth
from exactalpha.families import Family
from exactalpha.families.draws import Array
from exactalpha.montecarlo import single
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.filling import shares
from exactalpha.montecarlo.simulate import Progress, Target, simulate
from exactalpha.montecarlo.stages import batches_for, evaluate
from exactalpha.montecarlo.streams import BlockStream, generator, tie_breakers
from exactalpha.montecarlo.units import seconds_a_point, slices, unit_size
from exactalpha.statistics import closed
from exactalpha.statistics.catalog import DIAGNOSTICS, EFFICIENCY, NORMALITY, TESTS
from exactalpha.statistics.measures import Plan, observe, residuals_of
from exactalpha.statistics.normality import normality_statistics
from exactalpha.statistics.textbook import textbook_p_value
from exactalpha.vectors.lanes import LANES

TRIALS_IN_A_UNIT = LANES
Key = tuple[str, str]  # a test and a method
_SIMULATED = ("mc", "mmc", "csmmc")
_LONGEST_ON_THE_POOL = 0.1  # nominal seconds; a longer unit is split, so that other runs get their turn
_TRUTHS = 3  # the stream's batch, past the three of a test


@dataclass(frozen=True, eq=False)
class Experiment:
    basis: Array
    nseries: int
    truths: Sequence[Truth]
    keys: Sequence[Key]
    family: Family
    lags: int
    first_stage: str
    fit_level: float
    replications: int
    seed: int

    def returns(self, unit: int) -> Array:
        """Shaped (trials, truths, T, n). Truths share their base draws, which keeps power curves smooth."""
        stream = BlockStream(self.seed, [(_TRUTHS, unit)], self.basis.shape[1], self.nseries)
        sources = (generator(self.seed, "other laws", (_TRUTHS, unit)) for _ in self.truths)
        return np.stack(
            [truth.draw(stream, source, LANES) for truth, source in zip(self.truths, sources, strict=True)],
            axis=1,
        )

    def seeds(self, unit: int) -> list[int]:
        return generator(self.seed, "trials", (0, unit)).integers(2**63, size=TRIALS_IN_A_UNIT).tolist()

    def run(
        self, units: int, simulation: Simulation, progress: Progress | None
    ) -> Generator[dict[Key, Array], None, None]:
        """The `p_values` of each unit in turn. `simulation` is running."""
        reporters = shares([1] * units, progress)
        if simulation.scheduler is None and self.seconds() > _LONGEST_ON_THE_POOL:
            for unit, report in enumerate(reporters):
                yield self.p_values(unit, simulation.workers, report)
            return
        tasks = (functools.partial(self.p_values, unit) for unit in range(units))
        with closing(simulation.results(tasks, lambda: report(0.0))) as results:
            for report in reporters:
                yield next(results)
                report(1.0)

    def seconds(self) -> float:
        """The nominal time of a unit's joint tests."""
        if not (tests := self._joint_tests()):
            return 0.0
        each = seconds_a_point(self._target(tests), self.nseries)
        return TRIALS_IN_A_UNIT * self.family.count_laws(self.family.points()) * each

    def p_values(
        self, unit: int, workers: int | None = 1, progress: Progress | None = None
    ) -> dict[Key, Array]:
        """Shaped (trials, truths). A `csmmc` test whose set is empty has the p-value NaN."""
        returns, seeds = self.returns(unit), self.seeds(unit)
        found = self._closed_forms(returns.reshape(-1, *returns.shape[2:]))
        trials = [
            self._joint(own, Simulation(self.replications, seed, workers), report)
            for own, seed, report in zip(returns, seeds, shares([1] * len(seeds), progress), strict=True)
        ]
        found |= {key: np.array([trial[key] for trial in trials]) for key in trials[0]}
        found |= self._first_equation(returns[..., 0], seeds[0])
        return {key: found[key].reshape(returns.shape[:2]) for key in self.keys}

    def _tests(self, *, simulated: bool, single: bool) -> list[str]:
        chosen = (test for test, method in self.keys if (method in _SIMULATED) == simulated and test != "grs")
        return [test for test in dict.fromkeys(chosen) if (TESTS[test].group == NORMALITY) == single]

    def _closed_forms(self, returns: Array) -> dict[Key, Array]:
        tests, (_, nobs, nseries) = self._tests(simulated=False, single=False), returns.shape
        if not tests and ("grs", "exact") not in self.keys:
            return {}
        observed, residuals = (
            observe(returns, self.basis, Plan.of(tests, self.lags)),
            residuals_of(returns, self.basis),
        )
        found = {("grs", "exact"): closed.grs(observed.excess, nobs, nseries, len(self.basis)).p_value}
        for test in tests:
            if TESTS[test].group == EFFICIENCY:
                tested = closed.likelihood_ratio(observed.excess, nobs, nseries)
            elif TESTS[test].group == DIAGNOSTICS:
                tested = closed.diagnostic_test(test, observed.diagnostics[test], residuals, self.lags)
            else:
                tested = closed.omnibus_test(test, observed, nobs, nseries)
            found[test, TESTS[test].closed_form] = tested.p_value
        return found

    def _joint_tests(self) -> list[str]:
        has_set = any(method == "csmmc" for _, method in self.keys)
        return list(dict.fromkeys(self._tests(simulated=True, single=False) + [self.first_stage] * has_set))

    def _target(self, tests: list[str]) -> Target:
        return Target(self.basis, batches_for(tests, self.replications, self.lags))

    def _joint(self, returns: Array, simulation: Simulation, progress: Progress) -> dict[Key, Array]:
        """One trial, with a sample for each truth."""
        wanted = self._tests(simulated=True, single=False)
        if not wanted:
            return {}
        has_set, tests = any(method == "csmmc" for _, method in self.keys), self._joint_tests()
        grid = list(self._over_the_grid(tests, returns, simulation, progress))
        surfaces = {test: np.array([point[test] for point in grid]) for test in tests}
        fits: NDArray[np.bool_] | bool = has_set and surfaces[self.first_stage] > self.fit_level
        found = {}
        for test in wanted:
            found[test, "mc"] = found[test, "mmc"] = surfaces[test].max(axis=0)
            found[test, "csmmc"] = np.fmax.reduce(np.where(fits, surfaces[test], np.nan), axis=0)
        return found

    def _over_the_grid(
        self, tests: list[str], returns: Array, simulation: Simulation, progress: Progress
    ) -> Iterator[dict[str, Array]]:
        family, shape = self.family, (returns.shape[1], self.nseries)
        sides: dict[tuple, set[bool]] = {}
        for point in family.points():
            law, is_mirrored = family.side(point)
            sides.setdefault(law, set()).add(is_mirrored)
        plan = Plan.of(tests, self.lags)
        observed = {
            side: observe(-returns if side else returns, self.basis, plan)
            for side in set.union(*sides.values())
        }
        target, ties = self._target(tests), tie_breakers(simulation.seed, self.replications)
        parts = list(slices(sorted(sides), unit_size(target, self.nseries, 1, len(sides), False)[1]))
        for laws, report in zip(parts, shares(list(map(len, parts)), progress), strict=True):
            [simulated] = simulate(family, laws, [target], self.nseries, simulation, report)
            for law, batches in zip(laws, simulated, strict=True):
                for side in sides[law]:
                    found = evaluate(tests, observed[side], batches, ties, shape)
                    yield {test: tested.p_value for test, tested in found.items()}

    def _first_equation(self, returns: Array, seed: int) -> dict[Key, Array]:
        """The normality tests of returns shaped (trials, truths, T)."""
        exact, usual = (self._tests(simulated=simulated, single=True) for simulated in (True, False))
        if not exact and not usual:
            return {}
        (trials, _, nobs), nregressors = returns.shape, len(self.basis)
        observed = normality_statistics(
            single.ordered_residuals(returns.reshape(-1, nobs), self.basis), nregressors
        )
        found = {
            (test, TESTS[test].closed_form): textbook_p_value(test, observed[test], nobs) for test in usual
        }
        if exact:
            draws = single.null_residuals(self.basis, trials * self.replications, seed)
            null = single.stacked_statistics(draws, nregressors)
            ties = generator(seed, "ties of trials").random((trials, 1, self.replications + 1))
            for test in exact:
                own, simulated = observed[test].reshape(trials, -1), null[test].reshape(trials, 1, -1)
                found[test, "mc"] = single.normality_p_values(test, own, simulated, ties)
        return found

"""The trials of a size and power experiment. Each has its own data and its own Monte Carlo draws."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactalpha.families import Family
from exactalpha.families.draws import Array
from exactalpha.families.truths import Truth
from exactalpha.montecarlo import single
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.simulate import simulate
from exactalpha.montecarlo.stages import batches_for, evaluate
from exactalpha.montecarlo.streams import BlockStream, generator, tie_breakers
from exactalpha.statistics import closed
from exactalpha.statistics.catalog import DIAGNOSTICS, EFFICIENCY, NORMALITY, TESTS
from exactalpha.statistics.lanes import LANES
from exactalpha.statistics.measures import Plan, observe, residuals_of
from exactalpha.statistics.normality import normality_statistics
from exactalpha.statistics.textbook import textbook_p_value

TRIALS_IN_A_UNIT = LANES
Key = tuple[str, str]  # a test and a method
_SIMULATED = ("mc", "mmc", "csmmc")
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

    def p_values(self, unit: int) -> dict[Key, Array]:
        """Shaped (trials, truths). A `csmmc` test whose set is empty has the p-value NaN."""
        returns, seeds = self.returns(unit), self.seeds(unit)
        found = self._closed_forms(returns.reshape(-1, *returns.shape[2:]))
        trials = [self._joint(own, seed) for own, seed in zip(returns, seeds, strict=True)]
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

    def _joint(self, returns: Array, seed: int) -> dict[Key, Array]:
        """One trial, with a sample for each truth."""
        wanted = self._tests(simulated=True, single=False)
        if not wanted:
            return {}
        has_set = any(method == "csmmc" for _, method in self.keys)
        tests = list(dict.fromkeys(wanted + [self.first_stage] * has_set))
        grid = list(self._over_the_grid(tests, returns, seed))
        surfaces = {test: np.array([point[test] for point in grid]) for test in tests}
        fits: NDArray[np.bool_] | bool = has_set and surfaces[self.first_stage] > self.fit_level
        found = {}
        for test in wanted:
            found[test, "mc"] = found[test, "mmc"] = surfaces[test].max(axis=0)
            found[test, "csmmc"] = np.fmax.reduce(np.where(fits, surfaces[test], np.nan), axis=0)
        return found

    def _over_the_grid(self, tests: list[str], returns: Array, seed: int) -> Iterator[dict[str, Array]]:
        family, shape = self.family, (returns.shape[1], self.nseries)
        sides: dict[tuple, set[bool]] = {}
        for point in family.points():
            sides.setdefault(family.canonical(point), set()).add(family.is_mirror_image(point))
        plan = Plan.of(tests, self.lags)
        observed = {
            side: observe(-returns if side else returns, self.basis, plan)
            for side in set.union(*sides.values())
        }
        batches, ties = (
            batches_for(tests, self.replications, self.lags),
            tie_breakers(seed, self.replications),
        )
        simulation = Simulation(self.replications, seed, workers=1)
        for law, simulated in simulate(
            family, sorted(sides), self.basis, self.nseries, batches, simulation, lambda share: None
        ):
            for side in sides[law]:
                found = evaluate(tests, observed[side], simulated, ties, shape)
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

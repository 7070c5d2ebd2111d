"""The p-values of one sample's joint tests over a grid, each point simulated at most once."""

import hashlib
import json
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.cache import shared_cache
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.simulate import simulate
from exactalpha.montecarlo.stages import batches_for, distance, evaluate
from exactalpha.montecarlo.streams import tie_breakers
from exactalpha.statistics.catalog import DIAGNOSTICS, FIRST_STAGE, TESTS
from exactalpha.statistics.degeneracy import FEWEST_FREE_DATES, free_dates
from exactalpha.statistics.measures import Plan, dates_for_fit, observe, regressor_basis

ALGORITHM_VERSION = 2  # raise it with any change to the draws, the kernels or what is stored
_SECONDS_BETWEEN_SAVES = 5.0
_DISTANCE = "distance"

Progress = Callable[[float], None]
_Stored = dict[str, list[float]]  # by test: the statistic and p-value, then those at the mirror image


class Outcome(NamedTuple):
    """What the simulation at one point says. None of it depends on a test's level."""

    statistic: dict[str, float]
    p_value: dict[str, float]
    distance: float  # of Mardia's measures from their means; 0 with too few dates for a fit test


class Sweep:
    """Simulates all of `tests` together. LR and csk_m always come along, since they cost next to nothing."""

    def __init__(
        self,
        returns: Array,
        factors: Array,
        family: Family,
        simulation: Simulation,
        tests: Collection[str] = (),
        lags: int = 0,
    ) -> None:
        self.family, self.simulation, self.lags = family, simulation, lags
        self._shape = returns.shape[0], returns.shape[1]
        self.basis = regressor_basis(factors)
        self.has_fit_test = len(returns) >= dates_for_fit(returns.shape[1], len(self.basis))
        self.has_fit_test &= free_dates(self.basis) >= FEWEST_FREE_DATES
        self._tests = list(dict.fromkeys(["lr", FIRST_STAGE, *tests])) if self.has_fit_test else ["lr"]
        self._ties = tie_breakers(simulation.seed, simulation.replications)
        self._key = _key(returns, factors, family, simulation)
        self._known = self._stored()
        self._outcomes: dict[Point, Outcome] = {}
        # Testing Y at −ν is testing −Y at ν, so the second sample gives the mirror image's p-values.
        self.observed = observe(np.stack([returns, -returns]), self.basis, Plan.of(self._tests, lags))

    def outcomes(self, points: Sequence[Point], progress: Progress | None = None) -> dict[Point, Outcome]:
        progress = progress or (lambda share: None)
        laws = {point: self.family.canonical(point) for point in points if point not in self._outcomes}
        lacking = {
            law: absent
            for law in set(laws.values())
            if (absent := {test for test in self._tests if self._name(test) not in self._known.get(law, ())})
        }
        if lacking:
            tests = [test for test in self._tests if test in set.union(*lacking.values())]
            self._simulate(sorted(lacking), tests, progress)
        for point, law in laws.items():
            self._outcomes[point] = self._outcome(self._known[law], self.family.is_mirror_image(point))
        progress(1.0)
        return {point: self._outcomes[point] for point in points}

    def _name(self, test: str) -> str:
        return f"{test} {self.lags}" if TESTS[test].group == DIAGNOSTICS else test

    def _outcome(self, stored: _Stored, is_mirrored: bool) -> Outcome:
        statistic, p_value = {}, {}
        for test in self._tests:
            values = stored[self._name(test)]
            statistic[test], p_value[test] = values[-2:] if is_mirrored else values[:2]
        return Outcome(statistic, p_value, stored.get(_DISTANCE, [0.0])[0])

    def _simulate(self, points: Sequence[Point], tests: list[str], progress: Progress) -> None:
        batches = batches_for(tests, self.simulation.replications, self.lags)
        run = simulate(self.family, points, self.basis, self._shape[1], batches, self.simulation, progress)
        saved_at = time.monotonic()

        try:
            with closing(run):
                for point, simulated in run:
                    found = {
                        self._name(test): np.transpose(tested)[: 1 + TESTS[test].signed].ravel().tolist()
                        for test, tested in evaluate(
                            tests, self.observed, simulated, self._ties, self._shape
                        ).items()
                    }
                    if FIRST_STAGE in tests:
                        found[_DISTANCE] = [distance(self.observed, simulated[1])]
                    self._known.setdefault(point, {}).update(found)
                    if time.monotonic() - saved_at > _SECONDS_BETWEEN_SAVES:
                        self._save()
                        saved_at = time.monotonic()
        finally:  # an interrupted run keeps the points it finished
            self._save()

    def _stored(self) -> dict[Point, _Stored]:
        content = shared_cache().get(self._key) if self.simulation.cache else None
        return {tuple(point): stored for point, stored in json.loads(content or b"[]")}

    def _save(self) -> None:
        if self.simulation.cache and self._known:
            merged = self._stored()  # another run may have added points or tests meanwhile
            for point, stored in self._known.items():
                merged.setdefault(point, {}).update(stored)
            shared_cache().put(self._key, json.dumps(list(merged.items())).encode())


def _key(returns: Array, factors: Array, family: Family, simulation: Simulation) -> str:
    """A digest of all that the outcomes depend on. NumPy's version counts: it may change its generators."""
    settings = (family.name, int(simulation.replications), int(simulation.seed), returns.shape, factors.shape)
    digest = hashlib.sha256(repr((ALGORITHM_VERSION, np.__version__, settings)).encode())
    digest.update(returns.tobytes() + factors.tobytes())
    return digest.hexdigest()

"""The p-values of one sample's joint tests over a grid, each point simulated at most once."""

import functools
import hashlib
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.cache import shared_cache
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.pvalues import critical_rank
from exactalpha.montecarlo.simulate import Target
from exactalpha.montecarlo.stages import batches_for
from exactalpha.montecarlo.units import CRITICAL, DISTANCE, Stored
from exactalpha.statistics.catalog import DIAGNOSTICS, FIRST_STAGE, TESTS
from exactalpha.statistics.degeneracy import FEWEST_FREE_DATES, free_dates
from exactalpha.statistics.measures import Measures, Plan, dates_for_fit, observe, regressor_basis
from exactalpha.statistics.restrictions import Restriction

ALGORITHM_VERSION = 3  # raise it with any change to the draws, the kernels or what is stored
_USUAL_CUTOFFS = (0.005, 0.01, 0.025, 0.04, 0.05, 0.1)  # whose critical values are always kept


class Outcome(NamedTuple):
    """What the simulation at one point says. None of it depends on a test's level."""

    statistic: dict[str, float]
    p_value: dict[str, float]
    distance: float  # of Mardia's measures from their means; 0 with too few dates for a fit test


class Sweep:
    """What is known of `tests` at each point. LR and csk_m always come along, at next to no cost.

    `restrictions` gives each test of HB = D its H and D. `cutoffs` are the levels at which critical values of
    Λ − 1 will be asked for. `filling.fill` simulates what is lacking.
    """

    def __init__(
        self,
        returns: Array,
        factors: Array,
        family: Family,
        simulation: Simulation,
        tests: Collection[str] = (),
        lags: int = 0,
        restrictions: Mapping[str, Restriction] | None = None,
        cutoffs: Collection[float] = (),
    ) -> None:
        self.family, self.simulation, self.lags = family, simulation, lags
        self.restrictions = dict(restrictions or {})
        self.shape = returns.shape[0], returns.shape[1]
        self.basis = regressor_basis(factors)
        self.has_fit_test = len(returns) >= dates_for_fit(returns.shape[1], len(self.basis))
        self.has_fit_test &= free_dates(self.basis) >= FEWEST_FREE_DATES
        tests = ["lr", FIRST_STAGE, *tests] if self.has_fit_test else ["lr", *self.restrictions]
        self._names = {test: self._name(test) for test in tests}  # under which the tests are stored
        self._usual = self._ranks_at(_USUAL_CUTOFFS)
        self._unusual = {r: f"{CRITICAL} {r}" for r in self._ranks_at(cutoffs) if r not in self._usual}
        self._contrasts = {test: own.contrast(factors, self.basis) for test, own in self.restrictions.items()}
        self._key = _key(returns, factors, family, simulation)
        self.known = self._stored()  # sweeps that differ only in their grids may share this
        self._outcomes: dict[tuple[Point, bool], Outcome] = {}
        self.inversions: dict[tuple[str, float], Any] = {}  # by fit test and level
        self._data = returns, factors

    @functools.cached_property
    def observed(self) -> Measures:
        """Of Y and of −Y. Testing Y at −ν is testing −Y at ν, which gives the mirror image's p-values."""
        returns, factors = self._data
        observed = observe(np.stack([returns, -returns]), self.basis, Plan.of(self._names, self.lags))
        for test, restriction in self.restrictions.items():
            errors = restriction.under_the_null(returns, factors)
            found = observe(np.stack([errors, -errors]), self.basis, Plan.of([test], 0, self._contrasts))
            observed.restricted[test] = found.restricted[test]
        return observed

    @property
    def ranks(self) -> tuple[int, ...]:
        return (*self._usual, *self._unusual)

    def lacking(self, points: Iterable[Point]) -> tuple[tuple[Point, ...], tuple[str, ...]]:
        """The distinct laws among `points` that have to be simulated, and for which tests."""
        names = {*self._names.values(), *self._unusual.values()}
        absent = {law: names.difference(self.known.get(law, ())) for law in self.family.laws(points)}
        wanted = set().union(*absent.values())
        tests = tuple(test for test, name in self._names.items() if name in wanted)
        return tuple(sorted(law for law, own in absent.items() if own)), tests or ("lr",)

    def target(self, tests: Collection[str]) -> Target:
        return Target(
            self.basis, batches_for(tests, self.simulation.replications, self.lags, self._contrasts)
        )

    def record(self, law: Point, found: Stored) -> None:
        stored = {self._names.get(name, name): values for name, values in found.items()}
        stored[CRITICAL], others = found[CRITICAL][: len(self._usual)], found[CRITICAL][len(self._usual) :]
        stored |= {name: [value] for name, value in zip(self._unusual.values(), others, strict=True)}
        self.known.setdefault(law, {}).update(stored)

    def outcomes(self, points: Sequence[Point]) -> dict[Point, Outcome]:
        """Of points that are not lacking."""
        return {point: self._outcome(self.family.side(point)) for point in points}

    def critical_value(self, points: Iterable[Point], cutoff: float) -> float:
        """The value that Λ − 1 must exceed for its p-value to be at most `cutoff` at all of `points`."""
        if (rank := critical_rank(cutoff, self.simulation.replications)) == 0:
            return np.inf
        name, at = (CRITICAL, self._usual.index(rank)) if rank in self._usual else (self._unusual[rank], 0)
        return max(self.known[law][name][at] for law in self.family.laws(points))

    def save(self) -> None:
        if self.simulation.cache and self.known:
            merged = self._stored()  # another run may have added points or tests meanwhile
            for point, stored in self.known.items():
                merged.setdefault(point, {}).update(stored)
            shared_cache().put(self._key, json.dumps(list(merged.items())).encode())

    def _ranks_at(self, cutoffs: Iterable[float]) -> list[int]:
        return sorted({critical_rank(cutoff, self.simulation.replications) for cutoff in cutoffs} - {0})

    def _name(self, test: str) -> str:
        if test in self.restrictions:
            return f"{test} {self.restrictions[test].digest()}"
        return f"{test} {self.lags}" if TESTS[test].group == DIAGNOSTICS else test

    def _outcome(self, side: tuple[Point, bool]) -> Outcome:
        if side not in self._outcomes:
            stored, statistic, p_value = self.known[side[0]], {}, {}
            for test, name in self._names.items():
                statistic[test], p_value[test] = stored[name][-2:] if side[1] else stored[name][:2]
            self._outcomes[side] = Outcome(statistic, p_value, stored.get(DISTANCE, [0.0])[0])
        return self._outcomes[side]

    def _stored(self) -> dict[Point, Stored]:
        content = shared_cache().get(self._key) if self.simulation.cache else None
        return {tuple(point): stored for point, stored in json.loads(content or b"[]")}


def _key(returns: Array, factors: Array, family: Family, simulation: Simulation) -> str:
    """A digest of all that the outcomes depend on. NumPy's version counts: it may change its generators."""
    settings = (family.name, int(simulation.replications), int(simulation.seed), returns.shape, factors.shape)
    digest = hashlib.sha256(repr((ALGORITHM_VERSION, np.__version__, settings)).encode())
    digest.update(returns.tobytes() + factors.tobytes())
    return digest.hexdigest()

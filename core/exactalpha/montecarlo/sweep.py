"""The fit and efficiency p-values of one sample over a grid, each point simulated at most once."""

import hashlib
import json
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.cache import shared_cache
from exactalpha.montecarlo.pvalues import p_value, three_stage
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.simulate import simulate
from exactalpha.montecarlo.streams import tie_breakers
from exactalpha.statistics.measures import Measures, dates_for_fit, observe, regressor_basis

ALGORITHM_VERSION = 1  # raise it with any change to the draws, the kernels or `Outcome`
REFERENCE_DRAWS = 1000  # N₀
_SECONDS_BETWEEN_SAVES = 5.0

Progress = Callable[[float], None]


class Outcome(NamedTuple):
    """What the simulation at one point says. None of it depends on a test's level.

    The fit entries are NaN where there are too few dates for a fit test.
    """

    lr_p_value: float
    fit_p_value: float
    fit_statistic: float
    fit_distance: float


class Sweep:
    def __init__(self, returns: Array, factors: Array, family: Family, simulation: Simulation) -> None:
        self.family = family
        self.simulation = simulation
        self._nseries = returns.shape[1]
        self._basis = regressor_basis(factors)
        self._ties = tie_breakers(simulation.seed, simulation.replications)
        self._key = _key(returns, factors, family, simulation)
        self._known = self._stored()
        self.observed = observe(returns, self._basis)
        self.has_fit_test = len(returns) >= dates_for_fit(self._nseries, len(self._basis))

    def outcomes(self, points: Sequence[Point], progress: Progress | None = None) -> dict[Point, Outcome]:
        progress = progress or (lambda share: None)
        laws = {point: self.family.canonical(point) for point in points}
        missing = sorted(set(laws.values()) - self._known.keys())
        if missing:
            self._simulate(missing, progress)
        progress(1.0)
        return {point: self._known[law] for point, law in laws.items()}

    def _simulate(self, points: Sequence[Point], progress: Progress) -> None:
        replications = self.simulation.replications
        sizes = [replications, REFERENCE_DRAWS, replications] if self.has_fit_test else [replications]
        run = simulate(self.family, points, self._basis, self._nseries, sizes, self.simulation, progress)
        saved_at = time.monotonic()

        try:
            with closing(run):
                for point, batches in run:
                    self._known[point] = self._outcome(*batches)
                    if time.monotonic() - saved_at > _SECONDS_BETWEEN_SAVES:
                        self._save()
                        saved_at = time.monotonic()
        finally:  # an interrupted run keeps the points it finished
            self._save()

    def _outcome(self, basic: Measures, *others: Measures) -> Outcome:
        lr_p_value = p_value(self.observed.excess[0], basic.excess, self._ties)
        if not others:
            return Outcome(lr_p_value, np.nan, np.nan, np.nan)
        reference, ranking = others
        pairs = [(batch.skewness, batch.kurtosis) for batch in (self.observed, reference, basic, ranking)]
        fit = three_stage(pairs[0], pairs[1], pairs[2], pairs[3], self._ties)
        return Outcome(lr_p_value, fit.p_value, fit.statistic, fit.distance)

    def _stored(self) -> dict[Point, Outcome]:
        content = shared_cache().get(self._key) if self.simulation.cache else None
        return {tuple(point): Outcome(*outcome) for point, outcome in json.loads(content or b"[]")}

    def _save(self) -> None:
        if self.simulation.cache and self._known:
            merged = self._stored() | self._known  # another run may have added points meanwhile
            shared_cache().put(self._key, json.dumps(list(merged.items())).encode())


def _key(returns: Array, factors: Array, family: Family, simulation: Simulation) -> str:
    """A digest of all that the outcomes depend on. NumPy's version counts: it may change its generators."""
    settings = (family.name, int(simulation.replications), int(simulation.seed), returns.shape, factors.shape)
    digest = hashlib.sha256(repr((ALGORITHM_VERSION, np.__version__, settings)).encode())
    digest.update(returns.tobytes() + factors.tobytes())
    return digest.hexdigest()

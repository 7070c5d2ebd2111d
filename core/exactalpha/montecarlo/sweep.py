"""What is known of one sample's statistics over a grid, each point simulated at most once."""

import functools
import hashlib
import json
from collections.abc import Iterable, Sequence

import numpy as np

from exactalpha._version import ALGORITHM_VERSION, is_built_in
from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.cache import shared_cache
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.ranking import Quantity, Statistic, plan_for
from exactalpha.montecarlo.units import SampleTask, Stored
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.measures import Measures, Plan
from exactalpha.statistics.measuring import observe
from exactalpha.statistics.regression import regressor_basis


class Sweep:
    """The values of some `quantities` at each point of a family. `filling.fill` simulates what is lacking."""

    def __init__(
        self,
        returns: Array,
        factors: Array,
        family: Family,
        simulation: Simulation,
        quantities: Iterable[Quantity],
    ) -> None:
        self.family, self.simulation = family, simulation
        self.quantities = {quantity.key: quantity for quantity in quantities}
        self.nobs, self.nseries = returns.shape
        self.basis = regressor_basis(factors)
        self._returns, self._factors = returns, factors
        self._key = _key(returns, factors, family, simulation)
        self._uses_cache = simulation.cache and is_built_in(type(family).__module__)
        self.by_point = self._cached()  # sweeps that differ only in their grids may share this

    def of(self, quantities: Iterable[Quantity]) -> "Sweep":
        """Return a sweep of other quantities, which keeps them in the same store."""
        other = Sweep(self._returns, self._factors, self.family, self.simulation, quantities)
        other.by_point = self.by_point
        return other

    @functools.cached_property
    def observed(self) -> Measures:
        return self.observe(plan_for(self.quantities.values()))

    def observe(self, plan: Plan) -> Measures:
        """Measure Y and −Y. Testing Y at −ν is testing −Y at ν, which gives the mirror image's p-values."""

        def with_both_signs(returns: Array, plan: Plan) -> Measures:
            return observe(np.stack([returns, -returns]), self.basis, plan)

        observed = with_both_signs(self._returns, plan)
        for measure in plan.further:
            if (offset := measure.offset()) is not None:
                observed[measure] = with_both_signs(self._returns - offset, Plan.of([measure]))[measure]
        return observed

    def lacking(self, points: Iterable[Point]) -> tuple[tuple[Point, ...], tuple[str, ...]]:
        """Return the distinct points that have yet to be simulated, and the keys of what they lack."""
        absent = {
            point: self.quantities.keys() - self.by_point.get(point, ()) for point in self.family.laws(points)
        }
        absent_anywhere = set().union(*absent.values())
        lacking = sorted(point for point, keys in absent.items() if keys)
        return tuple(lacking), tuple(key for key in self.quantities if key in absent_anywhere)

    def task(self, keys: Iterable[str]) -> SampleTask:
        return SampleTask(self.basis, [self.quantities[key] for key in keys], self.observed)

    def record(self, point: Point, stored: Stored) -> None:
        self.by_point.setdefault(point, {}).update(stored)

    def stored(self, quantity: Quantity, points: Iterable[Point]) -> Array:
        """Return a row for each of `points`, none of which is lacking."""
        return np.array([self.by_point[self.family.side(point)[0]][quantity.key] for point in points])

    def tested(self, statistic: Statistic, points: Sequence[Point]) -> Tested:
        """Return the observed statistic and its p-value at each of `points`."""
        rows = self.stored(statistic, points)
        if statistic.signed:
            is_mirror_image = np.array([self.family.side(point)[1] for point in points])
            of_returns, of_negatives = np.hsplit(rows, 2)
            rows = np.where(is_mirror_image[:, None], of_negatives, of_returns)
        return Tested(*rows.T)

    def save(self) -> None:
        if self._uses_cache and self.by_point:
            merged = self._cached()  # another run may have added points or tests meanwhile
            for point, stored in self.by_point.items():
                merged.setdefault(point, {}).update(stored)
            shared_cache().put(self._key, json.dumps(list(merged.items())).encode())

    def _cached(self) -> dict[Point, Stored]:
        content = shared_cache().get(self._key) if self._uses_cache else None
        return {tuple(point): stored for point, stored in json.loads(content or b"[]")}


def _key(returns: Array, factors: Array, family: Family, simulation: Simulation) -> str:
    """Digest all that the outcomes depend on. NumPy's version counts, since it may change its generators."""
    settings = (family.name, int(simulation.replications), int(simulation.seed), returns.shape, factors.shape)
    digest = hashlib.sha256(repr((ALGORITHM_VERSION, np.__version__, settings)).encode())
    digest.update(returns.tobytes() + factors.tobytes())
    return digest.hexdigest()

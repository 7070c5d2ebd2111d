"""From independent batches of simulated measures to the p-value of each joint test.

The `basic` batch gives every statistic its p-value function. Statistics that are distances from simulated
moments take those from the `reference` batch. Statistics that combine p-values are ranked in a third.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.montecarlo.pvalues import combined, p_values, pooled
from exactalpha.montecarlo.simulate import Batch
from exactalpha.statistics.catalog import FIT, TESTS
from exactalpha.statistics.closed import Tested, omnibus
from exactalpha.statistics.measures import Measures, Plan

REFERENCE_DRAWS = 1000  # N₀
_PARTS = {"csk_m": ("esk_m", "eku_m"), "csk_kd": ("esk_kd", "eku_kd")}
_COMBINED = (*_PARTS, "csk_all")


def _needs_moments(test: str) -> bool:
    return TESTS[test].group == FIT and not TESTS[test].closed_form


def batches_for(
    tests: Collection[str], replications: int, lags: int, contrasts: Mapping[str, Array] | None = None
) -> list[Batch]:
    """The batches that `tests` need: basic, then perhaps reference, then perhaps ranking."""
    batches = [Batch(replications, Plan.of(tests, lags, contrasts))]
    if centred := list(filter(_needs_moments, tests)):
        batches.append(Batch(REFERENCE_DRAWS, Plan.of(centred)))
    if ranked := [test for test in tests if test in _COMBINED]:
        batches.append(Batch(replications, Plan.of(ranked)))
    return batches


class _Statistics:
    """A test's statistic of some measures, computed once however many tests are built on it."""

    def __init__(self, batches: Sequence[Measures], shape: tuple[int, int]) -> None:
        self._batches, self._shape = batches, shape
        self._known: dict[tuple[str, int], Array] = {}
        self._ordered: dict[str, list[Array]] = {}  # by combined test: its parts in the basic batch

    def __call__(self, test: str, measures: Measures) -> Array:
        if (key := (test, id(measures))) not in self._known:
            self._known[key] = self._compute(test, measures)
        return self._known[key]

    def _compute(self, test: str, measures: Measures) -> Array:
        if test == "lr":
            return measures.excess
        if test in (direct := measures.diagnostics | measures.restricted):
            return direct[test]
        if test in _PARTS:
            parts = _PARTS[test]
            if test not in self._ordered:
                self._ordered[test] = [np.sort(self(part, self._batches[0])) for part in parts]
            return combined([self(part, measures) for part in parts], self._ordered[test])
        if test == "jb_sim":
            return self("esk_kd", measures) + self("eku_kd", measures)
        if _needs_moments(test):
            return _deviation(test, measures, self._batches[1])
        return omnibus(test, measures, *self._shape)


def null_values(test: str, batches: Sequence[Measures], shape: tuple[int, int]) -> Array:
    """The simulated statistics among which `evaluate` ranks the observed one, for any test but csk_all."""
    return _Statistics(batches, shape)(test, batches[2 * (test in _PARTS)])


def evaluate(
    tests: Collection[str],
    observed: Measures,
    batches: Sequence[Measures],
    ties: Array,
    shape: tuple[int, int],
) -> dict[str, Tested]:
    """Each test of each observed sample, whose `shape` is (T, n)."""
    statistic = _Statistics(batches, shape)
    found = {}
    for test in tests:
        if test == "csk_all":
            ranking = [statistic(part, batches[2]) for part in _PARTS]
            pairs = zip(*(statistic(part, observed) for part in _PARTS), strict=True)
            found[test] = Tested(*np.array([pooled(pair, ranking, ties) for pair in pairs]).T)
        else:
            own = statistic(test, observed)
            found[test] = Tested(own, p_values(own, statistic(test, batches[2 * (test in _PARTS)]), ties))
    return found


def _deviation(test: str, measures: Measures, reference: Measures) -> Array:
    """How far the measures are from their simulated means."""
    if test == "md":
        # Centred and scaled, KU net of SK: heavy tails make the two nearly proportional.
        first, second = (
            np.append(getattr(reference, name), getattr(measures, name)) for name in ("skewness", "kurtosis")
        )
        count = len(reference.skewness)
        first = _scores(first, first[:count])
        second = second - (first[:count] @ second[:count]) / (count - 1) * first
        return (first**2 + _scores(second, second[:count]) ** 2)[count:]
    name = {
        "esk_m": "skewness",
        "eku_m": "kurtosis",
        "esk_kd": "column_skewness",
        "eku_kd": "column_kurtosis",
    }[test]
    values, draws = getattr(measures, name), getattr(reference, name)
    if TESTS[test].by_column:
        return (_scores(values, draws) ** 2).sum(axis=0)
    return np.abs(values - draws.mean())


def _scores(values: Array, draws: Array) -> Array:
    spread = np.maximum(draws.std(axis=-1, ddof=1, keepdims=True), 1e-12)
    return (values - draws.mean(axis=-1, keepdims=True)) / spread


def distance(observed: Measures, reference: Measures) -> float:
    """The larger relative gap of SK and KU to their means. It orders points whose p-values are all tiny."""
    pairs = (
        (observed.skewness[0], reference.skewness.mean()),
        (observed.kurtosis[0], reference.kurtosis.mean()),
    )
    return float(max(abs(own - mean) / (own + mean) for own, mean in pairs))

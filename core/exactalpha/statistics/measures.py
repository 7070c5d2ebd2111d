"""What the tests are computed from, for observed returns and for simulated errors alike."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from exactalpha.families.draws import Array, Blended, Draws, Scaled
from exactalpha.statistics import kernels, moments
from exactalpha.statistics.catalog import DIAGNOSTICS, FIT, TESTS
from exactalpha.statistics.diagnostics import diagnose
from exactalpha.statistics.restrictions import restricted_excess
from exactalpha.vectors.lanes import LANES

_KEPT_NUMBERS = 200_000  # how much of Z is held at once, so that it stays in the processor's cache


@dataclass(frozen=True, eq=False)
class Plan:
    """What to measure besides SK, KU and Λ − 1."""

    columns: bool = False  # sk_i and ku_i
    quartic: bool = False
    diagnostics: tuple[str, ...] = ()
    lags: int = 0
    contrasts: Mapping[str, Array] = field(default_factory=dict)  # of the restrictions, by test

    @classmethod
    def of(
        cls, tests: Collection[str], lags: int = 0, contrasts: Mapping[str, Array] | None = None
    ) -> "Plan":
        return cls(
            any(TESTS[test].group == FIT and TESTS[test].by_column for test in tests),
            "urzua" in tests,
            tuple(test for test in tests if TESTS[test].group == DIAGNOSTICS),
            lags,
            {test: contrast for test, contrast in (contrasts or {}).items() if test in tests},
        )

    def width(self, nseries: int) -> int:
        return 3 + 2 * nseries * self.columns + self.quartic + len(self.diagnostics) + len(self.contrasts)


@dataclass(frozen=True)
class Measures:
    """Arrays whose last axis runs over replications. What a plan leaves out is empty."""

    skewness: Array  # SK
    kurtosis: Array  # KU
    excess: Array  # Λ − 1
    column_skewness: Array  # sk_i, shaped (n, replications)
    column_kurtosis: Array
    quartic: Array  # ΣΣ d_st⁴/T²
    diagnostics: dict[str, Array]  # the largest over the equations
    restricted: dict[str, Array]  # Λ − 1 of each restriction

    @classmethod
    def from_rows(cls, rows: Array, plan: Plan) -> "Measures":
        """From an array shaped (the plan's width, replications)."""
        end = len(rows) - len(plan.contrasts)
        last = end - len(plan.diagnostics)
        middle = (3 + last - plan.quartic) // 2
        cubes, fourths = rows[3:middle], rows[middle : last - plan.quartic]
        quartic = rows[last - 1] if plan.quartic else np.empty(0)
        skewness, kurtosis, excess = rows[kernels.SKEWNESS], rows[kernels.KURTOSIS], rows[kernels.EXCESS]
        diagnostics = dict(zip(plan.diagnostics, rows[last:end], strict=True))
        restricted = dict(zip(plan.contrasts, rows[end:], strict=True))
        return cls(skewness, kurtosis, excess, cubes, fourths, quartic, diagnostics, restricted)


def by_replication(output: Array, count: int) -> Array:
    """Kernel output shaped (blocks, width, lanes) as (width, replications), of which the first `count`."""
    return output.transpose(1, 0, 2).reshape(output.shape[1], -1)[:, :count]


def dates_for_fit(nseries: int, nregressors: int) -> int:
    """The fewest dates at which SK and KU vary: T − k − n ≥ 1, and T > 3 since three values fix KU."""
    return max(nseries + nregressors + 1, 4)


def regressor_basis(factors: Array) -> Array:
    """Orthonormal rows (k, T) that span the factors and a constant; the last is the constant's own part."""
    regressors = np.column_stack([factors, np.ones(len(factors))])
    return np.ascontiguousarray(np.linalg.qr(regressors)[0].T)


def measure(draws: Draws, basis: Array, plan: Plan) -> Array:
    """The measures of `draws`, shaped (blocks, points, the plan's width, lanes)."""
    blocks, nseries, nobs, _ = (draws.base if isinstance(draws, Scaled) else draws.first).shape
    if plan.width(nseries) == 3:
        return _measure_first(draws, basis, 0, np.empty((0, 0, 0, LANES)))
    points = draws.scales.shape[1] if isinstance(draws, Scaled) else len(draws.weights)
    loadings = len(basis) if plan.contrasts else 0
    out = np.empty((blocks, points, plan.width(nseries), LANES))
    for where, piece in _pieces(draws, blocks, points, max(1, _KEPT_NUMBERS // (nseries * nobs * LANES))):
        target = out[where]
        stack = kernels.work_stack(target.shape[0] * target.shape[1], nseries, nobs + loadings)
        first = _measure_first(piece, basis, loadings, stack).reshape(len(stack), -1, LANES)
        parts = [first[:, :3]]
        if plan.columns:
            parts.append(moments.column_moments(stack, nseries, nobs))
        if plan.quartic:
            parts.append(moments.quartic_sum(stack, nseries, nobs))
        found = diagnose(stack, nseries, nobs, plan.lags, plan.diagnostics)
        parts += [found[test].max(axis=1, keepdims=True) for test in plan.diagnostics]
        for contrast in plan.contrasts.values():
            parts.append(
                restricted_excess(first[:, 3:].reshape(-1, loadings, nseries, LANES), contrast)[:, None]
            )
        target[...] = np.concatenate(parts, axis=1).reshape(target.shape)
    return out


def _measure_first(draws: Draws, basis: Array, loadings: int, kept: Array) -> Array:
    if isinstance(draws, Scaled):
        return kernels.measure_scaled(draws.base, draws.scales, basis, loadings, kept)
    return kernels.measure_blended(draws.first, draws.second, draws.weights, basis, loadings, kept)


def _pieces(draws: Draws, blocks: int, points: int, most: int) -> Iterator[tuple[tuple[slice, slice], Draws]]:
    """Parts of `draws` with at most `most` pairs of a block and a point."""
    step = max(1, most // points)
    for block in range(0, blocks, step):
        for point in range(0, points, most):
            rows, some = slice(block, block + step), slice(point, point + most)
            if isinstance(draws, Scaled):
                yield (rows, some), Scaled(draws.base[rows], np.ascontiguousarray(draws.scales[rows, some]))
            else:
                yield (rows, some), Blended(draws.first[rows], draws.second[rows], draws.weights[some])


def in_lanes(samples: Array) -> Array:
    """Samples shaped (count, T, n) as (blocks, n, T, lanes). The last block is filled up with copies."""
    count, nobs, nseries = samples.shape
    filled = samples[np.minimum(np.arange(-(-count // LANES) * LANES), count - 1)]
    return np.ascontiguousarray(filled.reshape(-1, LANES, nobs, nseries).transpose(0, 3, 2, 1), dtype=float)


def observe(samples: Array, basis: Array, plan: Plan) -> Measures:
    """The measures of returns Y shaped (count, T, n), from the kernels that measure the simulated errors."""
    base = in_lanes(samples)
    output = measure(Scaled(base, np.ones_like(base[:, :1])), basis, plan)
    return Measures.from_rows(by_replication(output[:, 0], len(samples)), plan)


def residuals_of(samples: Array, basis: Array) -> Array:
    return samples - basis.T @ (basis @ samples)


def as_stack(samples: Array) -> Array:
    """Samples shaped (count, T, n) as a stack of work arrays."""
    base = in_lanes(samples)
    stack = kernels.work_stack(len(base), samples.shape[2], samples.shape[1])
    stack[:, : samples.shape[2], : samples.shape[1]] = base
    return stack

"""The efficiency test with csmmc on the default stable grid: exactalpha against plain batched NumPy.

Both sides compute the fit and LR p-values at every grid point with β_s ≥ 0, from 2,998 replications at
T = 60 and n = 12, with the cache off. The baseline draws afresh at each point, takes a stacked QR
decomposition and forms the T × T Mardia matrix. It takes minutes, so by default it is timed on points spread
over the grid and scaled; --all times every point.
"""

import argparse
import platform
import sys
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

import exactalpha as ea
from exactalpha.families.draws import Array
from exactalpha.montecarlo.settings import Simulation

T = TypeVar("T")
TARGET = 8
REPLICATIONS, REFERENCE = 999, 1000


def stable_draws(generator: np.random.Generator, alpha: float, beta: float, shape: tuple[int, ...]) -> Array:
    angle = generator.uniform(-np.pi / 2, np.pi / 2, shape)
    skew = beta * np.tan(np.pi * alpha / 2)
    turned = alpha * angle + np.arctan(skew)
    tail = (np.cos(angle - turned) / generator.standard_exponential(shape)) ** ((1 - alpha) / alpha)
    return (1 + skew**2) ** (0.5 / alpha) * np.sin(turned) / np.cos(angle) ** (1 / alpha) * tail


def statistics(errors: Array, basis: Array) -> Array:
    """SK, KU and LR of stacked (T, n) samples. The last column of `basis` is the constant's own part."""
    nobs = len(basis)
    loadings = basis.T @ errors
    q, r = np.linalg.qr(errors - basis @ loadings)
    mardia = nobs * q @ q.transpose(0, 2, 1)
    skewness = np.einsum("rst,rst->r", mardia * mardia, mardia) / nobs**2
    kurtosis = (np.einsum("rtt->rt", mardia) ** 2).mean(axis=1)
    standardized = np.linalg.solve(r.transpose(0, 2, 1), loadings[:, -1, :, None])
    return np.array([skewness, kurtosis, nobs * np.log1p((standardized**2).sum(axis=(1, 2)))])


def baseline(
    returns: Array, basis: Array, alpha: float, beta: float, generator: np.random.Generator
) -> Array:
    """The LR and fit p-values at one point."""
    observed = statistics(returns[None], basis)
    reference, basic, ranking = (
        statistics(stable_draws(generator, alpha, beta, (size, *returns.shape)), basis)
        for size in (REFERENCE, REPLICATIONS, REPLICATIONS)
    )
    means = reference[:2].mean(axis=1, keepdims=True)
    null, pooled = np.sort(abs(basic[:2] - means)), abs(np.hstack([observed, ranking])[:2] - means)
    combined = np.maximum(np.searchsorted(null[0], pooled[0]), np.searchsorted(null[1], pooled[1]))
    combined = combined + generator.random(len(combined))  # breaks ties
    beating = np.array([(basic[2] >= observed[2]).sum(), (combined[1:] >= combined[0]).sum()])
    return (1 + beating) / (REPLICATIONS + 1)


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="time the baseline on every point")
    stride = 1 if parser.parse_args().all else 10

    sample = ea.load_example().between("1976-01", "1980-12")
    returns = sample.returns.to_numpy()
    basis = np.linalg.qr(np.column_stack([sample.factors, np.ones(sample.nobs)]))[0]
    family = ea.Stable()
    points = sorted(set(map(family.canonical, family.points())))
    some = points[::stride]
    generator = np.random.default_rng(1)

    def ours(workers: int | None) -> ea.EfficiencyResult:
        return ea.efficiency_test(sample, family=family, workers=workers, cache=False)

    with threadpool_limits(1):
        ea.efficiency_test(sample, family=ea.Stable(1.5, 0), cache=False)  # compiles, or loads, the kernels
        result, one_core = timed(lambda: ours(1))
        theirs, plain = timed(lambda: np.array([baseline(returns, basis, a, b, generator) for a, b in some]))
        _, all_cores = timed(lambda: ours(None))
    plain *= len(points) / len(some)

    # The two sides use independent draws. The LR p-values differ by binomial noise alone.
    mine = result.surface.set_index(family.names).loc[some, ["p_value", "fit_p_value"]].to_numpy()
    mean = (mine[:, 0] + theirs[:, 0]) / 2
    error = np.sqrt(2 * (mean * (1 - mean) + 1 / REPLICATIONS) / REPLICATIONS)
    gap = float((abs(mine[:, 0] - theirs[:, 0]) / error).max())
    agrees = gap < 5 and np.isclose(statistics(returns[None], basis)[2, 0], result.statistic, rtol=1e-10)

    print(f"{platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}")
    print(f"{len(points)} distinct points; the baseline was timed on {len(some)}")
    print(f"LR p-values differ by at most {gap:.1f} standard errors", end="; ")
    print(f"fit p-values by {abs(mine[:, 1] - theirs[:, 1]).mean():.3f} on average")
    for name, seconds in (
        ("batched NumPy, one core", plain),
        ("exactalpha, one core", one_core),
        (f"exactalpha, {Simulation().threads} cores", all_cores),
    ):
        each = 1e6 * seconds / len(points) / (REFERENCE + 2 * REPLICATIONS)
        print(f"{name:<26}{seconds:7.1f} s {each:7.1f} µs a replication {plain / seconds:6.1f}×")
    met = plain / one_core >= TARGET
    print(f"Target {TARGET}× on one core: {'met' if met else 'MISSED'}{'' if agrees else '; RESULTS DIFFER'}")
    return 0 if met and agrees else 1


if __name__ == "__main__":
    sys.exit(main())

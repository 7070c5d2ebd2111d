"""exactalpha against the baselines and the limit, on one core, with the cache off."""

import functools
import sys
import time
from typing import Any

import _baselines
import _diagnostics
import numpy as np
from _support import periods, report, timed

import exactalpha as ea
from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.costs import products

ONE_CORE: dict[str, Any] = {"workers": 1, "cache": False}
_MOST_STANDARD_ERRORS = 4.5  # which one of 150 right p-values exceeds about once in a thousand runs
# Besides its ranking batch, a fit p-value has the noise of its basic batch and of the simulated means.
_VARIANCES = np.array([1, 3])


@functools.cache
def matrix_rate() -> float:
    """Floating-point operations a second in the best of several large matrix products."""
    matrix = np.random.default_rng(1).random((1500, 1500))
    return 2 * 1500**3 / min(timed(lambda: matrix @ matrix)[1] for _ in range(7))


def _basis(sample: ea.Sample) -> Array:
    return np.linalg.qr(np.column_stack([sample.factors, np.ones(sample.nobs)])).Q


def _spread(points: list[Point], count: int) -> list[Point]:
    return [points[(2 * number + 1) * len(points) // (2 * count)] for number in range(count)]


def _require_agreement(name: str, ours: Array, theirs: Array, variances: Any = 1) -> None:
    """The two sides draw independently, so their p-values differ by simulation error alone."""
    mean = np.clip((ours + theirs) / 2, 0.01, 0.99)
    gap = np.abs((ours - theirs) / np.sqrt(2 * variances * mean * (1 - mean) / _baselines.REPLICATIONS)).max()
    if gap > _MOST_STANDARD_ERRORS:
        sys.exit(f"{name} differs from exactalpha by {gap:.1f} standard errors:\n{ours}\n{theirs}")
    print(f"  {name}: the statistics agree, and {ours.size} p-values within {gap:.1f} standard errors")


def efficiency(
    family: Family, count: int, nobs: int, nseries: int, targets: tuple[float, float | None]
) -> None:
    samples, generator = periods(count, nobs, nseries), np.random.default_rng(1)
    laws = sorted(family.laws(family.points()))
    print(f"\n{family.label}, T = {nobs}, n = {nseries}, {count} subperiod(s), {len(laws)} distinct points")
    study, seconds = timed(lambda: ea.run_study(samples, families=[family], **ONE_CORE))
    results = [entry.result for entry in study.entries if entry.method == "csmmc" and entry.result]
    # Points that exactalpha adds to refine a set are in its time, and not in the baselines'.
    replications = count * len(laws) * _baselines.DRAWS
    returns, basis, fit = (
        samples[0].returns.to_numpy(),
        _basis(samples[0]),
        ea.fit_test(samples[0], cache=False),
    )
    ours = results[0].surface.set_index(family.names)[["p_value", "fit_p_value"]]
    for found in (_baselines.statistics(returns[None], basis)[:, 0], _baselines.one_sample(returns, basis)):
        np.testing.assert_allclose(found, [fit.skewness, fit.kurtosis, results[0].statistic], rtol=1e-9)
    report("exactalpha", seconds, "s")
    report("exactalpha, a replication", 1e6 * seconds / replications, "µs")
    stack = _baselines.best_stack(basis, nseries, family.name, laws[len(laws) // 2])
    for name, baseline, timed_on, target in (
        (f"batched NumPy (stacks of {stack})", functools.partial(_baselines.batched, stack), 16, targets[0]),
        ("the loop", functools.partial(_baselines.looped), 4, targets[1]),
    ):
        some = _spread(laws, timed_on if nobs < 200 else timed_on // 4)
        start = time.perf_counter()
        theirs = np.array([baseline(returns, basis, family.name, point, generator) for point in some])
        each = (time.perf_counter() - start) / len(some) / _baselines.DRAWS
        mine = ours.loc[some if len(some[0]) > 1 else [point[0] for point in some]].to_numpy()
        _require_agreement(f"{name}, on {len(some)} point(s)", mine, theirs, _VARIANCES)
        report(f"against {name}, at {1e6 * each:.0f} µs", each * replications / seconds, least=target)
    limit = 2 * products(nobs, nseries) / matrix_rate()
    report(
        f"share of the limit, {1e6 * limit:.2f} µs at {matrix_rate() / 1e9:.0f} GFLOPS",
        100 * limit * replications / seconds,
        "%",
    )


def diagnostics() -> None:
    """exactalpha also simulates the confidence set, and the baseline does not."""
    [sample], family = periods(1, _diagnostics.NOBS, _diagnostics.NSERIES, 3), ea.StudentT()
    print(
        f"\nThe seven diagnostics, Student t, T = {sample.nobs}, n = {_diagnostics.NSERIES}, {family.size} "
        "points"
    )
    study, seconds = timed(lambda: ea.run_study(sample, families=[family], tests="diagnostics", **ONE_CORE))
    results = [entry.result for entry in study.entries if entry.method == "mmc" and entry.result]
    basis, generator, some = _basis(sample), np.random.default_rng(1), _spread(family.points(), 10)
    observed = _diagnostics.statistics(sample.returns.to_numpy()[None], basis)
    np.testing.assert_allclose([result.statistic for result in results], observed[:, 0], rtol=1e-9)
    theirs, taken = timed(
        lambda: np.array([_diagnostics.baseline(observed, basis, kappa, generator) for (kappa,) in some])
    )
    ours = np.transpose(
        [result.surface.set_index("kappa")["p_value"].loc[np.ravel(some)] for result in results]
    )
    _require_agreement(f"batched NumPy, on {len(some)} points", ours, theirs)
    report("exactalpha", seconds, "s")
    report("against batched NumPy", taken / len(some) * family.size / seconds, least=6)

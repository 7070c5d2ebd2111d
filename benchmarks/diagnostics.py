"""All seven diagnostics over the default κ grid: exactalpha against plain batched NumPy, on one core.

Both sides give each test's p-value at every κ, from 999 replications at T = 60, n = 25 and G = 12, with the
cache off. exactalpha also simulates the confidence set, and the baseline does not. The baseline draws afresh
at each point. It is timed on points spread over the grid and scaled; --all times every point.

The script then measures the memory of the fit tests and diagnostics on 25 years of daily data.
"""

import argparse
import resource
import subprocess
import sys
import time

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

import exactalpha as ea
from exactalpha.families.draws import Array
from exactalpha.statistics.catalog import DIAGNOSTICS, names_in

TARGET, TARGET_BYTES = 3, 1e9
NOBS, NSERIES, LAGS, REPLICATIONS = 60, 25, 12, 999
TESTS = names_in(DIAGNOSTICS)
STEPS = np.arange(1, LAGS + 1)


def hosking(q: Array) -> Array:
    products = (q[:, g:].transpose(0, 2, 1) @ q[:, :-g] for g in STEPS)
    return np.sum(
        [NOBS**2 / (NOBS - g) * np.einsum("rij,rij->r", c, c) for g, c in zip(STEPS, products, strict=True)],
        axis=0,
    )


def autocorrelations(z: Array) -> Array:
    return np.array([np.einsum("rti,rti->ri", z[:, g:], z[:, :-g]) for g in STEPS]) / (z * z).sum(axis=1)


def statistics(errors: Array, basis: Array) -> Array:
    """The seven statistics of stacked (T, n) samples, in the order of TESTS."""
    q = np.linalg.qr(errors - basis @ (basis.T @ errors)).Q
    squares, rho = NOBS * q * q, autocorrelations(q)
    windows = sliding_window_view(squares.transpose(0, 2, 1), LAGS + 1, axis=2)  # the last is the present
    centred = windows - windows.mean(axis=2, keepdims=True)
    moments = centred.transpose(0, 1, 3, 2) @ centred
    fitted = np.linalg.solve(moments[..., :-1, :-1], moments[..., :-1, -1:])[..., 0]
    excess, sums = windows[..., -1] - 1, windows[..., :-1].sum(axis=3)
    spread = np.sqrt(2 * (2 * LAGS - 1) * (LAGS - 1) / (3 * LAGS * NOBS))
    each = {
        "engle": (NOBS - LAGS) * (fitted * moments[..., :-1, -1]).sum(axis=2) / moments[..., -1, -1],
        "lee_king": (excess * sums).sum(axis=2) / np.sqrt((excess * excess).sum(axis=2) * sums.var(axis=2)),
        "ljung_box": np.tensordot(NOBS * (NOBS + 2) / (NOBS - STEPS), rho * rho, 1),
        "variance_ratio": np.abs(np.tensordot(2 * (1 - STEPS / LAGS) / spread, rho, 1)),
        "ling_li": NOBS * (autocorrelations(squares.sum(axis=2, keepdims=True) - NSERIES) ** 2).sum(axis=0),
        "hosking": hosking(q)[:, None],
        "hosking_arch": hosking(np.linalg.qr(squares - 1).Q)[:, None],
    }
    return np.array([each[test].max(axis=1) for test in TESTS])


def baseline(observed: Array, basis: Array, kappa: float, generator: np.random.Generator) -> Array:
    beating = np.zeros(len(TESTS))
    for size in [37] * (REPLICATIONS // 37):  # batches that stay in the processor's cache
        errors = generator.standard_normal((size, NOBS, NSERIES))
        if np.isfinite(kappa):
            errors /= np.sqrt(generator.chisquare(kappa, (size, NOBS, 1)))
        beating += (statistics(errors, basis) >= observed).sum(axis=1)
    return (1 + beating) / (REPLICATIONS + 1)


def daily() -> None:
    generator, start = np.random.default_rng(1), time.perf_counter()
    sample = ea.load(generator.normal(0, 0.01, (6300, 5)), generator.normal(0, 0.01, (6300, 3)))
    study = ea.run_study(sample, families=[ea.Normal()], tests=["fit", "diagnostics"], cache=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    count = sum(entry.result is not None for entry in study.entries)
    print(
        f"T = 6,300, n = 5: {count} tests in {time.perf_counter() - start:.1f} s and {peak / 1e9:.2f} GB,",
        end=" ",
    )
    print(f"{peak / TARGET_BYTES:.2f} of the 1 GB allowed")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="time the baseline at every point")
    parser.add_argument("--daily", action="store_true", help="only measure the memory")
    arguments = parser.parse_args()
    if arguments.daily:
        return daily()

    generator = np.random.default_rng(1)
    factors = generator.normal(0.006, 0.045, (NOBS, 3))
    returns = (
        0.02 * generator.standard_normal((NOBS, NSERIES)) / np.sqrt(generator.chisquare(8, (NOBS, 1)) / 8)
    )
    sample, basis = ea.load(returns, factors), np.linalg.qr(np.column_stack([np.ones(NOBS), factors])).Q
    kappas = ea.StudentT().axes[0]
    timed = list(range(0, len(kappas), 1 if arguments.all else 5))
    options: dict = {"tests": TESTS, "lags": LAGS, "cache": False, "workers": 1}
    with threadpool_limits(1):
        ea.run_study(sample, families=[ea.StudentT(5)], **options)  # loads or compiles the kernels
        start = time.perf_counter()
        study = ea.run_study(sample, families=[ea.StudentT()], **options)
        middle = time.perf_counter()
        observed = statistics(returns[None], basis)
        theirs = np.array([baseline(observed, basis, kappas[point], generator) for point in timed])
        seconds, their_seconds = middle - start, (time.perf_counter() - middle) * len(kappas) / len(timed)

    results = [entry.result for entry in study.entries if entry.method == "mmc" and entry.result]
    np.testing.assert_allclose([result.statistic for result in results], observed[:, 0], rtol=1e-9)
    ours = np.array(
        [result.surface.query("not refined")["p_value"].to_numpy()[timed] for result in results]
    ).T
    mean = np.clip((ours + theirs) / 2, 0.01, 0.99)
    gap = np.abs((ours - theirs) / np.sqrt(2 * mean * (1 - mean) / REPLICATIONS)).max()
    if gap > 4.5:
        sys.exit(f"The p-values differ by {gap:.1f} standard errors.")
    print(f"The statistics agree, and {ours.size} p-values within {gap:.1f} standard errors.")
    print(f"batched NumPy {their_seconds:6.2f} s, from {len(timed)} of {len(kappas)} points")
    print(
        f"exactalpha    {seconds:6.2f} s: {their_seconds / seconds:.1f} times faster, for a target of "
        f"{TARGET}",
        flush=True,
    )
    subprocess.run([sys.executable, __file__, "--daily"], check=True)


if __name__ == "__main__":
    main()

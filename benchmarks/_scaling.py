"""How time and memory grow, and what cores, the cache and compiling are worth."""

import os
import statistics
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from typing import Any

from _support import peak_bytes, periods, report, timed

import exactalpha as ea
from exactalpha.montecarlo.execution import cache
from exactalpha.study.warming import warm_up

_FIRST_TEST = (
    "import exactalpha as ea; ea.efficiency_test(ea.load_example().between('1976', '1980'), "
    "family=ea.Stable(1.7, 0), cache=False)"
)
_ALL_KERNELS = "from exactalpha.study.warming import warm_up; warm_up()"


def _best(work: Callable[[], object], tries: int = 2) -> float:
    return min(timed(work)[1] for _ in range(tries))


def cores_and_cache() -> None:
    print("\nStable, T = 60, n = 12, 8 subperiods: the medians of five rounds")
    samples = periods(8, 60, 12)

    def run(**options: Any) -> float:
        cache._cache_in.cache_clear()  # so that a repeat reads the disk, as a new process would
        return timed(lambda: ea.run_study(samples, families=[ea.Stable()], **options))[1]

    rounds = []
    for _ in range(5):  # in turns, since the speed of a shared machine drifts
        with tempfile.TemporaryDirectory() as os.environ["EXACTALPHA_CACHE_DIR"]:
            rounds.append((run(workers=1, cache=False), run(workers=2), run(workers=2)))
    one, two, again = map(statistics.median, zip(*rounds, strict=True))
    print("  two cores against one, by round:", *(f"{alone / both:.2f}" for alone, both, _ in rounds))
    report(f"two cores, {two:.1f} s, against one, {one:.1f} s", one / two, least=1.8)
    report(f"a repeat from the disk, {again:.2f} s, against that run on two cores", two / again, least=50)


def growth() -> None:
    print("\nTen times one size; from stable, T = 60, n = 12, N = 999, 55 points, one subperiod, one core")

    def seconds(nobs: int = 60, replications: int = 999, step: str = "0.1", count: int = 1) -> float:
        samples, family = periods(count, nobs, 12), ea.Stable(f"1.5:1.99:{step}", "0:1:0.1")
        options: dict[str, Any] = {"replications": replications, "workers": 1, "cache": False}
        return _best(lambda: ea.run_study(samples, families=[family], **options), 3)

    base = seconds()
    report("T", seconds(nobs=600) / base, most=12)
    report("N", seconds(replications=9999) / base, most=12)
    report("the grid", seconds(step="0.01") / base, most=12)
    report("the subperiods", seconds(count=10) / base, most=12)


_LARGE: dict[str, Callable[[], ea.Study]] = {
    "1,000 subperiods, T = 60, n = 12, Student t": lambda: ea.run_study(
        periods(1000, 60, 12), families=[ea.StudentT()], cache=False
    ),
    "T = 25,000, n = 12, 4 stable and 2 t laws": lambda: ea.run_study(
        periods(1, 25_000, 12), families=[ea.Stable([1.7, 1.9], [0, 1]), ea.StudentT([5, 10])], cache=False
    ),
    "T = 25,000, n = 25, 4 stable laws": lambda: ea.run_study(
        periods(1, 25_000, 25), families=[ea.Stable([1.7, 1.9], [0, 1])], cache=False
    ),
    "T = 6,300, n = 5, all fit tests and diagnostics, normal": lambda: ea.run_study(
        periods(1, 6300, 5, 3), families=[ea.Normal()], tests=["fit", "diagnostics"], cache=False
    ),
}


def memory() -> None:
    print("\nPeak memory of a process of its own, on all cores", flush=True)
    for name in _LARGE:
        output = subprocess.run(
            [sys.executable, __file__, name], check=True, stdout=subprocess.PIPE, text=True
        )
        seconds, peak = map(float, output.stdout.split())
        report(f"{name} ({seconds:.0f} s)", peak / 1e9, "GB", most=1)


def start_up() -> None:
    print("\nA new process, to the end of a first test or until every kernel is ready")
    for name, code in (("one efficiency test", _FIRST_TEST), ("all kernels", _ALL_KERNELS)):
        with tempfile.TemporaryDirectory() as folder:
            environment = os.environ | {"NUMBA_CACHE_DIR": folder}
            cold, warm = (
                timed(lambda: subprocess.run([sys.executable, "-c", code], check=True, env=environment))[1]  # noqa: B023
                for _ in range(2)
            )
        report(f"{name}: cold, {cold:.1f} s, against warm, {warm:.1f} s", cold / warm)


def sign_flip() -> None:
    print("\nThe sign-flip test, T = 60, three factors")
    [small], [large] = periods(1, 60, 200, 3), periods(1, 60, 2000, 3)
    seconds = _best(lambda: ea.sign_flip_test(large))
    report("2,000 assets", seconds, "s", most=3)
    report("against 200 assets", seconds / _best(lambda: ea.sign_flip_test(small)), most=12)
    tracemalloc.start()
    ea.sign_flip_test(large)
    report(
        "peak memory, against one n × n matrix", tracemalloc.get_traced_memory()[1] / (8 * 2000**2), most=1
    )
    tracemalloc.stop()


if __name__ == "__main__":
    warm_up()
    print(timed(_LARGE[sys.argv[1]])[1], peak_bytes())

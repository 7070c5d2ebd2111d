"""Get the kernels ready, and learn how fast this machine is."""

import time
from collections.abc import Callable
from typing import Any

from exactalpha.data.examples import load_example
from exactalpha.families import Stable, StudentT
from exactalpha.montecarlo.scores import SHAPE
from exactalpha.procedures.base.registry import DIAGNOSTICS, FIT
from exactalpha.procedures.hac import HAC
from exactalpha.statistics import blends, equations, kernels
from exactalpha.study.forecasting import Pace, nominal_seconds
from exactalpha.study.recommended import evaluate
from exactalpha.study.running import run_study
from exactalpha.vectors import caching

# Typical times: for one test on a short sample, and for all that `evaluate` may need.
SECONDS_TO_COMPILE, SECONDS_TO_COMPILE_ALL = 15.0, 22.0


def has_disk_cache() -> bool:
    """Say whether compiled kernels are kept on the disk. If not, each process must compile its own."""
    return caching.has_disk_cache(kernels.measure_scaled)


def is_compiled(*, every_kernel: bool = False) -> bool:
    """Say whether the main kernels, or all, are loaded or on the disk, compiled from the present sources."""
    others = [blends.measure_sums, equations.engle] if every_kernel else []  # the last of each to be compiled
    return all(kernel.signatures or caching.is_saved(kernel) for kernel in [kernels.measure_scaled, *others])


def compile_kernels(on_usable: Callable[[], None] = lambda: None) -> None:
    """Compile them, or load them from the disk. `on_usable` is called once `evaluate` has all it needs."""
    whole, few = load_example(), [StudentT(5), Stable(1.5, 0)]
    short = whole.between("1976-01", "1980-12")
    options: dict[str, Any] = {"cache": False, "workers": 1, "replications": 39}
    evaluate([short, whole], families=few, **options)
    run_study(whole, families=few, tests=[SHAPE.key], **options)  # which shares sums between points
    on_usable()
    run_study(short, families=few[:1], tests=[HAC.name, FIT, DIAGNOSTICS], **options)


def measure_pace() -> None:
    """Time a small run, so that forecasts suit this machine."""
    sample = load_example().between("1976-01", "1980-12")
    options: dict[str, Any] = {"cache": False, "workers": 1}
    run_study(sample, families=[Stable(1.5, 0)], replications=39, **options)  # which loads the kernels
    start = time.thread_time()  # which other threads do not add to
    study = run_study(sample, families=[Stable([1.5, 1.7], "0:1:0.1")], **options)
    Pace.factor = (time.thread_time() - start) / nominal_seconds(study, sample) or 1.0


def warm_up() -> None:
    compile_kernels()
    measure_pace()


if __name__ == "__main__":
    compile_kernels(lambda: print("usable", flush=True))

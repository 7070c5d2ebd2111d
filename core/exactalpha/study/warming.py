"""Get the kernels ready, and learn how fast this machine is."""

import inspect
import time
from pathlib import Path
from typing import Any

from exactalpha.data.examples import load_example
from exactalpha.families import Stable, StudentT
from exactalpha.procedures.base.registry import DIAGNOSTICS, FIT
from exactalpha.statistics import kernels
from exactalpha.study.forecasting import Pace, nominal_seconds
from exactalpha.study.recommended import evaluate
from exactalpha.study.running import run_study

SECONDS_TO_COMPILE = 20.0  # nominal, for what a test of the alphas needs


def is_compiled() -> bool:
    """Whether the main kernels are loaded, or on the disk and newer than their source."""

    def is_ready(kernel: Any) -> bool:
        source = Path(inspect.getfile(kernel.py_func))
        indexes = Path(kernel.stats.cache_path).glob(f"{source.stem}.{kernel.__name__}-*.nbi")
        return bool(kernel.signatures) or any(
            index.stat().st_mtime >= source.stat().st_mtime for index in indexes
        )

    return is_ready(kernels.measure_scaled) and is_ready(kernels.measure_blended)


def compile_kernels() -> None:
    """Compile them all, or load them from the disk. Those of `evaluate` come first."""
    sample = load_example().between("1976-01", "1980-12")
    options: dict[str, Any] = {"cache": False, "workers": 1, "replications": 39}
    evaluate(sample, families=[StudentT(5), Stable(1.5, 0)], **options)
    run_study(sample, families=[StudentT(5)], tests=[FIT, DIAGNOSTICS], **options)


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
    compile_kernels()

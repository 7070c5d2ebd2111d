"""Samples to time on, and the lines of a benchmark's report."""

import io
import resource
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np

import exactalpha as ea

T = TypeVar("T")
ROOT = Path(__file__).resolve().parents[1]
missed: list[str] = []


def periods(count: int, nobs: int, nseries: int, nfactors: int = 1) -> list[ea.Sample]:
    """Consecutive subperiods of a true model with moderately heavy tails, which each family can fit."""
    generator, rows = np.random.default_rng(1), count * nobs
    factors = generator.normal(0.006, 0.045, (rows, nfactors))
    errors = generator.standard_normal((rows, nseries)) / np.sqrt(generator.chisquare(10, (rows, 1)) / 10)
    return ea.load(factors.sum(axis=1, keepdims=True) + 0.02 * errors, factors).windows(nobs)


def released_source(commit: str, folder: Path) -> Path:
    """Unpack the library as it was at a commit, and return the path to import it from."""
    command = ["git", "archive", commit, "core", "sample_data"]
    archive = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as released:
        released.extractall(folder, filter="data")
    return folder / "core"


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def report(
    what: str, value: float, unit: str = "×", *, least: float | None = None, most: float | None = None
) -> None:
    is_met = (least is None or value >= least) and (most is None or value <= most)
    limits = (("at least", least), ("at most", most))
    target = ", ".join(f"{words} {limit:g}" for words, limit in limits if limit is not None)
    print(f"  {what:<58}{value:9.2f} {unit:<3}{target:>14}{'' if is_met else '  MISSED'}", flush=True)
    if not is_met:
        missed.append(what)


def peak_bytes() -> int:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux that figure starts from the parent's.
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])

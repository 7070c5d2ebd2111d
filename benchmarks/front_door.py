"""`exactalpha test` against `exactalpha run` as it was released, on all cores and with the cache off.

The released code comes from git. Each side has a process of its own, in which the kernels are ready before
the clock starts. The third job needs French's files, in the folder that EXACTALPHA_TEST_DATA names.
"""

import argparse
import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from _support import ROOT, missed, peak_bytes, periods, released_source, report

import exactalpha as ea
from exactalpha.cli import main as command_line

RELEASE = "c1f31cb"
_QUIET = ["--no-cache", "--out"]


def _generated(folder: Path, count: int, nobs: int, nseries: int) -> list[str]:
    samples = periods(count, nobs, nseries)
    table = pd.concat([pd.concat([sample.returns, sample.factors], axis=1) for sample in samples])
    table.columns = [*(f"P{number}" for number in range(nseries)), "Mkt-RF"]
    table.index = pd.period_range("1961-01", periods=len(table), freq="M", name="date")
    table.to_csv(path := folder / f"{nobs}.csv")
    return [str(path), "--factors", "Mkt-RF", "--excess", "--family", "stable", "--window", str(nobs)]


def _jobs(folder: Path) -> dict[str, tuple[str, list[str], float]]:
    """By name: what it is, its arguments, and how many times faster `test` should be."""
    jobs = {
        "windows": ("stable, eight windows of T = 60, n = 12", _generated(folder, 8, 60, 12), 3.0),
        "long": ("stable, T = 480, n = 25", _generated(folder, 1, 480, 25), 10.0),
    }
    if data := os.environ.get("EXACTALPHA_TEST_DATA"):
        files = [
            f"{data}/french/{name}"
            for name in ("25_Portfolios_5x5.CSV", "F-F_Research_Data_5_Factors_2x3.csv")
        ]
        jobs["ff5"] = ("FF5 on 25 portfolios, 1963-2024, no options", files, 15.0)
    return jobs


def _time_here(arguments: list[str]) -> None:
    """Print the seconds and the peak memory of a command, after a small run of it has loaded its kernels."""
    small = ["--replications", "39", "--alpha-s", "1.8", "--beta-s", "0,1"]
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        command_line([*arguments, *small], standalone_mode=False)
        start = time.perf_counter()
        command_line(arguments, standalone_mode=False)
    print(json.dumps([time.perf_counter() - start, peak_bytes(), ea.__file__]))


def _time(source: Path, arguments: list[str]) -> tuple[float, int]:
    command = [sys.executable, __file__, "--time", json.dumps(arguments)]
    output = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(source)}, check=True, stdout=subprocess.PIPE
    )
    seconds, peak, module = json.loads(output.stdout)
    if not Path(module).is_relative_to(source):
        sys.exit(f"{module} was timed in place of {source}.")
    return seconds, peak


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help="of windows, long and ff5; by default all")
    parser.add_argument("--time", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.time:
        _time_here(json.loads(options.time))
        return 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        released = released_source(RELEASE, folder)
        jobs = _jobs(folder)
        if unknown := set(options.jobs) - set(jobs):
            parser.error(f"no job named {', '.join(unknown)}; ff5 needs EXACTALPHA_TEST_DATA")
        for title, arguments, target in (jobs[job] for job in options.jobs or jobs):
            arguments = [*arguments, *_QUIET, str(folder / "out")]
            print(f"\n{title}", flush=True)
            new, peak = _time(ROOT / "core", ["test", *arguments])
            old, _ = _time(released, ["run", *arguments])
            report(f"test, {new:.1f} s, against run at {RELEASE}, {old:.1f} s", old / new, least=target)
            report("peak memory of test", peak / 1e9, "GB", most=1)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

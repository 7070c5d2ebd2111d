"""How soon `exactalpha test` gives its answer, and how it scales with the dates.

Each run is the command in a new process, with the cache off and start-up included. The kernels are compiled
beforehand. It needs French's files, in the folder that EXACTALPHA_TEST_DATA names.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from _support import ROOT, missed, released_source, report

import exactalpha as ea

RELEASE = "f3fd4b4"
_SMALL = ["--replications", "39", "--kappa", "5", "--alpha-s", "1.8", "--beta-s", "0,1"]
_SECONDS = {"second": 1, "minute": 60, "hour": 3600}


class Timing(NamedTuple):
    answer: float  # seconds until the verdict is printed
    whole: float
    processor: float
    forecast: float | None
    bar: list[tuple[float, int]]  # the seconds at which it showed each percentage


def _run(source: Path, arguments: list[str]) -> Timing:
    """Run the command as in a terminal, so that it draws its bar."""
    environment = os.environ | {"PYTHONPATH": str(source), "FORCE_COLOR": "1", "TERM": "xterm"}
    command = [sys.executable, "-P", "-m", "exactalpha", "test", *arguments, "--no-cache"]
    start, answer, forecast, bar = time.perf_counter(), 0.0, None, []
    process = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert process.stdout is not None
    printed = ""
    while text := os.read(process.stdout.fileno(), 65536).decode(errors="replace"):
        now, printed = time.perf_counter() - start, printed + text
        if not answer and "Verdict." in printed:
            answer = now
        if said := re.search(r"This takes about (\d+) (second|minute|hour)", text):
            forecast = int(said[1]) * _SECONDS[said[2]]
        bar += [(now, int(share)) for share in re.findall(r"Simulating.*?(\d+)%", text)]
    _, status, usage = os.wait4(process.pid, 0)
    if status or not answer:
        sys.exit(f"This gave no verdict: {' '.join(command)}\n{printed[-2000:]}")
    return Timing(answer, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, forecast, bar)


def _monthly(french: Path, released: Path) -> None:
    portfolios, three = french / "25_Portfolios_5x5.CSV", french / "F-F_Research_Data_Factors.CSV"
    jobs: dict[str, list[Path | str]] = {
        "FF5 on 25 portfolios, 1963-2024": [portfolios, french / "F-F_Research_Data_5_Factors_2x3.csv"],
        "The CAPM on 25 portfolios, 1965-2024": [portfolios, three, "--factors", "CAPM", "--start", "1965"],
    }
    for title, job in jobs.items():
        print(f"\n{title}", flush=True)
        arguments = list(map(str, job))
        for source in (released, ROOT / "core"):
            _run(source, [*arguments, *_SMALL])
        old, new = (_run(source, arguments) for source in (released, ROOT / "core"))
        report(
            f"the answer, {new.answer:.1f} s, against {old.answer:.1f} s at {RELEASE}",
            new.answer / old.answer,
            most=0.4,
        )
        # Two runs of the same code differ by a few percent.
        report(
            f"the whole job, {new.whole:.1f} s, against {old.whole:.1f} s", new.whole / old.whole, most=1.05
        )


def _daily(french: Path) -> None:
    files = [
        str(french / name)
        for name in ("5_Industry_Portfolios_Daily.csv", "F-F_Research_Data_Factors_daily.CSV")
    ]
    dates = ea.load(*files).returns.index
    print("\nThe CAPM on 5 industries, the last 2,500 and 25,000 days", flush=True)
    jobs = [[*files, "--factors", "CAPM", "--start", str(dates[-count])] for count in (2500, 25_000)]
    _run(ROOT / "core", [*jobs[0], *_SMALL])
    short, long = (_run(ROOT / "core", job) for job in jobs)
    report(
        f"processor time, {long.processor:.0f} s against {short.processor:.0f} s",
        long.processor / short.processor,
        most=12,
    )
    report("the answer on 25,000 days", long.answer, "s")
    forecast = long.forecast or 0
    report(
        f"the forecast, {forecast} s, against {long.whole:.0f} s", forecast / long.whole, least=0.5, most=2
    )
    began, ended = long.bar[0][0], long.bar[-1][0]
    full = min((now for now, share in long.bar if share == 100), default=ended)
    report(
        "share of the run that follows the bar's 100%", 100 * (long.whole - full) / long.whole, "%", most=3
    )
    gaps = (abs(share - 100 * (now - began) / (ended - began)) for now, share in long.bar)
    report("the bar's largest distance from the share of the time", max(gaps), "%")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["monthly", "daily"], help="by default both")
    part = parser.parse_args().part
    if not (data := os.environ.get("EXACTALPHA_TEST_DATA")):
        parser.error("EXACTALPHA_TEST_DATA is not set")
    if part != "daily":
        with tempfile.TemporaryDirectory() as folder:
            _monthly(Path(data, "french"), released_source(RELEASE, Path(folder)))
    if part != "monthly":
        _daily(Path(data, "french"))
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

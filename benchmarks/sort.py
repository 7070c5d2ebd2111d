"""A value-weighted decile sort and its forks against tidyfinance, and from a file against the industries.

In memory, each side starts from its own ready form of one complete panel: ours a `Panel`, and tidyfinance's a
Polars frame whose signal and capitalization are lagged already. From the file, each command runs in a process
of its own, as in stock_file.py.
"""

import argparse
import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars
import stock_file
import tidyfinance

import exactalpha as ea

MONTHS = pd.date_range("1975-01-01", periods=600, freq="MS")


def generated(rows: int) -> pd.DataFrame:
    source, count = np.random.default_rng(1), rows // len(MONTHS)
    frame = pd.MultiIndex.from_product([range(count), MONTHS], names=["permno", "date"]).to_frame(index=False)
    return frame.assign(
        ret=source.normal(0.01, 0.1, len(frame)),
        cap=source.lognormal(6, 2, len(frame)),
        price=source.lognormal(2.5, 1, len(frame)),
        exchange=np.where(frame["permno"] % 3 == 0, "NYSE", "NASDAQ"),
        signal=source.normal(10, 1, len(frame)),  # tidyfinance nudges a breakpoint that is nearly zero
    )


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return result, min(seconds)


def their_sort(data: Any, count: int = 10, exchange: str | None = "NYSE", month: int | None = None) -> Any:
    percentiles = [j / count for j in range(1, count)]
    options = tidyfinance.breakpoint_options(percentiles=percentiles, breakpoints_exchanges=exchange)
    return tidyfinance.compute_portfolio_returns(
        data, "signal", "univariate", rebalancing_month=month, breakpoint_options_main=options
    )


def their_forks(data: Any) -> None:
    """One call gives both weightings, so 32 make the 64 forks. Their alphas are not even estimated."""
    cap, is_nyse = polars.col("mktcap_lag"), polars.col("exchange") == "NYSE"
    is_large = cap >= cap.filter(is_nyse).quantile(0.2, "linear").over("date")
    for by_size, by_price in itertools.product([False, True], repeat=2):
        kept = data.filter(is_large) if by_size else data
        kept = kept.filter(polars.col("price") >= 5) if by_price else kept
        for count, exchange, month in itertools.product([10, 5], ["NYSE", None], [None, 7]):
            their_sort(kept, count, exchange, month)


def _against(ours: float, theirs: float) -> str:
    return f"{ours:.2f} s against {theirs:.2f} s: {theirs / ours:.1f} times as fast"


def in_memory(rows: int) -> None:
    frame = generated(rows)
    panel, reading = timed(lambda: ea.read_panel(frame))
    lagged = frame.groupby("permno")[["cap", "price", "signal"]].shift().rename(columns={"cap": "mktcap_lag"})
    data = polars.from_pandas(
        frame[["permno", "date", "exchange"]].assign(ret_excess=frame["ret"], **lagged).dropna()
    )
    ours, seconds = timed(lambda: ea.sort_portfolios(panel, "signal"), 3)
    theirs, their_seconds = timed(lambda: their_sort(data), 3)
    theirs = theirs.to_pandas() if hasattr(theirs, "to_pandas") else theirs
    expected = theirs.pivot(index="date", columns="portfolio", values="ret_excess_vw")
    np.testing.assert_allclose(ours.returns, expected, rtol=0, atol=1e-14)
    print(f"{len(frame):,} rows in memory, with the same returns. read_panel takes {reading:.2f} s, once.")
    print(f"one sort (target 3)  {_against(seconds, their_seconds)}")
    _, seconds = timed(lambda: ea.sort_portfolios(panel, "signal", forks=True))
    _, their_seconds = timed(lambda: their_forks(data))
    print(f"64 forks (target 5)  {_against(seconds, their_seconds)}")


def from_a_file(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "stocks.csv.gz"))
        subprocess.run(
            [sys.executable, stock_file.__file__, "--write", path, "--rows", str(rows)], check=True
        )
        industries = stock_file.measured("-m", "exactalpha", "read", path, "--industries", "value")
        sort = stock_file.measured(
            "-m", "exactalpha", "sort", path, "--by", "momentum", "--out", f"{folder}/out"
        )
    print(f"{rows:,} rows from a file, a sort on momentum against the industries (target 1.25)")
    print(f"time    {sort[1]:.1f} s against {industries[1]:.1f} s: {sort[1] / industries[1]:.2f}")
    print(
        f"memory  {sort[2] / 1e9:.2f} GB against {industries[2] / 1e9:.2f} GB: {sort[2] / industries[2]:.2f}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="of the numbers of rows")
    scale = parser.parse_args().scale
    from_a_file(int(5_000_000 * scale))  # first, since a child's peak memory starts from its parent's
    in_memory(int(3_000_000 * scale))

"""From a gzipped CRSP stock file of five million rows to value-weighted industries, against pandas.

The file is generated in the legacy layout. Each side runs in a process of its own, whose time includes
start-up and whose memory is its peak resident size (Linux and macOS). The baseline is the script that an
analyst would write: `read_csv`, a shift within each stock, and a grouped mean.
"""

import argparse
import gzip
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from exactalpha.data.providers.industries import INDUSTRIES

TARGET_SECONDS, TARGET_BYTES = 60, 2e9
MONTHS = pd.date_range("1926-01-01", "2024-12-31", freq="BME")
LIFE = 200  # months of each stock


def write_stocks(path: Path, rows: int) -> None:
    generator = np.random.default_rng(1)
    market = generator.normal(0.008, 0.05, len(MONTHS)).round(6)
    days = MONTHS.strftime("%Y%m%d").to_numpy()
    with gzip.open(path, "wt", compresslevel=1) as file:
        for batch, permnos in enumerate(np.array_split(10_000 + np.arange(rows // LIFE), 20)):
            shape = (len(permnos), LIFE)
            month = generator.integers(0, len(MONTHS) - LIFE + 1, (len(permnos), 1)) + np.arange(LIFE)
            returns = (market[month] + 0.06 * generator.standard_t(5, shape)).clip(-0.9).round(6)
            prices = 20 * np.cumprod(1 + returns, axis=1) * generator.choice([1, -1], shape, p=[0.9, 0.1])
            texts, final = returns.astype(object), np.full(shape, np.nan)
            texts[generator.random(shape) < 0.01] = "-66.0"
            texts[:, 0], final[:, -1] = "C", generator.uniform(-0.9, 0.1, len(permnos)).round(6)
            each_stock: dict = {
                "PERMNO": permnos,
                "SHRCD": generator.choice([10, 11, 11, 11, 31, 73], len(permnos)),
                "EXCHCD": generator.integers(1, 4, len(permnos)),
                "SICCD": generator.integers(100, 9000, len(permnos)),
                "TICKER": [f"T{permno:X}" for permno in permnos],
            }
            each_row = {
                "PRC": prices.round(4),
                "RET": texts,
                "SHROUT": generator.integers(1000, 10**6, shape),
            }
            each_row |= {"DLRET": final, "vwretd": market[month]}
            frame = pd.DataFrame({name: np.repeat(values, LIFE) for name, values in each_stock.items()})
            frame.insert(1, "date", days[month].ravel())
            frame = frame.assign(**{name: values.ravel() for name, values in each_row.items()})
            frame.to_csv(file, index=False, header=batch == 0)


def baseline(path: str) -> None:
    stocks = pd.read_csv(path, dtype={"RET": str})
    returns = pd.to_numeric(stocks["RET"], errors="coerce").where(lambda values: values >= -1)
    returns = (1 + returns).mul(1 + stocks["DLRET"], fill_value=1) - 1
    weights = (stocks["PRC"].abs() * stocks["SHROUT"]).groupby(stocks["PERMNO"]).shift()
    weights = weights.where(stocks["SHRCD"].isin([10, 11]) & (stocks["EXCHCD"] == 1) & returns.notna())
    industry = (stocks["SICCD"] // 100).map({code: name for name, sic in INDUSTRIES.items() for code in sic})
    keys = [stocks["date"], industry]
    means = (weights * returns).groupby(keys).sum(min_count=1) / weights.groupby(keys).sum()
    print(means.unstack().dropna(how="all").to_csv())


def measured(*arguments: str) -> tuple[bytes, float, float]:
    """What a Python command prints, its seconds and its peak bytes."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The command failed.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return printed, time.perf_counter() - start, peak


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--write", type=Path, help="only write the file, to this path")
    parser.add_argument("--baseline", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.baseline:
        baseline(arguments.baseline)
        return 0
    if arguments.write:
        write_stocks(arguments.write, arguments.rows)
        return 0

    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "stocks.csv.gz"))
        # Written by another process, since a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, __file__, "--write", path, "--rows", str(arguments.rows)], check=True)
        print(f"{arguments.rows:,} rows, {Path(path).stat().st_size / 1e6:.0f} MB packed", flush=True)
        our_text, seconds, peak = measured("-m", "exactalpha", "read", path, "--industries", "value")
        their_text, their_seconds, their_peak = measured(__file__, "--baseline", path)
    ours, theirs = (
        pd.read_csv(io.BytesIO(text), index_col=0)[list(INDUSTRIES)] for text in (our_text, their_text)
    )
    np.testing.assert_allclose(ours.dropna(how="all"), theirs, rtol=0, atol=1e-12)
    print(f"\nBoth give the same {theirs.count().sum():,} returns.")
    print(f"pandas      {their_seconds:5.1f} s  {their_peak / 1e9:.2f} GB")
    print(f"exactalpha  {seconds:5.1f} s  {peak / 1e9:.2f} GB")
    print(f"to pandas   {seconds / their_seconds:5.2f}    {peak / their_peak:.2f}")
    print(f"to target   {seconds / TARGET_SECONDS:5.2f}    {peak / TARGET_BYTES:.2f}  (60 s and 2 GB)")
    return 0


if __name__ == "__main__":
    sys.exit(main())

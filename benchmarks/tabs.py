"""Twenty browser tabs upload their own files and run at once. Each must get its own results, and the server's
memory must come back once they have closed and their workspaces have expired.

It needs Chromium and Linux, and takes about half an hour. The server listens on the loopback address.
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from _support import missed, periods, report, timed
from playwright.sync_api import expect, sync_playwright

import exactalpha as ea

ROOT = Path(__file__).parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "tests/helpers")]
import browsing  # noqa: E402
import serving  # noqa: E402

_TABS, _DAYS, _PORTFOLIOS, _LAST_TESTED = 20, 25_000, 25, "1925-04"
_IDLE_SECONDS = 720  # in place of a day; longer than any tab waits for its turn
_SECONDS_TO_TIDY = 90  # memory is handed back at most once a minute
_upload_seconds: list[float] = []


def _write_files(folder: Path) -> list[Path]:
    """A century of daily returns for each tab, and for one that warms the server up."""
    paths = [folder / f"user_{number}.csv" for number in range(1 + _TABS)]
    for path, sample in zip(paths, periods(len(paths), _DAYS, _PORTFOLIOS), strict=True):
        table = sample.returns.add_prefix("P").assign(**{"Mkt-RF": sample.factors.iloc[:, 0], "RF": 0.0005})
        (table / 5).set_axis(pd.bdate_range("1925-01", periods=_DAYS, name="date")).round(6).to_csv(path)
    return paths


def _prepared(browser: Any, address: str, path: Path) -> Any:
    context = browser.new_context(viewport={"width": 1280, "height": 1000}, reduced_motion="reduce")
    context.add_init_script(browsing.WATCH_SCRIPT_RUNS)
    browsing.visit(tab := context.new_page(), address)
    browsing.choose(tab, "Subperiods", "One date range")
    _upload_seconds.append(timed(lambda: browsing.upload(tab, 0, path))[1])
    browsing.enter(tab, "From", "1925-01")
    browsing.enter(tab, "To", _LAST_TESTED)
    return tab


def _results(tabs: list[Any]) -> list[pd.DataFrame]:
    for tab in tabs:
        browsing.go_to(tab, "Efficiency")  # which also counts as a use of the workspace
    for tab in tabs:
        tab.get_by_test_id("stSidebar").get_by_role("button", name="Run").click()
    found = []
    for tab in tabs:
        expect(tab.get_by_role("button", name="Results", exact=True)).to_be_visible(timeout=600_000)
        browsing.finish(tab)
        found.append(browsing.download(tab, "Results"))
    return found


def _is_its_own(found: pd.DataFrame, path: Path) -> bool:
    study = ea.evaluate(ea.load(path).between(end=_LAST_TESTED), cache=False)
    columns = ["statistic", "p_value"]
    expected = study.tables()["results"][columns].to_numpy(float)
    is_alike = len(found) == len(expected) and set(found["fingerprint"]) == {study.fingerprint}
    return is_alike and np.allclose(found[columns], expected, rtol=1e-12, atol=0, equal_nan=True)


def main() -> int:
    expect.set_options(timeout=browsing.A_RERUN)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        first, *paths = _write_files(Path(folder))
        limits = {
            "EXACTALPHA_CACHE_DIR": f"{folder}/cache",
            "EXACTALPHA_IDLE_HOURS": str(_IDLE_SECONDS / 3600),
        }
        with serving.served(serving.STREAMLIT, cwd=ROOT, env=os.environ | limits) as address:
            [server] = (child for child in psutil.Process().children() if "streamlit" in child.cmdline())
            browser = playwright.chromium.launch(
                executable_path=shutil.which(os.environ.get("EXACTALPHA_CHROMIUM", "chromium")),
                args=["--disable-background-networking", "--disable-gpu-compositing"],
            )
            _results([_prepared(browser, address, first)])
            browser.contexts[0].close()
            before = server.memory_info().rss
            found = _results([_prepared(browser, address, path) for path in paths])
            held = server.memory_info().rss
            browser.close()
            time.sleep(_IDLE_SECONDS + _SECONDS_TO_TIDY)
            after = server.memory_info().rss
        print(f"\n{_TABS} tabs, each with a file of {first.stat().st_size / 1e6:.1f} MB")
        own = sum(map(_is_its_own, found, paths))
    report("tabs whose results are the library's for their file", own, "", least=_TABS)
    report("the slowest upload, until its page is drawn", max(_upload_seconds), "s")
    for when, size in (
        ("after one run", before),
        ("with all tabs open", held),
        ("after they expired", after),
    ):
        report(f"the server's memory {when}", size / 1e9, "GB")
    report("share of the growth that came back", (held - after) / (held - before), "", least=0.75)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import settings
from playwright.sync_api import expect, sync_playwright

from browsing import WATCH_SCRIPT_RUNS, choose_the_papers, visit
from serving import ROOT, STREAMLIT, served

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# Kernels get compiled before a browser waits for them, and short files come last to even out the workers.
FIRST = "reader power crsp result_pages uploads size data_page first_screen surfaces guides long_runs reloads"


def pytest_collection_modifyitems(items):
    places = {f"test_{name}": place for place, name in enumerate(FIRST.split())}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))


def pytest_addoption(parser):
    parser.addoption(
        "--stop-after",
        type=float,
        metavar="SECONDS",
        help="Pass a test that has run so long without an error. It shows that the long tests can start.",
    )


class StillRunning(BaseException):
    """Not an Exception, so that no handler in the code under test takes it."""


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    if not (seconds := item.config.getoption("stop_after")):
        return (yield)

    def stop(*_):
        raise StillRunning

    signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds, seconds)  # again, if compiled code drops the exception
    try:
        return (yield)
    except StillRunning:
        return None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    """Every test starts with an empty cache, and none touches the user's."""
    folder = tmp_path / "cache"
    monkeypatch.setenv("EXACTALPHA_CACHE_DIR", str(folder))
    return folder


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("EXACTALPHA_TEST_DATA")
    if not folder:
        pytest.skip("EXACTALPHA_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture
def simulated_points(monkeypatch):
    """The grid points that get simulated, in order, with repeats."""
    from exactalpha.montecarlo import units

    seen, simulate = [], units.simulate

    def recording(family, points, *arguments):
        found = simulate(family, points, *arguments)
        seen.extend(points)
        return found

    monkeypatch.setattr(units, "simulate", recording)
    return seen


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("EXACTALPHA_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    flags = ["--disable-background-networking", "--disable-component-update", "--enable-unsafe-swiftshader"]
    flags.append("--disable-gpu-compositing")  # which, emulated, is slower than without
    # Its pages are too short-lived to repay the slowest of V8's compilers, or frequent garbage collection.
    flags.append("--js-flags=--no-turbofan --min-semi-space-size=128 --max-semi-space-size=128")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


def new_tab(browser):
    context = browser.new_context(viewport={"width": 1280, "height": 1000}, reduced_motion="reduce")
    context.add_init_script(WATCH_SCRIPT_RUNS)
    return context.new_page()


@pytest.fixture(scope="session")
def used_tab(browser):
    """A tab that has compiled the app's scripts loads it in half the time. It is left without a token."""
    return new_tab(browser)


@pytest.fixture
def new_page(browser, used_tab):
    """Makes a user's tab. The test fails if the app shows an exception or asks another host for anything."""
    pages, requested = [], []

    def record(request):
        requested.append(request.url)

    def make(*, unused=False):
        pages.append(page := new_tab(browser) if unused or used_tab in pages else used_tab)
        page.context.on("request", record)
        page.on("websocket", record)
        return page

    yield make
    exceptions = [text for page in pages for text in page.get_by_test_id("stException").all_inner_texts()]
    for page in pages:
        page.context.remove_listener("request", record)
        page.remove_listener("websocket", record)
        if page is used_tab:
            if page.url.startswith("http"):
                page.evaluate("sessionStorage.clear(), localStorage.clear()")
            page.goto("about:blank")  # or it would connect to the next server
        else:
            page.context.close()
    assert exceptions == []
    assert [
        url
        for url in requested
        if not url.startswith(("http://127.0.0.1:", "ws://127.0.0.1:", "data:", "blob:"))
    ] == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    """One server for all of a worker's tests. They share its cache, and must leave no long job running."""
    environment = os.environ | {"EXACTALPHA_CACHE_DIR": str(tmp_path_factory.mktemp("cache"))}
    with served(STREAMLIT, cwd=ROOT, env=environment) as address:
        yield address


@pytest.fixture
def new_user(new_page, address):
    """Makes a user on the Data page, who has chosen the papers' analysis unless told otherwise."""

    def make(*, recommended=False):
        page = new_page()
        visit(page, address)
        expect(page.get_by_text("What was understood")).to_be_visible()
        if not recommended:
            choose_the_papers(page)
        return page

    return make


@pytest.fixture
def app(new_user):
    return new_user()

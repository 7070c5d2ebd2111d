import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from playwright.sync_api import expect, sync_playwright

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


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
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def page(browser):
    """A browser tab. The test fails if the app shows an exception or asks for anything from elsewhere."""
    with browser.new_context(viewport={"width": 1280, "height": 1000}) as context:
        page, requested = context.new_page(), []
        page.on("request", lambda request: requested.append(request.url))
        yield page
        assert page.get_by_test_id("stException").count() == 0
        assert [url for url in requested if not url.startswith(("http://127.0.0.1:", "data:", "blob:"))] == []

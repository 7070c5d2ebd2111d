"""Where the server listens and its first request, in real Chromium."""

import sys

import pytest
from playwright.sync_api import expect
from streamlit.runtime.pages_manager import PagesManager
from streamlit.testing.v1 import AppTest

from browsing import (
    visit,
)
from pages.ui.navigation import SECTIONS
from pages.ui.workspace import startup
from serving import ROOT, STREAMLIT, is_listening, served


def test_the_server_listens_on_one_loopback_address_unless_told_another(address):
    port = int(address.rsplit(":", 1)[1])
    assert is_listening("127.0.0.1", port)
    assert not is_listening("127.0.0.2", port)  # on Linux, a server on every interface answers here too
    with served(
        [sys.executable, "-m", "exactalpha", "--headless", "--address=127.0.0.2", "--port"], "127.0.0.2"
    ) as other:
        assert not is_listening("127.0.0.1", int(other.rsplit(":", 1)[1]))


def test_a_fresh_server_shows_the_page_that_is_asked_for_first(page):
    with served(STREAMLIT, cwd=ROOT) as address:
        visit(page, f"{address}/sign_flip")
        expect(page.get_by_role("heading", name="Flip tests", exact=True)).to_be_visible()
        expect(page.get_by_text("12 portfolios, 4 subperiods")).to_be_visible()
        expect(page.get_by_text("Page not found")).to_have_count(0)


PAGES = [pair for pages in SECTIONS.values() for pair in pages.items()]


@pytest.mark.parametrize(("title", "path"), PAGES)
def test_any_page_can_be_the_first_request(monkeypatch, path, title):
    monkeypatch.setattr(PagesManager, "uses_pages_directory", None)  # as in a fresh server
    monkeypatch.setattr(startup, "begin", lambda: None)  # its thread would outlive the test
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # which Streamlit replaces
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page(f"pages/{path}.py").run()
    assert not app.exception
    assert [heading.value for heading in app.title] == [title]
    assert "12 portfolios, 4 subperiods" in app.sidebar.caption[0].value


def test_the_default_page_has_a_second_address(page, address):
    visit(page, f"{address}/data")
    expect(page.get_by_role("heading", name="Data", exact=True)).to_be_visible()
    expect(page.get_by_text("Page not found")).to_have_count(0)

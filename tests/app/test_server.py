"""Where the server listens and its first request, in real Chromium."""

import contextlib
import http.client
import sys

import pytest
from playwright.sync_api import expect
from starlette.formparsers import MultiPartParser
from streamlit.runtime.pages_manager import PagesManager
from streamlit.testing.v1 import AppTest

from browsing import visit
from exactalpha.cli import launcher
from exactalpha.data import limits
from pages.ui.navigation import SECTIONS
from pages.ui.workspace import startup
from pages.ui.workspace.server import server
from serving import ROOT, STREAMLIT, is_listening, served


@pytest.mark.slow
def test_the_server_listens_on_one_loopback_address_unless_told_another(address):
    port = int(address.rsplit(":", 1)[1])
    assert is_listening("127.0.0.1", port)
    assert not is_listening("127.0.0.2", port)  # on Linux, a server on every interface answers here too
    with served(
        [sys.executable, "-m", "exactalpha", "--headless", "--address=127.0.0.2", "--port"], "127.0.0.2"
    ) as other:
        assert not is_listening("127.0.0.1", int(other.rsplit(":", 1)[1]))


def answer_to_socket(address, host):
    """The status with which the test's own server answers a browser that knows it by the name `host`."""
    headers = {"Host": host, "Origin": f"http://{host}", "Connection": "Upgrade", "Upgrade": "websocket"}
    headers |= {"Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==", "Sec-WebSocket-Version": "13"}
    with contextlib.closing(
        http.client.HTTPConnection(address.removeprefix("http://"), timeout=30)
    ) as server:
        server.request("GET", "/_stcore/stream", headers=headers)
        return server.getresponse().status


def test_on_loopback_only_local_names_reach_the_app(address):
    assert answer_to_socket(address, "localhost") == 101
    assert answer_to_socket(address, "elsewhere.example") == 403
    assert launcher._allowed_hosts("0.0.0.0") == ["*"]
    assert "127.0.0.2" in launcher._allowed_hosts("127.0.0.2")


def test_uploads_stay_in_memory():
    server()
    assert MultiPartParser.spool_max_size > limits.FILE_BYTES


@pytest.mark.slow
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
    assert [heading.value for heading in app.title] == ["Is there an alpha?" if path == "data" else title]
    has_run_button = "12 portfolios, 4 subperiods" in app.sidebar.caption[0].value
    assert has_run_button == (path not in ("funds", "build"))


def test_the_default_page_has_a_second_address(page, address):
    visit(page, f"{address}/data")
    expect(page.get_by_role("heading", name="Data", exact=True)).to_be_visible()
    expect(page.get_by_text("Page not found")).to_have_count(0)

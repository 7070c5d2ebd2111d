"""Once a workspace has expired, nothing of its user's file is left in the server, in real Chromium."""

import os
import sys
import time

import pytest

import support
from browsing import choose_the_papers, keep_a_short_run, run, upload, visit
from serving import ROOT, STREAMLIT, served

pytestmark = pytest.mark.slow

# The app, in a hurry to tidy. Workspaces expire with the last session, and it writes what it still holds.
WATCHED = """
import gc, itertools, operator, os, pathlib, sys
from streamlit.web.cli import main
from exactalpha.data.names import plain_name
from exactalpha.data.tables.dates import stamp
from pages.ui.workspace import memory, server

def release(release=memory.release):
    house = server.server()
    for token in [] if house._tokens else list(house.store._kept):
        house.store.drop(token, "they expired")
    release()
    # All in one call, since a tuple that another thread is building must not be held while that thread runs.
    types = set(map(type, itertools.chain.from_iterable(map(operator.call, [gc.get_objects]))))
    kinds = {kind.__name__ for kind in types} & {"Inputs", "Source", "Study"}
    cells = plain_name.cache_info().currsize + stamp.cache_info().currsize
    pathlib.Path(os.environ["HELD"]).write_text(f"{sorted(kinds)}, {cells} cells")

memory.release = release
server._SECONDS_BETWEEN_ROUNDS = server._SECONDS_TO_RECONNECT = server._SECONDS_BETWEEN_COLLECTIONS = 0.5
main()
"""


def test_the_last_user_leaves_nothing_behind(page, tmp_path):
    returns, factors = support.frames()
    returns.join(factors).to_csv(tmp_path / "mine.csv")
    held = tmp_path / "held.txt"
    command = [sys.executable, "-c", WATCHED, *STREAMLIT[3:]]
    with served(command, cwd=ROOT, env=os.environ | {"HELD": str(held)}) as address:
        visit(page, address)
        choose_the_papers(page)
        upload(page, 0, tmp_path / "mine.csv")
        keep_a_short_run(page)
        run(page, then=None)
        assert "Source" in held.read_text()
        page.goto("about:blank")
        deadline = time.monotonic() + 20
        while held.read_text() != "[], 0 cells" and time.monotonic() < deadline:
            time.sleep(0.2)
        assert held.read_text() == "[], 0 cells"

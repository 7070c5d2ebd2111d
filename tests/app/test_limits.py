"""How long the server keeps workspaces and their jobs, and how much."""

import gc
import io
import itertools
import sys
import threading
import time
import traceback
import weakref

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster
from streamlit.testing.v1 import AppTest

import exactalpha as ea
import support
from pages.ui.data_input.inputs import PORTFOLIOS
from pages.ui.workspace.limits import Limits
from pages.ui.workspace.memory import footprint
from pages.ui.workspace.server import server
from pages.ui.workspace.store import Store
from serving import ROOT

MINUTE, HOUR, MEGABYTE = 60, 3600, 10**6


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


def after(store, clock, seconds, *open_tokens):
    store.tidy(set(open_tokens))
    clock.now += seconds
    store.tidy(set(open_tokens))


class Counter:
    """A job that counts until it is told to end."""

    def __init__(self, space):
        self.count, self.end = 0, threading.Event()
        space.power.start(self.run, None)
        self.job = space.power.job

    def run(self, job):
        while not self.end.wait(0.001):
            job.report(0.5)
            self.count += 1
        return "finished"

    def goes_on(self):
        """Wait for more than the one step that may have been under way."""
        before = self.count
        return eventually(lambda: self.count > before + 1)

    def rests(self):
        """Wait until the job's thread is seen waiting to go on. One that merely lacks a core is not."""

        def is_waiting():
            frame = sys._current_frames()[self.job._thread.ident]
            return [call.name for call in traceback.extract_stack(frame)[-3:]] == ["report", "wait", "wait"]

        return eventually(is_waiting)


def eventually(holds):
    deadline = time.monotonic() + 20
    while not holds():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def holding(store, megabytes):
    token = store.create()
    store.find(token).power.adopt(np.ones(megabytes * MEGABYTE // 8).data, None)
    return token


def test_an_abandoned_job_rests_after_its_grace_and_goes_on_when_its_user_is_back(clock):
    store = Store(Limits(), clock)
    counter = Counter(store.find(token := store.create()))
    after(store, clock, 30 * HOUR, token)  # an open tab's job is no idleness
    after(store, clock, 4 * MINUTE)
    assert counter.goes_on()
    after(store, clock, 9 * HOUR)
    assert counter.rests() and not counter.job.is_finished
    space = store.use(token)
    assert counter.goes_on()
    counter.end.set()
    counter.job.wait(10)
    space.collect()
    assert space.power.result == "finished"


def test_an_idle_workspace_expires_with_its_job_and_is_freed(clock):
    store = Store(Limits(), clock)
    idle, used = store.create(), store.create()
    counter, gone = Counter(store.find(idle)), weakref.ref(store.find(idle))
    after(store, clock, 23 * HOUR)
    store.use(used)
    assert store.find(idle) is not None
    after(store, clock, HOUR)
    counter.job.wait(10)
    gc.collect()
    assert counter.job.is_finished and gone() is None and store.use(idle) is None
    assert "not used for 24 hours" in store.why_gone(idle) and store.find(used) is not None
    assert "restarted" in store.why_gone("some other token")


def test_above_the_memory_closed_tabs_go_oldest_first_and_open_ones_never(clock):
    store = Store(Limits(memory_gb=0.035), clock)
    tokens = []
    for _ in range(4):
        tokens.append(holding(store, 10))
        clock.now += 1
    oldest_but_open, older, newer, newest = tokens
    store.tidy({oldest_but_open})
    assert [token for token in tokens if store.find(token) is None] == [older]
    assert "needed the room" in store.why_gone(older) and 30 * MEGABYTE < store.size < 35 * MEGABYTE
    with pytest.raises(ea.InputError, match=r"more than the app's 0\.035 GB"):
        store.make_room(30 * MEGABYTE)
    assert store.find(newer) is not None  # nothing is dropped for an upload that is refused anyway
    store.make_room(10 * MEGABYTE)
    assert [token for token in tokens if store.find(token)] == [oldest_but_open, newest]


def test_too_many_tabs_cost_an_untouched_workspace_first_and_then_are_refused(clock):
    store = Store(Limits(workspaces=2), clock)
    worked = holding(store, 1)
    clock.now += 1
    untouched = store.create()
    store.tidy(set())
    third = store.create()
    assert store.find(untouched) is None and store.use(worked) is not None
    with pytest.raises(ea.InputError, match="open in 2 tabs"):
        store.create()
    assert len({worked, untouched, third}) == 3 and len(third) >= 43  # 256 bits


def test_the_footprint_follows_uploads_and_their_replacement():
    store = Store(Limits())
    space = store.find(store.create())
    returns, factors = support.frames()
    text = returns.join(factors).to_csv().encode()
    sizes = []
    for padding in (0, 200_000, 0):
        file = io.BytesIO(text + b"\n" * padding)
        file.name = "a.csv"
        space.inputs.upload(PORTFOLIOS, [file])
        sizes.append(footprint(space))
    grown, shrunk = (later - earlier for earlier, later in itertools.pairwise(sizes))
    assert (grown, shrunk) == pytest.approx((200_000, -200_000), rel=0.02)
    table = returns.sample(100_000, replace=True).copy()
    assert footprint([table, table.iloc[:10]]) == pytest.approx(table.memory_usage().sum(), rel=0.05)


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_a_resting_workspace_packs_its_cells_and_reads_them_as_before(clock, name):
    store = Store(Limits(), clock)
    inputs = store.find(token := store.create()).inputs
    days = pd.bdate_range("1990", periods=2000, name="date")
    table = pd.DataFrame(np.random.default_rng(1).normal(0, 0.01, (2000, 20)), days).add_prefix("P").round(6)
    file = io.BytesIO()
    table.to_csv(file) if name.endswith("csv") else table.to_excel(file)
    file.name = name
    inputs.upload(PORTFOLIOS, [file])
    [slot] = inputs.slots[PORTFOLIOS]
    cells = slot.source.dataset(slot.reading).load().copy()
    store.tidy({token})
    unpacked = store.size
    after(store, clock, MINUTE, token)
    assert unpacked - store.size > table.size * sys.getsizeof("") / 2
    store.use(token)
    slot.options["units"] = "percent"
    assert np.allclose(slot.table().values, table / 100, rtol=1e-12, atol=0)
    pd.testing.assert_frame_equal(slot.source.dataset(slot.reading).load(), cells)


@pytest.mark.parametrize("text", ["0", "-1", "soon", "nan"])
def test_a_limit_must_be_a_positive_number(monkeypatch, text):
    monkeypatch.setenv("EXACTALPHA_IDLE_HOURS", "0.5")
    assert Limits.from_environment() == Limits(idle_hours=0.5)
    monkeypatch.setenv("EXACTALPHA_MEMORY_GB", text)
    with pytest.raises(ea.InputError, match=f"EXACTALPHA_MEMORY_GB is '{text}'"):
        Limits.from_environment()


def test_the_app_simulates_on_the_cluster_that_it_was_started_with(monkeypatch):
    monkeypatch.setattr("pages.ui.workspace.startup.begin", lambda: None)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # which Streamlit replaces
    options = {"n_workers": 1, "processes": False, "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        monkeypatch.setenv("EXACTALPHA_SCHEDULER", cluster.scheduler_address)
        app = AppTest.from_file(ROOT / "app.py", default_timeout=60).run()
        assert "Runs on the cluster at" in app.sidebar.caption[0].value
        space = server().store.find(app.session_state["token"])
        space.settings.end, space.settings.families = "1980-12", ["t"]
        space.run()
        space.study.job.wait(120)
        space.collect()
        assert space.study.problem == "" and cluster.scheduler.n_tasks > 0
    here = ea.evaluate(ea.load_example().between(1976, 1980), families=[ea.StudentT()], cache=False)
    assert space.study.result.tables()["results"].equals(here.tables()["results"])

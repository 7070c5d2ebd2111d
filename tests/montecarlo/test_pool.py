"""The shared pool, and the jobs that the app runs on it."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import exactalpha as ea
import support
from exactalpha.montecarlo import simulate
from exactalpha.montecarlo.execution import pool
from exactalpha.procedures.base.options import SharedOptions
from exactalpha.study import ordering, running
from exactalpha.study.forecasting import forecast
from exactalpha.study.planning import plan_study
from pages.ui.workspace.jobs import Runs

WINDOWS = ea.load(*support.frames(nobs=240)).windows()
PATIENCE = 60  # seconds, after which a test fails instead of hanging


def plan(family):
    return plan_study(WINDOWS, [family], ["lr"], None, SharedOptions(), 999, 1)


def test_concurrent_runs_simulate_on_one_bounded_pool(monkeypatch):
    threads, measure = set(), simulate.measure

    def recording(*arguments):
        threads.add(threading.current_thread())
        return measure(*arguments)

    monkeypatch.setattr(simulate, "measure", recording)
    with ThreadPoolExecutor(4) as users:
        list(users.map(lambda item: ea.fit_test(item, family=ea.StudentT(), workers=64), WINDOWS))
    assert 0 < len(threads) <= pool.cores()
    assert all(thread.name.startswith("exactalpha") for thread in threads)


def test_blas_has_one_thread_during_a_run_and_its_own_afterwards():
    def counts():
        return {item["num_threads"] for item in threadpool_info() if item["user_api"] == "blas"}

    during = []
    with threadpool_limits(2):
        before = counts()
        ea.run_study(WINDOWS[0], families=[ea.Normal()], progress=lambda share: during.append(counts()))
        assert (set.union(*during), counts()) == ({1}, before)


def test_a_wait_can_be_ended_without_waiting_for_the_task():
    release, later = threading.Event(), []

    def interrupt():
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as executor:
        with pytest.raises(KeyboardInterrupt):
            next(
                pool.in_order(
                    [lambda: later.append(release.wait(PATIENCE)), lambda: later.append("begun")],
                    executor,
                    4,
                    interrupt,
                )
            )
        release.set()
    assert later == [True]


def test_subperiods_are_shown_as_they_finish_and_a_stopped_run_resumes(simulated_points, monkeypatch):
    def stop_after_two(study):
        shown.append(len(study.by_period))
        if len(study.periods) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(ordering, "_SECONDS_UNSEEN", 0)
    shown, planned = [], plan(ea.Stable([1.5, 1.8], "0:1:0.1"))
    forecasts = [forecast(planned)]
    with pytest.raises(KeyboardInterrupt):
        running.complete(planned, show=stop_after_two)
    forecasts.append(forecast(planned))
    resumed = running.complete(planned, show=lambda study: None)
    assert (shown, len(simulated_points)) == ([1, 2], 4 * 22)
    assert resumed.tables()["surfaces"].equals(running.complete(planned, cache=False).tables()["surfaces"])
    assert forecasts[1] == pytest.approx((forecasts[0] + forecast(planned)) / 2)
    assert forecast(planned) < forecasts[1]


def test_subperiods_of_one_length_and_families_of_one_kind_share_their_draws(simulated_points):
    ea.run_study(WINDOWS, families=[ea.Stable([1.5, 1.8], 0), ea.Stable([1.5, 1.8], [0, 1])], cache=False)
    assert simulated_points == [(1.5, 0), (1.5, 1), (1.8, 0), (1.8, 1)]


def test_a_job_stops_when_it_is_cancelled():
    """That of a closed tab is the store's to stop: see tests/app/test_limits.py."""

    def endless(job):
        while True:
            job.report(0.5)
            threading.Event().wait(0.01)

    runs = Runs()
    runs.start(endless, "request")
    job = runs.job
    runs.cancel()
    job.wait(PATIENCE)
    assert (job.is_finished, job.result, job.problem) == (True, None, "")

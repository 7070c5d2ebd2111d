"""Runs on a real Dask cluster: a scheduler and two worker processes on loopback."""

import gc
import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import distributed
import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.montecarlo.execution import cluster as connecting
from support import invoke

pytestmark = pytest.mark.slow

WINDOWS = ea.load(*support.frames(nobs=180)).windows()
STUDY = {
    "families": [ea.Normal(), ea.StudentT(), ea.Stable("1.7:2:0.1")],
    "tests": ["lr", "csk_all", "engle", "spanning"],
    "cache": False,
    "replications": 199,
}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "processes": True, **LOOPBACK}
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def local():
    return ea.run_study(WINDOWS, **STUDY).tables()


def assert_same(study, tables):
    for name, table in study.tables().items():
        pd.testing.assert_frame_equal(table, tables[name], check_exact=True)


def threads():
    """But for the one that Dask keeps for the whole process, and starts when it is first needed."""
    return {thread for thread in threading.enumerate() if thread.name != "Dask-Offload_0"}


def executed(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_a_study_on_the_cluster_equals_the_local_one(client, local, simulated_points):
    before = executed(client)
    assert_same(ea.run_study(WINDOWS, scheduler=client.scheduler.address, **STUDY), local)
    assert simulated_points == []
    assert [count > before[worker] for worker, count in executed(client).items()] == [True, True]


def test_power_trials_and_single_tests_do_too(client):
    options = {"tests": ["lr", "sw"], "family": ea.StudentT(5), "trials": 30, "replications": 39}
    assert ea.size_and_power("1998", scheduler=client, **options).table.equals(
        ea.size_and_power("1998", **options).table
    )
    here, there = (
        ea.fit_test(WINDOWS[0], family=ea.Mixture(), cache=False, scheduler=item) for item in (None, client)
    )
    assert here.surface.equals(there.surface)


def test_the_command_line_uses_the_scheduler(client, tmp_path, simulated_points):
    command = ["run", *support.write_french_zips(tmp_path), "--family=t", "--no-cache", "--out"]
    assert invoke(*command, tmp_path / "there", "--scheduler", client.scheduler.address).exit_code == 0
    assert simulated_points == []
    invoke(*command, tmp_path / "here")
    assert (tmp_path / "there/surfaces.csv").read_text() == (tmp_path / "here/surfaces.csv").read_text()


def test_workers_with_another_version_are_refused(client, monkeypatch):
    monkeypatch.setattr(connecting, "__version__", "99")
    with pytest.raises(ea.InputError, match=r"Install exactalpha 99 .* with NumPy .* on every worker"):
        ea.fit_test(WINDOWS[0], scheduler=client)


def test_a_worker_killed_in_mid_run_changes_nothing(client, local):
    processes, killed = client.run(os.getpid), []

    def kill_a_busy_worker(share):
        busy = [] if killed or share < 0.1 else [item for item, tasks in client.processing().items() if tasks]
        if busy:
            killed.append(share)
            os.kill(processes[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))

    assert_same(ea.run_study(WINDOWS, scheduler=client, progress=kill_a_busy_worker, **STUDY), local)
    assert killed[0] < 0.9


def test_any_executor_will_do(local):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert_same(ea.run_study(WINDOWS, scheduler=executor, **STUDY), local)


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(connecting, "SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = invoke("run", *support.write_french_zips(tmp_path), "--out", tmp_path, "--scheduler", address)
    assert (done.exit_code, f"Cannot reach a Dask scheduler at '{address}'" in done.stderr) == (2, True)
    for scheduler, message in (
        ("", "address is empty"),
        ("nonsense://", "Cannot reach"),
        (8786, "cannot be used"),
    ):
        with pytest.raises(ea.InputError, match=message):
            ea.fit_test(WINDOWS[0], scheduler=scheduler)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ea.InputError, match="dask extra"):
        ea.fit_test(WINDOWS[0], scheduler=address)


def test_a_failed_connection_leaves_no_open_client():
    with pytest.raises(ea.InputError, match="Cannot reach") as failure:  # which keeps the client alive
        ea.fit_test(WINDOWS[0], scheduler="nowhere://")
    states = {item.status for item in gc.get_objects() if type(item) is distributed.Client}
    assert states - {"running"} == {"closed"}, failure  # the module's own client may be running


def test_connections_from_several_threads_leave_no_thread_behind(client, monkeypatch):
    def outcome(address):
        try:
            with connecting.connected(address) as executor:
                return executor.submit(abs, -1).result()
        except ea.InputError as error:
            return str(error)[:12]

    def outcomes(addresses):
        with ThreadPoolExecutor(4) as pool:
            return list(pool.map(outcome, addresses))

    client.wait_for_workers(2)  # a killed one is replaced, with threads to watch it
    before = threads()
    assert outcomes([client.scheduler.address, "nowhere://"] * 4) == [1, "Cannot reach"] * 4
    monkeypatch.setattr(connecting, "SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as refusing, socket.create_server(("127.0.0.1", 0)) as silent:
        refusing.bind(("127.0.0.1", 0))
        addresses = [f"tcp://127.0.0.1:{port.getsockname()[1]}" for port in (refusing, silent)]
        assert outcomes(addresses * 2) == ["Cannot reach"] * 4
    assert threads() - before == set()


def test_a_client_that_has_closed_itself_leaves_no_thread_behind(monkeypatch):
    clients = []
    monkeypatch.setattr(connecting, "_check_workers", lambda client, address: clients.append(client))
    monkeypatch.setattr(connecting, "SECONDS_TO_CONNECT", 2)
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        before = threads()
        with connecting.connected(cluster.scheduler_address):
            cluster.close()
            deadline = time.monotonic() + 60
            while clients[0].status != "closed":
                assert time.monotonic() < deadline, f"The client is still {clients[0].status}."
                time.sleep(0.01)
    assert threads() - before == set()


def test_a_cluster_without_workers_or_that_stops_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(connecting, "SECONDS_FOR_A_WORKER", 0.3)
    monkeypatch.setattr(connecting, "SECONDS_TO_CONNECT", 2)
    with distributed.LocalCluster(n_workers=0, threads_per_worker=1, **LOOPBACK) as cluster:
        with pytest.raises(ea.InputError, match="has no workers"):
            ea.fit_test(WINDOWS[0], scheduler=cluster.scheduler_address)
        monkeypatch.undo()
        monkeypatch.setattr(connecting, "SECONDS_TO_CONNECT", 2)
        cluster.scale(1)
        cluster.wait_for_workers(1)
        with pytest.raises(ea.InputError, match="stopped before the run ended"):
            ea.run_study(
                WINDOWS, scheduler=cluster.scheduler_address, progress=lambda share: cluster.close(), **STUDY
            )


def test_a_run_ends_when_its_last_worker_has_gone(monkeypatch):
    monkeypatch.setattr(connecting, "SECONDS_FOR_A_WORKER", 1)
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        pytest.raises(ea.InputError, match="has lost all its workers"),
    ):
        ea.size_and_power("2003-I", trials=10_000, scheduler=client, progress=lambda share: cluster.scale(0))


def test_a_scheduler_without_the_package_is_named(client, monkeypatch):
    def lacking(function):
        raise ModuleNotFoundError("No module named 'exactalpha'")

    monkeypatch.setattr(client, "run_on_scheduler", lacking)
    with pytest.raises(ea.InputError, match=r"The scheduler at .* has no usable exactalpha"):
        ea.efficiency_test(WINDOWS[0], scheduler=client, cache=False)


def test_workers_with_another_algorithm_are_refused(client, monkeypatch):
    monkeypatch.setattr(connecting, "ALGORITHM_VERSION", 0)
    with pytest.raises(ea.InputError, match=r"Install exactalpha .* \(algorithm 0\)"):
        ea.efficiency_test(WINDOWS[0], scheduler=client, cache=False)

"""A Dask cluster as a `concurrent.futures` executor."""

import asyncio
import contextlib
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from typing import Any

import numpy as np

from exactalpha._version import ALGORITHM_VERSION, __version__
from exactalpha.errors import InputError

SECONDS_TO_CONNECT = 10
SECONDS_FOR_A_WORKER = 60
_SECONDS_BETWEEN_LOOKS = 1.0


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Executor | None]:
    """Yield an executor for an address or a Dask client. An executor, or None, is passed through."""
    if scheduler is None or isinstance(scheduler, Executor):
        yield scheduler
        return
    if not isinstance(scheduler, str) and not hasattr(scheduler, "get_executor"):
        raise InputError(
            f"scheduler = {scheduler!r} cannot be used. Give an address such as tcp://127.0.0.1:8786, a Dask "
            "Client, or a concurrent.futures executor."
        )
    try:
        import distributed
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install exactalpha with its dask extra: pip install ".[dask]".'
        ) from None
    with contextlib.ExitStack() as stack:
        client = stack.enter_context(_client(scheduler)) if isinstance(scheduler, str) else scheduler
        address = client.scheduler.address
        _check_scheduler(client, address)
        _check_workers(client, address)
        executor = stack.enter_context(_WatchedExecutor(client))
        try:
            yield executor
        except Exception as error:
            if executor.has_lost_workers:
                raise InputError(
                    f"The cluster at {address} has lost all its workers. Start some with `dask worker "
                    f"{address}`, then run again: what is in the cache is not repeated."
                ) from None
            if client.status == "running" and not isinstance(
                error, CancelledError | distributed.KilledWorker
            ):
                raise
            raise InputError(
                f"The cluster at {address} stopped before the run ended ({type(error).__name__}). Check its "
                "scheduler and its workers' memory, then run again: what is in the cache is not repeated."
            ) from None


class _WatchedExecutor(Executor):
    """Cancels its tasks once the cluster has long had no worker. Dask would keep them waiting for ever."""

    def __init__(self, client: Any) -> None:
        self.has_lost_workers = False
        self._client, self._executor = client, client.get_executor(pure=False)
        self._pending: set[Future] = set()
        self._is_finished = threading.Event()
        self._watch = threading.Thread(target=self._watch_workers, name="exactalpha workers", daemon=True)
        self._watch.start()

    def submit(self, function: Any, /, *arguments: Any, **options: Any) -> Future:
        future = self._executor.submit(function, *arguments, **options)
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._is_finished.set()
        self._watch.join(_SECONDS_BETWEEN_LOOKS)

    def _watch_workers(self) -> None:
        last_seen = time.monotonic()
        with contextlib.suppress(Exception):  # the scheduler has stopped, which fails the tasks too
            while not self._is_finished.wait(_SECONDS_BETWEEN_LOOKS):
                if self._client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > SECONDS_FOR_A_WORKER:
                    self.has_lost_workers = True
                    for future in self._pending.copy():
                        future.cancel()


@contextlib.contextmanager
def _client(address: str) -> Iterator[Any]:
    with _event_loop() as loop:
        try:
            client = asyncio.run_coroutine_threadsafe(_started_client(address), loop).result()
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address!r} ({error}). Check the address, such as "
                "tcp://127.0.0.1:8786, and that `dask scheduler` is running there."
            ) from None
        with contextlib.closing(client):
            yield client


async def _started_client(address: str) -> Any:
    """Outside its loop's thread, the client's methods block as those of any other do."""
    import distributed

    if not address.strip():  # which Dask would not take for an address
        raise ValueError("the address is empty")
    # A client that fails to start stays open. If the garbage collector closes it while another client
    # starts, the two wait for each other. An asynchronous one exists before it starts, so it can be closed.
    client = distributed.Client(address, asynchronous=True, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    try:
        async with asyncio.timeout(SECONDS_TO_CONNECT):  # Dask waits for ever on a port that stays silent
            return await client
    except BaseException as error:
        await client.close()
        if isinstance(error, TimeoutError):
            raise TimeoutError(f"no answer in {SECONDS_TO_CONNECT:g} seconds") from None
        raise


@contextlib.contextmanager
def _event_loop() -> Iterator[asyncio.AbstractEventLoop]:
    """Run a loop in a thread that ends with the block. Dask's own outlives a client that has closed."""
    running: Future[asyncio.AbstractEventLoop] = Future()
    finished: Future[None] = Future()

    async def wait() -> None:
        running.set_result(asyncio.get_running_loop())
        await asyncio.wrap_future(finished)

    def serve() -> None:
        try:
            with asyncio.Runner() as runner:
                runner.run(wait())
        except Exception as error:  # such as too many open files
            if running.done():
                raise
            running.set_exception(error)

    thread = threading.Thread(target=serve, name="exactalpha cluster", daemon=True)
    thread.start()
    try:
        yield running.result()
    finally:
        finished.set_result(None)
        thread.join()


def _versions() -> str:
    return f"exactalpha {__version__} (algorithm {ALGORITHM_VERSION}) with NumPy {np.__version__}"


def _check_scheduler(client: Any, address: str) -> None:
    """A scheduler unpickles the tasks that it hands on, and so needs the package too."""
    try:
        client.run_on_scheduler(_versions)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"The scheduler at {address} has no usable exactalpha ({error}). Install {_versions()} there, as "
            "on the workers."
        ) from None


def _check_workers(client: Any, address: str) -> None:
    """Refuse workers of other versions, which might draw other numbers and put them in the cache."""
    try:
        client.wait_for_workers(1, timeout=SECONDS_FOR_A_WORKER)
    except TimeoutError:
        raise InputError(
            f"The scheduler at {address} has no workers. Start some with `dask worker {address}`."
        ) from None
    for worker, versions in client.run(_versions, on_error="return").items():
        if versions != _versions() and not isinstance(versions, OSError):  # a worker may just have left
            has = versions if isinstance(versions, str) else f"no usable exactalpha ({versions})"
            raise InputError(f"The worker {worker} has {has}. Install {_versions()} on every worker.")

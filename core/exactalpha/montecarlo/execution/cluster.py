"""A Dask cluster as a `concurrent.futures` executor."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from typing import Any

import numpy as np

from exactalpha._version import __version__
from exactalpha.errors import InputError

SECONDS_TO_CONNECT = 10
SECONDS_FOR_A_WORKER = 60


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Executor | None]:
    """An executor for an address or a Dask client. An executor, or None, is passed through."""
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
        _check_workers(client, address)
        try:
            yield client.get_executor(pure=False)
        except Exception as error:
            if client.status == "running" and not isinstance(
                error, CancelledError | distributed.KilledWorker
            ):
                raise
            raise InputError(
                f"The cluster at {address} stopped before the run ended ({type(error).__name__}). Check its "
                "scheduler and its workers' memory, then run again: what is in the cache is not repeated."
            ) from None


def _client(address: str) -> Any:
    import distributed

    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("the address is empty")
        # A client that fails to start stays open. If the garbage collector closes it while another client
        # starts, the two wait for each other. So it is made in two steps, and closed here.
        client: Any = object.__new__(distributed.Client)
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(client.__del__)
            client.__init__(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
            on_failure.pop_all()
        return client
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r} ({error}). Check the address, such as "
            "tcp://127.0.0.1:8786, and that `dask scheduler` is running there."
        ) from None


def _versions() -> str:
    return f"exactalpha {__version__} with NumPy {np.__version__}"


def _check_workers(client: Any, address: str) -> None:
    """Other versions might draw other numbers, and would then put them in the cache."""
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

"""The one pool of threads that all runs in a process share, and an orderly way to hand out work."""

import collections
import contextlib
import functools
import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")
_SECONDS_BETWEEN_SIGNS_OF_LIFE = 0.2


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Shared:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.pool = ThreadPoolExecutor(cores(), thread_name_prefix="exactalpha")
        self.lock = threading.Lock()
        self.runs = 0
        self.limit: Any = None


_shared = _Shared()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_shared.reset)  # a child has the pool but not its threads


def shared_pool() -> Executor:
    """Return the pool, with a thread for each core. Runs queue only a few short tasks, so they take turns."""
    return _shared.pool


def in_order(
    tasks: Iterable[Callable[[], T]], executor: Executor, ahead: int, waiting: Callable[[], None]
) -> Generator[T, None, None]:
    """Yield the tasks' results, with at most `ahead` of them submitted at a time.

    `waiting` is called now and then while there is no result, and may raise. Closing the generator drops the
    tasks not yet begun, and does not wait for the others.
    """
    pending: collections.deque[Future[T]] = collections.deque()

    def oldest() -> T:
        while not (wait([pending[0]], _SECONDS_BETWEEN_SIGNS_OF_LIFE).done or pending[0].cancelled()):
            waiting()
        return pending.popleft().result()

    try:
        for task in tasks:
            pending.append(executor.submit(task))
            if len(pending) >= ahead:
                yield oldest()
        while pending:
            yield oldest()
    finally:
        for future in pending:
            future.cancel()


@functools.cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextlib.contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Keep BLAS from competing with the pool. The limit is the process's, so the last run out lifts it."""
    with _shared.lock:
        if _shared.runs == 0:
            _shared.limit = _libraries().limit(limits=1, user_api="blas")
        _shared.runs += 1
    try:
        yield
    finally:
        with _shared.lock:
            _shared.runs -= 1
            if _shared.runs == 0:
                _shared.limit.restore_original_limits()

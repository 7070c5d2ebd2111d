"""Work on a thread of its own, where a click or a change of page does not interrupt it.

That thread only steers: the simulating is done by the pool that all users' jobs share.
"""

import collections
import logging
import os
import threading
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from exactalpha import InputError

T = TypeVar("T")
_SECONDS_TO_JUDGE = 4.0  # the pace of a job
_SECONDS_BETWEEN_MARKS = 0.25


def scheduler() -> str | None:
    """The address of the Dask cluster that the app was started with."""
    return os.environ.get("EXACTALPHA_SCHEDULER") or None


class _CancelledError(Exception):
    pass


class Job(Generic[T]):
    def __init__(self, run: Callable[["Job[T]"], T], request: Any, seconds: float | None) -> None:
        """Start `run(job)`, which calls `report` and may call `show`. `seconds` is the forecast."""
        self.request = request
        self.share = 0.0
        self.result: T | None = None
        self.partial: T | None = None
        self.first_look: Any = None  # what can be shown before any part is finished
        self.draft: T | None = None  # the answer so far
        self.problem = ""
        self._forecast, self._started = seconds, time.monotonic()
        self._marks = collections.deque([(self._started, 0.0)])
        self._cancelled, self._may_work = threading.Event(), threading.Event()
        self._may_work.set()
        self._thread = threading.Thread(target=self._work, args=(run,), daemon=True)
        self._thread.start()

    @property
    def is_finished(self) -> bool:
        return not self._thread.is_alive()

    def seconds_left(self) -> float | None:
        """Estimate by the recent pace, since what came from the cache took no time, or by the forecast."""
        now, (then, share) = time.monotonic(), self._marks[0]
        if now - then >= 0.75 * _SECONDS_TO_JUDGE and self.share > share:
            return (1 - self.share) * (now - then) / (self.share - share)
        return (
            None
            if self._forecast is None
            else max(self._forecast - (now - self._started), self._forecast / 2)
        )

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def cancel(self) -> None:
        self._cancelled.set()

    def pause(self, is_paused: bool) -> None:
        """Pause at its next report: it then keeps what it has done, and uses no processor."""
        if is_paused:
            self._may_work.clear()
        else:
            self._may_work.set()

    def report(self, share: float) -> None:
        while not self._may_work.wait(_SECONDS_BETWEEN_MARKS) and not self._cancelled.is_set():
            self._marks = collections.deque([(time.monotonic(), share)])  # a pause says nothing of the pace
        if self._cancelled.is_set():
            raise _CancelledError
        self.share, now = share, time.monotonic()
        if share == 0:  # waiting, as for the kernels, says nothing of the pace
            self._marks[0] = now, 0.0
        elif now - self._marks[-1][0] > _SECONDS_BETWEEN_MARKS:
            self._marks.append((now, share))
            recent = max(0.75 * _SECONDS_TO_JUDGE, 0.8 * (now - self._started))
            while len(self._marks) > 2 and now - self._marks[0][0] > recent:
                self._marks.popleft()

    def show(self, partial: T) -> None:
        self.partial = partial

    def _work(self, run: Callable[["Job[T]"], T]) -> None:
        try:
            self.result = run(self)
        except _CancelledError:
            pass
        except InputError as error:
            self.problem = error.problem
        except Exception as error:
            if threading.main_thread().is_alive():  # else the server is stopping, and the pool has closed
                logging.getLogger(__name__).exception("A run failed")
            self.problem = f"The run failed unexpectedly ({error!r}). The server's log has the details."


class Runs(Generic[T]):
    """The job in progress, and what there is to show."""

    def __init__(self) -> None:
        self.job: Job[T] | None = None
        self.problem = ""  # why the last job gave no result
        self.was_cancelled = False
        self.result: T | None = None
        self.request: Any = None  # what `result` was made from
        self.is_partial = False
        self.ended = 0  # how many jobs have

    @property
    def is_working(self) -> bool:
        return (job := self.job) is not None and not job.is_finished

    @property
    def revision(self) -> object:
        job = self.job
        return self.ended, id(self.result), job and job.is_finished

    def start(self, run: Callable[[Job[T]], T], request: Any, seconds: float | None = None) -> None:
        self.cancel()
        self.job, self.problem, self.was_cancelled = Job(run, request, seconds), "", False

    def cancel(self) -> None:
        """The job's thread stops at its next report. Nobody waits for that."""
        self.collect()
        if self.job is not None:
            self.job.cancel()
            self.job, self.was_cancelled, self.ended = None, True, self.ended + 1

    def adopt(self, result: T, request: Any) -> None:
        self.cancel()
        self.result, self.request, self.is_partial = result, request, False
        self.forget_outcome()

    def forget_outcome(self) -> None:
        """Drop the notice of a job that was cancelled or failed."""
        self.problem, self.was_cancelled = "", False

    def collect(self) -> None:
        """Take over what the job has made. One that has made nothing leaves the earlier result."""
        if (job := self.job) is None:
            return
        if job.is_finished:
            self.job, self.problem, self.ended = None, job.problem, self.ended + 1
        made = job.partial if self.job else job.result
        if made is not None:
            self.result, self.request, self.is_partial = made, job.request, self.job is not None

"""Simulate on a thread of its own, where a click or a change of page does not interrupt it."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from exactalpha import InputError

T = TypeVar("T")


class _CancelledError(Exception):
    pass


class Job(Generic[T]):
    def __init__(self, run: Callable[..., T], signature: str) -> None:
        """Start `run(progress=…)`. `signature` stands for the data and settings that it was given."""
        self.signature = signature
        self.share = 0.0
        self.result: T | None = None
        self.problem = ""
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._work, args=(run,), daemon=True)
        self._thread.start()

    @property
    def is_finished(self) -> bool:
        return not self._thread.is_alive()

    @property
    def is_cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        self._cancelled.set()

    def _report(self, share: float) -> None:
        if self._cancelled.is_set():
            raise _CancelledError
        self.share = share

    def _work(self, run: Callable[..., T]) -> None:
        try:
            self.result = run(progress=self._report)
        except _CancelledError:
            pass
        except InputError as error:
            self.problem = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("A run failed")
            self.problem = f"The run failed unexpectedly ({error!r}). The server's log has the details."


@dataclass
class Runs(Generic[T]):
    """The job in progress, and what the last one that finished made."""

    job: Job[T] | None = None
    problem: str = ""  # why the last job gave no result
    result: T | None = None
    signature: str = ""  # of the data and settings behind `result`

    def start(self, run: Callable[..., T], signature: str) -> None:
        self.job, self.problem = Job(run, signature), ""

    def collect(self) -> None:
        """Take over what a finished job made. A failed or cancelled one leaves the earlier result."""
        if self.job is not None and self.job.is_finished:
            job, self.job = self.job, None
            self.problem = job.problem
            if job.result is not None:
                self.result, self.signature = job.result, job.signature

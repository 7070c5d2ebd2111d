"""Run a study on a thread of its own, where a click or a change of page does not interrupt it."""

import logging
import threading
from collections.abc import Callable

from exactalpha import InputError, Study


class _CancelledError(Exception):
    pass


class Job:
    def __init__(self, run: Callable[..., Study], signature: str) -> None:
        """Start `run(progress=…)`. `signature` stands for the data and settings that it was given."""
        self.signature = signature
        self.share = 0.0
        self.study: Study | None = None
        self.problem = ""
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._work, args=(run,), daemon=True)
        self._thread.start()

    @property
    def is_finished(self) -> bool:
        return not self._thread.is_alive()

    def cancel(self) -> None:
        self._cancelled.set()

    def _report(self, share: float) -> None:
        if self._cancelled.is_set():
            raise _CancelledError
        self.share = share

    def _work(self, run: Callable[..., Study]) -> None:
        try:
            self.study = run(progress=self._report)
        except _CancelledError:
            pass
        except InputError as error:
            self.problem = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("A run failed")
            self.problem = f"The run failed unexpectedly ({error!r}). The server's log has the details."

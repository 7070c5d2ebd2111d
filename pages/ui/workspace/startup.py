"""A thread for each server. It gets the kernels ready while the user is still choosing, then tidies up."""

import contextlib
import gc
import threading
import time

from exactalpha.study.warming import warm_up

_SECONDS_BETWEEN_COLLECTIONS = 60
_ready = threading.Event()


def _work() -> None:
    with contextlib.suppress(Exception):  # the first run then meets the same problem, and reports it
        warm_up()
    _ready.set()
    while True:
        time.sleep(_SECONDS_BETWEEN_COLLECTIONS)
        gc.collect()  # frees replaced files and forgotten sessions, and so stops their jobs


_thread = threading.Thread(target=_work, name="exactalpha start-up", daemon=True)
_lock = threading.Lock()


def begin() -> None:
    with _lock:
        if _thread.ident is None:
            _thread.start()


def is_ready() -> bool:
    return _ready.is_set()

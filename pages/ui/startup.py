"""Get the kernels ready while the user is still choosing, once for each server."""

import contextlib
import threading

from exactalpha.running import warm_up


def _warm_up() -> None:
    with contextlib.suppress(Exception):  # the first run then meets the same problem, and reports it
        warm_up()


_thread = threading.Thread(target=_warm_up, name="exactalpha start-up", daemon=True)
_lock = threading.Lock()


def begin() -> None:
    with _lock:
        if _thread.ident is None:
            _thread.start()


def is_ready() -> bool:
    return _thread.ident is not None and not _thread.is_alive()

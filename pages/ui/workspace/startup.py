"""A thread for each server. It gets the kernels ready while the user is still choosing.

They are compiled by a process of its own, since compiling holds the interpreter's lock and would slow pages.
"""

import contextlib
import subprocess
import sys
import threading
import time
from collections.abc import Callable

from exactalpha.face.engine import warming

_usable = threading.Event()  # the kernels of the recommended analysis are on the disk
_ready = threading.Event()  # all are loaded, and the machine's pace is measured


class _Compiling:
    since: float | None = None


def _work() -> None:
    with contextlib.suppress(Exception):  # the first run then meets the same problem, and reports it
        if not warming.is_compiled(every_kernel=True):
            _Compiling.since = time.monotonic()
            if warming.has_disk_cache():
                _compile_apart()
            else:  # another process could not hand them over
                warming.compile_kernels(_usable.set)
        _usable.set()
        warming.warm_up()
    _usable.set()
    _ready.set()


def _compile_apart() -> None:
    command = [sys.executable, "-P", "-m", warming.__name__]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as compiler:
        assert compiler.stdout is not None
        compiler.stdout.readline()
        _usable.set()


_thread = threading.Thread(target=_work, name="exactalpha start-up", daemon=True)
_lock = threading.Lock()


def begin() -> None:
    with _lock:
        if _thread.ident is None:
            _thread.start()


def is_ready() -> bool:
    return _ready.is_set()


def seconds_to_compile() -> float:
    """About how long a run would have to wait for the kernels."""
    if _Compiling.since is None or _usable.is_set():
        return 0.0
    return max(3.0, warming.SECONDS_TO_COMPILE_ALL - (time.monotonic() - _Compiling.since))


def wait_for_kernels(alive: Callable[[], None]) -> None:
    """`alive` is called meanwhile, and may raise."""
    while seconds_to_compile() and not _usable.wait(0.1):
        alive()

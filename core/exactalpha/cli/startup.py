"""Ctrl-C while the command is still loading.

Python imports the whole package before any line of the command runs, so the package imports this first. It
acts only if the process is the `exactalpha` command: a program that imports the library keeps its Ctrl-C.
"""

import contextlib
import os
import signal
import sys
from pathlib import Path

_PROGRAMS = ("exactalpha", "exactalpha.exe", "exactalpha-script.py")


def _is_the_command() -> bool:
    if sys.argv[:1] == ["-m"] and len(sys.orig_argv) > len(sys.argv):  # Python is looking for the module
        return sys.orig_argv[-len(sys.argv)] in ("exactalpha", "-mexactalpha")
    return bool(sys.argv) and Path(sys.argv[0]).name.lower() in _PROGRAMS


def _abort(number: int, frame: object) -> None:
    """End as click does. An exception would not do: compiled modules turn it into an `ImportError`."""
    with contextlib.suppress(OSError):
        os.write(2, b"\nAborted!\n")
    os._exit(1)


def _exchange_handler(old: object, new: object) -> None:
    if signal.getsignal(signal.SIGINT) is old:
        with contextlib.suppress(ValueError):  # this is not the main thread
            signal.signal(signal.SIGINT, new)  # type: ignore[arg-type]


def finish() -> None:
    """Let Ctrl-C raise `KeyboardInterrupt` again, so that a run can keep what it has."""
    _exchange_handler(_abort, signal.default_int_handler)


if _is_the_command():
    _exchange_handler(signal.default_int_handler, _abort)

"""Measure what an object keeps in memory, and hand what is freed back to the system."""

import contextlib
import ctypes
import gc
import sys
import threading
import types
from typing import Any

import numpy as np
import pyarrow

from exactalpha.face.datasets import plain_name, stamp

_SHARED = (type, types.ModuleType, types.CodeType, types.FrameType, threading.Thread)


def footprint(root: object) -> int:
    """The bytes of all that can be reached from `root`, short of the program's own modules and classes."""
    reached: dict[int, Any] = {}  # holding them keeps their ids from being used again
    waiting, total = [root], 0
    while waiting:
        thing = waiting.pop()
        if id(thing) in reached or isinstance(thing, _SHARED):
            continue
        reached[id(thing)] = thing
        # pandas objects would count their arrays a second time.
        is_wrapper = type(thing).__module__.startswith("pandas")
        total += object.__sizeof__(thing) if is_wrapper else sys.getsizeof(thing)
        waiting += _parts(thing)
    return total


def _parts(thing: object) -> list[Any]:
    if isinstance(thing, types.FunctionType):  # without its module's globals
        return [thing.__closure__, thing.__defaults__]
    if isinstance(thing, np.ndarray):
        return [thing.base, *(thing.flat if thing.dtype == object else ())]
    return gc.get_referents(thing)


def release() -> None:
    """The allocators otherwise keep what was freed, for the process to use again."""
    # These remember cells of users' files. Each would also pin the megabyte of freed cells around it.
    plain_name.cache_clear()
    stamp.cache_clear()
    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError):  # a C library other than GNU's
            ctypes.CDLL(None).malloc_trim(0)

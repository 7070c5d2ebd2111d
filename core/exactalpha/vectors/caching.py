"""The disk cache of compiled kernels. Whatever goes wrong with it, a kernel is compiled in memory instead.

Numba chooses the folder and serializes the code. Its own files are not used: it keys them on the kernel's
file alone, whatever was inlined from others, and runs their machine code unchecked. Numba has no public way
to change that, so this module, and no other, leans on a dispatcher's `_cache` and that one's `_cache_file`.
"""

import contextlib
import hashlib
import inspect
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs

from exactalpha.vectors.sources import source_digest

_SUFFIX = ".kernel"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cached(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.njit` with these options, and with the disk cache if there can be one."""
    try:
        with _writable_folder(Path(inspect.getfile(function)).parent):
            dispatcher = numba.njit(cache=True, **options)(function)
        dispatcher._cache = _Cache(dispatcher._cache, _Files(function, Path(dispatcher.stats.cache_path)))
    except Exception:
        return numba.njit(**options)(function)
    return dispatcher


@contextlib.contextmanager
def _writable_folder(sources: Path) -> Iterator[None]:
    """Keep Numba from trying a folder that cannot be written to. Raise if there is no other.

    It tries them with `tempfile`, which on Windows then retries almost for ever. The order is Numba's own.
    """
    stated = numba.config.CACHE_DIR
    folders = {stated: Path(stated)} if stated else {}
    of_user = platformdirs.user_cache_path("numba", appauthor=False)
    folders |= {"": sources / "__pycache__", str(of_user): of_user}
    setting = next((setting for setting, folder in folders.items() if _can_write(folder)), None)
    if setting is None:
        raise PermissionError("there is no folder for the kernels")
    numba.config.CACHE_DIR = setting
    try:
        yield
    finally:
        numba.config.CACHE_DIR = stated


def _can_write(folder: Path) -> bool:
    probe = folder / f"{uuid.uuid4().hex}.probe"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def has_disk_cache(kernel: Any) -> bool:
    return isinstance(getattr(kernel, "_cache", None), _Cache)


def is_saved(kernel: Any) -> bool:
    """Whether the disk has the kernel as compiled from the present sources."""
    return has_disk_cache(kernel) and kernel._cache.files.exist()


class _Files:
    """A file for each signature and processor of a kernel: module.python.edition.kernel.key.kernel."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._source, self._folder = Path(inspect.getfile(function)), folder
        sources = source_digest(function.__module__, self._source)
        edition = _short_digest((sources, numba.__version__, llvmlite.__version__, np.__version__))
        self._module = f"{self._source.stem}.{sys.implementation.cache_tag}."
        self._edition = f"{self._module}{edition}."
        self._kernel = f"{self._edition}{function.__name__}-{function.__code__.co_firstlineno}."

    def exist(self) -> bool:
        try:
            return any(self._folder.glob(f"{self._kernel}*{_SUFFIX}"))
        except OSError:
            return False

    def load(self, key: Any) -> Any:
        content = self._path(key).read_bytes()
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        saved_key, code = pickle.loads(payload)
        return code if saved_key == key else None

    def save(self, key: Any, code: Any) -> None:
        from numba.core.serialize import dumps  # here, where a failure costs only the cache

        self._remove_stale()
        payload, path = dumps((key, code)), self._path(key)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}.draft")
        try:
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._kernel}{_short_digest(key)}{_SUFFIX}"

    def _remove_stale(self) -> None:
        """The folder serves one folder of sources, so all the compiled files in it are the package's."""
        for path in list(self._folder.iterdir()):
            if path.suffix in (_SUFFIX, ".draft"):
                has_source = self._source.with_stem(path.name.partition(".")[0]).exists()
                is_outdated = path.name.startswith(self._module) and not path.name.startswith(self._edition)
                is_stale = is_outdated or not has_source
            else:
                is_stale = path.suffix in (".nbi", ".nbc")  # Numba's own
            if is_stale:
                with contextlib.suppress(OSError):
                    path.unlink()


class _Cache:
    """Numba's cache of a kernel, with our files, and unable to fail a run."""

    def __init__(self, inner: Any, files: _Files) -> None:
        if not hasattr(inner, "_cache_file"):
            raise NotImplementedError("this Numba would go on using its own files")
        inner._cache_file = files
        self._inner, self.files = inner, files

    @property
    def cache_path(self) -> str:
        return self._inner.cache_path

    def load_overload(self, *arguments: Any) -> Any:
        with contextlib.suppress(Exception):
            return self._inner.load_overload(*arguments)
        return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(Exception):
            self._inner.save_overload(*arguments)


def _short_digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]

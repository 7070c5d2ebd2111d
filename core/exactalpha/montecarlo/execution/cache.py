"""A bounded store of bytes, in memory and on disk, that drops what was used longest ago.

An entry on disk is one file: a checksum of the key and the content, then the content. It is written under
another name and renamed, so that no reader sees half of it. A damaged entry counts as absent, and a disk
that cannot be used leaves the memory to work alone.
"""

import contextlib
import functools
import hashlib
import os
import secrets
import threading
from collections import OrderedDict
from pathlib import Path

import platformdirs

MEMORY_BYTES = 64 * 2**20
DISK_BYTES = 256 * 2**20
_SUFFIX = ".exactalpha"
_DISK_BLOCK = 4096  # what even the smallest file takes


class Cache:
    def __init__(self, folder: Path, memory_bytes: int = MEMORY_BYTES, disk_bytes: int = DISK_BYTES) -> None:
        self._folder = folder
        self._memory_limit, self._disk_limit = memory_bytes, disk_bytes
        self._memory: OrderedDict[str, bytes] = OrderedDict()
        self._memory_used = 0
        self._disk_used: int | None = None  # an estimate, made exact whenever the folder is listed
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            content = self._memory.get(key) or self._read(key)
            if content is not None:
                self._remember(key, content)
                with contextlib.suppress(OSError):
                    os.utime(self._path(key))
            return content

    def put(self, key: str, content: bytes) -> None:
        with self._lock:
            self._remember(key, content)
            with contextlib.suppress(OSError):
                self._write(key, content)

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}{_SUFFIX}"

    def _remember(self, key: str, content: bytes) -> None:
        self._memory_used += len(content) - len(self._memory.pop(key, b""))
        self._memory[key] = content
        while self._memory_used > self._memory_limit:
            self._memory_used -= len(self._memory.popitem(last=False)[1])

    def _read(self, key: str) -> bytes | None:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:32], stored[32:]
        return content if checksum == _checksum(key, content) else None

    def _write(self, key: str, content: bytes) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        # A temporary file that a killed process leaves behind has the suffix too, so it is evicted in turn.
        # On Windows, `tempfile` would retry almost forever in a folder that cannot be written to.
        temporary = self._path(f"partial-{secrets.token_hex(8)}")
        with temporary.open("xb") as file:
            file.write(_checksum(key, content) + content)
        temporary.replace(self._path(key))
        if self._disk_used is not None:
            self._disk_used += len(content) + _DISK_BLOCK
        if self._disk_used is None or self._disk_used > self._disk_limit:
            self._evict()

    def _evict(self) -> None:
        """Delete the oldest entries until a tenth of the allowance is free. Other files are left alone."""
        entries = []
        for path in self._folder.glob(f"*{_SUFFIX}"):
            with contextlib.suppress(OSError):  # another process may be evicting too
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size + _DISK_BLOCK, path))
        self._disk_used = sum(size for _, size, _ in entries)
        for _, size, path in sorted(entries):
            if self._disk_used <= 0.9 * self._disk_limit:
                break
            path.unlink(missing_ok=True)
            self._disk_used -= size


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def shared_cache() -> Cache:
    """Return the process's cache, kept in EXACTALPHA_CACHE_DIR or else the user's cache folder."""
    return _cache_in(os.environ.get("EXACTALPHA_CACHE_DIR") or platformdirs.user_cache_dir("exactalpha"))


@functools.lru_cache(maxsize=1)
def _cache_in(folder: str) -> Cache:
    return Cache(Path(folder))

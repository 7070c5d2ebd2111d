"""Write files so that a failure leaves the earlier ones as they were.

A file is first written beside its place as `.exactalpha-TOKEN.N`, while the writer holds the lock
`.exactalpha-TOKEN.lock`. The system frees a lock when its process ends, which tells what a killed writer left
from what a living one is still writing.

`tempfile` is avoided. On Windows it retries almost forever in a folder that cannot be written to, and what is
made in its folders is for the owner alone.
"""

import contextlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

from exactalpha.errors import InputError

if sys.platform != "win32":
    import fcntl

_LOCKS = f".exactalpha-{'[0-9a-f]' * 16}.lock"


def prepare_folder(folder: Path) -> None:
    """Make the folder, see that it can be written to, and clear away what killed writers left in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _staging(folder):
            pass
    except OSError as error:
        raise InputError(f"Cannot write to the folder {folder}: {error.strerror}. Choose another.") from None
    for lock in folder.glob(_LOCKS):
        with contextlib.suppress(OSError):  # its writer is alive, or another user
            _remove_if_abandoned(lock)


def write_files(contents: Mapping[str, bytes], folder: Path) -> list[Path]:
    """Write each content under its name. Earlier files are replaced once all new ones are on the disk."""
    prepare_folder(folder)
    path = folder
    try:
        with _staging(folder) as lock:
            staged = {folder / name: lock.with_suffix(f".{number}") for number, name in enumerate(contents)}
            for path, content in zip(staged, contents.values(), strict=True):
                with staged[path].open("xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                if path.exists():
                    path.open("ab").close()  # fails now, before any change, if a spreadsheet has it open
            with contextlib.ExitStack() as undo:
                for path in staged:
                    earlier = _set_aside(path, staged[path].with_name(f"{staged[path].name}.earlier"))
                    staged[path].replace(path)
                    undo.callback(_put_back, path, earlier)
                undo.pop_all()
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Close it if it is open, or choose another folder."
        ) from None
    return list(staged)


def _set_aside(path: Path, copy: Path) -> Path | None:
    """Keep a file under a second name, if it exists. It stays in its place, should the process be killed."""
    if not path.exists():
        return None
    try:
        copy.hardlink_to(path)
    except OSError:  # a disk without links
        shutil.copy2(path, copy)
    return copy


def _put_back(path: Path, earlier: Path | None) -> None:
    """Undo a replacement. On Windows a later one fails if a reader holds its file."""
    with contextlib.suppress(OSError):  # the first failure is the one to report
        if earlier is None:
            path.unlink()
        else:
            earlier.replace(path)


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Yield a new lock, which is held. The files that share its stem are removed with it."""
    lock, file = _new_lock(folder)
    try:
        with file:
            yield lock
    finally:
        with contextlib.suppress(OSError):  # the next writer tries again
            _remove(lock)


def _new_lock(folder: Path) -> tuple[Path, IO[bytes]]:
    while True:
        lock = folder / f".exactalpha-{secrets.token_hex(8)}.lock"
        file = lock.open("xb")  # on Windows, to have it open is to hold it
        if sys.platform != "win32":
            with contextlib.suppress(OSError):  # on a disk without locks, no one can take it away either
                fcntl.flock(file, fcntl.LOCK_EX)
        if lock.exists():  # or another writer took it for abandoned, just before it was held
            return lock, file
        file.close()


def _remove_if_abandoned(lock: Path) -> None:
    """Remove a lock and its files, or raise `OSError` if it is held."""
    if sys.platform == "win32":
        lock.unlink()
        _remove(lock)
    else:
        with lock.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _remove(lock)


def _remove(lock: Path) -> None:
    for staged in lock.parent.glob(f"{lock.stem}.[0-9]*"):
        staged.unlink(missing_ok=True)
    lock.unlink(missing_ok=True)

"""From a path or an open file to its unpacked bytes, and their format as the bytes themselves show it."""

import contextlib
import functools
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from exactalpha.data import limits
from exactalpha.errors import ChoiceError, InputError, Offer, listing, well_formed

File = str | os.PathLike | IO[bytes] | IO[str]
Opener = Callable[[], contextlib.AbstractContextManager[Any]]

TEXT, WORKBOOK, STATA, SAS, XPORT, PARQUET = "text", "workbook", "Stata", "SAS", "SAS transport", "Parquet"
READABLE = "exactalpha reads text, zip, gz, Excel, Stata, SAS and Parquet files."
_ZIP, _GZIP = "zip", "gzip"
_SIGNATURES = {
    _ZIP: rb"PK(?:\x03\x04|\x05\x06)",
    _GZIP: rb"\x1f\x8b",
    WORKBOOK: rb"\xd0\xcf\x11\xe0",
    STATA: rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    SAS: rb"\x00{12}\xc2\xea\x81\x60",
    XPORT: rb"HEADER RECORD\*{7}LIB",
    PARQUET: rb"PAR1[\x00-\x1f]",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DOCUMENTATION = re.compile(r"read.?me|licen[sc]e|\.(?:pdf|docx?|html?|md|log)$", re.IGNORECASE)
_MOST_LAYERS = 3
_MOST_OFFERS = 8
_PIECE = 16 * 2**20


class SeveralFilesError(ChoiceError):
    """An archive holds several data files, and none was chosen."""

    members: tuple[str, ...] = ()


@dataclass(frozen=True)
class Content:
    """The bytes of a data file. They are read as needed, so that a large file is never in memory whole."""

    kind: str
    opener: Opener
    is_packed: bool
    declared_size: int = 0  # unpacked, as a zip states it

    def pieces(self, first: int = _PIECE) -> Generator[bytes, None, None]:
        with _unpacking(), self.opener() as stream:
            size = 0
            while piece := stream.read(_PIECE if size else first):
                size += len(piece)
                limits.check_bytes(size, limits.UNPACKED_BYTES, "unpacked, ")
                yield piece

    def seekable(self) -> contextlib.AbstractContextManager[IO[bytes]]:
        if not self.is_packed:
            return self.opener()
        limits.check_bytes(self.declared_size, limits.FILE_BYTES, "unpacked, ")
        whole = io.BytesIO()
        for piece in self.pieces():
            whole.write(piece)
            limits.check_bytes(whole.tell(), limits.FILE_BYTES, "unpacked, ")
        whole.seek(0)
        return whole


class WatchedOpener:
    """An opener that can tell how far the stream that it opened last has been read."""

    def __init__(self, opener: Opener) -> None:
        self._opener, self._stream, self._size = opener, io.BytesIO(), 0

    def __call__(self) -> Any:
        stream: Any = self._opener()
        self._stream, self._size = stream, stream.seek(0, os.SEEK_END)
        stream.seek(0)
        return stream

    def share_read(self) -> float:
        return 1.0 if self._stream.closed else self._stream.tell() / max(self._size, 1)


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))


def file_name(file: File) -> str:
    path = file if isinstance(file, str | os.PathLike) else str(getattr(file, "name", "The file"))
    return well_formed(Path(path).name or str(path))


def open_content(opener: Opener, chosen: str | None = None) -> Content:
    """The data file itself, or the `chosen` one of an archive."""
    size = 0
    for layer in range(_MOST_LAYERS):
        with _unpacking(), opener() as stream:
            start = stream.read(64)
            kind = next((kind for kind, mark in _SIGNATURES.items() if re.match(mark, start)), TEXT)
            if start.startswith(b"%PDF"):
                raise InputError(f"this is a PDF document. {READABLE}")
            member = _member(stream, chosen) if kind == _ZIP else None
        if kind == _GZIP:
            opener = functools.partial(_in_gzip, opener)
        elif member is not None:
            opener = functools.partial(_in_zip, opener, member.filename)
            chosen, size = None, member.file_size
        elif chosen is not None:
            raise InputError("this is not a zip archive, so it has no members. Leave the member out.")
        else:
            return Content(
                WORKBOOK if kind == _ZIP else kind, opener, is_packed=layer > 0, declared_size=size
            )
    raise InputError("this is an archive of archives. Unpack it and load the file inside.")


def opener_of(file: File) -> Opener:
    if not isinstance(file, str | os.PathLike):
        return _in_memory(file)
    path = Path(file).expanduser().absolute()
    try:
        with path.open("rb") as opened:
            if not path.is_file():  # a pipe can be read only once
                return _in_memory(opened)
            limits.check_bytes(path.stat().st_size, limits.FILE_BYTES)
    except OSError as error:
        raise InputError(f"cannot open it ({error.strerror}). Check the path, {file}.") from None
    return functools.partial(path.open, "rb")


def _in_memory(file: IO[bytes] | IO[str]) -> Opener:
    if isinstance(file, io.BytesIO):
        content = file.getvalue()  # which shares the buffer
    else:
        if file.seekable():
            file.seek(0)
        whole = io.BytesIO()
        while whole.tell() <= limits.FILE_BYTES and (piece := file.read(_PIECE)):
            whole.write(piece.encode() if isinstance(piece, str) else piece)
        content = whole.getvalue()
    limits.check_bytes(len(content), limits.FILE_BYTES)
    return functools.partial(io.BytesIO, content)


@contextlib.contextmanager
def _in_gzip(opener: Opener) -> Iterator[gzip.GzipFile]:
    with opener() as stream, gzip.GzipFile(fileobj=stream, mode="rb") as inner:
        yield inner


@contextlib.contextmanager
def _in_zip(opener: Opener, member: str) -> Iterator[IO[bytes]]:
    with opener() as stream, zipfile.ZipFile(stream) as archive, archive.open(member) as inner:
        yield inner


@contextlib.contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError):
        raise InputError("the file is damaged or incomplete. Download or save it again.") from None
    except (RuntimeError, NotImplementedError):
        raise InputError(
            "the archive needs a password or uses an unusual compression. Unpack it and load the file inside."
        ) from None


def _member(stream: IO[bytes], chosen: str | None) -> zipfile.ZipInfo | None:
    """The one data file of an archive, passing over documentation and what macOS adds. None in a workbook."""
    with zipfile.ZipFile(stream) as archive:
        sizes = {item.filename: item.file_size for item in archive.infolist() if not item.is_dir()}
    if _WORKBOOK_PARTS & set(sizes):
        limits.check_bytes(sum(sizes.values()), limits.WORKBOOK_BYTES, "unpacked, ")
        return None
    if "[Content_Types].xml" in sizes:
        raise InputError(f"this is a document, not a workbook. {READABLE}")
    files = [name for name in sizes if not PurePosixPath(name).name.startswith(".")]
    if chosen is not None:
        files = [_named_member(files, chosen)]
    files = [name for name in files if not _DOCUMENTATION.search(name)] or files
    files = [name for name in files if not name.lower().endswith(".txt")] or files
    if not files:
        raise InputError("the archive holds no file. Download or save it again.")
    if len(files) > 1:
        offers = (Offer(f"read {name}", "member", name) for name in files[:_MOST_OFFERS])
        error = SeveralFilesError(f"the archive holds several files ({listing(files, 30)}).", *offers)
        error.members = tuple(files)
        raise error
    limits.check_bytes(sizes[files[0]], limits.UNPACKED_BYTES, "unpacked, ")
    return archive.getinfo(files[0])


def _named_member(files: list[str], chosen: str) -> str:
    """The file with this path or name, or else the only one whose path contains it."""
    text = str(chosen).casefold()
    exact = [name for name in files if text in (name.casefold(), PurePosixPath(name).name.casefold())]
    matches = [chosen] if chosen in files else exact or [name for name in files if text in name.casefold()]
    if len(matches) != 1:
        problem = "several files match" if matches else "the archive has no file"
        raise InputError(f"{problem} {chosen!r}. Choose from {listing(matches or files, 30)}.")
    return matches[0]

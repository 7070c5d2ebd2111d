"""From a path or an open file to text: unpack it and find its encoding."""

import codecs
import gzip
import io
import os
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from exactalpha.errors import InputError, listing

File = str | os.PathLike | IO[bytes] | IO[str]
MAX_BYTES = 200 * 2**20

_SAVE_AS_CSV = "Save the table as CSV and load that."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"<stata_dta>": "a Stata file",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF document",
}
_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Document:
    name: str
    text: str
    notes: tuple[str, ...] = ()


def open_document(file: File) -> Document:
    name, content = _content(file)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b")):
        content = _unpack(name, content)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"{name} is {kind}, which exactalpha does not read. {_SAVE_AS_CSV}")
    text, notes = _decode(name, content)
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if not text.strip():
        raise InputError(f"{name} is empty. Choose a file with a date column and columns of returns.")
    if re.search(r"[\x00-\x08\x0e-\x19]", text):
        raise InputError(f"{name} is not a text file. {_SAVE_AS_CSV}")
    return Document(name, text, notes)


def _content(file: File) -> tuple[str, bytes]:
    if not isinstance(file, str | os.PathLike):
        name = Path(str(getattr(file, "name", "The file"))).name
        if file.seekable():
            file.seek(0)
        return name, _read_bounded(name, file)
    path = Path(file).expanduser()
    try:
        with path.open("rb") as opened:
            return path.name, _read_bounded(path.name, opened)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from None


def _read_bounded(name: str, file: IO[bytes] | IO[str] | gzip.GzipFile) -> bytes:
    content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise InputError(
            f"{name} holds more than the limit of {MAX_BYTES // 2**20} MB. Keep only the dates and columns "
            "that you need."
        )
    return content.encode() if isinstance(content, str) else content


def _unpack(name: str, content: bytes) -> bytes:
    try:
        if content.startswith(b"\x1f\x8b"):
            return _read_bounded(name, gzip.GzipFile(fileobj=io.BytesIO(content)))
        with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open(_member(name, archive)) as member:
            return _read_bounded(name, member)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError):
        raise InputError(f"{name} is a damaged or incomplete archive. Download it again.") from None
    except (RuntimeError, NotImplementedError):
        raise InputError(
            f"{name} needs a password or uses an unusual compression. Unpack it and load the file inside."
        ) from None


def _member(name: str, archive: zipfile.ZipFile) -> str:
    """The one data file of an archive, passing over what macOS adds and a read-me beside a CSV file."""
    names = archive.namelist()
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(f"{name} is a workbook or document, which exactalpha does not read. {_SAVE_AS_CSV}")
    files = [n for n in names if not n.endswith("/") and not PurePosixPath(n).name.startswith(".")]
    files = [n for n in files if n.lower().endswith(".csv")] or files
    if len(files) != 1:
        found = f"several files ({listing(files)})" if files else "no file"
        raise InputError(f"{name} holds {found}. Load a single CSV file, or an archive of just one.")
    return files[0]


def _decode(name: str, content: bytes) -> tuple[str, tuple[str, ...]]:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "utf-8")
    start = content[:200]
    if encoding == "utf-8" and start.count(0) > 0.4 * len(start):  # UTF-16 without its mark
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding), ()
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{name} is cut short or is not a text file. {_SAVE_AS_CSV}") from None
    note = "The file is not UTF-8 and was read as Windows-1252. If names look wrong, save it as CSV UTF-8."
    return content.decode("cp1252", errors="replace"), (note,)

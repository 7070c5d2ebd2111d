"""Decode a text file, piece by piece."""

import codecs
import contextlib
import io
import re
from collections.abc import Iterator

from exactalpha.data import limits
from exactalpha.data.files.containers import READABLE, Content
from exactalpha.errors import InputError

HEAD_BYTES = 2**19
_LONGEST_LINE = 2**22
_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGE = "The file is not UTF-8 and was read as Windows-1252. If names look wrong, state its encoding."


class Text:
    def __init__(self, content: Content, encoding: str | None) -> None:
        self._content = content
        with contextlib.closing(content.pieces(HEAD_BYTES)) as pieces:
            start = next(pieces, b"")
        self.is_short = len(start) < HEAD_BYTES
        self.encoding = next((name for mark, name in _MARKS if start.startswith(mark)), encoding or "")
        self.encoding = self.encoding or _guess(start)
        self.notes = [_CODE_PAGE] if self.encoding == "cp1252" and not encoding else []
        self.head = next(self.pieces(), "")
        if not self.head.strip():
            raise InputError("the file is empty. Choose one with columns of returns.")

    def pieces(self) -> Iterator[str]:
        """Runs of whole lines that end in "\\n", but for a last line that has no ending."""
        # A stray byte of another code page in a name stays visible, and keeps that name distinct.
        errors = "strict" if self.encoding.startswith(("utf-16", "utf-32")) else "backslashreplace"
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(self.encoding)(errors), True)
        rest = ""
        try:
            for piece in self._content.pieces(HEAD_BYTES):
                text = rest + decoder.decode(piece).replace("\ufeff", "")
                if re.search(r"[\x00-\x08\x0e-\x19]", text[:HEAD_BYTES].rstrip("\x00")):
                    raise InputError(f"this is not a text file. {READABLE}")
                end = text.rfind("\n") + 1
                rest = text[end:]
                limits.check_count(len(rest), _LONGEST_LINE, "characters in a line")
                if end and len(piece) < HEAD_BYTES:  # the last piece, so that a short file comes whole
                    rest = text
                elif end:
                    yield text[:end]
            rest += decoder.decode(b"", final=True)
        except UnicodeError:
            raise InputError(f"the file is cut short or is not {self.encoding} text. {READABLE}") from None
        if rest.endswith("\x00\x00"):  # room that an interrupted download never filled
            raise InputError("the file is damaged or incomplete. Download or save it again.")
        if rest := rest.rstrip("\x1a\x00"):
            yield rest


def _guess(start: bytes) -> str:
    first = start[:200]
    if first.count(0) > 0.4 * len(first):  # UTF-16 without its mark
        return "utf-16-le" if first[1::2].count(0) > first[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start, final=len(start) < HEAD_BYTES)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"

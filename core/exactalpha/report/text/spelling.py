"""Text for a standard output that cannot encode Greek letters and other signs, such as a Windows pipe."""

import sys
import unicodedata

_SIGNS = {
    "−": "-",
    "–": "-",
    "─": "-",
    "×": "x",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "∞": "inf",
    "∈": "in",
    "‡": "+",
    "†": "(+)",
    "±": "+/-",
    "≠": "!=",
    "·": "*",
    "√": "sqrt",
    "—": "-",
}


class Summary(str):
    """A text that `print` can always show. As a string it keeps every sign, wherever it is written."""

    def __str__(self) -> str:
        return for_stdout(self)


def for_stdout(text: str) -> str:
    """Return the text with the signs that standard output cannot encode spelled out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.translate({ord(sign): _spelled(sign) for sign in set(text) if not _is_in(encoding, sign)})


def _is_in(encoding: str, sign: str) -> bool:
    try:
        sign.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _spelled(sign: str) -> str:
    name = unicodedata.name(sign, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[-1].lower()
    if name.startswith("GREEK CAPITAL LETTER "):
        return name.split()[-1].capitalize()
    plain = _SIGNS.get(sign) or unicodedata.normalize("NFKC", sign)  # which makes ₁ a 1
    return plain.encode("ascii", "backslashreplace").decode()

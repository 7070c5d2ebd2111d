"""One date, as people write it."""

import calendar
import datetime
import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from exactalpha.errors import InputError

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mars april maj juni juli augusti september oktober november december",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
_MONTHS = {"mrz": 3, "mrt": 3, "fev": 2, "aout": 8} | {
    name[:length]: number
    for language in _MONTH_NAMES
    for number, name in enumerate(language.split(), 1)
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"
}
_YEAR = r"(?P<year>(?:1[6-9]|2[0-2])\d\d)"
_ANY_YEAR = r"(?P<year>(?:1[6-9]|2[0-2])?\d\d)"
_NAME = r"(?P<name>[^\W\d_]{3,11})\.?"
_TIME = r"(?:[ t:]+\d\d?:\d\d[\d:.]* ?(?:[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?)?"
_FORMS = [
    re.compile(form + _TIME)
    for form in (
        _YEAR + r"(?:(?P<month>\d\d)(?P<day>\d\d)?)?(?:[.,]0+)?",
        _YEAR + r"[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)",
        _YEAR + r"(?:[-/m:]|[.,](?=\d\d))(?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/]" + _YEAR,
        r"(?P<either>\d\d?)[-/](?P<day>\d\d?)[-/]" + _ANY_YEAR,
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?" + _ANY_YEAR,
        r"(?:(?P<day>\d\d?)(?: de |\. ?|[-/ ])?)?" + _NAME + r"(?: de |[-/ ])?" + _ANY_YEAR,
        _YEAR + r"[年년] ?(?P<month>\d\d?)[月월] ?(?:(?P<day>\d\d?)[日일])?",
        _NAME + r" (?P<day>\d\d?),? " + _YEAR,
        _YEAR + r"[-: ]?q(?P<quarter>[1-4])",
        _YEAR + r"[-/ ]?" + _NAME + r"(?:[-/ ](?P<day>\d\d?))?",
    )
]
_SERIAL = re.compile(r"[0-6]?\d{4}(?:[.,]0+)?")
_YEAR_DOT_MONTH = re.compile(_YEAR + r"[.,](?:0[1-9]|1[12])")
_OCTOBER = re.compile(_YEAR + r"[.,]1")
EXCEL_EPOCH = datetime.date(1899, 12, 30)


@dataclass(frozen=True)
class Stamp:
    """A date as written. The year may lack its century; 0 stands for a month or day that is not given."""

    year: int
    month: int = 0
    day: int = 0
    swappable: bool = False  # written with slashes and read as m/d/y, so that it may be d/m/y
    bare: bool = False  # a year or an Excel day number, which a count or an identifier can look like


@functools.lru_cache(maxsize=2**16)
def stamp(text: str) -> Stamp | None:
    """The date that a cell looks like, if any."""
    text = text.strip().lower().lstrip("'x")  # as Excel and R put before a date
    for form in _FORMS:
        if match := form.fullmatch(text):
            parts = match.groupdict()
            if "quarter" in parts:
                return Stamp(int(parts["year"]), 3 * int(parts["quarter"]))
            if "name" in parts:
                month = _MONTHS.get(parts["name"], -1)
            else:
                month = int(parts.get("month") or parts.get("either") or 0)
            found = Stamp(int(parts["year"]), month, int(parts.get("day") or 0), "either" in parts)
            if not any(parts.get(part) for part in ("name", "month", "either")):
                return replace(found, bare=True)
            day_ok = 1 <= found.day <= 31 or not parts.get("day")
            return found if day_ok and 1 <= month <= (31 if found.swappable else 12) else None
    if _SERIAL.fullmatch(text) and (days := int(re.split("[.,]", text)[0])) > 3000:
        date = EXCEL_EPOCH + datetime.timedelta(days)
        return Stamp(date.year, date.month, date.day, bare=True)
    return None


def with_octobers(texts: Sequence[str]) -> Sequence[str]:
    """A column with its zeros put back: among numbers such as 2003.09 and 2003.11, 2003.1 is October."""
    if not any(map(_YEAR_DOT_MONTH.fullmatch, texts[:100])):
        return texts
    return [f"{text}0" if _OCTOBER.fullmatch(text) else text for text in texts]


def span(value: object) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last day of a year, month or day that the user names."""
    found = stamp(str(value))
    if found and not found.swappable and found.year > 100 and not (found.bare and found.month):
        try:
            return day_of(found, first=True), day_of(found, first=False)
        except ValueError:
            pass
    raise InputError(f"Cannot read {str(value)!r} as a date. Write it like 1987, 1987-10 or 1987-10-19.")


def day_of(date: Stamp, *, first: bool) -> pd.Timestamp:
    month = date.month or (1 if first else 12)
    day = date.day or (1 if first else calendar.monthrange(date.year, month)[1])
    return pd.Timestamp(date.year, month, day)


def month_named(text: str) -> int | None:
    """Return the number of the month that a cell names without a year, if it does."""
    return _MONTHS.get(text.lower().rstrip("."))

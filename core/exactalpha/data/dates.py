"""Dates as people write them, and the frequency of a column of them."""

import calendar
import datetime
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from exactalpha.errors import InputError

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)
}
_YEAR = r"(?P<year>(?:1[6-9]|2[0-2])\d\d)"
_ANY_YEAR = r"(?P<year>(?:1[6-9]|2[0-2])?\d\d)"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_TIME = r"(?:[ t]+\d\d?:\d\d[\d:.]* ?(?:[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?)?"
_FORMS = [
    re.compile(form + _TIME)
    for form in (
        _YEAR + r"(?:(?P<month>\d\d)(?P<day>\d\d)?)?(?:[.,]0+)?",
        _YEAR + r"[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)",
        _YEAR + r"(?:[-/m:]|\.(?=\d\d))(?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/]" + _YEAR,
        r"(?P<either>\d\d?)[-/](?P<day>\d\d?)[-/]" + _ANY_YEAR,
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?" + _ANY_YEAR,
        r"(?:(?P<day>\d\d?)[-/ ]?)?" + _NAME + r"[-/ ]?" + _ANY_YEAR,
        _NAME + r" (?P<day>\d\d?),? " + _YEAR,
        _YEAR + r"[-/ ]?" + _NAME + r"(?:[-/ ](?P<day>\d\d?))?",
    )
]
_SERIAL = re.compile(r"[0-6]?\d{4}(?:[.,]0+)?")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_EXCEL_ONLY_YEAR = datetime.date.today().year - 58
_DAYS_APART = {"daily": 4, "weekly": 10, "monthly": 45, "quarterly": 135}  # the widest median gap of each


@dataclass(frozen=True)
class Stamp:
    """A date as written. The year may lack its century; 0 stands for a month or day that is not given."""

    year: int
    month: int = 0
    day: int = 0
    swappable: bool = False  # written with slashes and read as m/d/y, so that it may be d/m/y
    bare: bool = False  # a year or an Excel day number, which a count or an identifier can look like


def stamp(text: str) -> Stamp | None:
    """The date that a cell looks like, if any."""
    text = text.strip().lstrip("'").lower()
    for form in _FORMS:
        if match := form.fullmatch(text):
            parts = match.groupdict()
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
        date = _EXCEL_EPOCH + datetime.timedelta(days)
        return Stamp(date.year, date.month, date.day, bare=True)
    return None


def span(value: object) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last day of a year, month or day that the user names."""
    found = stamp(str(value))
    if found and not found.swappable and found.year > 100 and not (found.bare and found.month):
        try:
            return _day(found, first=True), _day(found, first=False)
        except ValueError:
            pass
    raise InputError(f"Cannot read {str(value)!r} as a date. Write it like 1987, 1987-10 or 1987-10-19.")


def _day(date: Stamp, *, first: bool) -> pd.Timestamp:
    month = date.month or (1 if first else 12)
    day = date.day or (1 if first else calendar.monthrange(date.year, month)[1])
    return pd.Timestamp(date.year, month, day)


def resolve(stamps: Sequence[Stamp], places: Sequence[str]) -> tuple[pd.DatetimeIndex, list[str]]:
    """The days that a whole column stands for, and notes on what had to be inferred.

    A month or a year stands for its last day. `places` names each entry's line, for messages.
    """
    notes = []
    if day_numbers := [date for date in stamps if date.bare and date.month]:
        # Stata and SAS count days from 1960, Excel from 1900. A count that is high enough is Excel's.
        if max(date.year for date in day_numbers) < _EXCEL_ONLY_YEAR:
            raise InputError(
                "the dates are day numbers that could be Excel's or Stata's and SAS's, which differ by 60 "
                "years. Write them as YYYY-MM-DD."
            )
        notes.append("Dates were read as Excel day numbers.")
    if any(date.year < 100 for date in stamps):
        stamps = _add_centuries(stamps)
        years = [date.year for date in stamps]
        notes.append(f"Two-digit years were read as {min(years)} to {max(years)}.")
    if swappable := [date for date in stamps if date.swappable]:
        day_first = _is_day_first(swappable)
        notes.append(f"Dates were read as {'day/month' if day_first else 'month/day'}/year.")
        if day_first:
            stamps = [replace(d, month=d.day, day=d.month) if d.swappable else d for d in stamps]
    days = []
    for date, place in zip(stamps, places, strict=True):
        try:
            days.append(_day(date, first=False))
        except ValueError:
            raise InputError(
                f"{place}: there is no day {date.day} in month {date.month} of {date.year}. Correct the "
                "date, or write all dates as YYYY-MM-DD."
            ) from None
    return pd.DatetimeIndex(days), notes


def _add_centuries(stamps: Sequence[Stamp]) -> list[Stamp]:
    """Each year falls nearest to the one above it, and the latest is within the last hundred years."""
    years = list(itertools.accumulate((d.year for d in stamps), lambda a, b: a + (b - a + 50) % 100 - 50))
    today = datetime.date.today()
    latest, month = max((year, 0 if d.swappable else d.month) for year, d in zip(years, stamps, strict=True))
    shift = (today.year - (month > today.month) - latest) // 100 * 100
    return [replace(d, year=y + shift) if d.year < 100 else d for d, y in zip(stamps, years, strict=True)]


def _is_day_first(stamps: Sequence[Stamp]) -> bool:
    firsts, seconds = {date.month for date in stamps}, {date.day for date in stamps}
    if max(firsts) > 12 or max(seconds) > 12:
        return sum(date.month > 12 for date in stamps) > sum(date.day > 12 for date in stamps)
    # Monthly data dated early in the month: the field that runs through the months, year after year.
    fewer, more = sorted((len(firsts), len(seconds)))
    if len({date.year for date in stamps}) > 1 and ((more == 12 and fewer <= 4) or more > fewer == 1):
        return len(seconds) > len(firsts)
    example = stamps[min(1, len(stamps) - 1)]
    raise InputError(
        f"dates such as {example.month}/{example.day}/{example.year} could be day/month or month/day. "
        "Write them as YYYY-MM-DD."
    )


def periods(days: pd.DatetimeIndex) -> tuple[pd.PeriodIndex, str]:
    """The frequency of some days, and the index to join them by: months for monthly data, else days."""
    gaps = np.diff(days.unique().sort_values()) / np.timedelta64(1, "D")
    gap = float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 30.0
    frequency = next((name for name, widest in _DAYS_APART.items() if gap <= widest), "annual")
    if frequency in ("quarterly", "annual"):
        days = days + pd.offsets.MonthEnd(0)
    return days.to_period("M" if frequency == "monthly" else "D").rename("date"), frequency

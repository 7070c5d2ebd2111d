"""A whole column of dates: what its ambiguous entries stand for, and its frequency."""

import datetime
import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exactalpha.data.options import COUNTED_DATES, DATE_STYLES, Reading
from exactalpha.data.tables.dates import EXCEL_EPOCH, Stamp, day_of, stamp, with_octobers
from exactalpha.data.tables.zones import local_days
from exactalpha.errors import ChoiceError, InputError, Offer

Place = Callable[[int], str]  # names an entry's line, for messages

_WHOLE = re.compile(r"(-?\d{1,6})(?:[.,]\d+)?")
PERIODS_A_YEAR = {"daily": 252, "weekly": 52, "monthly": 12, "quarterly": 4, "annual": 1}
DAYS_A_YEAR = 365
_STATA_EPOCH = datetime.date(1960, 1, 1)
_EXCEL_ONLY_YEAR = datetime.date.today().year - 58
_DAYS_APART = {"daily": 4, "weekly": 10, "monthly": 45, "quarterly": 135}  # the widest median gap of each


def date_offers(*styles: str) -> list[Offer]:
    return [Offer(DATE_STYLES[style], "dates", style) for style in styles]


def is_date(text: str) -> bool:
    """Whether a cell is a date, or a number that may count days or months."""
    return bool(stamp(text) or _WHOLE.fullmatch(text))


def read_days(
    texts: Sequence[str], reading: Reading, place: Place, notes: list[str], *, in_order: bool = True
) -> pd.DatetimeIndex:
    """The days that a column stands for. A month or a year stands for its last day.

    `in_order` says that neighbours are close in time.
    """
    style, texts = reading.dates, with_octobers(texts)
    stamps = [_counted(text, style) if style in COUNTED_DATES else stamp(text) for text in texts]
    if style in COUNTED_DATES:
        notes.append(f"Dates were read as {DATE_STYLES[style]}.")
    else:
        _check_counts(texts, stamps, notes)
    dates = [date for date in stamps if date]
    if len(dates) < len(texts):
        position = stamps.index(None)
        problem = f"{place(position)} has numbers, but {texts[position]!r} is not a date."
        if style in COUNTED_DATES:
            raise InputError(f"{problem} The dates were stated to be {DATE_STYLES[style]}.")
        if dates:
            raise InputError(f"{problem} Correct it or delete the line.")
        raise ChoiceError(f"{problem} Dates can be written YYYY-MM-DD.", *date_offers("none"))
    if any(date.year < 100 for date in dates):
        dates = _add_centuries(dates, in_order)
        years = [date.year for date in dates]
        notes.append(f"Two-digit years were read as {min(years)} to {max(years)}.")
    if any(date.swappable for date in dates):
        style = style if style in ("dmy", "mdy") else _order(dates)
        notes.append(f"Dates were read as {DATE_STYLES[style]}.")
        if style == "dmy":
            dates = [replace(d, month=d.day, day=d.month) if d.swappable else d for d in dates]
    days = pd.DatetimeIndex([_day(date, position, place) for position, date in enumerate(dates)])
    if (
        days.year.nunique() > 1
        and days.day.nunique() > 6
        and (days.month == 1).all()
        and days.day.max() <= 12
    ):
        raise InputError(
            "all dates are from 1 to 12 January: a spreadsheet has swapped their days and months. Load the "
            "original file."
        )
    return local_days(days, texts, reading.timezone, notes)


def _day(date: Stamp, position: int, place: Place) -> pd.Timestamp:
    try:
        return day_of(date, first=False)
    except ValueError:
        raise InputError(
            f"{place(position)}: there is no day {date.day} in month {date.month} of {date.year}. Correct "
            "the date, or write all dates as YYYY-MM-DD."
        ) from None


def _counted(text: str, style: str | None) -> Stamp | None:
    if not (match := _WHOLE.fullmatch(text)):
        return None
    count = int(match[1])
    if style == "stata-months":
        return Stamp(1960 + count // 12, 1 + count % 12) if abs(count) < 3000 else None
    if abs(count) > 90_000:
        return None
    date = (EXCEL_EPOCH if style == "excel" else _STATA_EPOCH) + datetime.timedelta(count)
    return Stamp(date.year, date.month, date.day)


def _check_counts(texts: Sequence[str], stamps: list[Stamp | None], notes: list[str]) -> None:
    """Stata and SAS count days from 1960, Excel from 1900. Only a count that is high enough is Excel's."""
    serials = [date for date in stamps if date and date.bare and date.month]
    if serials and max(date.year for date in serials) >= _EXCEL_ONLY_YEAR:
        notes.append("Dates were read as Excel day numbers.")
    elif serials:
        raise ChoiceError(
            "the dates are day numbers that could be Excel's or Stata's and SAS's, which differ by 60 years.",
            *date_offers("excel", "stata"),
        )
    elif 2 * stamps.count(None) > len(stamps) and all(map(_WHOLE.fullmatch, texts)):
        raise ChoiceError(
            f"the date column holds numbers such as {texts[0]}, which could count months, days or rows.",
            *date_offers("stata-months", "stata", "none"),
        )


def _add_centuries(stamps: Sequence[Stamp], in_order: bool) -> list[Stamp]:
    """The years form one run, and the latest is within the last hundred years."""
    if in_order:
        years = list(itertools.accumulate((date.year for date in stamps), _nearest_year))
    else:
        seen = np.unique([date.year % 100 for date in stamps])
        if len(seen) == 100:
            raise InputError("the two-digit years span a century or more. Write the years with four digits.")
        first = int(seen[np.diff(seen, prepend=seen[-1] - 100).argmax()])  # the year after the widest gap
        years = [first + (date.year - first) % 100 for date in stamps]
    today = datetime.date.today()
    latest, month = max((year, 0 if d.swappable else d.month) for year, d in zip(years, stamps, strict=True))
    last_possible = today.year - 1 if month > today.month else today.year
    shift = (last_possible - latest) // 100 * 100  # whole centuries
    return [replace(d, year=y + shift) if d.year < 100 else d for d, y in zip(stamps, years, strict=True)]


def _nearest_year(previous: int, year: int) -> int:
    """The year within half a century of `previous` that ends in the same two digits as `year`."""
    return previous + (year - previous + 50) % 100 - 50


def _order(dates: Sequence[Stamp]) -> str:
    """ "dmy" or "mdy", for the dates written with slashes."""
    stamps = [date for date in dates if date.swappable]
    others = [date.day for date in dates if not date.swappable]
    if len(others) > 2 and 0 < max(others) <= 12 and all(max(d.month, d.day) > 12 for d in stamps):
        raise InputError(
            "only the dates up to the 12th of a month are true dates, and the others are text: a spreadsheet "
            "has swapped their days and months. Load the original file."
        )
    firsts, seconds = {date.month for date in stamps}, {date.day for date in stamps}
    if max(firsts) > 12 or max(seconds) > 12:
        return "dmy" if sum(d.month > 12 for d in stamps) > sum(d.day > 12 for d in stamps) else "mdy"
    # Monthly data dated early in the month: the field that runs through the months, year after year.
    fewer, more = sorted((len(firsts), len(seconds)))
    if len({date.year for date in stamps}) > 1 and ((more == 12 and fewer <= 4) or more > fewer == 1):
        return "dmy" if len(seconds) > len(firsts) else "mdy"
    example = next((date for date in stamps if date.month != date.day), None)
    if example is None:
        return "mdy"  # both orders give the same days
    raise ChoiceError(
        f"dates such as {example.month}/{example.day}/{example.year} could be day/month or month/day.",
        *date_offers("dmy", "mdy"),
    )


def frequency_of(gaps: NDArray) -> str:
    """The frequency of dates that lie so many days apart."""
    gap = float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 30.0
    return next((name for name, widest in _DAYS_APART.items() if gap <= widest), "annual")


def has_weekends(dates: pd.Index, frequency: str) -> bool:
    """Whether daily data run seven days a week, as cryptocurrencies and the federal funds rate do."""
    if frequency != "daily" or not isinstance(dates, pd.PeriodIndex) or not len(dates):
        return False
    return bool(np.bincount(dates.day_of_week, minlength=7).min() > 0.1 * len(dates))


def dates_a_year(dates: pd.Index, frequency: str) -> int | None:
    return DAYS_A_YEAR if has_weekends(dates, frequency) else PERIODS_A_YEAR.get(frequency)


def periods(days: pd.DatetimeIndex, in_years: bool) -> tuple[pd.PeriodIndex, str]:
    """The frequency of some days, and the index to join them by: months for monthly data, else days."""
    gaps = np.diff(days.unique().sort_values()) / np.timedelta64(1, "D")
    frequency = "annual" if in_years else frequency_of(gaps)
    if frequency == "annual" and days.is_year_start.all():
        days = days + pd.offsets.YearEnd(0)
    elif frequency == "quarterly" and days.is_quarter_start.all():
        days = days + pd.offsets.QuarterEnd(0)
    elif frequency in ("quarterly", "annual"):
        days = days + pd.offsets.MonthEnd(0)
    return days.to_period("M" if frequency == "monthly" else "D").rename("date"), frequency

"""Time stamps: the day on which each falls in the zone of its market."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from exactalpha.errors import Caution, InputError

_CLOCK = re.compile(
    r"[ t:](?P<hour>\d\d?):(?P<minute>\d\d)[\d:.]* ?(?P<half>[ap]m)? ?"
    r"(?P<zone>z|utc|(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d))?$",
    re.IGNORECASE,
)
_HOUR, _DAY = 60, 24 * 60  # in minutes, as all times here are
_EARLIEST_MIDNIGHT = 11 * _HOUR  # in UTC: New Zealand's, in summer
_NEW_YORK_CLOSE = {20 * _HOUR, 21 * _HOUR}


def local_days(
    days: pd.DatetimeIndex, texts: Sequence[str], timezone: str | None, notes: list[str]
) -> pd.DatetimeIndex:
    """The `days` that `texts` spell, moved where their times put them on another day in their own zone."""
    if timezone is None and all(":" not in text or text.endswith(" 00:00:00") for text in texts):
        return days
    clocks = [_CLOCK.search(text) for text in texts]
    times, offsets = np.array([_minutes(clock) for clock in clocks]).T
    has_zone = any(clock and clock["zone"] for clock in clocks)
    if timezone is not None:
        if not has_zone and not times.any():
            raise InputError("the dates have no times, so a time zone cannot move them. Leave it out.")
        instants = (days + pd.to_timedelta(times - offsets, unit="min")).tz_localize("UTC")
        notes.append(f"Time stamps were read in the zone {timezone}.")
        return instants.tz_convert(timezone).tz_localize(None).normalize()
    is_late = times >= _EARLIEST_MIDNIGHT
    if offsets.any() or not is_late.any():
        return days
    moved = days + pd.to_timedelta(is_late.astype(int), unit="D")
    if _are_midnights(np.where(is_late, times, times + _DAY), days, moved):
        notes.append(
            "The time stamps are local midnights written in UTC, so each was taken as the day it begins. "
            "To keep their dates, state the time zone UTC."
        )
        return moved
    if has_zone and days.is_month_end.all():
        notes.append(
            Caution(
                "The dates are late on each month's last day in UTC, and were kept in that month. "
                "If they stand for the first of the next month in local time, state the time zone "
                "when you read the file."
            )
        )
    return days


def _minutes(clock: re.Match[str] | None) -> tuple[int, int]:
    """The time of day, and how far its zone is ahead of UTC."""
    if clock is None:
        return 0, 0
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].lower() == "pm" else 0)
    offset = _HOUR * int(clock["hours"] or 0) + int(clock["minutes"] or 0)
    return _HOUR * hour + int(clock["minute"]), -offset if clock["sign"] == "-" else offset


def _are_midnights(times: np.ndarray, days: pd.DatetimeIndex, moved: pd.DatetimeIndex) -> bool:
    """Whether the times are one zone's midnight, and the calendar shows that the days are a day early."""
    if (times % 15).any() or np.ptp(times) > _HOUR:
        return False
    if days.is_month_end.all():  # which closing times can be as well, unless they follow summer time
        return bool(np.ptp(times) == _HOUR and set(times) != _NEW_YORK_CLOSE)
    return bool(moved.is_month_start.all() or count_weekend_days(moved) < count_weekend_days(days) / 2)


def count_weekend_days(days: pd.DatetimeIndex | pd.PeriodIndex) -> int:
    return int((days.day_of_week >= 5).sum())

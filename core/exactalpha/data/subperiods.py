"""The subperiods that a date range, a window length and exclusions describe."""

from collections.abc import Iterable, Sequence

from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import UNDATED
from exactalpha.errors import InputError


def subperiods(
    sample: Sample,
    *,
    start: str | None = None,
    end: str | None = None,
    window: int | None = None,
    step: int | None = None,
    exclude: Sequence[str] = (),
    exclude_january: bool = False,
) -> list[Sample]:
    """The range as one period or, with `window`, in windows of that many months counted from `start`."""
    if step is not None and window is None:
        raise InputError("A step needs the length of the windows that it moves. Give a window too.")
    chosen = sample.excluding(*exclude, january=exclude_january).between(start, end)
    return [chosen] if window is None else chosen.windows(window, start=start, step=step)


def is_short(period: Sample, others: Iterable[Sample]) -> bool:
    """Whether it has far fewer dates than the longest of the others, as a last window may have."""
    return len(period.dates) < 0.8 * max(len(other.dates) for other in others)


def excluded_dates(periods: Sequence[Sample]) -> tuple[bool, list[str]]:
    """Whether every January is excluded, and which other dates are by choice and not for missing values."""
    dated = [period for period in periods if period.frequency != UNDATED]
    has_januaries = any((period.excluded.month == 1).sum() > 1 for period in dated)
    no_january = has_januaries and not any((period.returns.index.month == 1).any() for period in dated)
    dates = (
        str(date)
        for period in periods
        for date in period.excluded
        if str(date) not in period.dropped_dates and not (no_january and getattr(date, "month", 0) == 1)
    )
    return no_january, list(dict.fromkeys(dates))

"""The subperiods that a date range, a window length and exclusions describe."""

from collections.abc import Sequence

from exactalpha.data.sample import Sample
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

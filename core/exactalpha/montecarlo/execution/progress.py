"""The progress of some pieces of work, as a share of the whole."""

import itertools
from collections.abc import Callable, Iterator, Sequence

Progress = Callable[[float], None]


def no_progress(share: float) -> None:
    """Ignore the progress, where nobody follows it."""


def shares(costs: Sequence[float], progress: Progress | None) -> Iterator[Progress]:
    """Yield a reporter for each piece of work, which tells `progress` the share of the whole."""
    report = progress or no_progress
    costs = costs if any(costs) else [1.0] * len(costs)
    *starts, total = itertools.accumulate(costs, initial=0.0)  # in order, so the last share is exactly one

    def reporter(start: float, cost: float) -> Progress:
        return lambda share: report((start + share * cost) / total)

    return map(reporter, starts, costs)

"""The progress of some pieces of work, as a share of the whole."""

from collections.abc import Callable, Iterator, Sequence

Progress = Callable[[float], None]


def shares(costs: Sequence[float], progress: Progress | None) -> Iterator[Progress]:
    """Yield a reporter for each piece of work, which tells `progress` the share of the whole."""

    def reporter(before: float, cost: float) -> Progress:
        return lambda share: progress((before + share * cost) / total) if progress else None

    costs = costs if any(costs) else [1.0] * len(costs)
    before, total = 0.0, 0.0
    for cost in costs:  # added in the order of `before`, so that the last share is exactly one
        total += cost
    for cost in costs:
        yield reporter(before, cost)
        before += cost

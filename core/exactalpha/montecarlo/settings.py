"""How a simulation is run."""

import numbers
import os
from dataclasses import dataclass

from exactalpha.errors import InputError

MAX_REPLICATIONS = 999_999


@dataclass(frozen=True)
class Simulation:
    """`replications` and `seed` determine the p-values; `workers` and `cache` only the time they take."""

    replications: int = 999
    seed: int = 1
    workers: int | None = None
    cache: bool = True

    def __post_init__(self) -> None:
        require_whole("replications", self.replications, 1, MAX_REPLICATIONS)
        require_whole("seed", self.seed, 0, 2**63 - 1)
        if self.workers is not None:
            require_whole("workers", self.workers, 1, 1024)

    @property
    def threads(self) -> int:
        if self.workers is not None:
            return int(self.workers)
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def require_whole(name: str, value: object, lowest: int, highest: int) -> None:
    if not isinstance(value, numbers.Integral) or not lowest <= int(value) <= highest:
        raise InputError(
            f"{name} = {value!r} is out of range. Give a whole number from {lowest:,} to {highest:,}."
        )

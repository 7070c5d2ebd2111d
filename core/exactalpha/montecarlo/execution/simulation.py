"""How a simulation is run."""

import contextlib
import numbers
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from exactalpha.errors import InputError
from exactalpha.montecarlo.execution import cluster, pool

T = TypeVar("T")
MAX_REPLICATIONS = 999_999
_UNITS_AHEAD = 1024  # enough to keep a large cluster busy


@dataclass(frozen=True)
class Simulation:
    """`replications` and `seed` determine the p-values; the others only the time they take."""

    replications: int = 999
    seed: int = 1
    workers: int | None = None
    cache: bool = True
    scheduler: Any = None  # an address, a Dask client or an executor; while `running`, an executor

    def __post_init__(self) -> None:
        require_whole("replications", self.replications, 1, MAX_REPLICATIONS)
        require_whole("seed", self.seed, 0, 2**63 - 1)
        if self.workers is not None:
            require_whole("workers", self.workers, 1, 1024)

    @property
    def threads(self) -> int:
        return pool.cores() if self.workers is None else min(int(self.workers), pool.cores())

    @contextlib.contextmanager
    def running(self) -> Iterator["Simulation"]:
        """Yield these settings, connected to their scheduler if they have one."""
        with pool.single_threaded_blas(), cluster.connected(self.scheduler) as executor:
            yield replace(self, scheduler=executor)

    def results(
        self, tasks: Iterable[Callable[[], T]], waiting: Callable[[], None]
    ) -> Generator[T, None, None]:
        """Run tasks on the scheduler, else on the shared pool, or with one worker in this very thread."""
        if self.scheduler is not None:
            return pool.in_order(tasks, self.scheduler, _UNITS_AHEAD, waiting)
        if self.workers == 1:
            return (task() for task in tasks)
        ahead = self.threads if self.threads < pool.cores() else 3 * self.threads
        return pool.in_order(tasks, pool.shared_pool(), ahead, waiting)


def require_whole(name: str, value: object, lowest: int, highest: int) -> None:
    if not isinstance(value, numbers.Integral) or not lowest <= int(value) <= highest:
        raise InputError(
            f"{name} = {value!r} is out of range. Give a whole number from {lowest:,} to {highest:,}."
        )

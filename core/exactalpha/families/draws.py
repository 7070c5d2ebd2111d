"""Simulated errors W, in the factored forms that let many grid points share one set of draws.

Arrays have a leading axis of blocks and a trailing axis of the replications within a block.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Source(Protocol):
    """Seeded base draws. Each call continues the sequence and has shape (blocks, *shape, lanes)."""

    def normal(self, *shape: int) -> Array: ...

    def uniform(self, *shape: int) -> Array:
        """Uniform on (0, 1]."""


class Stream(Protocol):
    """The randomness behind some blocks of replications, each of T = nobs dates and n = nseries series."""

    nobs: int
    nseries: int

    def source(self, purpose: str) -> Source:
        """Restart the sequence kept for `purpose`. Different purposes are independent."""


@dataclass(frozen=True)
class Scaled:
    """At point p, W = scales[p] · base: one scale for each date, common to all series."""

    base: Array  # (blocks, n, T, lanes)
    scales: Array  # (blocks, points, T, lanes)


@dataclass(frozen=True)
class Blended:
    """At point p, W = weights[p, 0] · first + weights[p, 1] · second."""

    first: Array  # (blocks, n, T, lanes)
    second: Array
    weights: Array  # (points, 2)


Draws = Scaled | Blended

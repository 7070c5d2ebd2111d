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

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of blocks, points, series, dates and lanes."""
        return *self.scales.shape[:2], *self.base.shape[1:]

    def part(self, blocks: slice, points: slice | list[int]) -> "Scaled":
        return Scaled(self.base[blocks], np.ascontiguousarray(self.scales[blocks, points]))

    def errors(self, point: int) -> Array:
        return self.base * self.scales[:, point, None]


@dataclass(frozen=True)
class Blended:
    """At point p, W = weights[p, 0] · first + weights[p, 1] · second."""

    first: Array  # (blocks, n, T, lanes)
    second: Array
    weights: Array  # (points, 2)

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of blocks, points, series, dates and lanes."""
        return len(self.first), len(self.weights), *self.first.shape[1:]

    def part(self, blocks: slice, points: slice | list[int]) -> "Blended":
        return Blended(self.first[blocks], self.second[blocks], self.weights[points])

    def errors(self, point: int) -> Array:
        return self.weights[point, 0] * self.first + self.weights[point, 1] * self.second


Draws = Scaled | Blended


def as_drawn(errors: Array) -> Scaled:
    """W at one point, shaped (blocks, n, T, lanes), for a family whose points share no such form."""
    return Scaled(np.ascontiguousarray(errors), np.ones_like(errors[:, :1], order="C"))

"""Seeded random streams.

Replications come in blocks of eight, and each (seed, purpose, batch, block) has a generator of its own. So
a replication's base draws are the same whichever grid point transforms them, whichever worker takes its
block, and however many replications follow it. A change here changes every published p-value for a seed.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.vectors.lanes import LANES

Block = tuple[int, int]  # the batch, and the block's position in it


def generator(seed: int, purpose: str, block: Block = (0, 0)) -> np.random.Generator:
    sequence = np.random.SeedSequence(seed, spawn_key=(zlib.crc32(purpose.encode()), *block))
    return np.random.Generator(np.random.PCG64DXSM(sequence))


def tie_breakers(seed: int, replications: int) -> Array:
    """Return N + 1 uniforms: the observed sample's, then one for each replication."""
    return generator(seed, "ties").random(replications + 1)


class BlockSource:
    """The `Source` of some blocks for one purpose."""

    def __init__(self, generators: Sequence[np.random.Generator]) -> None:
        self._generators = generators

    def normal(self, *shape: int) -> Array:
        values = np.empty((len(self._generators), *shape, LANES))
        for source, block in zip(self._generators, values, strict=True):
            source.standard_normal(out=block)
        return values

    def uniform(self, *shape: int) -> Array:
        values = np.empty((len(self._generators), *shape, LANES))
        for source, block in zip(self._generators, values, strict=True):
            source.random(out=block)
        return np.subtract(1, values, out=values)


class BlockStream:
    """The `Stream` of some blocks."""

    def __init__(self, seed: int, blocks: Sequence[Block], nobs: int, nseries: int) -> None:
        self._seed, self._blocks = seed, blocks
        self.nobs, self.nseries = nobs, nseries

    def source(self, purpose: str) -> BlockSource:
        return BlockSource([generator(self._seed, purpose, block) for block in self._blocks])

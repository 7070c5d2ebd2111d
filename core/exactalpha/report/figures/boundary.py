"""The boundary of a set of grid cells."""

import numpy as np
from numpy.typing import NDArray

from exactalpha.families.draws import Array

Polyline = list[float | None]  # None lifts the pen


def cell_edges(centres: Array) -> Array:
    """Return the n + 1 edges of the cells around n increasing values, halfway between neighbours."""
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def outline(
    x: Array, y: Array, inside: NDArray[np.bool_], heights: Array
) -> tuple[Polyline, Polyline, Polyline]:
    """Return the cell sides between members and non-members, so that holes and islands show as they are.

    `inside` and `heights` have a row for each y. A corner's height is the mean of the cells that meet there.
    """
    across, up = cell_edges(x), cell_edges(y)
    padded = np.pad(inside, 1)
    around = np.pad(heights, 1, mode="edge")
    corners = (around[1:, 1:] + around[1:, :-1] + around[:-1, 1:] + around[:-1, :-1]) / 4
    sides = [((i, j), (i + 1, j)) for i, j in np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1])]
    sides += [((i, j), (i, j + 1)) for i, j in np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1])]
    lines: tuple[Polyline, Polyline, Polyline] = [], [], []
    for side in sides:
        lines[0].extend([*(float(across[j]) for _, j in side), None])
        lines[1].extend([*(float(up[i]) for i, _ in side), None])
        lines[2].extend([*(float(corners[corner]) for corner in side), None])
    return lines

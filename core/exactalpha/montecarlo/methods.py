"""The ways from a p-value at each point of a grid to one p-value. Tests and experiments both use these."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactalpha.errors import InputError, listing
from exactalpha.families import Family
from exactalpha.families.draws import Array


@dataclass(frozen=True)
class Levels:
    level: float  # α
    fit_level: float  # α₁


class Surfaces(NamedTuple):
    """Arrays with a row for each grid point, and perhaps a column for each of several samples."""

    p_value: Array
    in_set: NDArray[np.bool_]  # whether the point passes the fit test


class Method:
    """The defaults are those of the plain maximum."""

    name: ClassVar[str]
    region: ClassVar[str] = "grid"  # over which it takes the largest p-value
    needs_fixed_law: ClassVar[bool] = False
    needs_set: ClassVar[bool] = False  # of a fit test, without which it gives no p-value

    @property
    def label(self) -> str:
        return self.name.upper()

    def cutoff(self, levels: Levels) -> float:
        """At or below which its p-value rejects."""
        return levels.level

    def set_level(self, levels: Levels) -> float:
        """Of the confidence set that it uses, or that is shown beside it."""
        return levels.fit_level

    def exact_at(self, levels: Levels) -> list[float]:
        """The cut-offs that must suit the number of replications, the deciding one first."""
        return [self.cutoff(levels)]

    def counted(self, surfaces: Surfaces) -> Array:
        """The p-value that each point enters into the maximum, or NaN if it enters none."""
        return surfaces.p_value

    def p_value(self, surfaces: Surfaces) -> Array:
        """NaN where no point counts."""
        return np.fmax.reduce(self.counted(surfaces), axis=0)

    def legend(self, levels: Levels) -> str:
        """What to say under a table of its verdicts."""
        return ""


class AtAFixedLaw(Method):
    name = "mc"
    needs_fixed_law = True

    def set_level(self, levels: Levels) -> float:
        """It spends no part of α on a set, so the law's fit is judged at α, as `fit_test` would."""
        return levels.level


class OverTheGrid(Method):
    name = "mmc"

    def legend(self, levels: Levels) -> str:
        return (
            "With too few dates for a fit test, p is the largest on the grid, and is compared with "
            f"{levels.level:g}."
        )


class OverTheSet(Method):
    """By Bonferroni's inequality the two stages may share their draws."""

    name = "csmmc"
    region = "confidence set"
    needs_set = True

    def cutoff(self, levels: Levels) -> float:
        return round(levels.level - levels.fit_level, 12)

    def exact_at(self, levels: Levels) -> list[float]:
        return [self.cutoff(levels), levels.fit_level]

    def counted(self, surfaces: Surfaces) -> Array:
        return np.where(surfaces.in_set, surfaces.p_value, np.nan)

    def legend(self, levels: Levels) -> str:
        return (
            "Where a family has unknown parameters, p is the largest over the values that fit, and is "
            f"compared with {self.cutoff(levels):.12g}: the rest of the level is spent on finding them."
        )


MC, MMC, CSMMC = AtAFixedLaw(), OverTheGrid(), OverTheSet()
METHODS: dict[str, Method] = {method.name: method for method in (MC, MMC, CSMMC)}


def checked_method(name: str | None, family: Family) -> Method | None:
    if name is None:
        return None
    if name not in list(METHODS):
        raise InputError(f"Unknown method {name!r}. Choose from {listing(METHODS)}.")
    if METHODS[name].needs_fixed_law and family.varying:
        others = " or ".join(other for other, method in METHODS.items() if not method.needs_fixed_law)
        raise InputError(f"The {name} method needs fixed parameters. Fix them, or choose {others}.")
    return METHODS[name]

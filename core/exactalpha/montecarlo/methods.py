"""The ways from a p-value at each point of a grid to one p-value. Tests and experiments both use these."""

from collections.abc import Iterable
from typing import ClassVar, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from exactalpha.errors import InputError, listing
from exactalpha.families import Family
from exactalpha.families.draws import Array
from exactalpha.montecarlo.ranking import Quantity
from exactalpha.montecarlo.scores import SHAPE, in_one_stage
from exactalpha.montecarlo.screen import FEWEST_TO_SCREEN

Kind = TypeVar("Kind", bound=Quantity)


class Levels(Protocol):
    level: float  # α
    fit_level: float  # α₁


class Surfaces(NamedTuple):
    """Arrays with a row for each grid point, and perhaps a column for each of several samples."""

    p_value: Array
    fit_p_value: Array  # NaN without a fit test
    set_level: float
    plain_p_value: Array | None = None  # of a method whose `versions` are two
    distance: Array | None = None  # of each point from the sample, to decide between equal fits

    @property
    def in_set(self) -> NDArray[np.bool_]:
        return self.fit_p_value > self.set_level

    @property
    def is_best_fit(self) -> NDArray[np.bool_]:
        """Mark the best-fitting distribution, and its mirror image."""
        is_best = self.fit_p_value == self.fit_p_value.max(axis=0)
        if self.distance is None:
            return is_best
        distance = np.where(is_best, self.distance, np.inf)
        return distance == distance.min(axis=0)


class Method:
    """The defaults are those of the plain maximum."""

    name: ClassVar[str]
    region: ClassVar[str] = "grid"  # over which it takes the largest p-value
    needs_fixed_point: ClassVar[bool] = False
    needs_set: ClassVar[bool] = False  # of a fit test, without which it gives no p-value
    fit_test: ClassVar[str | None] = None  # if it must be a particular one
    is_local: ClassVar[bool] = False  # it needs the statistic at the best-fitting distribution alone

    @property
    def label(self) -> str:
        return self.name.upper()

    def cutoff(self, levels: Levels) -> float:
        """Return the value at or below which its p-value rejects."""
        return levels.level

    def set_level(self, levels: Levels) -> float:
        """Return the level of the confidence set that it uses, or that is shown beside it."""
        return levels.fit_level

    def exact_at(self, levels: Levels) -> list[float]:
        """Return the cut-offs that must suit the number of replications, the deciding one first."""
        return [self.cutoff(levels)]

    def versions(self, quantity: Kind) -> list[Kind]:
        """Return what it keeps in place of a quantity: one for `p_value`, and perhaps `plain_p_value`."""
        return [quantity]

    def notes(self, replications: int) -> list[str]:
        """Return what to say beside any of its results."""
        return []

    def counted(self, surfaces: Surfaces) -> Array:
        """Return the p-value that each point enters into the maximum, or NaN if it enters none."""
        return surfaces.p_value

    def p_value(self, surfaces: Surfaces) -> Array:
        """Return the largest p-value, or NaN where no point counts."""
        return np.fmax.reduce(self.counted(surfaces), axis=0)

    def legend(self, levels: Levels) -> str:
        """Return what to say under a table of its verdicts."""
        return ""


class AtAFixedPoint(Method):
    name = "mc"
    needs_fixed_point = True

    def set_level(self, levels: Levels) -> float:
        """Judge the fit at α, as `fit_test` would, since no part of α is spent on a set."""
        return levels.level


class OverTheGrid(Method):
    name = "mmc"

    def legend(self, levels: Levels) -> str:
        return f"Under MMC, p is the largest on the family's grid, and is compared with {levels.level:g}."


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


class InOneStage(Method):
    """The null and the distribution are tested together, so no level is spent on a first stage.

    So that a rejection is about the null and not the fit, the plain p-value at the best-fitting point counts
    too, and an empty set gives no p-value. Both only lower the size.
    """

    name = "one_stage"
    needs_set = True
    fit_test = SHAPE.key

    @property
    def label(self) -> str:
        return "One-stage"

    def set_level(self, levels: Levels) -> float:
        return levels.level

    def versions(self, quantity: Kind) -> list[Kind]:
        return in_one_stage(quantity)

    def notes(self, replications: int) -> list[str]:
        if replications >= FEWEST_TO_SCREEN:
            return []
        return [
            f"With under {FEWEST_TO_SCREEN} replications the one-stage test is still exact, but it loses "
            "power."
        ]

    def counted(self, surfaces: Surfaces) -> Array:
        assert surfaces.plain_p_value is not None
        plain = np.where(surfaces.is_best_fit, surfaces.plain_p_value, -np.inf)
        raised = np.maximum(surfaces.p_value, plain)
        return np.where(surfaces.in_set.any(axis=0), raised, np.nan)

    def legend(self, levels: Levels) -> str:
        return (
            "The one-stage test judges the hypothesis and the error distribution together; p is its largest "
            f"over the family's grid, and is compared with {levels.level:g}."
        )


class AtTheBestFit(Method):
    """The local Monte Carlo test. It takes an estimate for the true distribution, and so is not exact."""

    name = "lmc"
    region = "best-fitting distribution"
    fit_test = SHAPE.key
    is_local = True

    def set_level(self, levels: Levels) -> float:
        return levels.level

    def notes(self, replications: int) -> list[str]:
        return [
            "A quick check is simulated at the family's best-fitting distribution alone, so its level is "
            "approximate."
        ]

    def counted(self, surfaces: Surfaces) -> Array:
        return np.where(surfaces.is_best_fit, surfaces.p_value, np.nan)

    def legend(self, levels: Levels) -> str:
        return (
            "LMC is simulated at the family's best-fitting distribution alone, so its level is approximate."
        )


MC, MMC, CSMMC, ONE_STAGE, LMC = AtAFixedPoint(), OverTheGrid(), OverTheSet(), InOneStage(), AtTheBestFit()
RECOMMENDED = "recommended"  # in place of a method's name: the one that each family names
METHODS: dict[str, Method] = {method.name: method for method in (MC, MMC, CSMMC, ONE_STAGE, LMC)}


def method_label(name: str) -> str:
    """Return the label of one of these methods, or of any other."""
    return METHODS[name].label if name in METHODS else name.replace("_", "-").capitalize()


def check_method_names(names: Iterable[str]) -> None:
    for name in names:
        if name not in [*METHODS, RECOMMENDED]:
            raise InputError(f"Unknown method {name!r}. Choose from {listing([*METHODS, RECOMMENDED])}.")


def method_for(name: str, family: Family) -> Method:
    """Return the method for a family. With fixed parameters, those that bring a fit test become `mc`."""
    check_method_names([name])
    method = METHODS[family.recommended_method if name == RECOMMENDED else name]
    if not family.varying and (name == RECOMMENDED or method.fit_test):
        return MC
    if method.needs_fixed_point and family.varying:
        others = grid_methods()
        raise InputError(
            f"The {name} method needs fixed parameters. Fix them, or choose "
            f"{' or '.join(other.name for other in others)}."
        )
    return method


def has_sharper(method: Method, family: Family) -> bool:
    """Say whether this is CSMMC on a grid where the one-stage test has far more power."""
    return method is CSMMC and bool(family.varying) and family.recommended_method == ONE_STAGE.name


def grid_methods() -> list[Method]:
    """Return the exact methods for a family with a grid."""
    return [method for method in METHODS.values() if not (method.needs_fixed_point or method.is_local)]

"""Confidence sets for one number that may be weakly identified, and so need not be intervals."""

import math
from dataclasses import dataclass

import numpy as np

from exactalpha.families.draws import Array

INTERVAL, RAYS, EVERYTHING, EMPTY = KINDS = ("interval", "two rays", "everything", "empty")


@dataclass(frozen=True, repr=False)
class RobustSet:
    """A confidence set on the real line. `value in robust_set` asks about a number.

    Attributes:
        kind: "interval", from `low` to `high`; "two rays", all but what lies between `low` and `high`;
            "everything", if the data say nothing of the number; or "empty", which rejects the model.
    """

    kind: str
    low: float = math.nan
    high: float = math.nan

    def __post_init__(self) -> None:
        if self.kind not in KINDS or (self.kind in (INTERVAL, RAYS) and not self.low <= self.high):
            raise ValueError(f"there is no set of the kind {self.kind!r} from {self.low} to {self.high}")

    @property
    def intervals(self) -> list[tuple[float, float]]:
        """Return the intervals of which it is the union."""
        return {
            INTERVAL: [(self.low, self.high)],
            RAYS: [(-math.inf, self.low), (self.high, math.inf)],
            EVERYTHING: [(-math.inf, math.inf)],
            EMPTY: [],
        }[self.kind]

    @property
    def is_empty(self) -> bool:
        return self.kind == EMPTY

    @property
    def is_bounded(self) -> bool:
        return self.kind in (INTERVAL, EMPTY)

    def __contains__(self, value: float) -> bool:
        return any(low <= value <= high for low, high in self.intervals)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RobustSet) and self.intervals == other.intervals

    def __hash__(self) -> int:
        return hash(tuple(self.intervals))

    def text(self, scale: float = 1.0, pattern: str = ".6g") -> str:
        low, high = (format(scale * end, pattern).replace("-", "−") for end in (self.low, self.high))
        return {INTERVAL: f"{low} to {high}", RAYS: f"≤ {low} or ≥ {high}"}.get(self.kind, self.kind)

    def __str__(self) -> str:
        """Write it in ASCII, which any stream can print."""
        return self.text().replace("−", "-").replace("≤", "<=").replace("≥", ">=")

    def __repr__(self) -> str:
        return f"<Robust set: {self}>"


def set_columns(found: RobustSet | None) -> tuple[str, float, float]:
    """Return the columns `set`, `low` and `high` of a tidy table."""
    return ("", math.nan, math.nan) if found is None else (found.kind, found.low, found.high)


def quadratic_set(constant: float, linear: float, square: float) -> RobustSet:
    """Where constant + 2·linear·x + square·x² ≤ 0."""
    discriminant = linear * linear - square * constant
    if discriminant < 0 or square == linear == 0:
        return RobustSet(EMPTY if constant > 0 else EVERYTHING)
    if square == 0:  # one ray
        root = -constant / (2 * linear)
        return RobustSet(INTERVAL, *((-math.inf, root) if linear > 0 else (root, math.inf)))
    large = -(linear + math.copysign(math.sqrt(discriminant), linear))  # in which nothing cancels
    low, high = sorted((large / square, constant / large if large else 0.0))
    return RobustSet(INTERVAL if square > 0 else RAYS, low, high)


def projections(form: Array) -> list[RobustSet]:
    """Project {x: θ'·form·θ ≤ 0 with θ = (1, x)} onto each coordinate of x.

    If the form is not positive definite in the other coordinates, they can make up for any value of this one.
    Otherwise its minimum over them is a quadratic in this one, their Schur complement.
    """
    sets = []
    for position in range(1, len(form)):
        kept, others = [0, position], [other for other in range(1, len(form)) if other != position]
        try:
            root = np.linalg.cholesky(form[np.ix_(others, others)])
        except np.linalg.LinAlgError:
            sets.append(RobustSet(EVERYTHING))
            continue
        across = np.linalg.solve(root, form[np.ix_(others, kept)])
        (constant, linear), (_, square) = (form[np.ix_(kept, kept)] - across.T @ across).tolist()
        sets.append(quadratic_set(constant, linear, square))
    return sets

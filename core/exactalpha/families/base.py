"""What every error family has: parameters, a grid of their values, and draws at any point of it."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import ClassVar

from exactalpha.errors import InputError, listing
from exactalpha.families.draws import Draws, Stream, as_drawn
from exactalpha.families.parameters import MAX_GRID_POINTS, Parameter, Values, show

Point = tuple[float, ...]


class Family(ABC):
    """A distribution F(ν) for the rows of W, with the values of ν to consider.

    Each parameter takes a number (fixed), a sequence or text such as "1.1:2:0.02" (a grid, used as given),
    or None (the default grid, refined when a confidence set on it is narrow).
    """

    name: ClassVar[str]
    title: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    recommended_method: ClassVar[str] = "mmc"  # for a grid, named before any data are seen
    is_elliptical: ClassVar[bool] = False  # so that combinations of its series are of the same family
    variants: ClassVar[Mapping[str, Mapping[str, str]]] = {}  # to offer too: by name, the values held fixed

    def __init__(self, *given: Values, **named: Values) -> None:
        names = self.parameter_names()
        if len(given) > len(names) or not set(named) <= set(names[len(given) :]):
            raise TypeError(f"{type(self).__name__} takes {listing(names) or 'no parameters'}.")
        values = [*given, *(named.get(name) for name in names[len(given) :])]
        self.axes = tuple(p.axis(v) for p, v in zip(self.parameters, values, strict=True))
        self.is_default = tuple(value is None for value in values)
        if self.size > MAX_GRID_POINTS:
            raise InputError(
                f"The {self.name} grid has {self.size:,} points, above the limit of {MAX_GRID_POINTS:,}. "
                "Use larger steps."
            )
        self._points: list[Point] = []
        self._sides: dict[Point, tuple[Point, bool]] = {}

    @abstractmethod
    def draws(self, stream: Stream, points: Sequence[Point]) -> Iterator[Draws]:
        """Yield the errors W at each of `points`, in order. Each yield may overwrite the one before.

        The draws at a point must depend on the stream and on that point alone.
        """

    as_drawn = staticmethod(as_drawn)  # makes one point's array, shaped as the stream's draws, fit to yield

    def canonical(self, point: Point) -> Point:
        """Return the one point that stands for all those with the same errors, up to their sign."""
        return tuple(abs(v) if p.mirrored else v for p, v in zip(self.parameters, point, strict=True))

    def is_mirror_image(self, point: Point) -> bool:
        """Whether the errors at `point` are those at its canonical point with their sign changed."""
        triples = zip(self.parameters, point, self.canonical(point), strict=True)
        return any(p.mirrored and value < 0 < other for p, value, other in triples)

    def side(self, point: Point) -> tuple[Point, bool]:
        """`canonical` and `is_mirror_image`, remembered: a study asks for each point many times."""
        if (side := self._sides.get(point)) is None:
            side = self._sides[point] = self.canonical(point), self.is_mirror_image(point)
        return side

    def is_normal(self, point: Point) -> bool:
        return False

    def is_symmetric(self, point: Point) -> bool:
        return all(
            value == 0 for p, value in zip(self.parameters, self.canonical(point), strict=True) if p.mirrored
        )

    def draws_needed(self, nobs: int, nseries: int, laws: float) -> float:
        """About how many variates one replication takes at so many points of the grid, for forecasts."""
        return nobs * (nseries + laws / 4)

    def share_that_fits(self, nobs: int) -> float:
        """About what share of the grid passes the screen of the shape test, for forecasts."""
        return min(1.0, 8 / math.sqrt(nobs))

    def require_mean(self) -> None:  # noqa: B027 (most families need no check)
        """Refuse a grid on which intercepts cannot be tested."""

    def remarks(self, *, signed: bool, by_column: bool) -> list[str]:
        """What a reader should know of a result whose tests see the sign of skew, or use single columns."""
        return []

    @property
    def allows(self) -> str:
        """What it has that the normal distribution lacks."""
        return "heavy tails"

    @property
    def label(self) -> str:
        """`phrase` as a heading."""
        return self.phrase[0].upper() + self.phrase[1:]

    @property
    def phrase(self) -> str:
        """The title as it stands in a sentence, with the values of the fixed parameters."""
        fixed = [
            f"{p.symbol} = {show(axis[0])}"
            for p, axis in zip(self.parameters, self.axes, strict=True)
            if len(axis) == 1
        ]
        return f"{self.title} ({', '.join(fixed)})" if fixed else self.title

    @classmethod
    def parameter_names(cls) -> list[str]:
        return [parameter.name for parameter in cls.parameters]

    @property
    def names(self) -> list[str]:
        return self.parameter_names()

    @property
    def size(self) -> int:
        return math.prod(len(axis) for axis in self.axes)

    @property
    def varying(self) -> list[Parameter]:
        """The parameters that take more than one value."""
        return [p for p, axis in zip(self.parameters, self.axes, strict=True) if len(axis) > 1]

    def points(self) -> list[Point]:
        self._points = self._points or list(itertools.product(*self.axes))
        return list(self._points)

    def laws(self, points: Iterable[Point]) -> set[Point]:
        return {self.side(point)[0] for point in points}

    def count_laws(self, points: Iterable[Point]) -> int:
        """How many of `points` are distinct for the tests, and so have to be simulated."""
        return len(self.laws(points))

    def arguments(self) -> tuple[Values, ...]:
        """What the constructor was given, in effect."""
        return tuple(
            None if default else axis for axis, default in zip(self.axes, self.is_default, strict=True)
        )

    def grid_text(self) -> str:
        """The grid in the notation that the constructor reads."""
        return "; ".join(
            f"{p.name}={p.default if default else ','.join(f'{v:.12g}' for v in axis)}"
            for p, axis, default in zip(self.parameters, self.axes, self.is_default, strict=True)
        )

    def __repr__(self) -> str:
        given = [
            f"{p.name}={axis[0] if len(axis) == 1 else list(axis)}"
            for p, axis, default in zip(self.parameters, self.axes, self.is_default, strict=True)
            if not default
        ]
        return f"{type(self).__name__}({', '.join(given)})"

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Family) and self._identity() == other._identity())

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[type, tuple[Values, ...]]:
        return type(self), self.arguments()

    def _identity(self) -> tuple:
        return self.name, self.axes, self.is_default

"""What every error family has: parameters, a grid of their values, and draws at any point of it."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar

from exactalpha.errors import InputError
from exactalpha.families.draws import Draws, Stream
from exactalpha.families.parameters import MAX_GRID_POINTS, Parameter, Values, show

Point = tuple[float, ...]


class Family(ABC):
    """A law F(ν) for the rows of W, with the values of ν to consider.

    Each parameter takes a number (fixed), a sequence or text such as "1.1:2:0.02" (a grid, used as given),
    or None (the default grid, refined when a confidence set on it is narrow).
    """

    name: ClassVar[str]
    title: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()

    def __init__(self, *values: Values) -> None:
        self.axes = tuple(p.axis(v) for p, v in zip(self.parameters, values, strict=True))
        self.is_default = tuple(value is None for value in values)
        if self.size > MAX_GRID_POINTS:
            raise InputError(
                f"The {self.name} grid has {self.size:,} points, above the limit of {MAX_GRID_POINTS:,}. "
                "Use larger steps."
            )

    @abstractmethod
    def draws(self, stream: Stream, points: Sequence[Point]) -> Iterator[Draws]:
        """W at each of `points`, in order, a few points at a time.

        The draws at a point depend on the stream and on that point alone.
        """

    def canonical(self, point: Point) -> Point:
        """The one point that stands for all those at which the errors have the same law, up to their sign."""
        return tuple(abs(v) if p.mirrored else v for p, v in zip(self.parameters, point, strict=True))

    def is_mirror_image(self, point: Point) -> bool:
        """Whether the errors at `point` are those at its canonical point with their sign changed."""
        triples = zip(self.parameters, point, self.canonical(point), strict=True)
        return any(p.mirrored and value < 0 < other for p, value, other in triples)

    def require_mean(self) -> None:  # noqa: B027 (most families need no check)
        """Refuse a grid on which intercepts cannot be tested."""

    def remarks(self, *, signed: bool, by_column: bool) -> list[str]:
        """What a reader should know of a result whose tests see the sign of skew, or use single columns."""
        return []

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

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    @property
    def size(self) -> int:
        return math.prod(len(axis) for axis in self.axes)

    @property
    def varying(self) -> list[Parameter]:
        """The parameters that take more than one value."""
        return [p for p, axis in zip(self.parameters, self.axes, strict=True) if len(axis) > 1]

    def points(self) -> list[Point]:
        return list(itertools.product(*self.axes))

    def count_laws(self, points: Iterable[Point]) -> int:
        """How many of `points` are distinct for the tests, and so have to be simulated."""
        return len(set(map(self.canonical, points)))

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
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.name, self.axes, self.is_default))

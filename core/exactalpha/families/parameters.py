"""A family's parameter: its range, its default grid, and grids as users write them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

import numpy as np

from exactalpha.errors import InputError

Values = float | str | Iterable[float] | None
MAX_GRID_POINTS = 100_000


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: str
    meaning: str
    lower: float
    upper: float
    default: str  # the grid, as users write one
    typical: float | None = None  # a value for an experiment to start from
    open_ends: bool = False  # whether `lower` and `upper` are themselves excluded
    mirrored: bool = False  # whether the tests are blind to the parameter's sign
    beyond: str = ""  # values by which the default grid can be widened

    @property
    def label(self) -> str:
        return f"{self.symbol}, {self.meaning}"

    def axis(self, values: Values) -> tuple[float, ...]:
        """The sorted, distinct grid values; the default grid for None."""
        values = self.default if values is None else values
        try:
            if isinstance(values, str):
                numbers = parse_grid(values)
            else:
                given = list(values) if isinstance(values, Iterable) else [values]
                numbers = [float(value) for value in given]
        except (TypeError, ValueError, ArithmeticError) as error:
            reason = f" ({error})" if isinstance(error, InputError) else ""
            raise InputError(
                f"Cannot read {values!r} as values of {self.name}{reason}. Give a number, a list "
                f"separated by commas, or from:to:step; the default is {self.default}."
            ) from None
        if not numbers:
            raise InputError(f"The grid for {self.name} is empty. Give at least one value.")
        axis = [tidy(number) for number in numbers]
        for value in axis:
            if not self._admits(value):
                raise InputError(
                    f"{self.name} = {value:g} is out of range. Choose values with {self._range()}."
                )
        return tuple(sorted(set(axis)))

    def starting_value(self) -> float:
        """`typical`, or else the middle of the default grid."""
        grid = self.axis(None)
        return grid[len(grid) // 2] if self.typical is None else self.typical

    def _admits(self, value: float) -> bool:
        if self.open_ends:
            return self.lower < value < self.upper
        return self.lower <= value <= self.upper

    def _range(self) -> str:
        if math.isinf(self.upper):
            return f"{self.name} ≥ {self.lower:g}"
        sign = "<" if self.open_ends else "≤"
        return f"{self.lower:g} {sign} {self.name} {sign} {self.upper:g}"


def tidy(value: float) -> float:
    """Remove floating-point dust and negative zero, so that equal grid points compare equal."""
    return round(value, 12) + 0.0


def show(value: float) -> str:
    """Write a parameter's value. One that does not end, as a third does not, gets four digits."""
    if math.isinf(value):
        return "∞"
    digits = 7 if float(f"{value:.7g}") == value else 4
    return f"{value:.{digits}g}".replace("-", "−")


def parse_grid(text: str) -> list[float]:
    """Read "4,6,8", "1.1:2:0.02" or a mix such as "2:10:1,20,inf". A range includes its end."""
    values: list[float] = []
    for item in text.replace("∞", "inf").replace("−", "-").split(","):
        if not item.strip():
            continue
        try:
            parts = [Decimal(part) for part in item.split(":")]
        except InvalidOperation:
            raise InputError(f"{item.strip()!r} is not a number") from None
        if len(parts) == 1:
            values.append(float(parts[0]))
            continue
        if len(parts) != 3 or not all(part.is_finite() for part in parts):
            raise InputError("a range has three finite parts")
        first, last, step = parts
        if step <= 0 or last < first:
            raise InputError("a range runs upward, by a positive step")
        if (last - first) / step > MAX_GRID_POINTS:
            raise InputError(f"a grid holds at most {MAX_GRID_POINTS:,} points")
        values += [float(first + i * step) for i in range(int((last - first) // step) + 1)]
    return values


def subdivide(low: float, high: float, parts: int) -> list[float]:
    """The inner points that cut [low, high] into equal parts; equal in 1/value when `high` is infinite."""
    if math.isinf(high):
        return [tidy(low * parts / i) for i in range(parts - 1, 0, -1)]
    return [tidy(float(value)) for value in np.linspace(low, high, parts + 1)[1:-1]]

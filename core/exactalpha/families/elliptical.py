"""The normal, Student t and normal mixture families: the same normal draws, scaled date by date."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from exactalpha.families.base import Family, Point
from exactalpha.families.draws import Array, Scaled, Stream, as_drawn
from exactalpha.families.parameters import Parameter, Values
from exactalpha.families.registry import register_family

_POINTS_AT_ONCE = 16


class ScaledNormal(Family):
    is_elliptical = True

    @abstractmethod
    def _scaler(self, stream: Stream) -> Callable[..., Array]:
        """A function from the parameter values to the scale of each date, shaped (blocks, T, lanes)."""

    def draws(self, stream: Stream, points: Sequence[Point]) -> Iterator[Scaled]:
        base = stream.source("normal").normal(stream.nseries, stream.nobs)
        scale = self._scaler(stream)
        for start in range(0, len(points), _POINTS_AT_ONCE):
            group = points[start : start + _POINTS_AT_ONCE]
            yield Scaled(base, np.stack([scale(*point) for point in group], axis=1))


@register_family
class Normal(Family):
    """Multivariate normal errors."""

    name = "normal"
    title = "normal"
    is_elliptical = True

    def __init__(self) -> None:
        super().__init__()

    @property
    def allows(self) -> str:
        return ""

    def is_normal(self, point: Point) -> bool:
        return True

    def draws(self, stream: Stream, points: Sequence[Point]) -> Iterator[Scaled]:
        yield as_drawn(stream.source("normal").normal(stream.nseries, stream.nobs))


@register_family
class StudentT(ScaledNormal):
    """Multivariate Student t errors with κ = `kappa` degrees of freedom: one χ²(κ) for each date.

    Args:
        kappa: Any real number from 1, where infinity gives the normal. A sequence, or text such as
            "2:10:1,inf", is a grid. By default the grid runs from 2 to infinity.
    """

    name = "t"
    title = "Student t"
    parameters = (
        Parameter(
            "kappa",
            "κ",
            "degrees of freedom",
            1,
            math.inf,
            "2:40:1,45,50,60,80,100,200,inf",
            5,
            beyond="1:1.75:0.25",
        ),
    )

    def __init__(self, kappa: Values = None) -> None:
        super().__init__(kappa)

    def is_normal(self, point: Point) -> bool:
        return math.isinf(point[0])

    def draws_needed(self, nobs: int, nseries: int, laws: float) -> float:
        return nobs * (nseries + 3 * laws)

    def _scaler(self, stream: Stream) -> Callable[..., Array]:
        chi_square = SharedChiSquare(stream)
        return lambda kappa: 1 / np.sqrt(chi_square.per_degree(kappa))


@register_family
class Mixture(ScaledNormal):
    """N(0, I) with probability π = `pi`, else ω·N(0, I), by one coin for each date.

    Each parameter takes a number, a sequence or text such as "1:5:0.25" for a grid, or nothing for the
    default grid.

    Args:
        pi: The probability of low volatility, between 0 and 1.
        omega: ω ≥ 1 is a ratio of standard deviations, not of variances.
    """

    name = "mixture"
    title = "normal mixture"
    parameters = (
        Parameter(
            "pi",
            "π",
            "probability of low volatility",
            0,
            1,
            "0.1:0.9:0.1,0.95",
            0.5,
            open_ends=True,
            beyond="0.01,0.02,0.05,0.97:0.99:0.01",
        ),
        Parameter(
            "omega",
            "ω",
            "ratio of standard deviations",
            1,
            10_000,
            "1:5:0.25",
            2,
            beyond="5.5,6:10:1,12,15,20,30,50",
        ),
    )

    def __init__(self, pi: Values = None, omega: Values = None) -> None:
        super().__init__(pi, omega)

    def canonical(self, point: Point) -> Point:
        return (0.5, 1.0) if point[1] == 1 else point  # normal, whatever π

    def is_normal(self, point: Point) -> bool:
        return point[1] == 1

    def _scaler(self, stream: Stream) -> Callable[..., Array]:
        coins = stream.source("coin").uniform(stream.nobs)
        return lambda pi, omega: np.where(coins <= pi, 1.0, omega)


class SharedChiSquare:
    """χ²(κ)/κ for any κ from one set of candidates, by the method of Marsaglia and Tsang (2000).

    Every κ tries the same candidates in the same order, so a draw jumps only where its first accepted
    candidate changes. Rounds of candidates are added for as long as any draw is unsettled, which keeps the
    draws exact. The method needs a shape of at least 1, so Gamma(a) is made as Gamma(a + 1)·U^(1/a); doing
    that at every κ, not just below 2, avoids a break at κ = 2.
    """

    def __init__(self, stream: Stream) -> None:
        self._nobs = stream.nobs
        self._source = stream.source("chi-square")
        self._log_boost = np.log(self._source.uniform(self._nobs))
        self._rounds: list[tuple[Array, Array]] = []

    def per_degree(self, kappa: float) -> Array:
        if math.isinf(kappa):
            return np.ones_like(self._log_boost)
        shape = kappa / 2
        centre = shape + 2 / 3
        cubes = np.empty(self._log_boost.size)
        unsettled = np.arange(cubes.size)
        attempt = 0
        while unsettled.size:
            normal, threshold = self._round(attempt)
            root = 1 + normal[unsettled] / math.sqrt(9 * centre)
            cube = np.maximum(root * root * root, 1e-300)  # so small that a negative root is never accepted
            cubes[unsettled] = cube
            unsettled = unsettled[threshold[unsettled] >= centre * (1 - cube + np.log(cube))]
            attempt += 1
        return cubes.reshape(self._log_boost.shape) * (centre / shape) * np.exp(self._log_boost / shape)

    def _round(self, attempt: int) -> tuple[Array, Array]:
        if attempt == len(self._rounds):
            normal = self._source.normal(self._nobs).ravel()
            self._rounds.append((normal, np.log(self._source.uniform(self._nobs)).ravel() - normal**2 / 2))
        return self._rounds[attempt]

"""Stable errors, symmetric or skewed."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from exactalpha.errors import InputError
from exactalpha.families.base import Family, Point
from exactalpha.families.draws import Array, Blended, Source, Stream
from exactalpha.families.parameters import Parameter, Values
from exactalpha.families.registry import register_family
from exactalpha.vectors.elementary import exp, log, sine
from exactalpha.vectors.lanes import LANES, kernel, load, maximum, splat, store

_STRETCH = 64  # vectors of draws, which stay in the fastest cache from one loop to the next


@register_family
class Stable(Family):
    """Independent S(α_s, β_s) errors in parameterization S1, which has mean zero for α_s > 1.

    Each parameter takes a number, a sequence or text such as "1.1:2:0.02" for a grid, or nothing for the
    default grid.

    Args:
        alpha_s: The tail index, from 0.5 to 2, the normal. Tests of the alphas need it above 1.
        beta_s: The skewness, from −1 to 1. `Stable(beta_s=0)` is the symmetric family.
    """

    name = "stable"
    title = "stable"
    parameters = (
        Parameter(
            "alpha_s", "αₛ", "tail index", 0.5, 2, "1.1:2:0.02,1.99", 1.8, beyond="1.01,1.02:1.08:0.02"
        ),
        Parameter("beta_s", "βₛ", "skewness", -1, 1, "-1:1:0.1", 0, mirrored=True),
    )
    recommended_method = "one_stage"  # the null distribution of LR depends much on the skewness
    variants: ClassVar = {"symmetric_stable": {"beta_s": "0"}}

    def __init__(self, alpha_s: Values = None, beta_s: Values = None) -> None:
        super().__init__(alpha_s, beta_s)

    @property
    def phrase(self) -> str:
        if len(self.axes[0]) > 1 and self.axes[1] == (0,):
            return "symmetric stable"
        return super().phrase

    def canonical(self, point: Point) -> Point:
        return (2.0, 0.0) if point[0] == 2 else super().canonical(point)  # normal, whatever β_s

    def is_normal(self, point: Point) -> bool:
        return point[0] == 2

    @functools.cached_property
    def _distinct_points(self) -> int:
        return self.count_laws(self.points())

    def draws_needed(self, nobs: int, nseries: int, laws: float) -> float:
        share = len(self.axes[0]) / self._distinct_points  # of the points, those with a new α_s
        return nobs * nseries * (4 + 1.5 * min(1, share) * laws)

    def share_that_fits(self, nobs: int) -> float:
        if not self.is_default[0]:
            return super().share_that_fits(nobs)
        return min(1.0, max(0.2, 4 / math.sqrt(nobs)))  # under heavy tails the screen stays wide

    def require_mean(self) -> None:
        if self.axes[0][0] <= 1:
            raise InputError(
                f"alpha_s = {self.axes[0][0]:g} is out of range for the efficiency test: stable errors have "
                "no mean when alpha_s ≤ 1. Choose values above 1, or run the fit test alone."
            )

    @property
    def allows(self) -> str:
        return "heavy tails" if self.axes[1] == (0,) else "skewness that can pass for an alpha"

    def remarks(self, *, signed: bool, by_column: bool) -> list[str]:
        notes = []
        if self.axes[1] != (0,) and not signed:
            notes.append(
                "The sign of βₛ is not identified: left and right skew give the same p-values. Only fit "
                "tests that use the skewness of single columns tell them apart."
            )
        if by_column:
            notes.append(
                "Under stable errors a test of single columns is exact only if each portfolio's error is its "
                "own stable shock plus a combination of the errors of the portfolios before it."
            )
        return notes

    def draws(self, stream: Stream, points: Sequence[Point]) -> Iterator[Blended]:
        # With A and B independent S(α, 1), ((1+β)/2)^(1/α)·A − ((1−β)/2)^(1/α)·B is S(α, β). At α = 1 it is
        # so up to a shift, which the regression's constant absorbs.
        shape = (stream.nseries, stream.nobs)
        first = RightSkewed(stream.source("stable A"), shape)
        second = RightSkewed(stream.source("stable B"), shape)
        for alpha, group in itertools.groupby(points, key=lambda point: point[0]):
            weights = [(((1 + b) / 2) ** (1 / alpha), -(((1 - b) / 2) ** (1 / alpha))) for _, b in group]
            yield Blended(first.at(alpha), second.at(alpha), np.array(weights))


class RightSkewed:
    """S(α, 1) for any α from one set of angles and exponentials (Chambers, Mallows and Stuck, 1976).

    With β = 1 and the angle φ uniform on (0, π], their formula is

        ±|cos(πα/2)|^(−1/α) · sin(αφ) · sin(φ)^(−1/α) · (sin(|1 − α|φ)/E)^((1 − α)/α),

    with the sign of 1 − α. In this form rounding cannot make the base of a power negative.
    """

    def __init__(self, source: Source, shape: tuple[int, int]) -> None:
        self._angle = source.uniform(*shape)
        self._log_exponential, self._log_sine = source.uniform(*shape), np.empty_like(self._angle)
        self._flat = [
            part.reshape(1, -1, LANES) for part in (self._angle, self._log_exponential, self._log_sine)
        ]
        self._out = np.empty_like(self._flat[0])
        _prepare(*self._flat)

    def at(self, alpha: float) -> Array:
        """Valid until the next call."""
        if alpha == 1:
            logarithm = self._log_exponential + self._log_sine + np.log(math.pi / 2 / self._angle)
            return -2 / math.pi * (self._angle / np.tan(self._angle) + logarithm)
        scale = math.copysign(abs(math.cos(math.pi * alpha / 2)) ** (-1 / alpha), 1 - alpha)
        _transform(*self._flat, float(alpha), scale, self._out)
        return self._out.reshape(self._angle.shape)


@kernel
def _prepare(angle: Array, log_exponential: Array, log_sine: Array) -> None:
    """What does not depend on α. The first two come as uniforms, and all three are overwritten."""
    for j in range(angle.shape[1]):
        store(angle, 0, j, splat(math.pi) * load(angle, 0, j))
        store(log_sine, 0, j, log(sine(load(angle, 0, j))))
    for j in range(angle.shape[1]):
        exponential = splat(0.0) - log(load(log_exponential, 0, j))
        store(log_exponential, 0, j, log(maximum(exponential, splat(1e-17))))


@kernel
def _transform(
    angle: Array, log_exponential: Array, log_sine: Array, alpha: float, scale: float, out: Array
) -> None:
    """A loop for each function: the processor overlaps the turns of a short loop, and not of a long one."""
    for start in range(0, angle.shape[1], _STRETCH):
        end = min(start + _STRETCH, angle.shape[1])
        for j in range(start, end):
            store(out, 0, j, sine(splat(abs(1 - alpha)) * load(angle, 0, j)))
        for j in range(start, end):
            inner = splat(1 - alpha) * (log(load(out, 0, j)) - load(log_exponential, 0, j))
            store(out, 0, j, (inner - load(log_sine, 0, j)) * splat(1 / alpha))
        for j in range(start, end):
            store(out, 0, j, splat(scale) * exp(load(out, 0, j)))
        for j in range(start, end):
            store(out, 0, j, load(out, 0, j) * sine(splat(alpha) * load(angle, 0, j)))

"""Confidence sets for a family's parameters."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from exactalpha.errors import InputError, listing
from exactalpha.families import Family, Point
from exactalpha.families.parameters import Parameter, show, tidy
from exactalpha.procedures.base.registry import TESTS


@dataclass(frozen=True, repr=False)
class ConfidenceSet:
    """The grid points whose fit p-value is above `level`. It covers with probability 1 − `level`.

    `(1.7, 0.5) in confidence_set` asks about a point, and `len` counts the points.
    """

    family: Family
    test: str
    level: float
    _members: tuple[Point, ...]
    tested: tuple[Point, ...]

    @property
    def points(self) -> pd.DataFrame:
        """Return the members, with a column for each parameter."""
        return pd.DataFrame(list(self._members), columns=self.family.names)

    @property
    def is_empty(self) -> bool:
        """Say whether every point is rejected, and with them the family."""
        return not self._members

    @functools.cached_property
    def cut_off_by_grid(self) -> tuple[str, ...]:
        """Name the parameters for which the set reaches an end of the grid that is no end of their range."""
        return tuple(p.name for p in self.family.varying if self._is_cut_off(p))

    @property
    def has_normal_law(self) -> bool | None:
        """Say whether the normal distribution is in the set, or return None if it was not tried."""
        is_normal = self.family.is_normal
        return any(map(is_normal, self._members)) if any(map(is_normal, self.tested)) else None

    def describe(self, parameter: str) -> str:
        """Write the values that `parameter` takes in the set, as runs of grid values: "4-12, 15"."""
        return ", ".join(map(_run_text, self.runs(parameter))) or "empty"

    def runs(self, parameter: str) -> list[list[float]]:
        if parameter not in self.family.names:
            raise InputError(f"No parameter {parameter!r}. Choose from {listing(self.family.names)}.")
        position = self.family.names.index(parameter)
        inside = {point[position] for point in self._members}
        axis = sorted({point[position] for point in self.tested})
        return [list(run) for is_in, run in itertools.groupby(axis, inside.__contains__) if is_in]

    def _is_cut_off(self, parameter: Parameter) -> bool:
        position = self.family.parameters.index(parameter)
        return any(self.is_at_open_edge(point, position) for point in self._members)

    def is_at_open_edge(self, point: Point, position: int) -> bool:
        """Say whether a parameter is at an end of the tested values beyond which its range goes on."""
        family, parameter = self.family, self.family.parameters[position]
        value = abs(point[position]) if self._is_folded(parameter) else point[position]
        if value not in self._open_ends[position]:
            return False
        along = ((*point[:position], other, *point[position + 1 :]) for other in family.axes[position])
        sees_sign = TESTS[self.test].signed
        distinct = {(other, sees_sign and is_mirrored) for other, is_mirrored in map(family.side, along)}
        return len(distinct) > 1  # not if it is fixed, or has no effect here

    def _is_folded(self, parameter: Parameter) -> bool:
        """Say whether only its size counts, so that the mirror image continues a grid that stops at zero."""
        return parameter.mirrored and not TESTS[self.test].signed

    @functools.cached_property
    def _open_ends(self) -> list[set[float]]:
        """Return each parameter's smallest and largest tested value, unless its range ends there too."""
        ends = []
        for parameter, values in zip(self.family.parameters, zip(*self.tested, strict=True), strict=True):
            is_folded = self._is_folded(parameter)
            sizes, lower = (tuple(map(abs, values)), 0) if is_folded else (values, parameter.lower)
            ends.append(({min(sizes)} - {lower}) | ({max(sizes)} - {parameter.upper}))
        return ends

    def __contains__(self, point: float | Point) -> bool:
        values = point if isinstance(point, tuple | list) else (point,)
        return tuple(tidy(float(value)) for value in values) in self._members

    def __len__(self) -> int:
        return len(self._members)

    def __str__(self) -> str:
        if self.is_empty:
            return "empty"
        shown = self.family.varying or self.family.parameters
        text = "; ".join(f"{p.symbol} {self.describe(p.name)}" for p in shown) or self.family.name
        return text + (" (cut off by the grid)" if self.cut_off_by_grid else "")

    def __repr__(self) -> str:
        return f"<{100 * (1 - self.level):g}% confidence set for {self.family.phrase}: {self}>"


def _run_text(run: list[float]) -> str:
    if len(run) == 1:
        return show(run[0])
    if math.isinf(run[-1]):
        return f"≥ {show(run[0])}"
    return f"{show(run[0])}{' to ' if run[0] < 0 else '-'}{show(run[-1])}"


def fits_only_if_skewed(sets: Sequence[ConfidenceSet]) -> bool:
    """Say whether some distributions fit, some symmetric ones were tried, and none of those fits."""
    tried = any(fitting.family.is_symmetric(point) for fitting in sets for point in fitting.tested)
    members = [(fitting.family, point) for fitting in sets for point in fitting._members]
    return tried and bool(members) and not any(family.is_symmetric(point) for family, point in members)

"""What the returns of a size and power experiment really are."""

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from exactalpha.errors import InputError, counted, listing
from exactalpha.families.base import Family
from exactalpha.families.draws import Array, Stream
from exactalpha.families.elliptical import Normal
from exactalpha.families.parameters import show

# The alternatives of Dufour et al. (1998), with their default shapes. They are independent across equations.
OTHER_ERRORS = {"beta": (2.0, 3.0), "gamma": (2.0,), "lognormal": (1.0,), "cauchy": ()}
_LARGEST_SHAPE = {"lognormal": 5}


def _name_and_shape(text: object) -> tuple[str, tuple[float, ...]]:
    """The name and shape of a distribution written as "gamma" or "gamma(3)"."""
    match = re.fullmatch(r"(\w+) *(?:\((.*)\))?", text.strip().lower()) if isinstance(text, str) else None
    if match is None or match[1] not in OTHER_ERRORS:
        raise InputError(f"Unknown errors {text!r}. Give a family, or one of {listing(OTHER_ERRORS)}.")
    name, usual = match[1], OTHER_ERRORS[match[1]]
    shape, largest = (
        _numbers(name, match[2].split(",")) if match[2] else usual,
        _LARGEST_SHAPE.get(name, 1000),
    )
    if len(shape) != len(usual) or not all(0.1 <= value <= largest for value in shape):
        raise InputError(
            f"{name} takes {counted(len(usual), 'parameter')} from 0.1 to {largest}, not {text!r}."
        )
    return name, shape


def _centred(
    name: str, shape: tuple[float, ...], source: np.random.Generator, size: tuple[int, ...]
) -> Array:
    """Draws with mean zero, or for the Cauchy distribution median zero."""
    if name == "beta":
        return source.beta(shape[0], shape[1], size) - shape[0] / sum(shape)
    if name == "gamma":
        return source.gamma(shape[0], 1, size) - shape[0]
    if name == "lognormal":
        return source.lognormal(0, shape[0], size) - np.exp(shape[0] ** 2 / 2)
    return source.standard_cauchy(size)


@dataclass(frozen=True)
class Truth:
    """Returns α + u_t, where u_t is built from i.i.d. errors w_t. B and J play no part, so J = I.

    Args:
        errors: A family with fixed parameters, or "beta", "gamma", "lognormal" or "cauchy". These are
            "beta(2, 3)", "gamma(2)" and "lognormal(1)", with σ = 1, unless written with other shapes.
        ar: (ρ₁, ρ₂, …), for u_t = ρ₁u_(t−1) + ρ₂u_(t−2) + … + w_t, started from zero.
        garch: (δ₁, δ₂), for w_t·√h_t in place of w_t, with h_t = 1 + (δ₁w²_(t−1) + δ₂)·h_(t−1) and h_1 = 1.
        alpha: The intercept, in units of w.
        equations: How many of the first equations have `ar`, `garch` and `alpha`. By default all.
    """

    errors: Family | str = field(default_factory=Normal)
    _: KW_ONLY
    ar: Sequence[float] = ()
    garch: Sequence[float] = ()
    alpha: float = 0.0
    equations: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.errors, Family):
            if self.errors.varying:
                raise InputError(
                    f"A truth is one distribution, but {self.errors!r} has a grid. Fix its parameters."
                )
        else:
            _name_and_shape(self.errors)
        for name in ("ar", "garch"):
            object.__setattr__(self, name, _numbers(name, getattr(self, name)))
        if len(alpha := _numbers("alpha", self.alpha)) != 1:
            raise InputError("alpha takes one number. Give a truth for each value.")
        object.__setattr__(self, "alpha", alpha[0])
        if (np.abs(np.roots([1, *(-rho for rho in self.ar)])) > 1 + 1e-9).any():
            raise InputError(f"ar = {self.ar} is explosive. Give smaller coefficients.")
        if len(self.garch) > 2 or min(self.garch, default=0) < 0 or sum(self.garch) > 1:
            raise InputError(
                f"garch = {self.garch} is out of range. Give δ₁ ≥ 0 and δ₂ ≥ 0, with a sum up to 1."
            )
        if self.equations is not None and (
            not isinstance(self.equations, numbers.Integral) or self.equations < 0
        ):
            raise InputError(f"equations = {self.equations!r} is out of range. Give a whole number from 0.")

    def __str__(self) -> str:
        dependence = {"AR": self.ar, "GARCH": self.garch}
        effects = [f"{name} {'/'.join(map(show, values))}" for name, values in dependence.items() if values]
        if self.alpha:
            effects.append(f"alpha {show(self.alpha)}")
        where = f" in {counted(self.equations, 'equation')}" if effects and self.equations is not None else ""
        if isinstance(self.errors, str):
            name, shape = _name_and_shape(self.errors)
            errors = f"{name}({', '.join(map(show, shape))})" if shape else "Cauchy"
        else:
            errors = self.errors.phrase
        return ", ".join([errors, *effects]) + where

    def coordinates(self) -> dict[str, object]:
        """All that sets this truth apart from another, by the name that an axis would have."""
        if isinstance(self.errors, str):
            name, shape = _name_and_shape(self.errors)
            errors: dict[str, object] = {f"shape {number}": value for number, value in enumerate(shape, 1)}
        else:
            name, pairs = self.errors.name, zip(self.errors.parameters, self.errors.points()[0], strict=True)
            errors = {parameter.label: value for parameter, value in pairs}
        ar = {f"AR coefficient {lag}": value for lag, value in enumerate(self.ar, 1)}
        garch = dict(zip(("GARCH δ₁", "GARCH δ₂"), self.garch, strict=False))
        return {
            "errors": name,
            **errors,
            **ar,
            **garch,
            "alpha": self.alpha,
            "equations affected": self.equations,
        }

    def draw(self, stream: Stream, source: np.random.Generator, count: int) -> Array:
        """The returns of the stream's `count` replications, shaped (count, T, n)."""
        shape = (count, stream.nobs, stream.nseries)
        if isinstance(self.errors, str):
            returns = _centred(*_name_and_shape(self.errors), source, shape)
        else:
            [draws] = self.errors.draws(stream, self.errors.points())
            returns = draws.errors(0).transpose(0, 3, 2, 1).reshape(shape).copy()
        affected = returns[:, :, : self.equations]
        with np.errstate(over="ignore", invalid="ignore"):
            if self.garch:
                growth = self.garch[0] * affected**2 + sum(self.garch[1:])
                variance = np.ones_like(affected[:, 0])
                for t in range(1, stream.nobs):
                    variance = 1 + growth[:, t - 1] * variance
                    affected[:, t] *= np.sqrt(variance)
            for t in range(1, stream.nobs if self.ar else 0):
                for lag, rho in enumerate(self.ar[:t], 1):
                    affected[:, t] += rho * affected[:, t - lag]
        if not (np.abs(returns) < 1e70).all():
            raise InputError(
                f"The variance of {self} explodes. Give smaller GARCH coefficients or lighter tails."
            )
        affected += self.alpha
        return returns


def _numbers(name: str, given: object) -> tuple[float, ...]:
    try:
        values = np.atleast_1d(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if values.ndim != 1 or not np.isfinite(values).all():
        raise InputError(f"{name} = {given!r} is out of range. Give finite numbers.")
    return tuple(values.tolist())


def alphas_for_a_curve(nobs: int, equations: int) -> list[float]:
    """Return four alphas, in units of the errors, over which the power of GRS rises from its size to near 1.

    Its non-centrality is about T·n·α², and 8 + 7√n is where it all but always rejects at the 5% level.
    """
    largest = math.sqrt((8 + 7 * math.sqrt(equations)) / (nobs * equations))
    step = float(f"{largest / 3:.2g}")
    return [round(number * step, 12) for number in range(4)]

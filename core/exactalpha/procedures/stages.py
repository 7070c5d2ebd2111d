"""What tests of coefficients and diagnostics share: a p-value at a fixed law, on a grid or on a set."""

from dataclasses import dataclass
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.families import Family
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.inversion import Inversion, invert
from exactalpha.procedures.result import checked_level, checked_name, exactness_notes, remarks
from exactalpha.statistics.catalog import FIRST_STAGE, FIT

METHODS = ("mc", "mmc", "csmmc")
NO_FIT_TEST = (
    "With so few dates there is no fit test, and so no confidence set. Add a date or drop a portfolio to "
    "get one; the mmc p-value needs none."
)


@dataclass(frozen=True)
class Stages:
    level: float  # α
    fit_level: float  # α₁
    first: str  # the fit test that gives the set

    @classmethod
    def checked(cls, level: float, fit_level: float | None, first: str = FIRST_STAGE) -> "Stages":
        level = checked_level("level", level)
        fit_level = checked_level("fit_level", level / 2 if fit_level is None else fit_level, below=level)
        return cls(level, fit_level, checked_name(first, FIT))

    @property
    def cutoffs(self) -> tuple[float, ...]:
        return tuple(map(self.cutoff, METHODS))

    def set_level(self, method: str) -> float:
        """A fixed law spends no part of α on a set, so its fit is judged at α, as `fit_test` would."""
        return self.level if method == "mc" else self.fit_level

    def cutoff(self, method: str) -> float:
        return round(self.level - self.fit_level, 12) if method == "csmmc" else self.level


def methods_for(group: str, family: Family) -> list[str]:
    return ["mc"] if not family.varying else ["mmc"] if group == FIT else ["mmc", "csmmc"]


def check_method(method: str | None, family: Family) -> None:
    if method not in (None, *METHODS):
        raise InputError(f"Unknown method {method!r}. Choose from {listing(METHODS)}.")
    if method == "mc" and family.varying:
        raise InputError("The mc method needs fixed parameters. Fix them, or choose mmc or csmmc.")


def second_stage(
    test: str,
    sample: Sample,
    sweep: Sweep,
    method: str | None,
    stages: Stages,
    cautions: list[str],
    progress: Progress | None,
) -> dict[str, Any]:
    """The fields of a `Result`, but for the statistic."""
    family, simulation = sweep.family, sweep.simulation
    method = method or ("mc" if not family.varying else "csmmc" if sweep.has_fit_test else "mmc")
    two_stage, cutoff = method == "csmmc", stages.cutoff(method)
    if two_stage and not sweep.has_fit_test:
        raise InputError(NO_FIT_TEST)
    inexact = exactness_notes([cutoff, stages.fit_level] if two_stage else [cutoff], simulation.replications)

    inversion = invert(sweep, stages.first, stages.set_level(method), progress)
    candidates = inversion.members if two_stage else list(inversion.outcomes)
    best = inversion.highest(candidates, lambda outcome: outcome.p_value[test]) if candidates else None
    fit_notes = _fit_notes(inversion) if sweep.has_fit_test else [NO_FIT_TEST]
    used = [test, stages.first] if two_stage else [test]
    return {
        "test": test,
        "sample": sample,
        "family": family,
        "method": method,
        "p_value": None if best is None else inversion.outcomes[best].p_value[test],
        "cutoff": cutoff,
        "sup_at": None if best is None else dict(zip(family.names, best, strict=True)),
        "confidence_set": inversion.confidence_set if sweep.has_fit_test else None,
        "surface": inversion.surface(p_value=test, fit_p_value=stages.first),
        "level": stages.level,
        "replications": simulation.replications,
        "seed": simulation.seed,
        "notes": (*cautions, *inexact, *fit_notes, *remarks(family, used)),
    }


def _fit_notes(inversion: Inversion) -> list[str]:
    if inversion.family.varying:
        return inversion.notes()
    if inversion.members:
        return []
    return [
        f"The fit test rejects {inversion.family.phrase} errors at the {100 * inversion.level:g}% level, so "
        "a p-value that assumes them may mislead."
    ]

"""The choices of the Size and power page, and the experiment that they describe."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from exactalpha import InputError, PowerResult, Sample, Truth, size_and_power
from exactalpha.errors import listing
from exactalpha.experiments.designs import checked_design
from exactalpha.experiments.truths import OTHER_LAWS
from exactalpha.families import FAMILIES, Family
from exactalpha.families.parameters import Parameter
from exactalpha.procedures.result import checked_tests
from exactalpha.study.running import grid_forecast
from pages.ui.workspace.settings import Settings, chosen_family

OWN = "own"
LAWS = {name: kind.title[0].upper() + kind.title[1:] for name, kind in FAMILIES.items()}
LAWS |= {name: name.capitalize() for name in OTHER_LAWS}
DEPENDENCE = {"": "None", "ar": "AR", "garch": "GARCH"}
_EFFECTS = {
    "ar": [
        Parameter("rho_1", "ρ₁", "first lag", -2, 2, "0.5"),
        Parameter("rho_2", "ρ₂", "second lag", -1, 1, "0"),
    ],
    "garch": [
        Parameter("delta_1", "δ₁", "last shock", 0, 1, "0.4"),
        Parameter("delta_2", "δ₂", "last variance", 0, 1, "0.5"),
    ],
}
_ALPHA = Parameter("alpha", "Alpha", "in units of the errors", -100, 100, "0")
_FIRST_VALUES = {
    "kappa": "5",
    "pi": "0.5",
    "omega": "2",
    "alpha_s": "1.8",
    "beta_s": "0",
    "alpha": "0, 0.1, 0.2, 0.3",
}
_MOST_TRUTHS = 25


@dataclass
class Experiment:
    design: str = OWN
    period: str = ""
    law: str = "normal"
    dependence: str = ""
    equations: int | None = None
    values: dict[str, str] = field(default_factory=dict)  # by parameter; one may hold several
    tests: list[str] = field(default_factory=lambda: ["efficiency"])
    family: str = "Normal"
    grids: dict[str, str] = field(default_factory=lambda: dict(_FIRST_VALUES))
    trials: int = 500
    replications: int = 199

    def parameters(self) -> list[Parameter]:
        """Those of the truth."""
        own = FAMILIES[self.law].parameters if self.law in FAMILIES else ()
        found = [*own, *_EFFECTS.get(self.dependence, []), _ALPHA]
        for parameter in found:
            self.values.setdefault(parameter.name, _FIRST_VALUES.get(parameter.name, parameter.default))
        return found

    def truths(self) -> list[Truth]:
        parameters = self.parameters()
        if blank := [p.symbol for p in parameters if not self.values[p.name].strip() and p is not _ALPHA]:
            raise InputError(f"The truth needs a value for {blank[0]}. Enter one.")
        axes = {p.name: p.axis(self.values[p.name].strip() or None) for p in parameters}
        varying = [name for name, axis in axes.items() if len(axis) > 1] or [_ALPHA.name]
        if len(varying) > 1:
            several = listing(p.symbol for p in parameters if p.name in varying)
            raise InputError(f"{several} each have several values. A power curve runs over one field only.")
        if len(axes[varying[0]]) > _MOST_TRUTHS:
            raise InputError(f"A power curve has at most {_MOST_TRUTHS} points. Give fewer values.")
        fixed = {name: axis[0] for name, axis in axes.items()}
        return [self._truth(fixed | {varying[0]: value}) for value in axes[varying[0]]]

    def _truth(self, values: dict[str, float]) -> Truth:
        kind = FAMILIES.get(self.law)
        errors: Family | str = kind(*(values[p.name] for p in kind.parameters)) if kind else self.law
        effects: dict[str, Any] = (
            {self.dependence: [values[p.name] for p in _EFFECTS[self.dependence]]} if self.dependence else {}
        )
        return Truth(errors, alpha=values[_ALPHA.name], equations=self.equations, **effects)

    def assumed(self) -> Family:
        return chosen_family(self.family, self.grids)

    def forecast(self, design: Sample | str, lags: int) -> float:
        shape, tests = checked_design(design, None).shape, checked_tests(self.tests)
        return grid_forecast(self.assumed(), tests, shape, self.replications, lags, self.trials)

    def prepare(self, design: Sample | str, settings: Settings) -> Callable[..., PowerResult]:
        if not self.tests:
            raise InputError("No test is chosen. Pick at least one.")
        options = {
            name: getattr(settings, name) for name in ("level", "fit_level", "first_stage", "lags", "seed")
        }
        options |= {"tests": list(self.tests), "trials": self.trials, "replications": self.replications}
        return functools.partial(size_and_power, design, self.truths(), family=self.assumed(), **options)

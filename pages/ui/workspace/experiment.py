"""The choices of the Size and power page, and the experiment that they describe."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from exactalpha import Family, InputError, Parameter, PowerResult, Sample, Truth, size_and_power
from exactalpha.errors import check_choice, listing
from exactalpha.face.catalog import (
    DESIGNS,
    FAMILIES,
    FAMILY_CHOICES,
    FIRST_STAGE,
    OPTION_LABELS,
    PARAMETERS,
    capitalized,
    checked_design,
    checked_tests,
    grid_methods,
    idle_options,
)
from exactalpha.face.engine import (
    MAX_TRIALS,
    OTHER_ERRORS,
    Settings,
    Simulation,
    alphas_for_a_curve,
    check_types,
    exact_and_usual_methods,
    grid_forecast,
    require_whole,
)
from pages.ui.workspace.jobs import scheduler

OWN = "own"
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
_FIRST_ALPHAS = "0, 0.1, 0.2, 0.3"
_MOST_TRUTHS = 25


def error_choices() -> dict[str, str]:
    """Return the distributions that a truth can have, with their labels."""
    families = {name: capitalized(kind.title) for name, kind in FAMILIES.items()}
    return families | {name: name.capitalize() for name in OTHER_ERRORS}


def _first_value(parameter: Parameter) -> str:
    return f"{parameter.starting_value():g}"


@dataclass
class Experiment:
    """A saved study holds these names and values, so a new one needs a default."""

    design: str = OWN
    period: str = ""
    law: str = "normal"
    dependence: str = ""
    equations: int | None = None
    # By parameter; one may hold several.
    values: dict[str, str] = field(default_factory=lambda: {_ALPHA.name: _FIRST_ALPHAS})
    tests: list[str] = field(default_factory=lambda: ["efficiency"])
    family: str = "normal"
    grids: dict[str, str] = field(
        default_factory=lambda: {name: _first_value(parameter) for name, parameter in PARAMETERS.items()}
    )
    trials: int = 500
    replications: int = 199
    suggested_alphas: str = _FIRST_ALPHAS

    def suit_alphas_to(self, design: Sample | str) -> None:
        """Give a power curve that is neither flat nor full, unless the user has typed other alphas."""
        nobs, nseries = checked_design(design, None).shape
        if self.values.get(_ALPHA.name) == self.suggested_alphas and min(nobs, nseries):
            alphas = alphas_for_a_curve(nobs, self.equations or nseries)
            self.values[_ALPHA.name] = self.suggested_alphas = ", ".join(f"{alpha:g}" for alpha in alphas)

    def check(self) -> None:
        """Raise `ValueError` for a choice that the page's fields could not show."""
        check_types(self)
        choices = {
            "design": [OWN, *DESIGNS],
            "law": error_choices(),
            "dependence": DEPENDENCE,
            "family": FAMILY_CHOICES,
        }
        for name, offered in choices.items():
            check_choice(name, getattr(self, name), offered)
        require_whole("trials", self.trials, 1, MAX_TRIALS)
        require_whole("equations", self.equations or 0, 0, 2**53)
        Simulation(self.replications)
        if self.tests:
            checked_tests(self.tests)

    def parameters(self) -> list[Parameter]:
        """Return the parameters of the truth."""
        of_errors = FAMILIES[self.law].parameters if self.law in FAMILIES else ()
        parameters = [*of_errors, *_EFFECTS.get(self.dependence, []), _ALPHA]
        for parameter in parameters:
            self.values.setdefault(parameter.name, _first_value(parameter))
        return parameters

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
        return FAMILY_CHOICES[self.family].family(self.grids)

    def forecast(self, design: Sample | str, settings: Settings) -> float:
        options = replace(settings.checked(), methods=tuple(method.name for method in grid_methods()))
        tests = checked_tests(self.tests)
        return grid_forecast(
            self.assumed(), tests, checked_design(design, None), options, self.replications, self.trials
        )

    def prepare(self, design: Sample | str, settings: Settings) -> Callable[..., PowerResult]:
        if not self.tests:
            raise InputError("No test is chosen. Pick at least one.")
        # The settings serve the study too, so they may include some that these tests do not use.
        idle = [
            option.name for option in idle_options(checked_tests(self.tests), settings.checked(), FIRST_STAGE)
        ]
        options = {name: getattr(settings, name) for name in (*OPTION_LABELS, "seed") if name not in idle}
        options |= {"tests": list(self.tests), "trials": self.trials, "replications": self.replications}
        options["methods"] = exact_and_usual_methods(checked_design(design, None))
        options["scheduler"] = scheduler()
        return functools.partial(size_and_power, design, self.truths(), family=self.assumed(), **options)

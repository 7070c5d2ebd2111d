"""The sidebar's settings, and the library objects that they stand for."""

import numbers
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from exactalpha import InputError, Sample, Study
from exactalpha.data.names import split_names
from exactalpha.data.subperiods import subperiods
from exactalpha.data.tables.table import UNDATED
from exactalpha.families import FAMILIES, PARAMETERS, Family, Stable
from exactalpha.procedures.diagnostics import DEFAULT_LAGS
from exactalpha.report.text.provenance import excluded_dates
from exactalpha.statistics.catalog import FIRST_STAGE, GROUPS, SIGN_FLIP, SPANNING
from exactalpha.study.results import SETTINGS, plan_study
from pages.ui.data_input.inputs import Inputs

TEST_CHOICES = (*GROUPS, SIGN_FLIP, SPANNING)
WINDOWS, ROLLING, RANGE, WHOLE = "Fixed windows", "Rolling windows", "One date range", "Whole sample"
EXAMPLE_RANGE = ("1976-01", "1995-12")  # four windows, so that the first run is short

# What the user can pick: every family, and the stable one also with its skewness held at zero.
_VARIANTS: list[tuple[type[Family], dict[str, str]]] = [(kind, {}) for kind in FAMILIES.values()]
_VARIANTS.insert(_VARIANTS.index((Stable, {})), (Stable, {"beta_s": "0"}))


def _family(kind: type[Family], grids: dict[str, str]) -> Family:
    return kind(*(grids.get(parameter.name, "").strip() or None for parameter in kind.parameters))


FAMILY_CHOICES = {_family(kind, fixed).label: (kind, fixed) for kind, fixed in _VARIANTS}


def chosen_family(label: str, grids: dict[str, str]) -> Family:
    kind, fixed = FAMILY_CHOICES[label]
    return _family(kind, grids | fixed)


@dataclass
class Settings:
    """A saved study holds these names and values, so a new one needs a default."""

    mode: str = WINDOWS
    start: str = EXAMPLE_RANGE[0]
    end: str = EXAMPLE_RANGE[1]
    window: int = 60
    step: int = 12
    exclude_january: bool = False
    exclude: str = ""
    families: list[str] = field(default_factory=lambda: ["Normal", "Student t", "Symmetric stable", "Stable"])
    grids: dict[str, str] = field(default_factory=lambda: dict.fromkeys(PARAMETERS, ""))  # blank: the default
    tests: list[str] = field(default_factory=lambda: [*GROUPS, SIGN_FLIP])
    drop: list[str] = field(default_factory=list)
    models: list[str] = field(default_factory=list)  # presets to compare
    custom: list[str] = field(default_factory=list)  # the factors of one more model
    first_stage: str = FIRST_STAGE
    lags: int = DEFAULT_LAGS
    level: float = 0.05
    fit_level: float | None = None
    replications: int = 999
    seed: int = 1

    def forget_example_range(self) -> None:
        if (self.start, self.end) == EXAMPLE_RANGE:
            self.start = self.end = ""

    def periods(self, sample: Sample) -> list[Sample]:
        bounded = self.mode != WHOLE
        return subperiods(
            sample,
            start=self.start.strip() or None if bounded else None,
            end=self.end.strip() or None if bounded else None,
            window=self.window if self.mode in (WINDOWS, ROLLING) else None,
            step=self.step if self.mode == ROLLING else None,
            exclude=split_names(self.exclude),
            exclude_january=self.exclude_january,
        )

    def chosen_families(self) -> list[Family]:
        return [chosen_family(label, self.grids) for label in FAMILY_CHOICES if label in self.families]

    def plan(self, inputs: Inputs) -> Study:
        sample = inputs.sample()
        if sample.factors.shape[1] == 0:
            raise InputError("No factors are chosen. Upload a factor file, or pick the factors below.")
        periods, families = self.periods(sample), self.chosen_families()
        if not families:
            raise InputError("No error family is chosen. Pick at least one below.")
        if not self.tests:
            raise InputError("No test is chosen. Pick at least one below.")
        presets, columns = inputs.presets(), inputs.possible_factors()
        models = {name: presets[name] for name in self.models if name in presets}
        if custom := [name for name in self.custom if name in columns]:
            models[" + ".join(custom)] = custom
        return plan_study(
            periods,
            families,
            self.tests,
            drop=[name for name in self.drop if name in sample.factors.columns],
            models={name: inputs.sample_with(factors) for name, factors in models.items()} or None,
            **{name: getattr(self, name) for name in SETTINGS},
        )

    @classmethod
    def behind(cls, study: Study, inputs: Inputs) -> "Settings":
        """The settings that come nearest to a study made without the app."""
        settings = cls(
            **{name: getattr(study, name) for name in SETTINGS}, families=[], drop=list(study.drop)
        )
        settings.tests = [name for name in TEST_CHOICES if name in (*study.groups, *study.tests)] or [
            "efficiency"
        ]
        for family in study.families:
            grids = {
                name: "" if is_default else ",".join(f"{value:.15g}" for value in axis)
                for name, axis, is_default in zip(family.names, family.axes, family.is_default, strict=True)
            }
            label, fixed = next(
                (label, fixed)
                for label, (kind, fixed) in FAMILY_CHOICES.items()
                if kind is type(family) and fixed.items() <= grids.items()
            )
            settings.families += [label] * (label not in settings.families)
            settings.grids |= {name: text for name, text in grids.items() if name not in fixed}
        presets = inputs.presets()
        settings.models = [name for name in study.models if name in presets]
        others = [own for name, own in study.models.items() if name not in presets]
        settings.custom = list(others[0].periods[0].factors.columns) if others else []
        settings._take_periods(study)
        return settings

    def _take_periods(self, study: Study) -> None:
        first, last = study.periods[0], study.periods[-1]
        self.exclude_january, dates = excluded_dates(study)
        self.start, self.end, self.exclude = first.start, last.end, ", ".join(dates)
        self.mode = RANGE if first is last else ROLLING if study.overlaps else WINDOWS
        if first is not last:
            self.window = max(_months(own.dates[0], own.dates[-1]) + 1 for own in study.periods)
            self.step = max(1, _months(first.dates[0], study.periods[1].dates[0]))
            if self.mode == WINDOWS and first.frequency != UNDATED:  # the first window may have begun earlier
                self.start = str(study.periods[1].dates[0].asfreq("M") - self.window)


def _months(first: Any, last: Any) -> int:
    """From one date to another or, for undated data, from one row to another."""
    if isinstance(first, pd.Period):
        return 12 * (last.year - first.year) + last.month - first.month
    return int(last - first) if isinstance(first, numbers.Integral) else 0

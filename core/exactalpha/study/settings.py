"""What a user chooses for a study, in plain values. The sidebar and the command line's flags both fill it."""

import numbers
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from exactalpha.data.names import split_names
from exactalpha.data.sample import Sample
from exactalpha.data.subperiods import excluded_dates, is_short, subperiods
from exactalpha.data.tables.table import UNDATED
from exactalpha.errors import InputError, listing
from exactalpha.families import Family
from exactalpha.families.parameters import Parameter
from exactalpha.families.registry import FAMILIES, FAMILY_CHOICES, Choice
from exactalpha.procedures.base.options import SharedOptions
from exactalpha.procedures.base.registry import EFFICIENCY, TESTS, choices
from exactalpha.study.analyses import ANALYSES, PAPERS, Analysis
from exactalpha.study.planning import plan_study
from exactalpha.study.results import Study

WINDOWS, ROLLING, RANGE, WHOLE = MODES = ("windows", "rolling", "range", "whole")


@dataclass
class Settings(SharedOptions):
    """A saved study holds these names and values, so a new one needs a default. Blank text means none."""

    mode: str = RANGE  # which of the next four count
    start: str = ""
    end: str = ""
    window: int | None = 60
    step: int | None = 12
    exclude_january: bool = False
    exclude: str = ""  # dates, separated by commas
    families: list[str] = field(default_factory=lambda: list(FAMILIES))
    grids: dict[str, str] = field(default_factory=dict)  # by parameter; if absent or blank, the default
    tests: list[str] = field(default_factory=lambda: [EFFICIENCY])
    drop: list[str] = field(default_factory=list, kw_only=True)
    models: list[str] = field(default_factory=list)  # presets to compare
    custom: list[str] = field(default_factory=list)  # the factors of one more model
    replications: int = 999
    seed: int = 1
    methods: list[str] = field(default_factory=list, kw_only=True)  # if none, those of the analysis
    analysis: str = PAPERS.name
    with_whole: bool = False  # the whole range is tested too, before its windows
    with_remainder: bool = True  # a first or last window is tested even if it is far shorter than the others

    @property
    def definition(self) -> Analysis:
        return ANALYSES[self.analysis]

    def for_analysis(self, analysis: Analysis) -> "Settings":
        """Return the settings with the families, tests and first stage that an analysis has by default."""
        return replace(
            self,
            analysis=analysis.name,
            families=list(analysis.families or FAMILIES),
            tests=list(analysis.tests),
            first_stage=analysis.first_stage,
            methods=[],
        )

    def periods(self, sample: Sample) -> list[Sample]:
        windows = self._cut(sample)
        if len(windows) == 1:
            return windows
        left_out = [] if self.with_remainder else _remainders(windows)
        kept = [window for window in windows if window not in left_out]
        return [*replace(self, mode=RANGE)._cut(sample), *kept] if self.with_whole else kept

    def rolling_windows(self, sample: Sample) -> tuple[int, int] | None:
        """Return the months in a window and in a step of rolling windows that suit the range, if any do.

        They are the chosen ones if two such windows fit, and otherwise windows of half the range. A window
        needs enough dates for GRS.
        """
        [whole] = replace(self, mode=RANGE)._cut(sample)
        months = _months(whole.dates[0], whole.dates[-1]) + 1
        window, step = self.window or 60, self.step or 12
        if window + step > months:
            window, step = months // 2, max(1, months // 12)
        needed = whole.returns.shape[1] + whole.factors.shape[1] + 2
        return (window, step) if whole.nobs * window >= needed * months else None

    def remainders(self, sample: Sample) -> list[Sample]:
        return _remainders(self._cut(sample))

    def _cut(self, sample: Sample) -> list[Sample]:
        start, end = ("", "") if self.mode == WHOLE else (self.start.strip(), self.end.strip())
        return subperiods(
            sample,
            start=start or None,
            end=end or None,
            window=self.window if self.mode in (WINDOWS, ROLLING) else None,
            step=self.step if self.mode == ROLLING else None,
            exclude=split_names(self.exclude),
            exclude_january=self.exclude_january,
        )

    def choices(self) -> list[Choice]:
        if unknown := [name for name in self.families if name.lower() not in FAMILY_CHOICES]:
            raise InputError(f"There is no family named {listing(unknown)}. Choose from {listing(FAMILIES)}.")
        return [FAMILY_CHOICES[name.lower()] for name in self.families]

    def free_parameters(self) -> list[Parameter]:
        """Return the parameters whose grids count."""
        return list(dict.fromkeys(parameter for choice in self.choices() for parameter in choice.free))

    def plan(self, sample: Sample, models: Mapping[str, Sample]) -> Study:
        """Plan the study. `models` has the sample of each model to compare."""
        periods, families = self.periods(sample), [choice.family(self.grids) for choice in self.choices()]
        return plan_study(
            periods, families, self.tests, models or None, self, self.replications, self.seed, self.definition
        )

    @classmethod
    def behind(cls, study: Study, presets: Collection[str]) -> "Settings":
        """Return the settings that come nearest to a study made without them."""
        asked = {name for test in study.further_tests for name in (test, TESTS[test].group)}
        tests = [name for name in choices() if name in asked]
        others = [model for name, model in study.models.items() if name not in presets]
        settings = cls(
            families=[],
            tests=tests or list(study.definition.tests),
            analysis=study.analysis,
            with_whole=study.whole is not None,
            models=[name for name in study.models if name in presets],
            custom=list(others[0].periods[0].factors.columns) if others else [],
            **study.arguments,
        )
        settings.drop = list(study.drop)
        settings.methods = [] if study.methods == study.definition.methods else list(study.methods)
        for family in study.families:
            settings._take_family(family)
        settings._take_periods(study)
        return settings

    def _take_family(self, family: Family) -> None:
        grids = {
            name: "" if is_default else ",".join(f"{value:.15g}" for value in axis)
            for name, axis, is_default in zip(family.names, family.axes, family.is_default, strict=True)
        }
        name, choice = next(
            (name, choice)
            for name, choice in FAMILY_CHOICES.items()
            if choice.kind is type(family) and choice.fixed.items() <= grids.items()
        )
        if name not in self.families:
            self.families.append(name)
        self.grids |= {parameter.name: grids[parameter.name] for parameter in choice.free}

    def _take_periods(self, study: Study) -> None:
        windows = study.windows
        first, last = windows[0], windows[-1]
        self.exclude_january, dates = excluded_dates(study.periods)
        self.start, self.end, self.exclude = first.start, last.end, ", ".join(dates)
        if first is last:
            self.mode = RANGE
            return
        second = windows[1]
        self.mode = ROLLING if study.overlaps else WINDOWS
        self.window = max(_months(period.dates[0], period.dates[-1]) + 1 for period in windows)
        self.step = max(1, _months(first.dates[0], second.dates[0]))
        if self.mode == WINDOWS and first.frequency != UNDATED:  # the first window may have begun earlier
            self.start = str(second.dates[0].asfreq("M") - self.window)


def _remainders(windows: Sequence[Sample]) -> list[Sample]:
    return [window for window in dict.fromkeys([windows[0], windows[-1]]) if is_short(window, windows)]


def _months(first: Any, last: Any) -> int:
    """Count the months from one date to another or, for undated data, the rows."""
    if isinstance(first, pd.Period):
        return 12 * (last.year - first.year) + last.month - first.month
    return int(last - first) if isinstance(first, numbers.Integral) else 0

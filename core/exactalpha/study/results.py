"""Settings in, results out: the tests for every subperiod and family, for the app and the command line."""

import functools
import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from exactalpha._version import __version__
from exactalpha.data.assembly.models import model_periods
from exactalpha.data.names import as_names, find_factors
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.families import Family
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.simulate import Progress
from exactalpha.procedures.checks import is_too_wide, sample_to_test
from exactalpha.procedures.diagnostics import DEFAULT_LAGS, checked_lags
from exactalpha.procedures.entries import Entry
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.restrictions import named
from exactalpha.procedures.result import checked_family, checked_tests
from exactalpha.procedures.sign_flip import SignFlipResult
from exactalpha.procedures.stages import Stages
from exactalpha.statistics.catalog import DROP, EFFICIENCY, FIRST_STAGE, SIGN_FLIP, SPANNING, TESTS
from exactalpha.writing import write_files

if TYPE_CHECKING:
    from exactalpha.study.comparison import ModelComparison

SETTINGS = ("level", "fit_level", "first_stage", "lags", "replications", "seed")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study:
    """What `run_study` returns: the settings, and an entry for each subperiod, family, test and method."""

    periods: tuple[Sample, ...]
    families: tuple[Family, ...]
    tests: tuple[str, ...]
    level: float
    fit_level: float
    first_stage: str
    lags: int
    replications: int
    seed: int
    drop: tuple[str, ...] = ()
    models: Mapping[str, "Study"] = field(default_factory=dict)  # the efficiency test of each, by name
    entries: tuple[Entry, ...] = ()
    normality: tuple[NormalityResult, ...] = ()  # one for each subperiod, if any such test was asked for
    sign_flips: tuple[SignFlipResult, ...] = ()  # likewise
    version: str = __version__  # of the exactalpha that computed it

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(TESTS[test].group for test in self.tests))

    def tests_in(self, group: str) -> list[str]:
        return [test for test in self.tests if TESTS[test].group == group]

    @functools.cached_property
    def by_period(self) -> dict[Sample, list[Entry]]:
        found: dict[Sample, list[Entry]] = {period: [] for period in self.periods}
        for entry in self.entries:
            found[entry.period].append(entry)
        return found

    @functools.cached_property
    def fingerprint(self) -> str:
        """A digest of the dates, names and numbers that were tested."""
        parts = [period.fingerprint for study in (self, *self.models.values()) for period in study.periods]
        return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]

    @functools.cached_property
    def overlaps(self) -> bool:
        """Whether some subperiods share a date."""
        dates = self.periods[0].returns.index.append([period.returns.index for period in self.periods[1:]])
        return not dates.is_unique

    @property
    def comparison(self) -> "ModelComparison | None":
        """Of the `models`, if any were given."""
        from exactalpha.study.comparison import ModelComparison

        return ModelComparison(self.models) if self.models else None

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tidy tables that the command line writes, by name: results, surfaces, confidence_sets, …"""
        from exactalpha.report.tables.tidy import TABLES

        return {name: make(self) for name, make in TABLES.items()}

    def write_csv(self, folder: str | os.PathLike) -> list[Path]:
        """Write each of `tables()` to `folder`, and return the paths."""
        from exactalpha.report.export.csv_files import csv_files

        return write_files(csv_files(self), Path(folder))

    def export(self, path: str | os.PathLike) -> Path:
        """Write the report that the name's ending stands for: .html, .xlsx, .tex, .zip (of CSV) or .py."""
        from exactalpha.report.export.formats import export

        return export(self, Path(path))

    def save(self, path: str | os.PathLike) -> Path:
        """Write the data, settings and results to one file, for `open_study`. It contains the returns."""
        from exactalpha.study.storage.archive import save

        return save(self, Path(path))

    def __repr__(self) -> str:
        families = listing(family.phrase for family in self.families)
        return f"<Study of {listing(self.groups)} in {len(self.periods)} subperiod(s), under {families}>"


def run_study(
    periods: Sample | Iterable[Sample],
    *,
    families: Iterable[Family],
    tests: Iterable[str] = (EFFICIENCY,),
    drop: str | Iterable[str] = (),
    models: Any = None,
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = FIRST_STAGE,
    lags: int = DEFAULT_LAGS,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Study:
    """Run `tests` on each period under each family.

    A test that cannot be computed, in too short a period for instance, is reported with its reason while the
    others run. If none can be, that is an error.

    Args:
        tests: Groups ("efficiency", "fit", "diagnostics", "normality") or single tests, such as "spanning",
            "sign_flip" and "urzua".
        drop: Factors whose betas are tested to be zero, as the test "drop_factors".
        models: Sets of factors to test beside the periods' own, as for `compare_models`.

    The other options are those of `diagnostic_test`.
    """
    from exactalpha.study.running import complete

    settings: dict = dict(
        zip(SETTINGS, (level, fit_level, first_stage, lags, replications, seed), strict=True)
    )
    plan = plan_study(periods, families, tests, drop=drop, models=models, **settings)
    return complete(plan, workers=workers, cache=cache, scheduler=scheduler, progress=progress)


def plan_study(
    periods: Sample | Iterable[Sample],
    families: Iterable[Family],
    tests: Iterable[str],
    *,
    drop: str | Iterable[str],
    models: Any,
    level: float,
    fit_level: float | None,
    first_stage: str,
    lags: int,
    replications: int,
    seed: int,
) -> Study:
    """A study whose settings are checked, and which has no results yet."""
    periods, drop = _checked_periods(periods), as_names(drop)
    families = [families] if isinstance(families, Family | str) else families
    families = tuple(dict.fromkeys(map(checked_family, families)))
    if not families:
        raise InputError("There is nothing to run. Choose at least one error family.")
    names = [*as_names(tests), *[DROP] * bool(drop)]
    tests = checked_tests(names) if names or models is None else []
    if DROP in tests and not drop:
        raise InputError(f"{DROP} needs the factors to drop. Name them.")
    for test in {SPANNING, DROP}.intersection(tests):
        for period in periods:
            named(test, period, drop)
    if {"lr", SPANNING}.intersection(tests) or models is not None:
        for family in families:
            family.require_mean()
    stages, simulation = Stages.checked(level, fit_level, first_stage), Simulation(replications, seed)
    plan = Study(
        periods=periods,
        families=families,
        tests=tuple(tests),
        level=stages.level,
        fit_level=stages.fit_level,
        first_stage=stages.first,
        lags=checked_lags(lags),
        replications=int(simulation.replications),
        seed=int(simulation.seed),
    )
    compared = {} if models is None else model_periods(periods, models)
    is_wide = any(is_too_wide(period) for own in compared.values() for period in own)
    each = {
        name: replace(plan, periods=tuple(own), tests=("lr", *[SIGN_FLIP] * is_wide))
        for name, own in compared.items()
    }
    return replace(plan, drop=tuple(find_factors(drop, list(periods[0].factors.columns))), models=each)


def _checked_periods(given: Sample | Iterable[Sample]) -> tuple[Sample, ...]:
    periods = tuple(given) if isinstance(given, Iterable) else (given,)
    if not periods:
        raise InputError("There is nothing to run. Choose at least one subperiod.")
    if not all(isinstance(period, Sample) for period in periods):
        raise InputError("The periods must be samples, as made by load() and Sample.windows().")
    periods = tuple(map(sample_to_test, periods))
    if len({(period.start, period.end) for period in periods}) < len(periods):
        raise InputError(
            "Two periods have the same start and end, by which a study's tables tell periods apart. Run a "
            "study for each."
        )
    return periods

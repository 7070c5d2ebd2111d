"""Settings in, results out: the tests for every subperiod and family, for the app and the command line."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.families import Family
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.sweep import Progress, Sweep
from exactalpha.procedures.checks import check_sample, sample_to_test
from exactalpha.procedures.efficiency import assess_efficiency, checked_levels
from exactalpha.procedures.fit import assess_fit
from exactalpha.procedures.result import Result, checked_family, start_sweep

TESTS = ("efficiency", "fit")


@dataclass(frozen=True, eq=False)
class Entry:
    """One test of a study: its `result`, or else the `reason` that there is none."""

    period: Sample
    test: str  # "efficiency" or "fit"
    family: Family
    method: str
    result: Result | None = None
    reason: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """What `run_study` returns: the settings, and an entry for each subperiod, family, test and method."""

    periods: tuple[Sample, ...]
    families: tuple[Family, ...]
    tests: tuple[str, ...]
    level: float
    fit_level: float
    replications: int
    seed: int
    entries: tuple[Entry, ...]

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tidy tables that the command line writes, by name: results, surfaces, confidence_sets, …"""
        from exactalpha.report.tidy import TABLES

        return {name: make(self) for name, make in TABLES.items()}

    def write_csv(self, folder: str | os.PathLike) -> list[Path]:
        """Write each of `tables()` to `folder`, and return the paths."""
        from exactalpha.report.exports import write_tables

        return write_tables(self.tables(), Path(folder))

    def __repr__(self) -> str:
        families = listing(family.phrase for family in self.families)
        return f"<Study of {listing(self.tests)} in {len(self.periods)} subperiod(s), under {families}>"


def run_study(
    periods: Sample | Iterable[Sample],
    *,
    families: Iterable[Family],
    tests: Iterable[str] = ("efficiency",),
    level: float = 0.05,
    fit_level: float | None = None,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    progress: Progress | None = None,
) -> Study:
    """Run `tests` ("efficiency", "fit") on each period under each family.

    A period that cannot be tested, being too short for instance, is reported with its reason while the
    others run. If none can be, that is an error. The other options are those of `efficiency_test`.
    """
    periods = (periods,) if isinstance(periods, Sample) else tuple(periods)
    families = tuple(dict.fromkeys(map(checked_family, _several(families, Family))))
    tests = _checked_tests(_several(tests, str))
    if not periods or not families:
        raise InputError("There is nothing to run. Choose at least one subperiod and one error family.")
    if not all(isinstance(period, Sample) for period in periods):
        raise InputError("The periods must be samples, as made by load() and Sample.windows().")
    periods = tuple(map(sample_to_test, periods))
    if len({(period.start, period.end) for period in periods}) < len(periods):
        raise InputError(
            "Two periods have the same start and end, by which a study's tables tell periods apart. Run a "
            "study for each."
        )
    if "efficiency" in tests:
        for family in families:
            family.require_mean()
    levels = checked_levels(level, fit_level)
    simulation = Simulation(replications, seed, workers, cache)

    checks = [{test: _check(period, test) for test in tests} for period in periods]
    usable = [any(isinstance(check, list) for check in row.values()) for row in checks]
    if not any(usable):
        others = f" None of the other {len(periods) - 1} subperiods can be tested either."
        raise InputError(f"{checks[0][tests[0]]}{others if len(periods) > 1 else ''}")

    costs = [
        p.nobs * family.count_laws(family.points()) * ok
        for p, ok in zip(periods, usable, strict=True)
        for family in families
    ]
    reporters = _shares(costs, progress)
    entries: list[Entry] = []
    for period, row, ok in zip(periods, checks, usable, strict=True):
        for family in families:
            sweep = start_sweep(period, family, simulation) if ok else None
            entries += _entries(period, family, sweep, row, levels, next(reporters))
    return Study(periods, families, tests, *levels, replications, seed, tuple(entries))


def _several(given: Iterable, kind: type) -> list:
    return [given] if isinstance(given, kind | str) else list(given)


def _checked_tests(tests: list[str]) -> tuple[str, ...]:
    unknown = [test for test in tests if test not in TESTS]
    if unknown or not tests:
        problem = f"This version has no test named {listing(unknown)}" if unknown else "No test is chosen"
        raise InputError(f"{problem}. Choose from {listing(TESTS)}.")
    return tuple(test for test in TESTS if test in tests)


def _check(period: Sample, test: str) -> list[str] | InputError:
    try:
        return check_sample(period, test)
    except InputError as error:
        return error


def _shares(costs: list[int], progress: Progress | None) -> Iterator[Progress | None]:
    """For each piece of work, a reporter of its progress that tells `progress` the share of the whole."""

    def reporter(report: Callable[[float], None], before: int, cost: int, total: int) -> Progress:
        return lambda share: report((before + share * cost) / total)

    before, total = 0, sum(costs)
    for cost in costs:
        yield None if progress is None else reporter(progress, before, cost, total)
        before += cost


def _entries(
    period: Sample,
    family: Family,
    sweep: Sweep | None,
    checks: dict[str, list[str] | InputError],
    levels: tuple[float, float],
    progress: Progress | None,
) -> Iterator[Entry]:
    """All tests of one period and family. They share one sweep, so nothing is simulated twice."""
    for test, check in checks.items():
        methods = ["mc"] if not family.varying else ["mmc", "csmmc"] if test == "efficiency" else ["mmc"]
        for method in methods:
            if isinstance(check, InputError) or sweep is None:
                yield Entry(period, test, family, method, reason=str(check))
                continue
            try:
                result: Result = (
                    assess_efficiency(period, sweep, method, levels, check, progress)
                    if test == "efficiency"
                    else assess_fit(period, sweep, levels[0], check, progress)
                )
            except InputError as error:
                yield Entry(period, test, family, method, reason=str(error))
            else:
                yield Entry(period, test, family, method, result)

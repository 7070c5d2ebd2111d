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
from exactalpha.procedures.checks import check_sample, lag_problem, sample_to_test
from exactalpha.procedures.diagnostics import DEFAULT_LAGS, assess_diagnostic, checked_lags
from exactalpha.procedures.efficiency import assess_efficiency
from exactalpha.procedures.fit import assess_fit
from exactalpha.procedures.normality import NormalityResult, assess_normality
from exactalpha.procedures.result import Result, checked_family, checked_tests, start_sweep
from exactalpha.procedures.stages import Stages, methods_for
from exactalpha.statistics.catalog import DIAGNOSTICS, EFFICIENCY, FIRST_STAGE, FIT, NORMALITY, TESTS

Check = list[str] | InputError  # the cautions of a test that can be computed, or why it cannot


@dataclass(frozen=True, eq=False)
class Entry:
    """One joint test of a study: its `result`, or else the `reason` that there is none."""

    period: Sample
    test: str
    family: Family
    method: str
    result: Result | None = None
    reason: str = ""

    @property
    def group(self) -> str:
        return TESTS[self.test].group


@dataclass(frozen=True, eq=False, repr=False)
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
    entries: tuple[Entry, ...]
    normality: tuple[NormalityResult, ...]  # one for each subperiod, if any such test was asked for

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(TESTS[test].group for test in self.tests))

    def tests_in(self, group: str) -> list[str]:
        return [test for test in self.tests if TESTS[test].group == group]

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
        return f"<Study of {listing(self.groups)} in {len(self.periods)} subperiod(s), under {families}>"


def run_study(
    periods: Sample | Iterable[Sample],
    *,
    families: Iterable[Family],
    tests: Iterable[str] = (EFFICIENCY,),
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = FIRST_STAGE,
    lags: int = DEFAULT_LAGS,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    progress: Progress | None = None,
) -> Study:
    """Run `tests` on each period under each family.

    `tests` names groups ("efficiency", "fit", "diagnostics", "normality") or single tests. One that cannot be
    computed, in too short a period for instance, is reported with its reason while the others run. If none
    can be, that is an error. The other options are those of `diagnostic_test`.
    """
    periods = (periods,) if isinstance(periods, Sample) else tuple(periods)
    families = tuple(
        dict.fromkeys(map(checked_family, [families] if isinstance(families, Family | str) else families))
    )
    tests = checked_tests(tests)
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
    if "lr" in tests:
        for family in families:
            family.require_mean()
    stages, lags = Stages.checked(level, fit_level, first_stage), checked_lags(lags)
    simulation = Simulation(replications, seed, workers, cache)

    singles = [test for test in tests if TESTS[test].group == NORMALITY]
    normality = [assess_normality(singles, period, stages.level, simulation) for period in periods if singles]
    checks = [_checks(period, [test for test in tests if test not in singles], lags) for period in periods]
    usable = [[test for test, check in row.items() if isinstance(check, list)] for row in checks]
    if not any(usable) and all(result.table["reason"].all() for result in normality):
        reason = next(iter(checks[0].values()), None) or normality[0].table["reason"].iloc[0]
        others = f" None of the other {len(periods) - 1} subperiods can be tested either."
        raise InputError(f"{reason}{others if len(periods) > 1 else ''}")

    laws = [family.count_laws(family.points()) for family in families]
    costs = [p.nobs * count * bool(own) for p, own in zip(periods, usable, strict=True) for count in laws]
    reporters = _shares(costs, progress)
    entries: list[Entry] = []
    for period, row, own in zip(periods, checks, usable, strict=True):
        for family in families:
            # Only the efficiency test and the diagnostics have a first stage.
            first = [stages.first] * any(TESTS[test].group != FIT for test in own)
            sweep = start_sweep(period, family, simulation, own + first, lags) if own else None
            entries += _entries(period, family, sweep, row, stages, next(reporters))
    settings = (stages.level, stages.fit_level, stages.first, lags, replications, seed)
    return Study(periods, families, tuple(tests), *settings, tuple(entries), tuple(normality))


def _checks(period: Sample, tests: list[str], lags: int) -> dict[str, Check]:
    by_group: dict[str, Check] = {}
    for group in {TESTS[test].group for test in tests}:
        try:
            by_group[group] = check_sample(period, group)
        except InputError as error:
            by_group[group] = error
    checks = {test: by_group[TESTS[test].group] for test in tests}
    for test, check in checks.items():
        if (
            TESTS[test].group == DIAGNOSTICS
            and isinstance(check, list)
            and (problem := lag_problem(test, period.factors.to_numpy(float), period.returns.shape[1], lags))
        ):
            checks[test] = InputError(problem)
    return checks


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
    checks: dict[str, Check],
    stages: Stages,
    progress: Progress | None,
) -> Iterator[Entry]:
    """All joint tests of one period and family. They share one sweep, so nothing is simulated twice."""
    for test, check in checks.items():
        group = TESTS[test].group
        for method in methods_for(group, family):
            if isinstance(check, InputError) or sweep is None:
                yield Entry(period, test, family, method, reason=str(check))
                continue
            try:
                if group == FIT:
                    result: Result = assess_fit(test, period, sweep, stages.level, check, progress)
                elif group == DIAGNOSTICS:
                    result = assess_diagnostic(test, period, sweep, method, stages, check, progress)
                else:
                    result = assess_efficiency(period, sweep, method, stages, check, progress)
            except InputError as error:
                yield Entry(period, test, family, method, reason=str(error))
            else:
                yield Entry(period, test, family, method, result)

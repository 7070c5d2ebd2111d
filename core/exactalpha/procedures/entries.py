"""The joint tests of some subperiods under several families, with nothing simulated twice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.checks import check_lags, check_sample
from exactalpha.procedures.diagnostics import assess_diagnostic
from exactalpha.procedures.efficiency import assess_efficiency
from exactalpha.procedures.fit import assess_fit
from exactalpha.procedures.inversion import invert_all
from exactalpha.procedures.restrictions import assess_restriction, named
from exactalpha.procedures.result import Result, start_sweep
from exactalpha.procedures.stages import Stages, methods_for
from exactalpha.statistics.catalog import DIAGNOSTICS, FIT, RESTRICTIONS, TESTS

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


@dataclass(frozen=True)
class JointTests:
    tests: Sequence[str]
    families: Sequence[Family]
    stages: Stages
    lags: int
    drop: Sequence[str]
    simulation: Simulation

    def entries(self, periods: Sequence[Sample], progress: Progress) -> Iterator[Entry]:
        """Periods of the same shape share their draws, so they all finish together."""
        checks = {period: self.checks(period) for period in periods}
        sweeps = {period: self.sweeps(period, checks[period]) for period in periods}
        wanted = [
            (sweep, *first)
            for period, own in sweeps.items()
            for sweep in own.values()
            for first in self._inverted(checks[period], sweep.family)
        ]
        invert_all(wanted, progress)
        for period in periods:
            for family in self.families:
                for test, check in checks[period].items():
                    for method in methods_for(TESTS[test].group, family):
                        yield self._entry(Entry(period, test, family, method), sweeps[period], check)
                progress(1.0)

    def checks(self, period: Sample) -> dict[str, Check]:
        by_group: dict[str, Check] = {}
        checks: dict[str, Check] = {}
        for test in self.tests:
            group = TESTS[test].group
            try:
                if group not in by_group:
                    by_group[group] = check_sample(period, group)
                if group == DIAGNOSTICS:
                    check_lags(period, test, self.lags)
                checks[test] = by_group[group]
            except InputError as error:
                checks[test] = error
        return checks

    def sweeps(self, period: Sample, checks: dict[str, Check]) -> dict[Family, Sweep]:
        if not (usable := _usable(checks)):
            return {}
        restrictions = {t: named(t, period, self.drop) for t in usable if TESTS[t].group == RESTRICTIONS}
        tests = usable + [self.stages.first] * any(TESTS[test].group != FIT for test in usable)
        sweeps = {
            family: start_sweep(
                period, family, self.simulation, tests, self.lags, restrictions, self.stages.cutoffs
            )
            for family in self.families
        }
        by_kind = {family.name: sweep for family, sweep in sweeps.items()}
        for family, sweep in sweeps.items():  # the symmetric stable laws, say, are among the stable ones
            sweep.known = by_kind[family.name].known
        return sweeps

    def _inverted(self, checks: dict[str, Check], family: Family) -> list[tuple[str, float]]:
        """The fit tests whose sets are needed, with their levels."""
        first = self.stages.first, self.stages.set_level("csmmc" if family.varying else "mc")
        sets = ((test, self.stages.level) if TESTS[test].group == FIT else first for test in _usable(checks))
        return list(dict.fromkeys(sets))

    def _entry(self, entry: Entry, sweeps: dict[Family, Sweep], check: Check) -> Entry:
        place = entry.period, entry.test, entry.family, entry.method
        if isinstance(check, InputError):
            return Entry(*place, reason=str(check))
        sweep = sweeps[entry.family]
        shared = entry.period, sweep, entry.method, self.stages, check, None
        try:
            if entry.group == FIT:
                return Entry(
                    *place, assess_fit(entry.test, entry.period, sweep, self.stages.level, check, None)
                )
            if entry.group == DIAGNOSTICS:
                return Entry(*place, assess_diagnostic(entry.test, *shared))
            if entry.group == RESTRICTIONS:
                return Entry(*place, assess_restriction(entry.test, *shared))
            return Entry(*place, assess_efficiency(*shared))
        except InputError as error:
            return Entry(*place, reason=str(error))


def _usable(checks: dict[str, Check]) -> list[str]:
    return [test for test, check in checks.items() if isinstance(check, list)]

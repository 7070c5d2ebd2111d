"""The joint tests of some subperiods under several families, with nothing simulated twice."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.montecarlo.execution.progress import Progress, shares
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.checks import Needs, check_sample
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.verdicts import NOT_COMPUTED
from exactalpha.procedures.joint.assessing import assess
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.joint.definition import JointTest, joint_test
from exactalpha.procedures.joint.inversion import invert_all
from exactalpha.procedures.joint.result import ClosedForm, Result, fits
from exactalpha.procedures.joint.sweeps import Request, SampleSweep

Check = list[str] | InputError  # the cautions of a test that can be computed, or why it cannot
_SHARE_ASSESSING = 0.07  # of the progress, for the results and what they simulate at the best-fitting point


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

    @property
    def closed_forms(self) -> tuple[ClosedForm, ...]:
        return self.result.closed_forms if self.result else ()

    @property
    def p_value(self) -> float | None:
        return self.result.p_value if self.result else None

    @property
    def cutoff(self) -> float | None:
        return self.result.cutoff if self.result else None

    @property
    def verdict(self) -> str:
        return self.result.verdict if self.result else NOT_COMPUTED

    @property
    def confidence_set(self) -> ConfidenceSet | None:
        return self.result.confidence_set if self.result else None

    @property
    def fits(self) -> bool | None:
        return fits(self.result)


@dataclass(frozen=True)
class JointTests:
    tests: Sequence[JointTest]
    families: Sequence[Family]
    options: Options
    simulation: Simulation

    def entries(self, periods: Sequence[Sample], progress: Progress) -> Iterator[Entry]:
        """Yield the entries. Periods of the same shape share their draws, so they all finish together."""
        checks = {period: self.checks(period) for period in periods}
        sweeps = {period: self.sweeps(period, checks[period]) for period in periods}
        sets = [
            (sweep, test.fit_test(method, self.options), test.set_level(method, self.options))
            for period in periods
            for family, sweep in sweeps[period].items()
            for test in _usable(checks[period])
            for method in test.methods(family, self.options)
        ]
        inverting, assessing = shares([1 - _SHARE_ASSESSING, _SHARE_ASSESSING], progress)
        invert_all(dict.fromkeys(sets), inverting)
        reporters = shares([1.0] * (len(periods) * len(self.families)), assessing)
        for period in periods:
            for family in self.families:
                report = next(reporters)
                for test, check in checks[period].items():
                    for method in test.methods(family, self.options):
                        entry = Entry(period, test.name, family, method.name)
                        yield _completed(entry, sweeps[period], check, report)
                report(1.0)

    def checks(self, period: Sample) -> dict[JointTest, Check]:
        by_needs: dict[Needs, Check] = {}
        for needs in {test.needs for test in self.tests}:
            try:
                by_needs[needs] = check_sample(period, needs)
            except InputError as error:
                by_needs[needs] = error
        checks, design = {test: by_needs[test.needs] for test in self.tests}, Design.of(period)
        for test in _usable(checks):
            if problem := test.design_problem(design, self.options):
                checks[test] = InputError(problem)
        return checks

    def requests(self, tests: Iterable[JointTest], family: Family) -> list[Request]:
        return [(test, method) for test in tests for method in test.methods(family, self.options)]

    def sweeps(self, period: Sample, checks: dict[JointTest, Check]) -> dict[Family, SampleSweep]:
        if not (usable := _usable(checks)):
            return {}
        sweeps = {
            family: SampleSweep(period, family, self.simulation, self.requests(usable, family), self.options)
            for family in self.families
        }
        by_kind = {family.name: sweep for family, sweep in sweeps.items()}
        for family, sweep in sweeps.items():  # the symmetric stable grid, say, is part of the stable one
            sweep.by_point = by_kind[family.name].by_point
        return sweeps


def _usable(checks: dict[JointTest, Check]) -> list[JointTest]:
    return [test for test, check in checks.items() if isinstance(check, list)]


def _completed(entry: Entry, sweeps: dict[Family, SampleSweep], check: Check, progress: Progress) -> Entry:
    if isinstance(check, InputError):
        return replace(entry, reason=check.problem)
    try:
        result = assess(
            joint_test(entry.test), sweeps[entry.family], METHODS[entry.method], check, at_best_fit=progress
        )
    except InputError as error:
        return replace(entry, reason=error.problem)
    return replace(entry, result=result)

"""The order in which a study's work is done: first what its verdicts wait for, and then the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.units import MOST_SAMPLES
from exactalpha.procedures.base.separate import SeparateTest, separate_tests
from exactalpha.procedures.joint.entries import Entry
from exactalpha.study.answer.rule import decide, first_verdict
from exactalpha.study.answer.verdict import Verdict
from exactalpha.study.forecasting import family_seconds, joint_part, separate_seconds
from exactalpha.study.results import Study
from exactalpha.study.resuming import assessed

_PERIODS_SENT = 64  # at a time, to a scheduler
_SECONDS_UNSEEN = 2.0  # of work, for which a subperiod may be held back to share its draws

Listener = Callable[[Study], None]


class Run:
    """One study in progress, without any models that it compares."""

    def __init__(self, plan: Study, simulation: Simulation) -> None:
        self.plan, self.simulation = replace(plan, models={}, nested=()), simulation
        self._tests = separate_tests(plan.tests)
        self._costs: dict[tuple[Sample, Family | SeparateTest], float] = {}  # in nominal seconds
        for period in plan.periods:
            for family in plan.families:
                self._costs[period, family] = family_seconds(plan, period, family)
            for test in self._tests:
                self._costs[period, test] = separate_seconds(plan, period, test)
        self.seconds, self._spent = sum(self._costs.values()), 0.0
        self._progress: Progress = no_progress
        self._entries: dict[Sample, dict[Family, list[Entry]]] = {period: {} for period in plan.periods}
        self._separate: dict[tuple[Sample, SeparateTest], Any] = {}
        self._first: dict[Sample, Verdict] = {}
        self._verdicts: dict[Sample, Verdict] = {}

    def finish(self, progress: Progress, show: Listener | None, announce: Listener | None) -> Study:
        """Do all the work. `complete` says what `show` and `announce` are given."""
        self._progress, tell = progress, announce or (lambda draft: None)
        is_watched = show is not None
        if self.plan.definition.gives_verdicts:
            self._find_leads(tell, is_watched)
        else:
            tell(self.plan)
        study = replace(self.plan, periods=())
        for batch in self._batches(self.plan.periods, self.plan.families, is_watched):
            self._simulate(batch, self.plan.families)
            study = self._with(study, batch)
            if not all(reason for _, _, reason in study.reasons()):
                tell(self._draft() if self._verdicts else study)
                if show is not None:
                    show(study)
        progress(1.0)
        return study

    def _find_leads(self, tell: Listener, is_watched: bool) -> None:
        """Simulate a family only where no earlier one has given the lead."""
        for period in self.plan.periods:
            results = [self._result(period, test) for test in self._tests if test.is_recommended]
            self._first[period] = self._verdicts[period] = first_verdict(self.plan, period, results)
        if not any(verdict.lead or verdict.awaited for verdict in self._verdicts.values()):
            return
        tell(self._draft())
        for name in dict.fromkeys(family.name for family in self.plan.families):
            families = [family for family in self.plan.families if family.name == name]  # they share draws
            waiting = [period for period, found in self._verdicts.items() if found.awaited and not found.lead]
            for batch in self._batches(waiting, families, is_watched):
                self._simulate(batch, families)
                tell(self._draft())

    def _draft(self) -> Study:
        return replace(self.plan, judged=tuple(self._verdicts.values()))

    def _lacking(self, period: Sample, families: Sequence[Family]) -> tuple[Family, ...]:
        return tuple(family for family in families if family not in self._entries[period])

    def _batches(
        self, periods: Sequence[Sample], families: Sequence[Family], is_watched: bool
    ) -> Iterator[list[Sample]]:
        """Yield runs of subperiods to simulate together."""
        most = MOST_SAMPLES if self.simulation.scheduler is None else _PERIODS_SENT
        batch: list[Sample] = []
        seconds = 0.0
        for period in periods:
            cost = sum(self._costs[period, family] for family in self._lacking(period, families))
            if batch and (len(batch) == most or (is_watched and seconds + cost > _SECONDS_UNSEEN)):
                yield batch
                batch, seconds = [], 0.0
            batch.append(period)
            seconds += cost
        if batch:
            yield batch

    def _reporter(self, cost: float) -> Progress:
        """Return the reporter of the next piece of work."""
        before, self._spent = self._spent, self._spent + cost
        return lambda share: self._progress(min(1.0, (before + share * cost) / (self.seconds or 1.0)))

    def _simulate(self, periods: Sequence[Sample], families: Sequence[Family]) -> None:
        """Get the entries that the periods lack under the families, and bring their verdicts up to date."""
        alike: dict[tuple[Family, ...], list[Sample]] = {}
        for period in periods:
            if lacking := self._lacking(period, families):
                alike.setdefault(lacking, []).append(period)
        for lacking, some in alike.items():
            report = self._reporter(sum(self._costs[period, family] for period in some for family in lacking))
            joint = replace(joint_part(self.plan, self.simulation), families=lacking)
            for entry in joint.entries(some, report):
                self._entries[entry.period].setdefault(entry.family, []).append(entry)
            for period in some:
                if period in self._first:
                    self._verdicts[period] = decide(self.plan, self._first[period], self._entries_in(period))

    def _entries_in(self, period: Sample) -> list[Entry]:
        return [entry for family in self.plan.families for entry in self._entries[period].get(family, ())]

    def _result(self, period: Sample, test: SeparateTest) -> Any:
        if (period, test) not in self._separate:
            report, names = self._reporter(self._costs[period, test]), self.plan.tests_in(test.group)
            self._separate[period, test] = assessed(
                test, names, period, self.plan.options, self.simulation, lambda share: report(0.0)
            )
        return self._separate[period, test]

    def _with(self, study: Study, periods: Sequence[Sample]) -> Study:
        """Return the study with some more periods, all of whose families are simulated."""
        entries, separate = list(study.entries), list(study.separate)
        for period in periods:
            own = self._entries_in(period)
            entries += own
            separate += [with_fit_notes(test, self._result(period, test), own) for test in self._tests]
        verdicts = [self._verdicts[period] for period in periods if period in self._verdicts]
        return replace(
            study,
            periods=(*study.periods, *periods),
            entries=tuple(entries),
            separate=tuple(separate),
            judged=(*study.judged, *verdicts),
        )


def with_fit_notes(test: SeparateTest, result: Any, entries: Sequence[Entry]) -> Any:
    """Return a separate test's result with any notes that the fit in its period calls for."""
    sets = [entry.confidence_set for entry in entries if entry.confidence_set is not None]
    return test.with_fit_notes(result, sets)

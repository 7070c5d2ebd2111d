"""What a study could not compute, what it lost, and the notes of its results."""

from collections.abc import Callable, Iterable

from exactalpha.data.sample import Sample
from exactalpha.errors import Caution, listing
from exactalpha.procedures.base.checks import data_notes
from exactalpha.procedures.base.registry import TESTS, main_test
from exactalpha.procedures.base.wording import period_text
from exactalpha.procedures.joint.entries import Entry
from exactalpha.report.tables.verdicts import close_calls, verdict_grid
from exactalpha.study.results import Study

_MOST_WARNINGS = 8
BY_TODAYS_RULE = (
    "This study was saved before exactalpha gave one verdict for each period. Its numbers are as they were "
    "saved, and the verdict is by today's rule."
)
OVERLAP = (
    "The windows overlap, so they are not independent tests: neighbours share their data, and one episode "
    "shows as a run of rejections."
)


def reasons(study: Study, group: str | None = None, only: Sample | None = None) -> list[str]:
    """Say why some tests have no result, in all subperiods or in one. A shared reason is given once."""
    where: dict[str, dict[str, None]] = {}
    for its_group, period, reason in study.reasons():
        if reason and group in (None, its_group) and only in (None, period):
            where.setdefault(reason, {})[period_text(period)] = None
    return [
        reason if any(period in reason for period in periods) else f"{listing(periods, 3)}: {reason}"
        for reason, periods in where.items()
    ]


def data_warnings(periods: Iterable[Sample]) -> list[str]:
    """Return what is doubtful about the data, each once."""
    return list(
        dict.fromkeys(note for period in periods for note in period.notes if isinstance(note, Caution))
    )


def warnings_for(study: Study, worded: Callable[[str], str] = str) -> list[str]:
    """Return what stands above any verdict: the warnings about the data, and what was dropped from them."""
    where: dict[str, list[str]] = {}
    for period in study.periods:
        for note in data_notes(period):
            where.setdefault(worded(note), []).append(period_text(period))
    lines = [
        note if len(periods) == len(study.periods) or periods[0] in note else f"{listing(periods, 3)}: {note}"
        for note, periods in where.items()
    ]
    if len(lines) > _MOST_WARNINGS + 1:
        lines[_MOST_WARNINGS:] = [
            f"And {len(lines) - _MOST_WARNINGS:,} more; the table of results has them all."
        ]
    return lines


def close_call_sentence(study: Study) -> str:
    """Name the p-values that another seed might move across their cut-off: those behind a verdict, or all."""
    close = [] if study.judged else close_calls(verdict_grid(study))
    for verdict in study.judged:
        for test in (verdict.lead, *verdict.others):
            if test and test.is_close:
                name = study.labels[test.family] if test.family else TESTS[test.test].heading
                close.append(f"{name} in {period_text(verdict.period)}")
    if not close:
        return ""
    return (
        f"Too close to call with {study.replications:,} replications: {listing(close, 2)}. Another seed "
        "might change such a verdict; more replications make that less likely."
    )


def scoped_notes(study: Study) -> list[str]:
    """Return the results' notes, each once, with the families, tests and subperiods that it concerns."""
    where: dict[str, list[Entry]] = {}
    # In the recommended analysis the checks only repeat the main test's notes on the sets.
    run = {main_test(), *study.further_tests} & {entry.test for entry in study.entries}
    for entry in study.entries:
        if entry.test in run and entry.result:
            for note in entry.result.notes:
                where.setdefault(note, []).append(entry)
    texts = []
    for note, entries in where.items():
        periods = dict.fromkeys(period_text(entry.period) for entry in entries)
        families = dict.fromkeys(entry.family.label for entry in entries)
        tests = dict.fromkeys(TESTS[entry.test].heading for entry in entries)
        scope = [listing(families)] if len(families) < len(study.families) else []
        scope += [listing(tests, 5)] if len(tests) < len(run) else []
        scope += [listing(periods, 4)] if len(periods) < len(study.periods) else []
        texts.append(f"{'; '.join(scope)}: {note}" if scope else note)
    for results in study.by_separate_test.values():
        places: dict[str, list[str]] = {}
        for result in results:
            for note in result.notes:
                places.setdefault(note, []).append(period_text(result.sample))
        texts += [
            note
            if len(periods) == sum(bool(result.notes) for result in results)
            else f"{listing(periods, 4)}: {note}"
            for note, periods in places.items()
            if note not in where and note not in texts
        ]
    return [*texts, OVERLAP] if study.overlaps else texts

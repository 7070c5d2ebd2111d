"""What a study could not compute, what it lost, and the notes of its results."""

from collections.abc import Callable, Iterable

from exactalpha.data.sample import Sample
from exactalpha.errors import listing
from exactalpha.procedures.base.checks import data_notes
from exactalpha.procedures.base.registry import heading_of, main_test
from exactalpha.procedures.base.wording import period_text
from exactalpha.report.tables.cells import label_of
from exactalpha.report.tables.verdicts import verdict_grid
from exactalpha.report.text.grouping import grouped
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
    where = grouped(
        (reason, period_text(period))
        for its_group, period, reason in study.reasons()
        if reason and group in (None, its_group) and only in (None, period)
    )
    return [
        reason if any(period in reason for period in periods) else f"{listing(periods, 3)}: {reason}"
        for reason, periods in where.items()
    ]


def warnings_for(study: Study, worded: Callable[[str], str] = str) -> list[str]:
    """Return what stands above any verdict: the warnings about the data, and what was dropped from them."""
    where = grouped(
        (worded(note), period_text(period)) for period in study.periods for note in data_notes(period)
    )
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
    if study.judged:
        tests = [(test, found.period) for found in study.judged for test in (found.lead, *found.others)]
        close = [(label_of(study, test), period) for test, period in tests if test and test.is_close]
    else:
        close = [
            (name, period)
            for period, row in verdict_grid(study).items()
            for name in row
            if row[name].is_close
        ]
    if not close:
        return ""
    names = listing((f"{name} in {period_text(period)}" for name, period in close), 2)
    return (
        f"Too close to call with {study.replications:,} replications: {names}. Another seed might change "
        "such a verdict; more replications make that less likely."
    )


def scoped_notes(study: Study) -> list[str]:
    """Return the results' notes, each once, with the families, tests and subperiods that it concerns."""
    # In the recommended analysis the checks only repeat the main test's notes on the sets.
    run = {main_test(), *study.further_tests} & {entry.test for entry in study.entries}
    results = [entry.result for entry in study.entries if entry.test in run and entry.result]
    joint = grouped((note, result) for result in results for note in result.notes)
    texts = []
    for note, some in joint.items():
        families = _if_fewer((result.family.label for result in some), len(study.families), 8)
        tests = _if_fewer((heading_of(result.test) for result in some), len(run), 5)
        periods = _if_fewer((period_text(result.sample) for result in some), len(study.periods), 4)
        texts.append(_scoped(note, families, tests, periods))
    for results in study.by_separate_test.values():
        where = grouped((note, period_text(result.sample)) for result in results for note in result.notes)
        count = sum(bool(result.notes) for result in results)
        texts += [
            _scoped(note, _if_fewer(where[note], count, 4)) for note in where if note not in (*joint, *texts)
        ]
    return [*texts, OVERLAP] if study.overlaps else texts


def _if_fewer(names: Iterable[str], total: int, most: int) -> str:
    """List the distinct names, unless they are all that there are."""
    distinct = dict.fromkeys(names)
    return listing(distinct, most) if len(distinct) < total else ""


def _scoped(note: str, *scopes: str) -> str:
    return f"{'; '.join(filter(None, scopes))}: {note}" if any(scopes) else note

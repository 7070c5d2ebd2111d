"""What the diagnostics say of independence over time."""

from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.procedures.base.registry import DIAGNOSTICS, TESTS
from exactalpha.procedures.base.verdicts import NO_VERDICT, REJECTED
from exactalpha.procedures.base.wording import percent, period_text
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.procedures.joint.result import fits
from exactalpha.study.judgement import dependence_checks
from exactalpha.study.results import Study


def rejections(study: Study) -> dict[tuple[Sample, str], list[str]]:
    """The families under which a Monte Carlo diagnostic rejects, by subperiod and test.

    One that does not fit counts only if none does: heavy tails alone can make a diagnostic reject it.
    """
    rejecting = {}
    for period, entries in study.by_period.items():
        deciding = {  # the last method that gives a verdict
            (entry.test, entry.family): entry.result
            for entry in entries
            if entry.group == DIAGNOSTICS and entry.result and entry.result.verdict != NO_VERDICT
        }
        fitting = {family for (_, family), result in deciding.items() if fits(result)} or set(study.families)
        for test in study.tests_in(DIAGNOSTICS):
            results = {
                study.labels[family]: deciding.get((test, family))
                for family in study.families
                if family in fitting
            }
            if study.is_evaluation and not _is_rejected_by_all(study, period, test):
                continue
            if families := [
                name for name, result in results.items() if result and result.verdict == REJECTED
            ]:
                rejecting[period, test] = families
    return rejecting


def _is_rejected_by_all(study: Study, period: Sample, test: str) -> bool:
    """The recommended analysis counts a rejection only if no family that fits can explain it."""
    result = dependence_checks(study, period).get(diagnostic(test))
    return result is not None and result.verdict == REJECTED


def has_arch(study: Study) -> bool:
    return any(diagnostic(test).finds_arch for _, test in rejections(study))


def rejection_lines(study: Study) -> list[str]:
    """For each subperiod in which a Monte Carlo diagnostic rejects, which do, and under which errors."""
    rejecting: dict[str, dict[str, list[str]]] = {}
    for (period, test), families in rejections(study).items():
        under = "every family" if len(families) == len(study.families) > 1 else listing(families)
        rejecting.setdefault(period_text(period), {}).setdefault(under, []).append(TESTS[test].title)
    return [
        f"{period}: {'; '.join(f'{listing(tests)} under {under}' for under, tests in by_family.items())}."
        for period, by_family in rejecting.items()
    ]


def diagnostics_sentence(study: Study) -> str:
    if not (tested := len(study.periods) - len(unchecked(study))):
        return "No diagnostic could be computed."
    return (
        f"Some diagnostic rejects independence over time in {len(rejection_lines(study))} of "
        f"{counted(tested, 'tested subperiod')}. Each test has its own {percent(study.level)} level, so "
        "among several, some reject by chance."
    )


def unchecked(study: Study) -> list[str]:
    """The subperiods in which no diagnostic was computed."""
    tested = {entry.period for entry in study.entries if entry.group == DIAGNOSTICS and entry.result}
    return [period_text(period) for period in study.periods if period not in tested]

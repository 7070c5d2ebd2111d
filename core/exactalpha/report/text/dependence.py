"""What the diagnostics say of independence over time."""

from exactalpha.data.sample import Sample
from exactalpha.errors import listing
from exactalpha.families import Family
from exactalpha.procedures.base.registry import DIAGNOSTICS, TESTS
from exactalpha.procedures.base.wording import percent, period_text
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.report.text.conclusions import count_of
from exactalpha.report.text.grouping import grouped
from exactalpha.study.answer.checks import dependence_checks, finding_dependence
from exactalpha.study.results import Study


def rejections(study: Study) -> dict[Sample, dict[str, list[Family]]]:
    """Return, for each subperiod in which a diagnostic was computed, those that reject and their families."""
    tests, for_verdict = study.tests_in(DIAGNOSTICS), bool(study.judged)
    checks = {
        period: dependence_checks(entries, study.families, tests, for_verdict=for_verdict)
        for period, entries in study.by_period.items()
    }
    return {period: finding_dependence(found) for period, found in checks.items() if found}


def has_arch(study: Study) -> bool:
    return any(diagnostic(test).finds_arch for tests in rejections(study).values() for test in tests)


def rejection_lines(study: Study) -> list[str]:
    """Say which Monte Carlo diagnostics reject in each subperiod, and under which errors."""
    lines = []
    for period, rejecting in rejections(study).items():
        by_errors = grouped(
            (_named(study, families), TESTS[test].title) for test, families in rejecting.items()
        )
        parts = [f"{listing(tests)} under {errors}" for errors, tests in by_errors.items()]
        if parts:
            lines.append(f"{period_text(period)}: {'; '.join(parts)}.")
    return lines


def _named(study: Study, families: list[Family]) -> str:
    is_every = len(families) == len(study.families) > 1
    return "every family" if is_every else listing(study.labels[family] for family in families)


def diagnostics_sentence(study: Study) -> str:
    found = rejections(study)
    if not found:
        return "No diagnostic could be computed."
    where = count_of(study, {period: bool(tests) for period, tests in found.items()}, "tested subperiod")
    return (
        f"Serial correlation or ARCH is found {where}. Each test has its own "
        f"{percent(study.level)} level, so among several, some reject by chance."
    )


def unchecked(study: Study) -> list[str]:
    """Return the subperiods in which no diagnostic was computed."""
    tested = rejections(study)
    return [period_text(period) for period in study.periods if period not in tested]

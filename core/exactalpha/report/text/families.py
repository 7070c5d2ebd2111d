"""The verdicts under each error family, beside that of GRS, in words."""

from collections import Counter
from collections.abc import Iterator

from exactalpha.data.sample import Sample
from exactalpha.errors import listing
from exactalpha.families import Family
from exactalpha.montecarlo.methods import CSMMC
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.registry import DIAGNOSTICS, EFFICIENCY, FIT, TESTS, main_test, wide_test
from exactalpha.procedures.base.verdicts import NOT_REJECTED, REJECTED, verdict
from exactalpha.procedures.base.wording import capitalized
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.joint.result import exact_p_value
from exactalpha.report.text import dependence
from exactalpha.report.text.conclusions import count_of, in_periods
from exactalpha.report.text.grouping import grouped
from exactalpha.report.writeups.joint import featured
from exactalpha.study.results import Study, first_result


def _fitting(study: Study) -> dict[Sample, dict[str, str]]:
    """Return each tested subperiod's verdict under each family that fits, or that had no fit test."""
    return {
        period: {
            study.phrases[family]: entry.verdict
            for family, entry in row.items()
            if entry.result and entry.fits is not False
        }
        for period, row in study.headlines().items()
        if any(entry.result for entry in row.values())
    }


def on_the_model(study: Study) -> Iterator[str]:
    fitting = _fitting(study)
    by_outcome = grouped((frozenset(verdicts.values()), period) for period, verdicts in fitting.items())
    for outcome, periods in sorted(by_outcome.items(), key=lambda item: -len(item[1])):
        if not outcome:
            clause = "no error family that was tried fits, so none gives a verdict to rely on"
        elif len(outcome) == 2:
            clause = _mixed([fitting[period] for period in periods])
        elif len(study.families) == 1:
            clause = f"the factor model is {min(outcome)} under {study.families[0].phrase} errors"
        else:
            clause = f"the factor model is {min(outcome)}, whichever of the fitting error families is assumed"
        yield in_periods(study, periods, clause)


def _mixed(by_period: list[dict[str, str]]) -> str:
    """Say that the verdict depends on the family, naming those that agree in all these subperiods."""
    named = {}
    for outcome in (REJECTED, NOT_REJECTED):
        groups = {tuple(name for name in verdicts if verdicts[name] == outcome) for verdicts in by_period}
        named[outcome] = f"{listing(min(groups))} errors" if len(groups) == 1 else ""
    first, second = sorted(named, key=lambda outcome: not named[outcome])  # first what can be named
    return (
        f"the verdict depends on the error family. Of those that fit, the factor model is {first} under "
        f"{named[first] or 'some'}, and {second} under {named[second] or 'the others'}"
    )


def untested(study: Study) -> Iterator[str]:
    if main_test() not in study.tests:
        return
    tested = _fitting(study)
    if wide := [period for period in study.periods if is_too_wide(period)]:
        yield in_periods(study, wide, "there are too many portfolios for GRS and the error families")
        ran = [test for test in study.distribution_free if test.allows_wide]
        yield capitalized(
            f"{ran[0].title} allows that."
            if ran
            else f"{wide_test().title} allows that: add it to the tests."
        )
    if failed := [period for period in study.periods if period not in tested and not is_too_wide(period)]:
        yield in_periods(study, failed, "the efficiency test could not be computed")
    rows = study.headlines()
    if unchecked := [period for period in tested if _fit_is_unknown(rows[period])]:
        yield in_periods(
            study, unchecked, "there are too few dates to test the fit, so every family counts as fitting"
        )


def _fit_is_unknown(row: dict[Family, Entry]) -> bool:
    return all(entry.fits is None for entry in row.values())


def on_the_errors(study: Study) -> Iterator[str]:
    with_sets = [test.name for test in featured(study) if test.group in (EFFICIENCY, FIT)]
    rows = study.headlines(with_sets[0]) if with_sets else {}
    claims = []  # how often each family fits, and what is said of that
    for family in study.families:
        known = {
            period: bool(row[family].fits) for period, row in rows.items() if row[family].fits is not None
        }
        if known:
            where = f" {count_of(study, known)}" if len(study.periods) > 1 else ""
            verb = "fit" if any(known.values()) or where else "do not fit"
            claims.append(((sum(known.values()), f"{verb} the residuals{where}"), study.phrases[family]))
    for (_, claim), names in sorted(grouped(claims).items(), reverse=True):
        yield f"{capitalized(listing(names))} errors {claim}."


def against_grs(study: Study) -> Iterator[str]:
    """Say where the families that fit give another verdict than GRS."""
    rows, differing = study.headlines(), []
    fitting = {period: verdicts for period, verdicts in _fitting(study).items() if verdicts}
    for period, verdicts in fitting.items():
        usual = verdict(exact_p_value(first_result(rows[period])), study.level)
        names = tuple(name for name in verdicts if verdicts[name] != usual)
        if names:
            differing.append((usual, names, period))
    for outcome, verb, other in (
        (REJECTED, "rejects", NOT_REJECTED),
        (NOT_REJECTED, "does not reject", REJECTED),
    ):
        where = {period: names for usual, names, period in differing if usual == outcome}
        for names, periods in grouped((names, period) for period, names in where.items()).items():
            clause = f"GRS {verb} the model, yet it is {other} under {' or '.join(names)} errors"
            is_fit_known = not any(_fit_is_unknown(rows[period]) for period in periods)
            yield in_periods(study, periods, f"{clause}, which fit" if is_fit_known else clause)
        if outcome == REJECTED:
            yield from _by_the_cutoff(study, where)
    if fitting and not differing:
        yield "GRS gives the same verdict as every error family that fits."


def _by_the_cutoff(study: Study, differing: dict[Sample, tuple[str, ...]]) -> Iterator[str]:
    """Say where the lower cut-off, and not the errors' distribution, makes the difference from GRS."""
    rows, cutoff = study.headlines(), CSMMC.cutoff(study.options)

    def near_misses(period: Sample) -> tuple[str, ...]:
        kept = [entry for entry in rows[period].values() if entry.verdict == NOT_REJECTED]
        return tuple(
            study.phrases[each.family] for each in kept if verdict(each.p_value, study.level) == REJECTED
        )

    for names, periods in grouped((near_misses(period), period) for period in differing).items():
        if names:
            is_all = all(differing[period] == names for period in periods)
            which = "" if is_all else f", for {' or '.join(names)} errors,"
            yield in_periods(
                study,
                periods,
                f"that is{which} only because the cut-off is {cutoff:.12g}, not {study.level:g}",
            )


def on_dependence(study: Study) -> Iterator[str]:
    unchecked, asked = dependence.unchecked(study), study.tests_in(DIAGNOSTICS)
    rejections = {period: tests for period, tests in dependence.rejections(study).items() if tests}
    if rejections:
        counts = Counter(TESTS[test].title for tests in rejections.values() for test in tests).most_common()
        names = listing(f"{title} ({count:,} times)" if count > 1 else title for title, count in counts)
        clause = f"independence over time, which the error families assume, is rejected by {names}"
        yield in_periods(study, rejections, clause)
    elif len(unchecked) < len(study.periods):
        yield (
            f"No diagnostic rejects independence over time{' where it could be tested' if unchecked else ''}."
        )
    elif _fitting(study):
        yield (
            "Independence over time, which the error families assume, "
            f"{'could not be' if asked else 'was not'} checked."
        )

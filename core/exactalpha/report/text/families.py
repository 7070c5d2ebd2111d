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
from exactalpha.procedures.joint.result import exact_p_value, fits
from exactalpha.report.text import dependence
from exactalpha.report.text.conclusions import count_of, in_periods
from exactalpha.report.writeups.joint import featured
from exactalpha.study.results import Study, first_result


def _fitting(study: Study) -> dict[Sample, dict[str, str]]:
    """Return each tested subperiod's verdict under each family that fits, or that had no fit test."""
    return {
        period: {
            study.phrases[family]: entry.result.verdict
            for family, entry in row.items()
            if entry.result and fits(entry.result) is not False
        }
        for period, row in study.headlines().items()
        if any(entry.result for entry in row.values())
    }


def on_the_model(study: Study) -> Iterator[str]:
    fitting = _fitting(study)
    by_outcome: dict[frozenset[str], list[Sample]] = {}
    for period, verdicts in fitting.items():
        by_outcome.setdefault(frozenset(verdicts.values()), []).append(period)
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
    tested, other = _fitting(study), wide_test()
    if wide := [period for period in study.periods if is_too_wide(period)]:
        yield in_periods(study, wide, "there are too many portfolios for GRS and the error families")
        ran = [test for test in study.distribution_free if test.allows_wide]
        yield capitalized(
            f"{ran[0].title} allows that." if ran else f"{other.title} allows that: add it to the tests."
        )
    if failed := [period for period in study.periods if period not in tested and not is_too_wide(period)]:
        yield in_periods(study, failed, "the efficiency test could not be computed")
    rows = study.headlines()
    if unchecked := [period for period in tested if _fit_is_unknown(rows[period])]:
        yield in_periods(
            study, unchecked, "there are too few dates to test the fit, so every family counts as fitting"
        )


def _fit_is_unknown(row: dict[Family, Entry]) -> bool:
    return all(fits(entry.result) is None for entry in row.values())


def on_the_errors(study: Study) -> Iterator[str]:
    with_sets = [test.name for test in featured(study) if test.group in (EFFICIENCY, FIT)]
    rows = study.headlines(with_sets[0]) if with_sets else {}
    groups: dict[tuple[int, str], list[str]] = {}  # by how often they fit, and what is said of that
    for family in study.families:
        outcomes = {period: fits(row[family].result) for period, row in rows.items()}
        if known := {period: bool(fit) for period, fit in outcomes.items() if fit is not None}:
            where = f" {count_of(study, known)}" if len(study.periods) > 1 else ""
            verb = "fit" if any(known.values()) or where else "do not fit"
            groups.setdefault((sum(known.values()), f"{verb} the residuals{where}"), []).append(
                study.phrases[family]
            )
    for (_, claim), names in sorted(groups.items(), reverse=True):
        yield f"{capitalized(listing(names))} errors {claim}."


def against_grs(study: Study) -> Iterator[str]:
    judged = {period: verdicts for period, verdicts in _fitting(study).items() if verdicts}
    differs, rows = False, study.headlines()
    for usual, verb, other in (
        (REJECTED, "rejects", NOT_REJECTED),
        (NOT_REJECTED, "does not reject", REJECTED),
    ):
        differing = {
            period: names
            for period, verdicts in judged.items()
            if verdict(exact_p_value(first_result(rows[period])), study.level) == usual
            and (names := [name for name in verdicts if verdicts[name] == other])
        }
        if not differing:
            continue
        differs = True
        for errors, periods in _by_families(differing).items():
            clause = f"GRS {verb} the model, yet it is {other} under {errors} errors"
            is_fit_known = not any(_fit_is_unknown(rows[period]) for period in periods)
            yield in_periods(study, periods, f"{clause}, which fit" if is_fit_known else clause)
        if usual == REJECTED:
            yield from _by_the_cutoff(study, differing)
    if judged and not differs:
        yield "GRS gives the same verdict as every error family that fits."


def _by_families(families: dict[Sample, list[str]]) -> dict[str, list[Sample]]:
    """Group the periods by their very families, so that no sentence says of one what holds in another."""
    periods: dict[str, list[Sample]] = {}
    for period, names in families.items():
        periods.setdefault(" or ".join(names), []).append(period)
    return periods


def _by_the_cutoff(study: Study, differing: dict[Sample, list[str]]) -> Iterator[str]:
    """Say where the lower cut-off, and not the errors' distribution, makes the difference from GRS."""
    rows, narrow = study.headlines(), {}
    for period in differing:
        missing = [family for family, entry in rows[period].items() if _misses_by_the_cutoff(entry)]
        if missing:
            narrow[period] = [study.phrases[family] for family in missing]
    for errors, periods in _by_families(narrow).items():
        is_all = all(narrow[period] == differing[period] for period in periods)
        which, cutoff = "" if is_all else f", for {errors} errors,", f"{CSMMC.cutoff(study.options):.12g}"
        yield in_periods(
            study, periods, f"that is{which} only because the cut-off is {cutoff}, not {study.level:g}"
        )


def _misses_by_the_cutoff(entry: Entry) -> bool:
    result = entry.result
    return (
        result is not None and result.p_value is not None and result.cutoff < result.p_value <= result.level
    )


def on_dependence(study: Study) -> Iterator[str]:
    unchecked, asked = dependence.unchecked(study), study.tests_in(DIAGNOSTICS)
    if rejections := {period: tests for period, tests in dependence.rejections(study).items() if tests}:
        counts = Counter(TESTS[test].title for tests in rejections.values() for test in tests).most_common()
        names = listing(f"{title} ({count:,} times)" if count > 1 else title for title, count in counts)
        yield in_periods(
            study,
            rejections,
            f"independence over time, which the error families assume, is rejected by {names}",
        )
    elif len(unchecked) < len(study.periods):
        yield (
            f"No diagnostic rejects independence over time{' where it could be tested' if unchecked else ''}."
        )
    elif _fitting(study):
        yield (
            "Independence over time, which the error families assume, "
            f"{'could not be' if asked else 'was not'} checked."
        )

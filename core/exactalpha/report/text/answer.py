"""What a study says about the factor model, in a few sentences."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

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
from exactalpha.report.tables.verdicts import Grid, close_calls, verdict_grid
from exactalpha.report.text import dependence
from exactalpha.report.text.caveats import OVERLAP
from exactalpha.report.text.conclusions import in_periods, over_periods
from exactalpha.report.text.evaluation import evaluation_topics
from exactalpha.study.results import Study, first_result

CLOSE_CALLS = "Close calls"


class Finding(NamedTuple):
    topic: str
    text: str


def answer(study: Study) -> list[Finding]:
    topics = evaluation_topics(study) if study.is_evaluation else _topics(study)
    topics[CLOSE_CALLS] = [close_call_sentence(study, verdict_grid(study))]
    topics["Doubts"] = [*([] if study.is_evaluation else _doubts(study)), OVERLAP if study.overlaps else ""]
    texts = {topic: " ".join(filter(None, sentences)) for topic, sentences in topics.items()}
    return [Finding(topic, text) for topic, text in texts.items() if text]


def _topics(study: Study) -> dict[str, Iterable[str]]:
    free = {f"{test.label}s": over_periods(study, test) for test in study.distribution_free}
    model = [*_model(study), *_untested(study)]
    if not _fitting(study):  # the distribution-free tests are then the answer
        model, free = [*model, *itertools.chain(*free.values())], {}
    return {"The model": model, "The errors": _errors(study), "Against GRS": _against_grs(study), **free}


def _fitting(study: Study) -> dict[Sample, dict[str, str]]:
    """In each tested subperiod, the verdict under each family that fits, or that had no fit test."""
    return {
        period: {
            study.phrases[family]: entry.result.verdict
            for family, entry in row.items()
            if entry.result and fits(entry.result) is not False
        }
        for period, row in study.headlines().items()
        if any(entry.result for entry in row.values())
    }


def _model(study: Study) -> Iterator[str]:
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
    """The families that give a verdict are named if they are the same in all these subperiods."""
    named = {}
    for outcome in (REJECTED, NOT_REJECTED):
        groups = {tuple(name for name in verdicts if verdicts[name] == outcome) for verdicts in by_period}
        named[outcome] = f"{listing(min(groups))} errors" if len(groups) == 1 else ""
    first, second = sorted(named, key=lambda outcome: not named[outcome])  # first what can be named
    return (
        f"the verdict depends on the error family. Of those that fit, the factor model is {first} under "
        f"{named[first] or 'some'}, and {second} under {named[second] or 'the others'}"
    )


def _untested(study: Study) -> Iterator[str]:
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


def _errors(study: Study) -> Iterator[str]:
    with_sets = [test.name for test in study.featured if test.group in (EFFICIENCY, FIT)]
    rows = study.headlines(with_sets[0]) if with_sets else {}
    groups: dict[tuple[int, int], list[str]] = {}  # by how often they fit, and were tested
    for family in study.families:
        outcomes = [outcome for row in rows.values() if (outcome := fits(row[family].result)) is not None]
        if outcomes:
            groups.setdefault((sum(outcomes), len(outcomes)), []).append(study.phrases[family])
    for (count, tested), names in sorted(groups.items(), reverse=True):
        how_many = {0: "any", tested: "each"}.get(count, str(count))
        where = f" in {how_many} of {tested:,} subperiods" if len(study.periods) > 1 else ""
        yield f"{capitalized(listing(names))} errors {'fit' if count else 'do not fit'} the residuals{where}."


def _against_grs(study: Study) -> Iterator[str]:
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
        clause = f"GRS {verb} the model, yet it is {other} under {_any_of(differing)} errors"
        if not any(_fit_is_unknown(rows[period]) for period in differing):
            clause += ", which fit"
        yield in_periods(study, differing, clause)
        if usual == REJECTED:
            yield from _by_the_cutoff(study, differing)
    if judged and not differs:
        yield "GRS gives the same verdict as every error family that fits."


def _any_of(families: dict[Sample, list[str]]) -> str:
    return " or ".join(dict.fromkeys(itertools.chain(*families.values())))


def _by_the_cutoff(study: Study, differing: dict[Sample, list[str]]) -> Iterator[str]:
    """Where it is not the error law that makes the difference from GRS."""
    rows = study.headlines()
    narrow = {
        period: names
        for period in differing
        if (
            names := [
                study.phrases[family]
                for family, entry in rows[period].items()
                if _misses_by_the_cutoff(entry)
            ]
        )
    }
    if narrow:
        is_all = all(names == differing[period] for period, names in narrow.items())
        which = "" if is_all else f", for {_any_of(narrow)} errors,"
        cutoff = f"{CSMMC.cutoff(study.options):.12g}"
        yield in_periods(
            study, narrow, f"that is{which} only because the cut-off is {cutoff}, not {study.level:g}"
        )


def _misses_by_the_cutoff(entry: Entry) -> bool:
    result = entry.result
    return (
        result is not None and result.p_value is not None and result.cutoff < result.p_value <= result.level
    )


def close_call_sentence(study: Study, grid: Grid) -> str:
    if not (close := close_calls(grid)):
        return ""
    return (
        f"Too close to call with {study.replications:,} replications: {listing(close, 4)}. Another seed "
        "might change such a verdict; more replications make that less likely."
    )


def _doubts(study: Study) -> Iterator[str]:
    unchecked, asked = dependence.unchecked(study), study.tests_in(DIAGNOSTICS)
    if rejections := dependence.rejections(study):
        counts = Counter(TESTS[test].title for _, test in rejections).most_common()
        names = listing(f"{title} ({count:,} times)" if count > 1 else title for title, count in counts)
        periods = dict.fromkeys(period for period, _ in rejections)
        yield in_periods(
            study, periods, f"independence over time, which the error families assume, is rejected by {names}"
        )
        if len(asked) > 1:
            yield f"Among {len(asked)} diagnostics, some reject by chance."
    elif len(unchecked) < len(study.periods):
        yield (
            f"No diagnostic rejects independence over time{' where it could be tested' if unchecked else ''}."
        )
    elif _fitting(study):
        yield (
            "Independence over time, which the error families assume, "
            f"{'could not be' if asked else 'was not'} checked."
        )

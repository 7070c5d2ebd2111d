"""What a study says about the factor model, in a few sentences."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.families import Family
from exactalpha.procedures.checks import is_too_wide
from exactalpha.procedures.entries import Entry
from exactalpha.procedures.result import INCONCLUSIVE, NOT_COMPUTED, NOT_REJECTED, REJECTED
from exactalpha.report.tables.by_subperiod import headlines, phrases
from exactalpha.report.tables.verdicts import GRS, Grid, close_calls, fits, verdict_grid
from exactalpha.report.text import conclusions
from exactalpha.report.text.wording import OVERLAP, period_text, sign_flip_sentence
from exactalpha.statistics.catalog import DIAGNOSTICS, FIT, TESTS
from exactalpha.study.results import Study

CLOSE_CALLS = "Close calls"


class Finding(NamedTuple):
    topic: str
    text: str


def answer(study: Study) -> list[Finding]:
    grid, is_alone = verdict_grid(study), not _fitting(study)  # the sign-flip test is then the answer
    topics: dict[str, Iterable[str]] = {
        "The model": [*_model(study), *_too_wide(study), *(sign_flips(study) if is_alone else ())],
        "The errors": _errors(study),
        "Against GRS": _against_grs(study, grid),
        "Sign flips": () if is_alone else sign_flips(study),
        CLOSE_CALLS: [close_call_sentence(study, grid)],
        "Doubts": _doubts(study),
    }
    return [
        Finding(topic, text)
        for topic, sentences in topics.items()
        if (text := " ".join(filter(None, sentences)))
    ]


def _in(study: Study, periods: Iterable[Sample], clause: str) -> str:
    """A sentence about some subperiods."""
    names, count = list(map(period_text, periods)), len(study.periods)
    if count == 1:
        return f"{clause[0].upper()}{clause[1:]}."
    if len(names) == count:
        return f"In {'both' if count == 2 else f'all {count:,}'} subperiods {clause}."
    return f"In {listing(names) if len(names) <= 2 else f'{len(names):,} of {count:,} subperiods'} {clause}."


def _fitting(study: Study) -> dict[Sample, dict[str, str]]:
    """In each tested subperiod, the verdict under each family that fits, or that had no fit test."""
    names = phrases(study)
    return {
        period: {
            names[f]: own.result.verdict
            for f, own in row.items()
            if own.result and fits(own.result) is not False
        }
        for period, row in headlines(study, "lr").items()
        if any(entry.result for entry in row.values())
    }


def _model(study: Study) -> Iterator[str]:
    outcomes: dict[frozenset[str], list[Sample]] = {}
    fitting = _fitting(study)
    for period, verdicts in fitting.items():
        outcomes.setdefault(frozenset(verdicts.values()), []).append(period)
    for outcome, periods in sorted(outcomes.items(), key=lambda item: -len(item[1])):
        under = {
            own: {
                tuple(name for name, found in fitting[period].items() if found == own) for period in periods
            }
            for own in (REJECTED, NOT_REJECTED)
        }
        named = {
            own: f"{listing(min(names))} errors" if len(names) == 1 else "" for own, names in under.items()
        }
        if not outcome:
            clause = "no error family that was tried fits, so none gives a verdict to rely on"
        elif len(outcome) == 2:
            first, second = sorted(named, key=lambda own: not named[own])  # first what can be named
            clause = (
                f"the verdict depends on the error family. Of those that fit, the factor model is {first} "
                f"under {named[first] or 'some'}, and {second} under {named[second] or 'the others'}"
            )
        elif len(study.families) == 1:
            clause = f"the factor model is {next(iter(outcome))} under {study.families[0].phrase} errors"
        else:
            clause = (
                f"the factor model is {next(iter(outcome))}, whichever of the fitting error families is "
                "assumed"
            )
        yield _in(study, periods, clause)


def _too_wide(study: Study) -> Iterator[str]:
    if "lr" not in study.tests:
        return
    tested = _fitting(study)
    if wide := [period for period in study.periods if is_too_wide(period)]:
        yield _in(study, wide, "there are too many portfolios for GRS and the error families")
        yield "The sign-flip test allows that" + ("." if study.sign_flips else ": add it to the tests.")
    if other := [period for period in study.periods if period not in tested and not is_too_wide(period)]:
        yield _in(study, other, "the efficiency test could not be computed")
    if unchecked := [p for p, row in headlines(study, "lr").items() if p in tested and _fit_is_unknown(row)]:
        yield _in(
            study, unchecked, "there are too few dates to test the fit, so every family counts as fitting"
        )


def _fit_is_unknown(row: dict[Family, Entry]) -> bool:
    return all(fits(entry.result) is None for entry in row.values())


def _errors(study: Study) -> Iterator[str]:
    test = "lr" if "lr" in study.tests else next(iter(study.tests_in(FIT)), "")
    test = study.first_stage if test != "lr" and study.first_stage in study.tests else test
    rows = headlines(study, test)
    groups: dict[tuple[int, int], list[str]] = {}
    for family in study.families:
        known = [found for row in rows.values() if (found := fits(row[family].result)) is not None]
        if known:
            groups.setdefault((sum(known), len(known)), []).append(phrases(study)[family])
    for (count, tested), names in sorted(groups.items(), reverse=True):
        subject = listing(names)
        where = (
            f" in {count if 0 < count < tested else 'any' if not count else 'each'} of {tested:,} subperiods"
        )
        verb = "fit" if count else "do not fit"
        where *= len(study.periods) > 1
        yield f"{subject[0].upper()}{subject[1:]} errors {verb} the residuals{where}."


def _against_grs(study: Study, grid: Grid) -> Iterator[str]:
    judged = {period: verdicts for period, verdicts in _fitting(study).items() if verdicts}
    differs, rows = False, headlines(study, "lr")
    for usual, verb, other in (
        (REJECTED, "rejects", NOT_REJECTED),
        (NOT_REJECTED, "does not reject", REJECTED),
    ):
        found = {
            period: names
            for period, verdicts in judged.items()
            if grid[period][GRS].verdict == usual
            and (names := [n for n, own in verdicts.items() if own == other])
        }
        if found:
            differs = True
            families = " or ".join(dict.fromkeys(name for names in found.values() for name in names))
            clause = f"GRS {verb} the model, yet it is {other} under {families} errors"
            clause += ", which fit" * (not any(_fit_is_unknown(rows[period]) for period in found))
            yield _in(study, found, clause)
            yield from _by_the_cutoff(study, found) if usual == REJECTED else ()
    if judged and not differs:
        yield "GRS gives the same verdict as every error family that fits."


def _by_the_cutoff(study: Study, differing: dict[Sample, list[str]]) -> Iterator[str]:
    """Where it is not the error law that makes the difference from GRS."""
    rows, names = headlines(study, "lr"), phrases(study)
    found = {
        period: narrow
        for period in differing
        if (
            narrow := [
                names[family] for family, entry in rows[period].items() if _misses_by_the_cutoff(entry)
            ]
        )
    }
    if found:
        families = " or ".join(dict.fromkeys(name for own in found.values() for name in own))
        which = (
            ""
            if all(own == differing[period] for period, own in found.items())
            else f", for {families} errors,"
        )
        cutoff = f"{study.level - study.fit_level:.12g}"
        yield _in(study, found, f"that is{which} only because the cut-off is {cutoff}, not {study.level:g}")


def _misses_by_the_cutoff(entry: Entry) -> bool:
    own = entry.result
    return own is not None and own.p_value is not None and own.cutoff < own.p_value <= own.level


def close_call_sentence(study: Study, grid: Grid) -> str:
    return (
        f"Too close to call with {study.replications:,} replications: {listing(close, 4)}. Another seed "
        "might "
        "change such a verdict; more replications make that less likely."
        if (close := close_calls(grid))
        else ""
    )


def sign_flips(study: Study) -> Iterator[str]:
    if len(study.sign_flips) == 1:
        yield sign_flip_sentence(study.sign_flips[0])
    elif counts := Counter(result.verdict for result in study.sign_flips):
        verbs = {
            REJECTED: "rejects the model",
            NOT_REJECTED: "does not reject it" if counts[REJECTED] else "does not reject the model",
            INCONCLUSIVE: "is inconclusive",
            NOT_COMPUTED: "could not be computed",
        }
        periods = counted(len(study.sign_flips), "subperiod")
        parts = [f"{verb} in {counts[outcome]:,}" for outcome, verb in verbs.items() if counts[outcome]]
        if len(counts) == 1:
            yield _in(study, study.periods, f"the sign-flip test {verbs[next(iter(counts))]}")
        else:
            yield f"Of {periods}, the sign-flip test {listing(parts)}."
        yield "It assumes only that the errors are symmetric and not serially correlated."


def _doubts(study: Study) -> Iterator[str]:
    unchecked = conclusions.unchecked(study)
    if rejections := conclusions.rejections(study):
        tests = Counter(test for _, test in rejections).most_common()
        names = listing(f"{TESTS[test].title}{f' ({count:,} times)' * (count > 1)}" for test, count in tests)
        periods = dict.fromkeys(period for period, _ in rejections)
        yield _in(
            study, periods, f"independence over time, which the error families assume, is rejected by {names}"
        )
        yield f"Among {len(study.tests_in(DIAGNOSTICS))} diagnostics, some reject by chance." * (
            len(study.tests_in(DIAGNOSTICS)) > 1
        )
    elif len(unchecked) < len(study.periods):
        yield (
            "No diagnostic rejects independence over time"
            + " where it could be tested" * bool(unchecked)
            + "."
        )
    elif _fitting(study):
        why = "could not be" if DIAGNOSTICS in study.groups else "was not"
        yield f"Independence over time, which the error families assume, {why} checked."
    if study.overlaps:
        yield OVERLAP

"""A study's conclusions and caveats in words."""

from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.procedures.checks import dropped_notes
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.entries import Entry
from exactalpha.procedures.restrictions import DROP_MEANS, benchmark_warning
from exactalpha.procedures.result import NO_VERDICT, REJECTED, Result, verdict
from exactalpha.report.tables.by_subperiod import first_result, headlines, labels, phrases
from exactalpha.report.tables.verdicts import fits
from exactalpha.report.text.wording import OVERLAP, conclusion, hypothesis, p_text, period_text
from exactalpha.statistics.catalog import (
    ARCH_TESTS,
    DIAGNOSTICS,
    DROP,
    FIT,
    NORMALITY,
    SIGN_FLIP,
    SPANNING,
    TESTS,
)
from exactalpha.study.results import Study


def findings(study: Study, test: str) -> list[str]:
    """A sentence for each family, after one for GRS."""
    rows = [row for row in headlines(study, test).values() if first_result(row)]
    firsts = [result for result in map(first_result, rows) if isinstance(result, EfficiencyResult)]
    is_single, sentences = len(study.periods) == 1, []
    if not rows:
        return [f"{test} could not be computed."]
    if len(rows) < len(study.periods):
        sentences.append(f"Only {len(rows)} of {counted(len(study.periods), 'subperiod')} could be tested.")
    if firsts:
        verdicts = [verdict(result.grs_p_value, study.level) for result in firsts]
        outcome = (
            f"{verdicts[0]} (p-value {p_text(firsts[0].grs_p_value)})" if is_single else _tally(verdicts)
        )
        sentences.append(f"By GRS, which assumes normal errors, the factor model is {outcome}.")
    for family in study.families:
        results = [result for row in rows if (result := row[family].result)]
        tally = _tally([result.verdict for result in results])
        if is_single:
            sentences.append(conclusion(results[0]))
        elif TESTS[test].group != FIT:
            sentences.append(
                f"With {phrases(study)[family]} errors{',' * (test != 'lr')} {hypothesis(results[0])} is "
                f"{tally}."
            )
        else:
            sentences.append(f"{labels(study)[family]} errors are {tally}, by {test}.")
    return sentences


def _tally(verdicts: list[str]) -> str:
    text = f"rejected in {verdicts.count(REJECTED)} of {counted(len(verdicts), 'subperiod')}"
    if undecided := verdicts.count(NO_VERDICT):
        text += f"; in {undecided} of the others these errors do not fit, which gives no verdict"
    return text


def restriction_notes(result: Result) -> list[str]:
    """What must be said beside a table of this test."""
    return list(
        filter(None, [{SPANNING: benchmark_warning(result.sample), DROP: DROP_MEANS}.get(result.test)])
    )


def rejections(study: Study) -> dict[tuple[Sample, str], list[str]]:
    """The families under which a Monte Carlo diagnostic rejects, by subperiod and test.

    One that does not fit counts only if none does: heavy tails alone can make a diagnostic reject it.
    """
    names, found = labels(study), {}
    for period, entries in study.by_period.items():
        deciding = {  # csmmc, as the later; with an empty set that leaves mmc
            (entry.test, entry.family): entry.result
            for entry in entries
            if entry.group == DIAGNOSTICS and entry.result and entry.result.verdict != NO_VERDICT
        }
        fitting = {family for (_, family), result in deciding.items() if fits(result)} or set(study.families)
        for test in study.tests_in(DIAGNOSTICS):
            results = {names[f]: deciding.get((test, f)) for f in study.families if f in fitting}
            if families := [
                name for name, result in results.items() if result and result.verdict == REJECTED
            ]:
                found[period, test] = families
    return found


def has_arch(study: Study) -> bool:
    return any(test in ARCH_TESTS for _, test in rejections(study))


def dependence(study: Study) -> list[str]:
    """For each subperiod in which a Monte Carlo diagnostic rejects, which do, and under which errors."""
    rejecting: dict[str, dict[str, list[str]]] = {}
    for (period, test), families in rejections(study).items():
        under = "every family" if len(families) == len(study.families) > 1 else listing(families)
        rejecting.setdefault(period_text(period), {}).setdefault(under, []).append(TESTS[test].title)
    return [
        f"{period}: {'; '.join(f'{listing(tests)} under {under}' for under, tests in found.items())}."
        for period, found in rejecting.items()
    ]


def diagnostics_sentence(study: Study) -> str:
    if not (tested := len(study.periods) - len(unchecked(study))):
        return "No diagnostic could be computed."
    return (
        f"Some diagnostic rejects independence over time in {len(dependence(study))} of "
        f"{counted(tested, 'tested subperiod')}. Each test has its own {100 * study.level:g}% level, so "
        "among several, some reject by chance."
    )


def unchecked(study: Study) -> list[str]:
    """The subperiods in which no diagnostic was computed."""
    tested = {entry.period for entry in study.entries if entry.group == DIAGNOSTICS and entry.result}
    return [period_text(period) for period in study.periods if period not in tested]


def reasons(study: Study, group: str | None = None, only: Sample | None = None) -> list[str]:
    """Why some tests have no result, in all subperiods or in one. A shared reason is given once."""
    found = [(entry.period, entry.reason) for entry in study.entries if group in (None, entry.group)]
    if group in (None, NORMALITY):
        found += [(result.sample, reason) for result in study.normality for reason in result.table["reason"]]
    if group in (None, SIGN_FLIP):
        found += [(result.sample, result.reason) for result in study.sign_flips]
    where: dict[str, dict[str, None]] = {}
    for period, reason in found:
        if reason and only in (None, period):
            where.setdefault(reason, {})[period_text(period)] = None
    return [
        reason if any(period in reason for period in periods) else f"{listing(periods, 3)}: {reason}"
        for reason, periods in where.items()
    ]


def dropped(study: Study) -> list[str]:
    """What each subperiod lost to missing values."""
    return [f"{period_text(period)}: {note}" for period in study.periods for note in dropped_notes(period)]


def caveats(study: Study) -> list[str]:
    """The results' notes, each once, with the families, tests and subperiods that it concerns."""
    where: dict[str, list[Entry]] = {}
    for entry in study.entries:
        for note in entry.result.notes if entry.result else ():
            where.setdefault(note, []).append(entry)
    texts, run = [], {entry.test for entry in study.entries}
    for note, entries in where.items():
        periods = dict.fromkeys(period_text(entry.period) for entry in entries)
        families = dict.fromkeys(entry.family.label for entry in entries)
        tests = dict.fromkeys(entry.test for entry in entries)
        scope = [listing(families)] if len(families) < len(study.families) else []
        scope += [listing(tests, 5)] if len(tests) < len(run) else []
        scope += [listing(periods, 4)] if len(periods) < len(study.periods) else []
        texts.append(f"{'; '.join(scope)}: {note}" if scope else note)
    others = [result.notes for result in study.normality] + [result.notes for result in study.sign_flips]
    texts += dict.fromkeys(note for notes in others for note in notes if note not in where)
    return texts + [OVERLAP] * study.overlaps

"""What one test found, in one subperiod or over several."""

from collections.abc import Iterable, Mapping

from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.experiments.power import PowerResult
from exactalpha.families.parameters import show
from exactalpha.families.registry import PARAMETERS
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.registry import FIT
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.base.verdicts import (
    INCONCLUSIVE,
    NO_VERDICT,
    NOT_COMPUTED,
    NOT_REJECTED,
    REJECTED,
    verdict,
)
from exactalpha.procedures.base.wording import capitalized, p_text, percent, period_text
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.result import Result
from exactalpha.report.text.grouping import grouped
from exactalpha.report.writeups.joint import joint_writeup
from exactalpha.report.writeups.separate import writeup_of
from exactalpha.study.results import Study, first_result


def sup_text(result: Result) -> str:
    """Return where the p-value is reached."""
    parts = []
    for name, value in (result.sup_at or {}).items():
        parameter = PARAMETERS[name]
        is_mirrored = parameter.mirrored and value and not result.sees_sign
        parts.append(f"{parameter.symbol} = {f'±{show(abs(value))}' if is_mirrored else show(value)}")
    return ", ".join(parts)


def conclusion(result: Result) -> str:
    """Return one sentence that says what the test found."""
    test, method = joint_test(result.test), METHODS[result.method]
    if result.p_value is None:
        return (
            f"{result.family.label} errors do not fit these returns, so they give no verdict on "
            f"{test.hypothesis(result)}."
        )
    if method.needs_fixed_point:
        evidence = f"the Monte Carlo p-value is {p_text(result.p_value)}"
    elif method.is_local:
        evidence = f"the p-value at the {method.region}, {sup_text(result)}, is {p_text(result.p_value)}"
    else:
        evidence = (
            f"the largest p-value on the {method.region} is {p_text(result.p_value)}, at {sup_text(result)}"
        )
    if result.cutoff != result.level:
        evidence += f", against a cut-off of {result.cutoff:g}"
    writeup = joint_writeup(test.name)
    by = "" if writeup.label else f" by {test.phrase}"
    claim = writeup.claim(result, result.family.phrase)
    return f"{claim} {result.verdict}{by} at the {percent(result.level)} level: {evidence}."


def finer_sentence(result: Result, finer: Result) -> str:
    """Return what a finer grid over a region means for the result that it came from."""
    if finer.p_value is None:
        return "No point of the finer grid fits, so it changes nothing."
    among = "the points that fit" if METHODS[finer.method].region != "grid" else "its points"
    text = (
        f"On the finer grid the largest p-value among {among} is {p_text(finer.p_value)}, at "
        f"{sup_text(finer)}."
    )
    if result.p_value is None or (result.verdict == REJECTED and finer.verdict != REJECTED):
        return (
            f"{text} With these points {joint_test(result.test).hypothesis(result)} would be "
            f"{finer.verdict}. To report that, add them to the grid under Advanced and run again."
        )
    return f"{text} The verdict stands. Reports have the study's own grid."


def by_family(study: Study, name: str) -> list[str]:
    """Return a sentence for each family, after one for the usual p-value of a test of the alphas."""
    test, writeup = joint_test(name), joint_writeup(name)
    rows = {period: row for period, row in study.headlines(name).items() if first_result(row)}
    is_single, sentences = len(study.periods) == 1, []
    if not rows:
        return [f"{capitalized(test.phrase)} could not be computed."]
    tested = sum(period in rows for period in study.windows)
    if tested < len(study.windows):
        sentences.append(f"Only {tested} of {counted(len(study.windows), 'subperiod')} could be tested.")
    if test.is_of_alphas:
        forms = [first_result(row).closed_forms[-1] for row in rows.values()]
        verdicts = {
            period: verdict(form.p_value, study.level) for period, form in zip(rows, forms, strict=True)
        }
        outcome = _tally(study, verdicts)
        if is_single:
            outcome = f"{verdicts[study.periods[0]]} (p-value {p_text(forms[0].p_value)})"
        usual = f"the χ² distribution of {test.phrase}, which is asymptotic"
        if forms[0].method == "exact":
            usual = f"{writeup.exact_label}, which assumes normal errors"
        sentences.append(f"By {usual}, the factor model is {outcome}.")
    for family in study.families:
        results = list(filter(None, (row[family].result for row in rows.values())))
        if is_single:
            sentences += map(conclusion, results)
        elif results:
            outcome = _tally(study, {result.sample: result.verdict for result in results})
            by = "" if writeup.label and test.group != FIT else f", by {test.phrase}"
            sentences.append(f"{writeup.claim(results[0], study.phrases[family])} {outcome}{by}.")
    return sentences


def count_of(study: Study, holds: Mapping[Sample, bool], noun: str = "subperiod") -> str:
    """Say in how many of some periods a thing holds. The whole range is no subperiod, and is named apart."""
    windows = [is_true for period, is_true in holds.items() if period is not study.whole]
    count = f"in {sum(windows):,} of {counted(len(windows), noun)}"
    if study.whole is None or study.whole not in holds:
        return count
    conjunction = "and" if holds[study.whole] == any(windows) else "but"
    if holds[study.whole]:
        return f"over the whole range, {conjunction} {count}"
    return f"{count}, {conjunction} not over the whole range"


def _tally(study: Study, verdicts: Mapping[Sample, str]) -> str:
    text = f"rejected {count_of(study, {period: found == REJECTED for period, found in verdicts.items()})}"
    if undecided := [period for period, found in verdicts.items() if found == NO_VERDICT]:
        text += f"; in {places(study, undecided)} these errors do not fit, which gives no verdict"
    return text


def places(study: Study, periods: Iterable[Sample]) -> str:
    """Name some periods if they are few, and otherwise count them."""
    periods, count = list(periods), len(study.windows)
    names = [period_text(period) for period in periods if period is not study.whole]
    if len(names) == count > 1:
        names = ["both subperiods" if count == 2 else f"all {count:,} subperiods"]
    elif len(names) > 2:
        names = [f"{len(names):,} of {count:,} subperiods"]
    return listing(["the whole range", *names] if study.whole in periods else names)


def in_periods(study: Study, periods: Iterable[Sample], clause: str) -> str:
    """Return a sentence about some subperiods."""
    return f"{capitalized(clause)}." if len(study.periods) == 1 else f"In {places(study, periods)} {clause}."


def over_periods(study: Study, test: DistributionFreeTest) -> list[str]:
    """Return what a distribution-free test found."""
    results = study.by_separate_test[test]
    if len(results) <= 1:
        return list(map(writeup_of(test).sentence, results))
    by_verdict = grouped((result.verdict, result.sample) for result in results)
    verbs = {
        REJECTED: "rejects the model",
        NOT_REJECTED: "does not reject it" if REJECTED in by_verdict else "does not reject the model",
        INCONCLUSIVE: "is inconclusive",
        NOT_COMPUTED: "could not be computed",
    }
    parts = [
        f"{verb} in {places(study, by_verdict[found])}"
        for found, verb in verbs.items()
        if found in by_verdict
    ]
    return [f"{capitalized(test.title)} {'; it '.join(parts)}.", writeup_of(test).assumption_in_brief]


def power_sentence(result: PowerResult) -> str:
    nobs, nseries = result.design.shape
    return (
        f"Rejection rates at the {percent(result.level)} level, with 95% intervals, in {result.trials:,} "
        f"trials with T = {nobs}, n = {nseries} and k = {result.design.factors.shape[1] + 1}. The joint "
        f"Monte Carlo tests assume {result.family.phrase} errors."
    )

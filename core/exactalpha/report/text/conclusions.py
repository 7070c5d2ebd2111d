"""What one test found, in one subperiod or over several."""

from collections import Counter
from collections.abc import Iterable

from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.experiments.power import PowerResult
from exactalpha.families.parameters import show
from exactalpha.families.registry import PARAMETERS
from exactalpha.montecarlo.methods import METHODS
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
from exactalpha.study.results import Study, first_result


def sup_text(result: Result) -> str:
    """Where the p-value is reached."""
    parts = []
    for name, value in (result.sup_at or {}).items():
        parameter = PARAMETERS[name]
        is_mirrored = parameter.mirrored and value and not result.sees_sign
        parts.append(f"{parameter.symbol} = {f'±{show(abs(value))}' if is_mirrored else show(value)}")
    return ", ".join(parts)


def conclusion(result: Result) -> str:
    """One sentence that says what the test found."""
    test, method = joint_test(result.test), METHODS[result.method]
    if result.p_value is None:
        return (
            f"{result.family.label} errors do not fit these returns, so they give no verdict on "
            f"{test.hypothesis(result)}."
        )
    if method.needs_fixed_law:
        evidence = f"the Monte Carlo p-value is {p_text(result.p_value)}"
    elif method.is_local:
        evidence = f"the p-value at the {method.region}, {sup_text(result)}, is {p_text(result.p_value)}"
    else:
        evidence = (
            f"the largest p-value on the {method.region} is {p_text(result.p_value)}, at {sup_text(result)}"
        )
    if result.cutoff != result.level:
        evidence += f", against a cut-off of {result.cutoff:g}"
    by = "" if test.label else f" by {test.phrase}"
    claim = test.claim(result, result.family.phrase)
    return f"{claim} {result.verdict}{by} at the {percent(result.level)} level: {evidence}."


def finer_sentence(result: Result, finer: Result) -> str:
    """What a finer grid over a region means for the result that it came from."""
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
    """A sentence for each family, after one for the usual p-value of a test of the alphas."""
    test = joint_test(name)
    rows = [row for row in study.headlines(name).values() if first_result(row)]
    is_single, sentences = len(study.periods) == 1, []
    if not rows:
        return [f"{capitalized(test.phrase)} could not be computed."]
    if len(rows) < len(study.periods):
        sentences.append(f"Only {len(rows)} of {counted(len(study.periods), 'subperiod')} could be tested.")
    if test.is_of_alphas:
        forms = [first_result(row).closed_forms[-1] for row in rows]
        verdicts = [verdict(form.p_value, study.level) for form in forms]
        outcome = f"{verdicts[0]} (p-value {p_text(forms[0].p_value)})" if is_single else _tally(verdicts)
        is_exact = forms[0].method == "exact"
        usual = (
            f"{test.exact_label}, which assumes normal errors"
            if is_exact
            else f"the χ² law of {test.phrase}, which is asymptotic"
        )
        sentences.append(f"By {usual}, the factor model is {outcome}.")
    for family in study.families:
        results = [result for row in rows if (result := row[family].result)]
        if is_single:
            sentences += map(conclusion, results)
        elif results:
            outcome = _tally([result.verdict for result in results])
            sentences.append(test.tally(results[0], study.phrases[family], outcome))
    return sentences


def _tally(verdicts: list[str]) -> str:
    text = f"rejected in {verdicts.count(REJECTED)} of {counted(len(verdicts), 'subperiod')}"
    if undecided := verdicts.count(NO_VERDICT):
        text += f"; in {undecided} of the others these errors do not fit, which gives no verdict"
    return text


def in_periods(study: Study, periods: Iterable[Sample], clause: str) -> str:
    """A sentence about some subperiods."""
    names, count = list(map(period_text, periods)), len(study.periods)
    if count == 1:
        return f"{capitalized(clause)}."
    if len(names) == count:
        return f"In {'both' if count == 2 else f'all {count:,}'} subperiods {clause}."
    return f"In {listing(names) if len(names) <= 2 else f'{len(names):,} of {count:,} subperiods'} {clause}."


def over_periods(study: Study, test: DistributionFreeTest) -> list[str]:
    """What a distribution-free test found."""
    results = study.by_separate_test[test]
    if len(results) <= 1:
        return list(map(test.sentence, results))
    counts = Counter(result.verdict for result in results)
    verbs = {
        REJECTED: "rejects the model",
        NOT_REJECTED: "does not reject it" if counts[REJECTED] else "does not reject the model",
        INCONCLUSIVE: "is inconclusive",
        NOT_COMPUTED: "could not be computed",
    }
    if len(counts) == 1:
        sentence = in_periods(study, study.periods, f"{test.title} {verbs[results[0].verdict]}")
    else:
        parts = [f"{verb} in {counts[outcome]:,}" for outcome, verb in verbs.items() if counts[outcome]]
        sentence = f"Of {counted(len(results), 'subperiod')}, {test.title} {listing(parts)}."
    return [sentence, test.assumption_in_brief]


def power_sentence(result: PowerResult) -> str:
    nobs, nseries = result.design.shape
    return (
        f"Rejection rates at the {percent(result.level)} level, with 95% intervals, in {result.trials:,} "
        f"trials with T = {nobs}, n = {nseries} and k = {result.design.factors.shape[1] + 1}. The joint "
        f"Monte Carlo tests assume {result.family.phrase} errors."
    )

"""Which test leads. That is decided by checks of the residuals alone, and never by a test's own result.

    the first row that holds          no dependence found     dependence found
    too many portfolios for GRS       block flips             block flips
    an elliptical family fits         its test, exact         the wild bootstrap
    another family fits, as stable    its test, exact         the larger p-value of the two
    no family fits                    the wild bootstrap      the wild bootstrap

The families are taken in the study's order. The verdict is firm if the wild bootstrap agrees and, where no
dependence is found, so does each family that fits. A change to any of this needs a new `RULE_VERSION`.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.montecarlo.execution.progress import no_progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.methods import LMC, RECOMMENDED, method_for
from exactalpha.procedures.alphas import cosine_table
from exactalpha.procedures.base.checks import check_each_portfolio
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.base.verdicts import NOT_REJECTED, is_close
from exactalpha.procedures.block_flip import BLOCK_FLIP
from exactalpha.procedures.information import bounded_ratio
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.wild_bootstrap import WILD_BOOTSTRAP
from exactalpha.study.answer.checks import dependence_checks, family_fits, finding_dependence, result_of
from exactalpha.study.answer.verdict import Outcome, Verdict
from exactalpha.study.results import Study


def first_verdict(plan: Study, period: Sample, results: Sequence[Any]) -> Verdict:
    """Return what is known before any family is simulated. `results` are those of separate tests."""
    bootstrap = _result(WILD_BOOTSTRAP, plan, period, results)
    verdict = Verdict(period=period, level=plan.level, reason=bootstrap.reason)
    with contextlib.suppress(InputError):  # the tests give the reason
        check_each_portfolio(period, "the table of alphas")
        verdict = replace(verdict, alphas=cosine_table(period, plan.level))
    if bootstrap.reason:
        flips = _result(BLOCK_FLIP, plan, period, results)
        if flips.reason:
            return replace(verdict, reason=flips.reason)
        return replace(verdict, lead=_outcome(BLOCK_FLIP, flips))
    ratio = bounded_ratio(period, min(plan.level, 0.5))
    return replace(
        verdict,
        grs_p_value=bootstrap.grs_p_value,
        others=(_outcome(WILD_BOOTSTRAP, bootstrap),),
        awaited=plan.families,
        ratio=ratio.estimate,
        ratio_low=ratio.low,
        ratio_high=ratio.high,
    )


def decide(plan: Study, first: Verdict, entries: Sequence[Entry]) -> Verdict:
    """Return the verdict that the period's `entries` give. During a run some families have none yet."""
    if not first.awaited:
        return first
    [bootstrap] = first.others
    simulated = {entry.family for entry in entries}
    lacking = tuple(family for family in plan.families if family not in simulated)
    fits = {family: family_fits(entries, family) for family in plan.families}
    fitting: Family | None = None
    misfits: list[Family] = []
    for family in plan.families:
        if family in lacking:
            return replace(first, misfits=tuple(misfits), awaited=lacking)
        if fits[family]:
            fitting = family
            break
        if fits[family] is False:
            misfits.append(family)

    checks = dependence_checks(entries, plan.families, plan.definition.quick_checks, for_verdict=True)
    dependence = tuple(finding_dependence(checks)) if checks else None
    own = None if fitting is None else _under(entries, fitting)
    if fitting is None or own is None or (dependence and fitting.is_elliptical):
        lead, others, lacking = bootstrap, [], ()
    elif dependence:
        lead, *others = sorted([bootstrap, own], key=lambda outcome: -outcome.p_value)
        lacking = ()
    else:
        also_fitting = [family for family in plan.families if family != fitting and fits[family]]
        lead, others = own, [bootstrap, *filter(None, (_under(entries, family) for family in also_fitting))]

    must_agree = [bootstrap] if dependence else others
    is_firm: bool | None = all(other.verdict == lead.verdict for other in must_agree)
    is_fit_unknown = fitting is None and not misfits
    if lacking or is_fit_unknown:
        is_firm = None
    return replace(
        first,
        lead=lead,
        is_exact=lead is own and not dependence and lead.method != LMC.name,
        fitting=fitting,
        misfits=tuple(misfits),
        dependence=dependence,
        others=tuple(others),
        is_firm=is_firm,
        awaited=lacking,
        ratio_low=0.0 if lead.verdict == NOT_REJECTED else first.ratio_low,
    )


def with_verdicts(study: Study) -> Study:
    """Return a study that was saved without its verdicts, with those of this rule. Nothing is simulated."""
    if study.judged or not study.definition.gives_verdicts:
        return study
    verdicts = (
        decide(study, first_verdict(study, period, study.separate), entries)
        for period, entries in study.by_period.items()
    )
    return replace(study, judged=tuple(replace(verdict, is_added_later=True) for verdict in verdicts))


def _result(test: DistributionFreeTest, plan: Study, period: Sample, results: Sequence[Any]) -> Any:
    """Return the test's result among `results`. An older study may lack it, and it is then computed."""
    for result in results:
        if isinstance(result, test.result_type) and result.sample is period:  # type: ignore[attr-defined]
            return result
    simulation = Simulation(plan.replications, plan.seed)
    return test.assess([test.name], period, plan.options, simulation, no_progress)


def _outcome(test: DistributionFreeTest, result: Any) -> Outcome:
    [method] = test.p_values(result)
    return Outcome(test.name, None, method, result.p_value, result.level, test.is_close(result))


def _under(entries: Sequence[Entry], family: Family) -> Outcome | None:
    """Return the main test under a family, by the method that the family recommends."""
    result = result_of(entries, main_test(), family, method_for(RECOMMENDED, family).name)
    if result is None or result.p_value is None:
        return None
    close = is_close(result.p_value, result.cutoff, result.replications)
    return Outcome(result.test, family, result.method, result.p_value, result.cutoff, close)

"""The tables of a study as they go into a paper. The HTML report and the LaTeX file share them."""

from collections.abc import Iterator, Sequence
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.procedures.base.registry import CHECKS, TESTS
from exactalpha.procedures.base.separate import SeparateTest, separate_tests
from exactalpha.procedures.base.wording import percent
from exactalpha.procedures.joint.definition import JointTest, joint_tests
from exactalpha.procedures.joint.result import Result, fits
from exactalpha.report.tables.alphas import alphas_exhibit, sort_exhibit
from exactalpha.report.tables.assumptions import alpha_tests
from exactalpha.report.tables.by_subperiod import WHY, display_table, table_legend
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.tables.models import alphas_across, model_notes, models_exhibit
from exactalpha.report.tables.pairs import factor_spanning_exhibits, pairs_exhibit
from exactalpha.report.tables.side_by_side import p_value_table
from exactalpha.report.text.caveats import reasons
from exactalpha.report.text.conclusions import in_periods
from exactalpha.report.text.grouping import grouped
from exactalpha.report.writeups.joint import featured, joint_writeup
from exactalpha.report.writeups.separate import writeup_of
from exactalpha.study.results import NOT_A_RANKING, ModelComparison, Study, first_study
from exactalpha.study.tables.alphas import Alphas

MOST_PERIODS_IN_DETAIL = 12


def exhibits(study: Study) -> Iterator[Exhibit]:
    """Yield all tables but the verdicts and alphas: first the tests of the model, then of its assumptions."""
    checks = [group for group in study.groups if group in CHECKS]
    for group in study.groups:
        if group not in checks:
            yield from of_group(study, group)
    yield from of_further_tests(study)
    for group in checks:
        if any(name in study.further_tests for name in study.tests_in(group)):
            yield from of_group(study, group)


def of_further_tests(study: Study) -> Iterator[Exhibit]:
    for test in separate_tests(study.further_tests):
        for result in in_detail(study, test.name):
            yield from writeup_of(test).exhibits_of(result)
    if study.comparison is not None:
        yield from of_models(study.comparison)


def detailed_periods(study: Study) -> list[Sample]:
    """Return the periods with tables and charts of their own: all or, of too many, the whole or the last."""
    is_short = len(study.periods) <= MOST_PERIODS_IN_DETAIL
    return list(study.periods) if is_short else [study.whole or study.periods[-1]]


def in_detail(study: Study, name: str) -> list[Any]:
    """Return a test's result in each detailed period, under the last family that fits or else the last."""
    reported, chosen = study.reported(name), list[Any]()
    for period in detailed_periods(study):
        results = reported.get(period, [])
        fitting = [result for result in results if isinstance(result, Result) and fits(result) is not False]
        chosen += (fitting or results)[-1:]
    return chosen


def of_models(comparison: ModelComparison) -> Iterator[Exhibit]:
    models, first = comparison.studies, first_study(comparison.studies)
    title, table, legend = models_exhibit(models)
    yield Exhibit(title, table, " ".join([NOT_A_RANKING, legend, *model_notes(models)]))
    yield from filter(None, [pairs_exhibit(comparison)])
    periods = detailed_periods(first) if first.whole is None else [first.whole]
    for period in periods:
        yield from filter(None, [alphas_across(models, first.periods.index(period))])
        yield from factor_spanning_exhibits(comparison, first.periods.index(period))


def of_alphas(alphas: Alphas) -> list[Exhibit]:
    return [alphas_exhibit(alphas), *filter(None, [sort_exhibit(alphas)])]


def of_group(study: Study, group: str) -> Iterator[Exhibit]:
    """Yield a group's tables. Under each stands why any test of it was not computed."""
    names = study.tests_in(group)
    test = TESTS[names[0]]
    if isinstance(test, SeparateTest):
        made = list(filter(None, [writeup_of(test).exhibit(study.by_separate_test[test], study.level)]))
    else:
        made = [*_featured(study, group), *_side_by_side(study, joint_tests(names))]
    why = reasons(study, group)
    if len(why) > 4:
        why[3:] = [f"And {len(why) - 3} more."]
    for title, table, legend in made:
        full_legend = " ".join([legend, "Not computed:", *why]) if why else legend
        yield Exhibit(title, table.loc[:, [name != WHY for name in table]], full_legend)


def joint_exhibit(study: Study, name: str) -> Exhibit:
    """Return a joint test's table across the subperiods and families."""
    writeup, result = joint_writeup(name), study.any_result(name)
    legend = [table_legend(study, name)]
    if result is not None:
        legend = [writeup.table_lead(result), *legend, *writeup.test.remarks(result.sample)]
    return Exhibit(writeup.table_title(), display_table(study, name), " ".join(legend))


def _featured(study: Study, group: str) -> Iterator[Exhibit]:
    for test in featured(study):
        if test.group == group and study.any_result(test.name):
            title, table, legend = joint_exhibit(study, test.name)
            yield Exhibit(title, table, " ".join([legend, *_contradicted_assumptions(study)]))


def _contradicted_assumptions(study: Study) -> list[str]:
    """Say what the checks behind the verdicts found, since a table may be copied by itself."""
    if not study.judged:
        return []
    by_period = alpha_tests(study).items()
    where = grouped(
        (test.assumes, period) for period, row in by_period for test in row.values() if test.is_contradicted
    )
    return [in_periods(study, periods, f"the data contradict {errors}") for errors, periods in where.items()]


def _side_by_side(study: Study, tests: Sequence[JointTest]) -> Iterator[Exhibit]:
    """Yield a table for each family, unless each of the tests has its own."""
    first, names = tests[0], [test.name for test in tests]
    if set(tests) <= set(featured(study)) or not any(map(study.any_result, names)):
        return
    for family in study.families:
        legend = [f"* rejected at the {percent(study.level)} level."]
        if first.uses_lags:
            legend.append(f"{study.lags} lags.")
        method = first.methods(family, study.options)[-1]
        cutoff = method.cutoff(study.options)
        if cutoff != study.level:
            legend.append(f"The cut-off of {method.label} is {cutoff:.12g}.")
        key = [f"{test.heading}: {test.title}" for test in tests if test.short]
        if key and family == study.families[0]:
            legend.append("; ".join(key) + ".")
        title = f"{joint_writeup(first.name).group_title}: {study.labels[family]}"
        yield Exhibit(title, p_value_table(study, names, family), " ".join(legend))

"""Check that the fields of a record agree with each other, and with the records that they refer to.

What a test's own tables must hold is left to its definition, which is asked to read them. A fault raises
`ValueError`, or whatever the definition raises.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from exactalpha import presentation
from exactalpha.data.sample import GAPS, Sample
from exactalpha.data.tables.calendars import PERIODS_A_YEAR
from exactalpha.data.tables.table import UNDATED, Table
from exactalpha.experiments.power import RATE_COLUMNS, PowerResult
from exactalpha.experiments.truths import Truth
from exactalpha.families import Family
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.alphas import BETA, COSINE
from exactalpha.procedures.base.definition import Test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import SharedOptions
from exactalpha.procedures.base.registry import DIAGNOSTICS, FIT, TESTS, checked_test, main_test
from exactalpha.procedures.base.separate import definition_of
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.joint.definition import JointTest, joint_test, joint_tests
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.joint.result import Result
from exactalpha.screening import luck
from exactalpha.screening.estimates import series_of
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.settings import ScreenSettings
from exactalpha.screening.sheet import Sheet
from exactalpha.study.analyses import ANALYSES
from exactalpha.study.answer.verdict import Outcome, Verdict
from exactalpha.study.results import Study
from exactalpha.study.storage.fields import check_type, check_types

# In any table of a result, the columns of these names are of these kinds of dtype.
_COLUMN_KINDS = {
    **dict.fromkeys(["in_set", "refined", "screened"], "b"),
    **dict.fromkeys(["portfolio", "test", "verdict", "reason"], "O"),
    "statistic": "fi",
}
# The fields of results that, unless they are empty, have a row of numbers for each portfolio.
_BY_PORTFOLIO = ("alphas", "betas", "statistics", "adjusted_p_values", "equations", "autocorrelations")


def require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def is_numeric(table: pd.DataFrame | pd.Series) -> bool:
    return not table.size or table.to_numpy().dtype.kind in "fi"


@functools.singledispatch
def check_parts(record: Any) -> None:
    """Check a record, by default a separate test's result. A part of a result is checked with its whole."""
    if any(type(record) in test.part_records.values() for test in TESTS.values()):
        return
    _check_tables(record)
    test = definition_of(record)
    for row in test.rows(record):
        require(row["test"] in TESTS, f"a result has a row of the unknown test {row['test']!r}")
    _check_readable(test, record)


def _check_tables(result: Any) -> None:
    for field in dataclasses.fields(result):
        table = getattr(result, field.name)
        if not isinstance(table, pd.DataFrame | pd.Series):
            continue
        if field.name in _BY_PORTFOLIO:
            is_aligned = table.empty or list(table.index) == list(result.sample.returns.columns)
            require(is_aligned and is_numeric(table), f"{field.name} lacks a number for each portfolio")
        elif isinstance(table, pd.DataFrame) and not is_numeric(table):
            for name, dtype in table.dtypes.items():
                is_right = dtype.kind in _COLUMN_KINDS.get(name, dtype.kind)
                require(is_right, f"the column {name} of {field.name} has the wrong type")


@check_parts.register
def _family(family: Family) -> None:
    check_type("is_default", family.is_default, tuple[bool, ...])
    require(len(family.is_default) == len(family.axes), "a family has too many or too few grids")


def _check_data(values: pd.DataFrame, frequency: str) -> None:
    index = values.index
    require(frequency in (UNDATED, *PERIODS_A_YEAR), f"there is no frequency {frequency!r}")
    if frequency != UNDATED:
        require(isinstance(index, pd.PeriodIndex) and not index.hasnans, "dated data lack dates")
    check_type("the names of columns", tuple(values.columns), tuple[str, ...])
    require(is_numeric(values), "the data are not all numbers")


@check_parts.register
def _source(source: Table) -> None:
    _check_data(source.values, source.frequency)
    require(len(source.values), "a source has no rows")


@check_parts.register
def _sample(sample: Sample) -> None:
    index, rate, excluded = sample.returns.index, sample.risk_free, sample.excluded
    for table in sample.tables:
        _check_data(table, sample.frequency)
        require(table.index.equals(index), "the returns and the factors have different dates")
    require(rate is None or (len(rate) == len(index) and is_numeric(rate)), "the risk-free rate is faulty")
    if len(excluded):
        is_alike = not len(index) or excluded.dtype == index.dtype
        require(is_alike and not excluded.hasnans, "the excluded dates are not dates of the data")
    require(len(index) or len(excluded), "a sample has no dates")
    require(sample.gaps in (None, *GAPS), f"there is no treatment of gaps named {sample.gaps!r}")


@check_parts.register
def _confidence_set(fitting: ConfidenceSet) -> None:
    checked_test(fitting.test, FIT)
    sizes = set(map(len, fitting.tested))
    require(sizes == {len(fitting.family.names)}, "a confidence set's points are not of its family")
    require(not np.isnan(fitting.tested).any(), "a confidence set's points are not numbers")
    require(set(fitting._members) <= set(fitting.tested), "a confidence set has points that were not tested")


@check_parts.register
def _joint_result(result: Result) -> None:
    test, names, surface = TESTS[result.test], result.family.names, result.surface
    require(
        isinstance(test, JointTest) and isinstance(result, test.result_type), "a result is of another test"
    )
    require(result.method in METHODS, f"there is no method {result.method!r}")
    require(result.p_value is None or not math.isnan(result.p_value), "p_value is not a number")
    require(0 < result.cutoff <= result.level, "a cut-off is not within its level")
    require(result.sup_at is None or set(result.sup_at) == set(names), "sup_at is not of its family")
    p_values = ["p_value"] if test.group == FIT else ["p_value", "fit_p_value"]
    for name in (*names, *p_values, "in_set", "refined"):
        require(list(surface.columns).count(name) == 1, f"a surface lacks the column {name}")
    require(len(surface) and all(is_numeric(surface[name]) for name in names), "a surface lacks its grid")
    if result.confidence_set is not None:
        require(result.confidence_set.family == result.family, "a confidence set is of another family")
    require(result.p_value is not None or result.confidence_set is not None, "a result has no p-value")
    _check_tables(result)
    definition = joint_test(result.test)
    forms = {(form.test, form.method) for form in result.closed_forms}
    require(forms >= set(definition.closed_form_names()), "a result lacks a closed form of its test")
    _check_readable(definition, result)


def _check_readable(test: Test, result: Any) -> None:
    presentation.check_presentable(result)
    for table in test.tidy_tables:
        for row in table.rows(result):
            require(len(row) == len(table.columns), f"a result has other columns than {table.name}")


@check_parts.register
def _entry(entry: Entry) -> None:
    result = entry.result
    require(entry.method in METHODS, f"there is no method {entry.method!r}")
    require((result is None) == bool(entry.reason), "an entry needs either a result or a reason")
    if result is not None:
        is_its_own = (result.test, result.family, result.method) == (entry.test, entry.family, entry.method)
        require(is_its_own and result.sample is entry.period, "an entry has the result of another")


@check_parts.register
def _outcome(outcome: Outcome) -> None:
    test = TESTS[outcome.test]
    is_whole = test.is_of_alphas and isinstance(test, JointTest) == (outcome.family is not None)
    require(is_whole and outcome.p_value > 0, "a verdict rests on no test of the alphas")


@check_parts.register
def _verdict(verdict: Verdict) -> None:
    require(not verdict.awaited and (verdict.lead or verdict.reason), "a verdict is unfinished")
    for name in verdict.dependence or ():
        checked_test(name, DIAGNOSTICS)
    if len(alphas := verdict.alphas):
        is_aligned = list(alphas.index) == list(verdict.period.returns.columns)
        has_columns = list(alphas.columns) == ["alpha", *COSINE] and is_numeric(alphas)
        require(is_aligned and has_columns, "a verdict lacks the alpha of each portfolio")


@check_parts.register
def _checked_already(record: Truth | ScreenSettings) -> None:
    """Its constructor or its own `check` has seen to it."""


def _check_fits(table: pd.DataFrame, further: Iterable[str] = ()) -> None:
    numbers = ["nobs", "alpha", "standard_error", "t", "p_value", "low", "high", "r_squared", "score"]
    numbers += ["annual_alpha", "tracking_error", "information_ratio", *further]
    require({"start", "end"} <= set(table) and is_numeric(table[numbers]), "a screen lacks its estimates")


@check_parts.register
def _sheet(sheet: Sheet) -> None:
    if len(sheet.fits):
        _check_fits(sheet.fits)
    has_parts = {"before", "after"} <= set(sheet.fits.index)
    require(has_parts == (sheet.change_p_value is not None), "a sheet lacks its two parts")


@check_parts.register
def _screen(screen: AlphaScreen) -> None:
    betas = [f"{BETA}{name}" for name in screen.sample.factors.columns]
    _check_fits(screen.table, ["holm_p_value", "q_value", "by_q_value", *betas])
    names, listed = series_of(screen.sample).columns, [*screen.table.index, *screen.left_out.index]
    require(len(screen.table) and sorted(listed) == sorted(names), "a screen's series are not its sample's")
    require((screen.sheet is None) == (len(names) > 1), "a screen of one series lacks its sheet")
    has_columns = list(screen.luck.columns) == luck.COLUMNS and is_numeric(screen.luck)
    require(
        has_columns and list(screen.luck["percentile"]) in ([], luck.PERCENTILES), "the luck test is faulty"
    )
    if screen.factor_history is not None:
        _check_data(screen.factor_history, screen.sample.frequency)


@check_parts.register
def _design(design: Design) -> None:
    require(
        isinstance(design.factors, np.ndarray) and min(design.shape) > 0, "an experiment lacks its design"
    )


@check_parts.register
def _experiment(experiment: PowerResult) -> None:
    table = experiment.table
    require(len(table) and list(table.columns) == RATE_COLUMNS, "an experiment lacks its rates")
    require(is_numeric(table[["rate", "low", "high"]]), "the rates of an experiment are not numbers")
    require(
        set(table["truth"]) == set(map(str, experiment.truths)), "an experiment's rates are of other truths"
    )


@check_parts.register
def _study(study: Study) -> None:
    require(study.periods and study.families, "it holds no study")
    require(study.tests or study.models, "the study has no tests")
    require(study.analysis in ANALYSES, f"there is no analysis {study.analysis!r}")
    check_types(study.shared)
    require(study.shared == SharedOptions.among(vars(study.shared.checked())), "the options are incomplete")
    require(set(study.quick_checks) <= set(study.tests), "a quick check is not among the tests")
    has_verdicts = study.definition.gives_verdicts
    require(not has_verdicts or main_test() in study.tests, "the analysis lacks its main test")
    if study.judged:
        judged = tuple(verdict.period for verdict in study.judged)
        require(has_verdicts and judged == study.periods, "the verdicts are not those of the subperiods")
    for verdict in study.judged:
        outcomes = filter(None, [verdict.lead, *verdict.others])
        named = [verdict.fitting, *verdict.misfits, *(outcome.family for outcome in outcomes)]
        require(set(named) <= {None, *study.families}, "a verdict names a family that the study lacks")
    for name in ("periods", "families", "tests"):
        require(len(set(getattr(study, name))) == len(getattr(study, name)), f"some {name} are repeated")
    _check_entries(study)
    by_test = study.by_separate_test.values()
    require(sum(map(len, by_test)) == len(study.separate), "a result is of a test that the study lacks")
    for results in by_test:
        require([result.sample for result in results] == list(study.periods), "a subperiod lacks a result")
    _check_settings(
        study, [*study.separate, *study.judged, *(entry.result for entry in study.entries if entry.result)]
    )
    # The models lack any subperiod in which one of them has no factors.
    bounds = {
        tuple((period.start, period.end) for period in model.periods) for model in study.models.values()
    }
    require(len(bounds) <= 1, "the models have different subperiods")
    require(len(study.nested) in (0, math.comb(len(study.models), 2)), "some pairs of models are missing")
    for model in study.parts[1:]:
        require(main_test() in model.tests and model.families == study.families, "a model has other tests")


def _check_entries(study: Study) -> None:
    names = [test.name for test in joint_tests(study.tests)]
    found = {(entry.period, entry.family, entry.test) for entry in study.entries}
    expected = set(itertools.product(study.periods, study.families, names))
    require(found == expected, "the entries are not those of the study's subperiods, families and tests")
    distinct = {(entry.period, entry.family, entry.test, entry.method) for entry in study.entries}
    require(len(distinct) == len(study.entries), "an entry is repeated")


def _check_settings(study: Study, results: Iterable[Any]) -> None:
    for result in results:
        for name in ("level", "seed"):
            value = getattr(study, name)
            require(getattr(result, name, value) == value, f"a result has another {name} than the study")

"""Several tests side by side, as text with a row for each subperiod, in the layouts of the papers."""

from collections.abc import Sequence

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.registry import TESTS, heading_of
from exactalpha.procedures.base.verdicts import NOT_COMPUTED
from exactalpha.procedures.base.wording import period_text
from exactalpha.procedures.fit import FitResult
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.joint.entries import Entry
from exactalpha.report.tables.by_subperiod import projection, why_not, with_headings
from exactalpha.report.tables.cells import p_cell
from exactalpha.report.text.numbers import starred
from exactalpha.report.writeups.joint import Cells
from exactalpha.study.results import Study
from exactalpha.study.tables.stamp import stamped
from exactalpha.study.tables.tidy import tidy_sets

_CLOSED = {"asymptotic": "Asympt.", "bonferroni": "Bonferroni"}


def _closed_cell(entry: Entry, level: float) -> str:
    return starred(entry.result.asymptotic_p_value, level) if entry.result else NOT_COMPUTED


def _headlines(study: Study, tests: Sequence[str], family: Family) -> dict[Sample, list[Entry]]:
    rows = [study.headlines(test) for test in tests]
    return {period: [row[period][family] for row in rows] for period in study.periods}


def set_at(entry: Entry, level: float) -> ConfidenceSet | None:
    """Return a fit test's confidence set at a level, or the set that any other test has."""
    return (
        entry.result.confidence_set_at(level) if isinstance(entry.result, FitResult) else entry.confidence_set
    )


def _set_cells(heading: str, family: Family, fitting: ConfidenceSet | None) -> Cells:
    return {(heading, parameter.symbol): projection(fitting, parameter.name) for parameter in family.varying}


def p_value_table(
    study: Study, tests: Sequence[str], family: Family, *, closed_forms: bool = False
) -> pd.DataFrame:
    """Return each test's p-value under one family, as in Table 6 of the 2003 paper."""
    rows = {}
    for period, entries in _headlines(study, tests, family).items():
        row = {
            (METHODS[entry.method].label, heading_of(entry.test)): p_cell(entry, NOT_COMPUTED)
            for entry in entries
        }
        for entry in entries:
            if closed_forms and TESTS[entry.test].closed_form:
                row["Asymptotic", heading_of(entry.test)] = _closed_cell(entry, study.level)
        rows[period_text(period)] = row | why_not(entries)
    return with_headings(rows)


def sets_table(study: Study, tests: Sequence[str], family: Family, level: float) -> pd.DataFrame:
    """Return each fit test's confidence set: Tables 7 to 10 of the 2003 paper."""
    rows = {}
    for period, entries in _headlines(study, tests, family).items():
        row: Cells = {}
        for entry in entries:
            row |= _set_cells(heading_of(entry.test), family, set_at(entry, level))
        rows[period_text(period)] = row | why_not(entries)
    return with_headings(rows)


def tidy_sets_at(study: Study, tests: Sequence[str], family: Family, level: float) -> pd.DataFrame:
    """Return the sets of `sets_table`, with the columns of confidence_sets.csv."""
    entries = (entry for row in _headlines(study, tests, family).values() for entry in row)
    return stamped(tidy_sets((entry, set_at(entry, level)) for entry in entries), study)


def methods_table(study: Study, tests: Sequence[str], family: Family) -> pd.DataFrame:
    """Return each diagnostic by every method, as in Tables 4 and 5 of the 2008 paper."""
    rows = {}
    for period in study.periods:
        shown = [e for e in study.by_period[period] if e.test in tests and e.family in (Normal(), family)]
        shown.sort(key=lambda entry: (tests.index(entry.test), entry.family != Normal(), entry.method))
        row: Cells = {}
        for entry in shown:
            test = TESTS[entry.test]
            row.setdefault((test.heading, _CLOSED[test.closed_form]), _closed_cell(entry, study.level))
            method = "Normal" if entry.family == Normal() else METHODS[entry.method].label
            row[test.heading, method] = p_cell(entry, NOT_COMPUTED)
        fitting = next((e.confidence_set for e in shown if e.result and e.family == family), None)
        rows[period_text(period)] = row | _set_cells("Set", family, fitting) | why_not(shown)
    return with_headings(rows)

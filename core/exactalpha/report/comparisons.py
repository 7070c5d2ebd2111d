"""Several tests side by side, as text with a row for each subperiod, in the layouts of the papers."""

from collections.abc import Sequence

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families import Family, Normal
from exactalpha.procedures.fit import FitResult
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.result import NOT_COMPUTED
from exactalpha.report.overview import Row, by_subperiod, headlines, projection, why_not
from exactalpha.report.wording import p_text, period_text, starred
from exactalpha.statistics.catalog import TESTS
from exactalpha.study import Entry, Study

_CLOSED = {"asymptotic": "Asympt.", "bonferroni": "Bonferroni"}


def _cell(entry: Entry) -> str:
    return starred(entry.result.p_value, entry.result.cutoff) if entry.result else NOT_COMPUTED


def _closed_cell(entry: Entry, level: float) -> str:
    return starred(entry.result.asymptotic_p_value, level) if entry.result else NOT_COMPUTED


def _headlines(study: Study, tests: Sequence[str], family: Family) -> dict[Sample, list[Entry]]:
    rows = [headlines(study, test) for test in tests]
    return {period: [row[period][family] for row in rows] for period in study.periods}


def p_value_table(
    study: Study, tests: Sequence[str], family: Family, *, closed_forms: bool = False
) -> pd.DataFrame:
    """Each test's p-value under one family, as in Table 6 of the 2003 paper."""
    rows = {}
    for period, entries in _headlines(study, tests, family).items():
        row = {(entry.method.upper(), entry.test): _cell(entry) for entry in entries}
        for entry in entries if closed_forms else ():
            if TESTS[entry.test].closed_form:
                row["Asymptotic", entry.test] = _closed_cell(entry, study.level)
        rows[period_text(period)] = row | why_not(entries)
    return by_subperiod(rows)


def sets_table(study: Study, tests: Sequence[str], family: Family, level: float) -> pd.DataFrame:
    """Each fit test's confidence set: Tables 7 to 10 of the 2003 paper."""
    rows = {}
    for period, entries in _headlines(study, tests, family).items():
        row: Row = {}
        for entry in entries:
            found = entry.result.confidence_set_at(level) if isinstance(entry.result, FitResult) else None
            row |= {
                (entry.test, parameter.symbol): projection(found, parameter.name)
                for parameter in family.varying
            }
        rows[period_text(period)] = row | why_not(entries)
    return by_subperiod(rows)


def methods_table(study: Study, tests: Sequence[str], family: Family) -> pd.DataFrame:
    """Each diagnostic by every method, as in Tables 4 and 5 of the 2008 paper."""
    rows = {}
    for period in study.periods:
        shown = [
            e
            for e in study.entries
            if e.period is period and e.test in tests and e.family in (Normal(), family)
        ]
        shown.sort(key=lambda entry: (tests.index(entry.test), entry.family != Normal(), entry.method))
        row: Row = {}
        for entry in shown:
            row.setdefault(
                (entry.test, _CLOSED[TESTS[entry.test].closed_form]), _closed_cell(entry, study.level)
            )
            row[entry.test, "Normal" if entry.family == Normal() else entry.method.upper()] = _cell(entry)
        found = next((e.result.confidence_set for e in shown if e.result and e.family == family), None)
        row |= {("Set", parameter.symbol): projection(found, parameter.name) for parameter in family.varying}
        rows[period_text(period)] = row | why_not(shown)
    return by_subperiod(rows)


def portfolio_table(result: NormalityResult, portfolio: str) -> pd.DataFrame:
    """One portfolio's normality tests, with a row for each."""
    rows = [
        {
            "Test": own.test,
            "Name": TESTS[own.test].title,
            "Statistic": "–" if own.reason else f"{own.statistic:.4f}",
            "Exact p-value": "–" if own.reason else starred(own.p_value, result.level),
            "Textbook p-value": "none"
            if pd.isna(own.textbook_p_value)
            else starred(own.textbook_p_value, result.level),
            "Verdict": f"{own.verdict}: {own.reason}" if own.reason else own.verdict,
        }
        for own in result.table[result.table["portfolio"] == portfolio].itertuples()
    ]
    return pd.DataFrame(rows)


def rates_table(table: pd.DataFrame) -> pd.DataFrame:
    """A size and power table with a row for each truth and test, and the usual p-value beside the others."""
    kinds = table["method"].map(lambda method: "Usual" if method in (*_CLOSED, "exact") else method.upper())
    cells = [own.reason or f"{own.rate:.3f} ({own.low:.3f}-{own.high:.3f})" for own in table.itertuples()]
    keys = pd.MultiIndex.from_frame(table[["truth", "test"]], names=["Truth", "Test"])
    wide = pd.Series(cells, pd.MultiIndex.from_arrays([table["truth"], table["test"], kinds])).unstack()
    order = [kind for kind in ("Usual", "MC", "MMC", "CSMMC") if kind in wide]
    return wide.reindex(keys.unique(), columns=order).fillna("–").rename_axis(columns=None).reset_index()


def equations_text(equations: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Raw statistic": equations["statistic"].map("{:.3f}".format),
            "Asymptotic p-value": equations["asymptotic_p_value"].map(p_text),
            "Standardized statistic": equations["standardized"].map("{:.3f}".format),
        }
    ).rename_axis("Portfolio")


def most_rejecting(table: pd.DataFrame, count: int) -> list[str]:
    """The tests of a size and power table whose rates rise furthest from one truth to another."""
    rates = table.groupby(["test", "method"], sort=False)["rate"]
    return list((rates.max() - rates.min()).groupby("test", sort=False).max().nlargest(count).index)

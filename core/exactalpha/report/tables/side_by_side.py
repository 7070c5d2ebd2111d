"""Several tests side by side, as text with a row for each subperiod, in the layouts of the papers."""

from collections.abc import Sequence

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families import Family, Normal
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.entries import Entry
from exactalpha.procedures.fit import FitResult
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.result import NOT_COMPUTED
from exactalpha.report.tables.by_subperiod import Row, by_subperiod, headlines, projection, why_not
from exactalpha.report.tables.verdicts import fits
from exactalpha.report.text.wording import p_text, period_text, starred
from exactalpha.statistics.catalog import TESTS
from exactalpha.study.results import Study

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
        shown = [e for e in study.by_period[period] if e.test in tests and e.family in (Normal(), family)]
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


def sign_flip_table(study: Study) -> pd.DataFrame:
    rows = {
        period_text(own.sample): {
            "T": str(own.sample.nobs),
            "n": str(own.sample.returns.shape[1]),
            "Statistic": "–" if own.reason else f"{own.statistic:.3f}",
            "Largest in": "–" if own.reason else own.statistics.idxmax(),
            "Local p": "–" if own.reason else p_text(own.local_p_value),
            "Bounds p": "–" if own.reason else p_text(own.bounds_p_value),
            "Verdict": own.verdict,
        }
        for own in study.sign_flips
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Subperiod")


def sign_flip_legend(study: Study) -> str:
    return (
        f"Rejected if the bounds p-value is at most {study.level:g}; not rejected if the local one is above "
        "that; inconclusive otherwise. The statistic is the largest (SSR₀ − SSR)/SSR of a portfolio."
    )


def intervals_table(result: EfficiencyResult) -> pd.DataFrame:
    table = 100 * result.intervals

    def texts(low: str, high: str) -> list[str]:
        return [
            "–" if pd.isna(a) else f"{a:.3f} to {b:.3f}{'*' * (a > 0 or b < 0)}".replace("-", "−")
            for a, b in zip(table[low], table[high], strict=True)
        ]

    columns = {
        "Alpha": [f"{alpha:.3f}".replace("-", "−") for alpha in table["alpha"]],
        "All at once": texts("low", "high"),
        "One at a time": texts("usual_low", "usual_high"),
    }
    return pd.DataFrame(columns, table.index).rename_axis("Portfolio")


def intervals_legend(result: EfficiencyResult) -> str:
    confidence, errors = f"{100 * (1 - result.level):g}%", f"{result.family.phrase} errors"
    joint = (
        f"The first intervals cover all {len(result.alphas)} alphas together with probability at least "
        f"{confidence} under {errors}{', which do not fit' * (fits(result) is False)}."
        if result.critical_value is not None
        else f"There are no simultaneous intervals, since {errors} do not fit."
    )
    return (
        f"In percent a period; * excludes zero. {joint} The usual ones cover one alpha each with probability "
        f"{confidence} under normal errors, so among many some exclude zero by chance. The model can be "
        "rejected although no single interval excludes zero: a combination of portfolios then has an alpha."
    )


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

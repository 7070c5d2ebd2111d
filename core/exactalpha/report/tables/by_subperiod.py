"""A study at a glance: a row for each subperiod."""

import itertools
from collections import Counter
from collections.abc import Iterable
from typing import Any

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.procedures.confidence import ConfidenceSet
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.entries import Entry
from exactalpha.procedures.fit import FitResult
from exactalpha.procedures.result import NOT_COMPUTED, Result
from exactalpha.report.text.wording import period_text, starred
from exactalpha.statistics.catalog import FIT, TESTS
from exactalpha.study.results import Study

WHY = ("", "Why not computed")
Row = dict[tuple[str, str], str]
Headlines = dict[Sample, dict[Family, Entry]]


def headlines(study: Study, test: str) -> Headlines:
    """The entry to report for each period and family: csmmc where it could be computed, else mmc or mc."""
    chosen: Headlines = {}
    for entry in study.entries:
        if entry.test == test and (entry.result or entry.family not in chosen.get(entry.period, {})):
            chosen.setdefault(entry.period, {})[entry.family] = entry
    return chosen


def first_result(row: dict[Family, Entry]) -> Result | None:
    return next(iter(row.values())).result


def labels(study: Study) -> dict[Family, str]:
    """Column headings, with the grid added where two families would share one."""
    uses = Counter(family.label for family in study.families)
    return {f: f.label if uses[f.label] == 1 else f"{f.label} [{f.grid_text()}]" for f in study.families}


def phrases(study: Study) -> dict[Family, str]:
    """`labels`, as they stand in a sentence."""
    return {
        family: family.phrase + label.removeprefix(family.label) for family, label in labels(study).items()
    }


def efficiency_overview(study: Study) -> pd.DataFrame:
    """The table across subperiods, in numbers."""
    rows, names = [], labels(study)
    for period, entries in headlines(study, "lr").items():
        row: dict[str, Any] = {"start": period.start, "end": period.end, "nobs": period.nobs}
        if isinstance(first := first_result(entries), EfficiencyResult):
            row |= {"lr": first.statistic, "lr_p_value": first.asymptotic_p_value}
            row |= {"grs": first.grs, "grs_p_value": first.grs_p_value}
        for family, entry in entries.items():
            result, label = entry.result, names[family]
            row[f"{label}: method"] = entry.method
            row[f"{label}: p_value"] = result.p_value if result else None
            row[f"{label}: cutoff"] = result.cutoff if result else None
            row[f"{label}: verdict"] = result.verdict if result else NOT_COMPUTED
            if family.varying:
                row[f"{label}: set"] = _set_text(result)
        rows.append(row)
    fixed = ["start", "end", "nobs", "lr", "lr_p_value", "grs", "grs_p_value"]
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*fixed, *(name for row in rows for name in row)])))


def _set_text(result: Result | None) -> str:
    return NOT_COMPUTED if result is None or result.confidence_set is None else str(result.confidence_set)


def display_table(study: Study, test: str) -> pd.DataFrame:
    """The table across subperiods as text, under two rows of headings. `table_legend` explains it."""
    rows, names = {}, labels(study)
    shows_n = any(period.dropped_portfolios for period in study.periods)
    for period, entries in headlines(study, test).items():
        row = {("", "T"): str(period.nobs)}
        if shows_n:
            row["", "n"] = str(period.returns.shape[1])
        first = first_result(entries)
        if TESTS[test].group != FIT:
            usual = [starred(own.p_value, study.level) for own in (first.closed_forms if first else ())] + [
                "–"
            ] * 2
            row["Asymptotic", "LR"] = f"{first.statistic:.2f}" if first else NOT_COMPUTED
            row["Asymptotic", "p"], row["GRS" if test == "lr" else "F test", "p"] = usual[:2]
        else:
            row["Mardia", "SK"] = f"{first.skewness:.2f}" if isinstance(first, FitResult) else NOT_COMPUTED
            row["Mardia", "KU"] = f"{first.kurtosis:.2f}" if isinstance(first, FitResult) else "–"
        for family, entry in entries.items():
            result = entry.result
            row[names[family], "p"] = starred(result.p_value, result.cutoff) if result else "–"
            found = result.confidence_set if result else None
            for parameter in family.varying:
                row[names[family], f"{parameter.symbol} set"] = projection(found, parameter.name)
        rows[period_text(period)] = row | why_not(entries.values())
    return by_subperiod(rows)


def projection(found: ConfidenceSet | None, parameter: str) -> str:
    return "–" if found is None else found.describe(parameter) + "†" * (parameter in found.cut_off_by_grid)


def why_not(entries: Iterable[Entry]) -> Row:
    """A last cell with the reasons of the entries that have no result."""
    reasons = dict.fromkeys(entry.reason for entry in entries if entry.reason)
    return {WHY: " ".join(reasons)} if reasons else {}


def by_subperiod(rows: dict[str, Row]) -> pd.DataFrame:
    columns = sorted(dict.fromkeys(name for row in rows.values() for name in row), key=WHY.__eq__)
    cells = [[row.get(name, "") for name in columns] for row in rows.values()]
    return pd.DataFrame(cells, pd.Index(rows, name="Subperiod"), pd.MultiIndex.from_tuples(columns))


def headings(table: pd.DataFrame) -> list[list[tuple[str, int]]]:
    """A text table's rows of headings, that of the index included, each with the columns that it spans."""
    names = [name if isinstance(name, tuple) else (name,) for name in table.columns]
    groups = itertools.groupby(["", *(name[0] for name in names)])
    upper = [[(text, len(list(run))) for text, run in groups]] * (table.columns.nlevels > 1)
    return [*upper, [(table.index.name or "", 1), *((name[-1], 1) for name in names)]]


def table_legend(study: Study, test: str) -> str:
    """How to read `display_table`."""
    has_stages = TESTS[test].group != FIT
    level = study.fit_level if has_stages else study.level
    legend = f"* rejected at the {100 * study.level:g}% level."
    if any(family.varying for family in study.families):
        if has_stages:
            cutoff = f"{study.level - study.fit_level:.12g}"
            legend += f" Beside a set, p is the largest p-value over that set, and its cut-off is {cutoff}."
        else:
            legend += " Beside a set, p is the largest p-value over the grid."
        legend += (
            f" The sets have {100 * (1 - level):g}% confidence; with two parameters each column is a"
            " projection of the joint set. † cut off by the grid."
        )
    shown = [entry for row in headlines(study, test).values() for entry in row.values() if entry.result]
    if has_stages and any(entry.method == "mmc" for entry in shown):
        legend += (
            f" Where there is no set, p is the largest over the grid, and its cut-off is {study.level:g}."
        )
    return legend

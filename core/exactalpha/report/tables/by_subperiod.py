"""One test across the families, as text with a row for each subperiod."""

import itertools
from collections.abc import Iterable

import pandas as pd

from exactalpha.errors import listing
from exactalpha.montecarlo.methods import ONE_STAGE
from exactalpha.procedures.base.verdicts import NOT_COMPUTED
from exactalpha.procedures.base.wording import percent, period_text
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.entries import Entry
from exactalpha.report.tables.cells import p_cell
from exactalpha.report.writeups.joint import Cells, joint_writeup
from exactalpha.study.results import Study, first_result

WHY = ("", "Why not computed")


def display_table(study: Study, test: str) -> pd.DataFrame:
    """Return the table across subperiods as text, under two rows of headings. `table_legend` explains it."""
    rows, writeup = {}, joint_writeup(test)
    shows_n = any(period.dropped_portfolios for period in study.periods)
    for period, entries in study.headlines(test).items():
        row = {("", "T"): str(period.nobs)}
        if shows_n:
            row["", "n"] = str(period.returns.shape[1])
        result = first_result(entries)
        cells = writeup.leading_cells(result, study.level) if result else [NOT_COMPUTED]
        row |= zip(writeup.leading_headings(), itertools.chain(cells, itertools.repeat("–")), strict=False)
        for family, entry in entries.items():
            own = {"p": p_cell(entry), **writeup.family_cells(entry.result)}
            for parameter in family.varying:
                own[f"{parameter.symbol} set"] = projection(entry.confidence_set, parameter.name)
            row |= {(study.labels[family], heading): cell for heading, cell in own.items()}
        rows[period_text(period)] = row | why_not(entries.values())
    return with_headings(rows)


def projection(fitting: ConfidenceSet | None, parameter: str) -> str:
    if fitting is None:
        return "–"
    return fitting.describe(parameter) + ("†" if parameter in fitting.cut_off_by_grid else "")


def why_not(entries: Iterable[Entry]) -> Cells:
    """Return a last cell with the reasons of the entries that have no result."""
    reasons = dict.fromkeys(entry.reason for entry in entries if entry.reason)
    return {WHY: " ".join(reasons)} if reasons else {}


def with_headings(rows: dict[str, Cells]) -> pd.DataFrame:
    columns = sorted(dict.fromkeys(name for row in rows.values() for name in row), key=WHY.__eq__)
    cells = [[row.get(name, "") for name in columns] for row in rows.values()]
    return pd.DataFrame(cells, pd.Index(rows, name="Subperiod"), pd.MultiIndex.from_tuples(columns))


def headings(table: pd.DataFrame) -> list[list[tuple[str, int]]]:
    """Return a table's rows of headings, that of the index included, each with the columns that it spans."""
    names = [name if isinstance(name, tuple) else (name,) for name in table.columns]
    groups = itertools.groupby(["", *(name[0] for name in names)])
    upper = [(text, len(list(run))) for text, run in groups]
    lower = [(table.index.name or "", 1), *((name[-1], 1) for name in names)]
    return [upper, lower] if table.columns.nlevels > 1 else [lower]


def table_legend(study: Study, name: str) -> str:
    """Return how to read `display_table`."""
    test, options = joint_test(name), study.options
    parts = [f"* rejected at the {percent(study.level)} level."]
    grids = [family for family in study.families if family.varying]
    planned = list(dict.fromkeys(test.methods(family, options)[-1] for family in grids))
    if grids:
        parameters = dict.fromkeys(parameter for family in grids for parameter in family.varying)
        key = "; ".join(f"{parameter.symbol}: {parameter.meaning}" for parameter in parameters)
        parts.append(f"A parameter's set has the values that fit the residuals ({key}).")
    for method in planned:
        if method.cutoff(options) == study.level:
            parts.append(f"Beside a set, p is the largest p-value over the {method.region}.")
        else:
            parts.append(
                "Beside a set, p is the largest p-value over that set, and its cut-off is "
                f"{method.cutoff(options):.12g}."
            )
    if planned:
        parts.append(
            f"The sets have {percent(1 - test.set_level(planned[0], options))} confidence; with two "
            "parameters each column is a projection of the joint set. † cut off by the grid."
        )
    if ONE_STAGE in planned:
        families = [family.phrase for family in grids if test.methods(family, options)[-1] is ONE_STAGE]
        parts.append(
            f"The test under {listing(families)} errors is exactalpha's one-stage test, "
            "which is not peer reviewed."
        )
    if any(
        result.family.varying and result.confidence_set is None for result in study.headline_results(name)
    ):
        parts.append(
            f"Where there is no set, p is the largest over the grid, and its cut-off is {study.level:g}."
        )
    return " ".join(dict.fromkeys(parts))

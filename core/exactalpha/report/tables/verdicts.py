"""The grid of verdicts: a row for each subperiod, and a column for each way to test the model."""

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.montecarlo.execution.simulation import MAX_REPLICATIONS
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.verdicts import (
    CLOSE,
    MISFIT,
    NO_VERDICT,
    NOT_COMPUTED,
    Cell,
    is_close,
    verdict,
)
from exactalpha.procedures.base.wording import p_text, percent, period_text
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.joint.result import exact_p_value, fits
from exactalpha.study.results import Study, first_result

Grid = dict[Sample, dict[str, Cell]]


def more_replications(replications: int) -> int | None:
    """Ten times as many, which keeps every level exact."""
    more = 10 * (replications + 1) - 1
    return more if more <= MAX_REPLICATIONS else None


def verdict_grid(study: Study, name: str | None = None) -> Grid:
    """Of one joint test or else of the main test, with the distribution-free ones beside it."""
    grid: Grid = {period: {} for period in study.periods}
    test, rows = joint_test(name or main_test()), study.headlines(name)
    free = {} if name else study.distribution_free
    if free and all(map(is_too_wide, study.periods)):
        rows = {}
    exact = {period: exact_p_value(first_result(row)) for period, row in rows.items()}
    has_exact = any(method == "exact" for _, method in test.closed_form_names()) or set(exact.values()) != {
        None
    }
    for period, row in rows.items():
        if has_exact:
            grid[period][test.exact_label] = _exact_cell(exact[period], study.level)
        grid[period] |= {study.labels[family]: result_cell(entry) for family, entry in row.items()}
    for other, results in free.items():
        for result in results:
            grid[result.sample][other.label] = other.cell(result)
    return grid


def _exact_cell(p_value: float | None, level: float) -> Cell:
    return Cell(NOT_COMPUTED) if p_value is None else Cell(verdict(p_value, level), _evidence(p_value))


def _evidence(p_value: float | None) -> str:
    return f"p = {p_text(p_value)}".replace("= <", "< ")


def result_cell(entry: Entry) -> Cell:
    if (result := entry.result) is None:
        return Cell(NOT_COMPUTED)
    if result.p_value is None:
        return Cell(NO_VERDICT, misfits=True)
    close = is_close(result.p_value, result.cutoff, result.replications)
    return Cell(result.verdict, _evidence(result.p_value), close, fits(result) is False)


def close_calls(grid: Grid) -> list[str]:
    return [
        f"{name} in {period_text(period)}"
        for period, row in grid.items()
        for name, cell in row.items()
        if cell.is_close
    ]


def short_periods(grid: Grid) -> list[Sample]:
    """Those with far fewer dates than the longest, as a last window may have."""
    longest = max(period.nobs for period in grid)
    return [period for period in grid if period.nobs < 0.8 * longest]


def grid_table(grid: Grid) -> pd.DataFrame:
    rows = {
        period_text(period): {name: str(cell) for name, cell in row.items()} for period, row in grid.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Subperiod")


def grid_legend(study: Study, grid: Grid, name: str | None = None) -> str:
    cells = [cell for row in grid.values() for cell in row.values()]
    used = {entry.method for row in study.headlines(name).values() for entry in row.values() if entry.result}
    parts = [f"Every verdict is at the {percent(study.level)} level."]
    parts += [method.legend(study.options) for method in reversed(METHODS.values()) if method.name in used]
    if name is None:
        parts += [test.legend for test in study.distribution_free]
    if any(cell.misfits for cell in cells):
        parts.append(f"{MISFIT} These errors do not fit the residuals.")
    if any(cell.is_close for cell in cells):
        parts.append(f"{CLOSE} Within Monte Carlo error of the cut-off.")
    return " ".join(filter(None, parts))


def lower_cutoffs(study: Study) -> list[float]:
    """Those of a study's results that are below its level."""
    return sorted({entry.result.cutoff for entry in study.entries if entry.result} - {study.level})

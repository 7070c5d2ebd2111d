"""The grid of verdicts: a row for each subperiod, and a column for each way to test the model."""

import math
from typing import NamedTuple

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.montecarlo.execution.simulation import MAX_REPLICATIONS
from exactalpha.procedures.checks import is_too_wide
from exactalpha.procedures.entries import Entry
from exactalpha.procedures.result import NO_VERDICT, NOT_COMPUTED, Result, verdict
from exactalpha.procedures.sign_flip import SignFlipResult
from exactalpha.report.tables.by_subperiod import first_result, headlines, labels
from exactalpha.report.text.wording import p_text, period_text
from exactalpha.study.results import Study

GRS, F_TEST, SIGN_FLIP = "GRS", "F test", "Sign flip"
CLOSE = "≈"
_STANDARD_ERRORS = 2


class Cell(NamedTuple):
    verdict: str
    evidence: str = ""
    is_close: bool = False  # to its cut-off
    misfits: bool = False  # the fit test rejects the law that the p-value assumes

    def __str__(self) -> str:
        marks = f" {CLOSE}" * self.is_close + " ‡" * self.misfits
        return self.verdict + (f" ({self.evidence.removeprefix('p = ')})" if self.evidence else "") + marks


Grid = dict[Sample, dict[str, Cell]]


def is_close(p_value: float | None, cutoff: float, replications: int) -> bool:
    """Whether a p-value is within Monte Carlo error of its cut-off, so that another seed might cross it."""
    error = math.sqrt(cutoff * (1 - cutoff) / replications)
    return p_value is not None and abs(p_value - cutoff) <= _STANDARD_ERRORS * error


def more_replications(replications: int) -> int | None:
    """Ten times as many, which keeps every level exact."""
    more = 10 * (replications + 1) - 1
    return more if more <= MAX_REPLICATIONS else None


def fits(result: Result | None) -> bool | None:
    """Whether some law of the family passes the fit test, if there was one."""
    return None if result is None or result.confidence_set is None else not result.confidence_set.is_empty


def verdict_grid(study: Study, test: str = "lr") -> Grid:
    grid: Grid = {period: {} for period in study.periods}
    names, rows = labels(study), headlines(study, test)
    exact = {period: _exact_p_value(first_result(row)) for period, row in rows.items()}
    is_unused = test == "lr" and study.sign_flips and all(map(is_too_wide, study.periods))
    for period, row in () if is_unused else rows.items():
        if test == "lr" or any(p_value is not None for p_value in exact.values()):
            p_value = exact[period]
            cell = Cell(verdict(p_value, study.level), _evidence(p_value))
            grid[period][GRS if test == "lr" else F_TEST] = Cell(NOT_COMPUTED) if p_value is None else cell
        grid[period] |= {names[family]: result_cell(entry) for family, entry in row.items()}
    for result in study.sign_flips if test == "lr" else ():
        grid[result.sample][SIGN_FLIP] = sign_flip_cell(result)
    return grid


def _exact_p_value(result: Result | None) -> float | None:
    return next(
        (own.p_value for own in (result.closed_forms if result else ()) if own.method == "exact"), None
    )


def _evidence(p_value: float | None) -> str:
    return f"p = {p_text(p_value)}".replace("= <", "< ")


def result_cell(entry: Entry) -> Cell:
    if (result := entry.result) is None:
        return Cell(NOT_COMPUTED)
    if result.p_value is None:
        return Cell(NO_VERDICT, misfits=True)
    close = is_close(result.p_value, result.cutoff, result.replications)
    return Cell(result.verdict, _evidence(result.p_value), close, fits(result) is False)


def sign_flip_cell(result: SignFlipResult) -> Cell:
    if result.reason:
        return Cell(NOT_COMPUTED)
    pair = result.local_p_value, result.bounds_p_value
    close = any(is_close(p_value, result.level, result.replications) for p_value in pair)
    return Cell(result.verdict, f"p = {' to '.join(dict.fromkeys(map(p_text, pair)))}", close)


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


def grid_legend(study: Study, grid: Grid, test: str = "lr") -> str:
    cells = [cell for row in grid.values() for cell in row.values()]
    parts = [f"Every verdict is at the {100 * study.level:g}% level."]
    methods = {
        entry.method for row in headlines(study, test).values() for entry in row.values() if entry.result
    }
    if "csmmc" in methods:
        parts.append(
            "Where a family has unknown parameters, p is the largest over the values that fit, and is "
            "compared "
            f"with {study.level - study.fit_level:.12g}: the rest of the level is spent on finding them."
        )
    if "mmc" in methods:
        parts.append(
            "With too few dates for a fit test, p is the largest on the grid, and is compared with "
            f"{study.level:g}."
        )
    if any(SIGN_FLIP in row for row in grid.values()):
        parts.append(
            "The sign-flip test bounds its p-value, and is inconclusive when the level lies between."
        )
    if any(cell.misfits for cell in cells):
        parts.append("‡ These errors do not fit the residuals.")
    if any(cell.is_close for cell in cells):
        parts.append(f"{CLOSE} Within Monte Carlo error of the cut-off.")
    return " ".join(parts)

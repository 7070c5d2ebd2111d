"""The grid of verdicts: a row for each subperiod, and a column for each way to test the model."""

from exactalpha.data.sample import Sample
from exactalpha.data.subperiods import is_short
from exactalpha.montecarlo.execution.simulation import MAX_REPLICATIONS
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.wording import percent, period_text
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.result import exact_p_value
from exactalpha.report.tables.assumptions import alpha_tests
from exactalpha.report.tables.cells import CLOSE, MISFIT, Cell, exact_cell, joint_cell, separate_cell
from exactalpha.report.tables.exhibit import Exhibit, by_row
from exactalpha.report.writeups.joint import joint_writeup
from exactalpha.report.writeups.separate import writeup_of
from exactalpha.study.results import Study, first_result

OVERALL = "Verdict"
Grid = dict[Sample, dict[str, Cell]]


def more_replications(replications: int) -> int | None:
    """Return ten times the replications, which keeps every level exact."""
    more = 10 * (replications + 1) - 1
    return more if more <= MAX_REPLICATIONS else None


def verdict_grid(study: Study, name: str | None = None) -> Grid:
    """Return the verdicts of one joint test, or else of the main test and the distribution-free ones."""
    grid: Grid = {period: {} for period in study.periods}
    test, rows = joint_test(name or main_test()), study.headlines(name)
    free = {} if name else study.distribution_free
    if free and all(map(is_too_wide, study.periods)):
        rows = {}
    exact = {period: exact_p_value(first_result(row)) for period, row in rows.items()}
    always_has_exact = any(method == "exact" for _, method in test.closed_form_names())
    has_exact = always_has_exact or any(p_value is not None for p_value in exact.values())
    for period, row in rows.items():
        if has_exact:
            grid[period][joint_writeup(test.name).exact_label] = exact_cell(exact[period], study.level)
        grid[period] |= {study.labels[family]: joint_cell(entry) for family, entry in row.items()}
    for other, results in free.items():
        for result in results:
            grid[result.sample][other.heading] = separate_cell(other, result)
    if study.judged and name is None:  # a test is then marked for any assumption that the data contradict
        tests = alpha_tests(study)
        for verdict in study.judged:
            found = tests[verdict.period]
            marked = {
                label: cell._replace(misfits=bool(found[label].is_contradicted))
                for label, cell in grid[verdict.period].items()
            }
            grid[verdict.period] = {OVERALL: Cell(verdict.verdict), **marked}
    return grid


def short_periods(grid: Grid) -> list[Sample]:
    """Return the periods with far fewer dates than most, as a last window may have."""
    typical = sorted(grid, key=lambda period: period.nobs)[len(grid) // 2]
    return [period for period in grid if is_short(period, [typical])]


def grid_exhibit(study: Study, grid: Grid) -> Exhibit:
    rows = {
        period_text(period): {name: str(cell) for name, cell in row.items()} for period, row in grid.items()
    }
    return Exhibit("Every test of the alphas", by_row(rows), grid_legend(study, grid))


def grid_legend(study: Study, grid: Grid, name: str | None = None) -> str:
    cells = [cell for row in grid.values() for cell in row.values()]
    used = {result.method for result in study.headline_results(name)}
    parts = [f"Every verdict is at the {percent(study.level)} level."]
    parts += [method.legend(study.options) for method in reversed(METHODS.values()) if method.name in used]
    if name is None:
        parts += [writeup_of(test).grid_legend for test in study.distribution_free]
    if any(cell.misfits for cell in cells):
        parts.append(f"{MISFIT} The data contradict what this test assumes of the errors.")
    if any(cell.is_close for cell in cells):
        parts.append(f"{CLOSE} Within Monte Carlo error of the cut-off.")
    return " ".join(filter(None, parts))


def lower_cutoffs(study: Study, test: str | None = None) -> list[float]:
    """Return the cut-offs below the level among the reported results of the main test, or of another."""
    return sorted({result.cutoff for result in study.headline_results(test)} - {study.level})

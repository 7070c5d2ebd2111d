"""The verdicts that need no compiled code and next to no time, to show while the others are simulated."""

import contextlib

from exactalpha.errors import InputError
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, PENDING
from exactalpha.report.tables.cells import GRS, Cell, exact_cell, separate_cell
from exactalpha.report.tables.verdicts import OVERALL, Grid, verdict_grid
from exactalpha.study.pairs import exact_test
from exactalpha.study.results import Study
from exactalpha.study.resuming import assessed


def first_look(plan: Study, progress: Progress) -> Grid:
    """Return each subperiod's GRS test and its distribution-free tests."""
    simulation = Simulation(plan.replications, plan.seed)
    grid: Grid = {period: {} for period in plan.periods}
    for period, row in grid.items():
        if main_test() in plan.tests:
            row[GRS] = Cell(NOT_COMPUTED)
            with contextlib.suppress(InputError):  # the run gives the reason
                row[GRS] = exact_cell(float(exact_test(period).p_value), plan.level)
        for test in plan.distribution_free:
            result = assessed(test, [test.name], period, plan.options, simulation, progress)
            row[test.heading] = separate_cell(test, result)
        progress(0.0)
    return grid


def grid_so_far(draft: Study, plan: Study, first: Grid, finished: Study | None) -> Grid:
    """Return the grid of a run in progress: the finished subperiods, and the `first` look at the others."""
    done = verdict_grid(finished) if finished else {}
    columns = [OVERALL] if draft.judged else []
    if main_test() in plan.tests:
        columns += [GRS, *plan.labels.values()]
    columns += [test.heading for test in plan.distribution_free]
    leads = {verdict.period: {OVERALL: Cell(verdict.verdict)} for verdict in draft.judged}
    grid = {}
    for period, row in first.items():
        known = done.get(period) or row | leads.get(period, {})
        missing = Cell(NOT_COMPUTED if period in done else PENDING)
        grid[period] = {name: known.get(name, missing) for name in columns}
    return grid

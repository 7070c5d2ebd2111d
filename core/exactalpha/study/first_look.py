"""The verdicts that need no compiled code and next to no time, to show while the others are simulated."""

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.verdicts import Cell, exact_cell
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.study.pairs import exact_test
from exactalpha.study.results import Study
from exactalpha.study.resuming import assessed


def first_look(plan: Study, alive: Progress) -> dict[Sample, dict[str, Cell]]:
    """Return each subperiod's exact closed form of the main test, and its distribution-free tests."""
    simulation, main = Simulation(plan.replications, plan.seed), joint_test(main_test())
    grid: dict[Sample, dict[str, Cell]] = {}
    for period in plan.periods:
        row = grid[period] = {}
        if main.name in plan.tests:
            row[main.exact_label] = exact_cell(_exact_p_value(period), plan.level)
        for test in plan.distribution_free:
            row[test.heading] = test.cell(
                assessed(test, [test.name], period, plan.options, simulation, alive)
            )
        alive(0.0)
    return grid


def _exact_p_value(period: Sample) -> float | None:
    try:
        return float(exact_test(period).p_value)
    except InputError:
        return None

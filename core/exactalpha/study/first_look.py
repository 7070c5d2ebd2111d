"""The verdicts that need no compiled code and next to no time, to show while the others are simulated."""

import numpy as np

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.checks import check_sample
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.verdicts import Cell, exact_cell
from exactalpha.procedures.joint.definition import JointTest, Observation, joint_test
from exactalpha.statistics.measures import EXCESS, Measures
from exactalpha.statistics.regression import alpha_excess
from exactalpha.study.results import Study
from exactalpha.study.resuming import assessed


def first_look(plan: Study, alive: Progress) -> dict[Sample, dict[str, Cell]]:
    """By subperiod: the main test's exact closed form, and the distribution-free tests."""
    simulation, main = Simulation(plan.replications, plan.seed), joint_test(main_test())
    grid: dict[Sample, dict[str, Cell]] = {}
    for period in plan.periods:
        row = grid[period] = {}
        if main.name in plan.tests:
            row[main.exact_label] = exact_cell(_exact_p_value(main, period, plan.options), plan.level)
        for test in plan.distribution_free:
            row[test.label] = test.cell(assessed(test, [test.name], period, plan.options, simulation, alive))
        alive(0.0)
    return grid


def _exact_p_value(test: JointTest, period: Sample, options: Options) -> float | None:
    try:
        check_sample(period, test.needs)
    except InputError:
        return None
    returns, design = period.returns.to_numpy(float), Design.of(period)
    measures = Measures({EXCESS: np.array([[alpha_excess(returns, design.basis)]])})
    forms = test.closed_forms(Observation(returns[None], design, measures), options)
    return next(float(tested.p_value[0]) for (_, method), tested in forms.items() if method == "exact")

"""From a sweep to a joint test's result: the p-value at a fixed law, on a grid or on a set."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family, Point
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.methods import Method, Surfaces, checked_method
from exactalpha.montecarlo.ranking import Quantity
from exactalpha.montecarlo.simulate import Progress
from exactalpha.procedures.base.checks import check_sample, sample_to_test
from exactalpha.procedures.base.definition import Test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options, checked_family, exactness_notes
from exactalpha.procedures.base.wording import percent
from exactalpha.procedures.joint.definition import Evidence, JointTest, joint_test
from exactalpha.procedures.joint.inversion import Inversion, invert
from exactalpha.procedures.joint.result import ClosedForm, Result
from exactalpha.procedures.joint.sweeps import SampleSweep

NO_FIT_TEST = (
    "With so few dates there is no fit test, and so no confidence set. Add a date or drop a portfolio to "
    "get one; the mmc p-value needs none."
)
ORDER_MATTERS = (
    "Tests of single columns depend on the order of the portfolios: column i is portfolio i net of the "
    "earlier ones."
)


def run_alone(
    test: JointTest,
    sample: Sample,
    family: Family | None,
    method: str | None,
    options: Options,
    simulation: Simulation,
    progress: Progress | None,
) -> Any:
    """What the public function of a joint test does."""
    family, sample = checked_family(family), sample_to_test(sample)
    design = Design.of(sample)
    test.check_settings([design], [family], options)
    chosen = checked_method(method, family)
    cautions = check_sample(sample, test.needs)
    if problem := test.design_problem(design, options):
        raise InputError(problem)
    if chosen is None:
        chosen = [usual for usual in test.methods(family) if design.allows_fit_test or not usual.needs_set][
            -1
        ]
    with simulation.running() as running:
        return assess(test, SampleSweep(sample, family, running, [test], options), chosen, cautions, progress)


def assess(
    test: JointTest, sweep: SampleSweep, method: Method, cautions: list[str], progress: Progress | None = None
) -> Result:
    """The result of a test whose checks have passed."""
    sample, options, simulation = sweep.sample, sweep.options, sweep.simulation
    test.check_observation(sample, sweep.observation, options)
    if method.needs_set and not sweep.design.allows_fit_test:
        raise InputError(NO_FIT_TEST)
    inexact = exactness_notes(method.exact_at(options), simulation.replications)
    inversion = invert(sweep, test.fit_test(options), test.set_level(method, options), progress)
    decision = decide(test, method, inversion)
    closed_forms = tuple(
        ClosedForm.of(name, kind, tested)
        for (name, kind), tested in test.closed_forms(sweep.observation, options).items()
    )

    def largest(quantity: Quantity) -> Array | None:
        return sweep.stored(quantity, decision.counted).max(axis=0) if decision.counted else None

    cutoff = method.cutoff(options)
    evidence = Evidence(
        sample, sweep.observation, options, closed_forms, cutoff, simulation.replications, largest
    )
    used = [test, joint_test(inversion.test)] if method.needs_set else [test]
    notes = [*cautions, *test.remarks(sample), *inexact, *_fit_notes(test, inversion)]
    return test.result_type(
        test=test.name,
        sample=sample,
        method=method.name,
        cutoff=cutoff,
        level=options.level,
        replications=simulation.replications,
        seed=simulation.seed,
        notes=(*notes, *_family_notes(sweep.family, used)),
        closed_forms=closed_forms,
        **decision.fields,
        **test.details(evidence),
    )


class Decision(NamedTuple):
    fields: dict[str, Any]  # those of a `Result` that depend on the grid
    counted: list[Point]  # over which the p-value is the largest


def decide(test: JointTest, method: Method, inversion: Inversion) -> Decision:
    sweep, family, points = inversion.sweep, inversion.family, inversion.points
    tested = sweep.tested(sweep.statistics[test.name], points)
    p_values = method.counted(Surfaces(tested.p_value, inversion.in_set))
    counted = list(itertools.compress(points, ~np.isnan(p_values)))
    best = inversion.highest(p_values) if counted else 0
    columns = {"p_value": tested.p_value}
    if inversion.test != test.name:
        columns["fit_p_value"] = inversion.fit.p_value
    fields = {
        "family": family,
        "statistic": float(test.reported(tested.statistic, sweep.nobs)[best]),
        "p_value": float(p_values[best]) if counted else None,
        "sup_at": dict(zip(family.names, points[best], strict=True)) if counted else None,
        "confidence_set": inversion.confidence_set if sweep.design.allows_fit_test else None,
        "surface": inversion.surface(**columns),
    }
    return Decision(fields, counted)


def _fit_notes(test: JointTest, inversion: Inversion) -> list[str]:
    if not inversion.sweep.design.allows_fit_test:
        return [NO_FIT_TEST]
    if inversion.family.varying or inversion.members or inversion.test == test.name:
        return inversion.notes()
    return [
        f"The fit test rejects {inversion.family.phrase} errors at the {percent(inversion.level)} level, so "
        "a p-value that assumes them may mislead."
    ]


def _family_notes(family: Family, tests: Sequence[Test]) -> list[str]:
    """What a reader should know of a result that rests on `tests`."""
    signed, by_column = any(test.signed for test in tests), any(test.by_column for test in tests)
    notes = family.remarks(signed=signed, by_column=by_column)
    return [ORDER_MATTERS, *notes] if by_column else notes

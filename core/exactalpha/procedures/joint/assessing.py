"""From a sweep to a joint test's result: the p-value at a fixed distribution, on a grid or on a set."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.filling import fill
from exactalpha.montecarlo.methods import Method, has_sharper, method_for
from exactalpha.montecarlo.ranking import Quantity, Statistic
from exactalpha.procedures.base.checks import check_sample, sample_to_test
from exactalpha.procedures.base.definition import Test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options, checked_family, exactness_notes
from exactalpha.procedures.base.registry import CHECKS
from exactalpha.procedures.base.wording import percent
from exactalpha.procedures.joint.definition import Evidence, JointTest
from exactalpha.procedures.joint.inversion import Inversion, invert
from exactalpha.procedures.joint.result import ClosedForm, Result
from exactalpha.procedures.joint.sweeps import SampleSweep
from exactalpha.statistics.closed import Tested

NO_FIT_TEST = (
    "With so few dates there is no fit test, and so no confidence set. Add a date or drop a portfolio to "
    "get one; the MMC p-value needs none."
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
    """Check the sample and run one joint test on it, as its public function does."""
    family, sample = checked_family(family), sample_to_test(sample)
    design = Design.of(sample)
    test.check_settings([design], [family], options)
    chosen = None if method is None else method_for(method, family)
    cautions = check_sample(sample, test.needs)
    if problem := test.design_problem(design, options):
        raise InputError(problem)
    if chosen is None:
        usual = test.methods(family, options)
        *_, chosen = (each for each in usual if design.allows_fit_test or not each.needs_set)
    with simulation.running() as running:
        sweep = SampleSweep(sample, family, running, [(test, chosen)], options)
        return assess(test, sweep, chosen, cautions, progress)


def assess(
    test: JointTest,
    sweep: SampleSweep,
    method: Method,
    cautions: list[str],
    progress: Progress | None = None,
    at_best_fit: Progress | None = None,
) -> Result:
    """Return the result of a test whose checks have passed.

    `progress` follows the work on the grid, and `at_best_fit` that of a method which needs one point alone.
    """
    sample, options, simulation = sweep.sample, sweep.options, sweep.simulation
    test.check_observation(sample, sweep.observation, options)
    if (method.needs_set or method.is_local) and not sweep.design.allows_fit_test:
        raise InputError(NO_FIT_TEST)
    inexact = exactness_notes(method.exact_at(options), simulation.replications)
    inversion = invert(sweep, test.fit_test(method, options), test.set_level(method, options), progress)
    if method.is_local:
        fill({sweep.local: inversion.best_points()}, at_best_fit)
    fields = decide(test, method, inversion)
    p_value, cutoff, replications = fields["p_value"], method.cutoff(options), simulation.replications
    closed_forms = tuple(
        ClosedForm.of(name, kind, tested)
        for (name, kind), tested in test.closed_forms(sweep.observation, options).items()
    )

    def largest(values: Quantity) -> Array | None:
        if p_value is None:
            return None
        versions = [_stored(version, method, inversion).T for version in method.versions(values)]
        return np.array([method.p_value(inversion.surfaces(*rank)) for rank in zip(*versions, strict=True)])

    details = test.details(
        Evidence(
            sample,
            sweep.family,
            sweep.observation,
            options,
            closed_forms,
            p_value,
            cutoff,
            replications,
            largest,
        )
    )
    notes = [*cautions, *test.remarks(sample), *inexact, *method.notes(replications)]
    notes += _fit_notes(test, inversion) + _decision_notes(test, method, fields, cutoff)
    notes += details.pop("notes", [])
    notes += _family_notes(sweep.family, [test, inversion.test] if method.needs_set else [test])
    return test.result_type(
        test=test.name,
        sample=sample,
        method=method.name,
        cutoff=cutoff,
        level=options.level,
        replications=replications,
        seed=simulation.seed,
        notes=tuple(notes),
        closed_forms=closed_forms,
        **fields,
        **details,
    )


def decide(test: JointTest, method: Method, inversion: Inversion) -> dict[str, Any]:
    """Return the fields of a `Result` that depend on the grid."""
    sweep, family, points = inversion.sweep, inversion.family, inversion.points
    versions = method.versions(test.statistic(sweep.design, sweep.options))
    tested, *plain = (_tested(version, method, inversion) for version in versions)
    p_values = method.counted(inversion.surfaces(tested.p_value, *(version.p_value for version in plain)))
    has_p_value = not np.isnan(p_values).all()
    best = inversion.highest(p_values) if has_p_value else 0
    columns = {"p_value": tested.p_value}
    if inversion.test is not test:
        columns["fit_p_value"] = inversion.fit.p_value
    return {
        "family": family,
        "statistic": float(test.reported(tested.statistic, sweep.nobs)[best]),
        "p_value": float(p_values[best]) if has_p_value else None,
        "sup_at": dict(zip(family.names, points[best], strict=True)) if has_p_value else None,
        "confidence_set": inversion.confidence_set if sweep.design.allows_fit_test else None,
        "surface": inversion.surface(**columns),
    }


def _tested(statistic: Statistic, method: Method, inversion: Inversion) -> Tested:
    if method.is_local:
        return Tested(*_stored(statistic, method, inversion).T)
    return inversion.sweep.tested(statistic, inversion.points)


def _stored(quantity: Quantity, method: Method, inversion: Inversion) -> Array:
    """Return a row for each point. A local method has it at the best-fitting point, and NaN elsewhere."""
    sweep = inversion.sweep
    if not method.is_local:
        return sweep.stored(quantity, inversion.points)
    best = inversion.best_points()
    fill({sweep.local: best})
    values = sweep.stored(quantity, best)
    rows = np.full((len(inversion.points), values.shape[1]), np.nan)
    rows[[inversion.points.index(point) for point in best]] = values
    return rows


def _decision_notes(test: JointTest, method: Method, fields: dict[str, Any], cutoff: float) -> list[str]:
    family, p_value = fields["family"], fields["p_value"]
    if p_value is None:
        return []
    if p_value > fields["surface"]["p_value"].max():
        return [
            "The p-value is the plain Monte Carlo one at the best-fitting distribution, which is above all "
            "of the surface."
        ]
    if has_sharper(method, family) and p_value > cutoff and test.group not in CHECKS:
        return [
            f"Under {family.title} errors CSMMC has little power, so its failure to reject says little. The "
            "one-stage test of the recommended analysis is much sharper."
        ]
    return []


def _fit_notes(test: JointTest, inversion: Inversion) -> list[str]:
    if not inversion.sweep.design.allows_fit_test:
        return [NO_FIT_TEST]
    if inversion.family.varying or inversion.members or inversion.test is test:
        return inversion.notes()
    return [
        f"The fit test rejects {inversion.family.phrase} errors at the {percent(inversion.level)} level, so "
        "a p-value that assumes them may mislead."
    ]


def _family_notes(family: Family, tests: Sequence[Test]) -> list[str]:
    """Return what a reader should know of a result that rests on `tests`."""
    signed, by_column = any(test.signed for test in tests), any(test.by_column for test in tests)
    notes = family.remarks(signed=signed, by_column=by_column)
    return [ORDER_MATTERS, *notes] if by_column else notes

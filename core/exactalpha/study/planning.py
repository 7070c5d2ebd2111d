"""Check what a study is asked to do, before anything is simulated."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from exactalpha.data.assembly.models import model_periods
from exactalpha.data.names import as_names, find_factors
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.checks import is_too_wide, sample_to_test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.idle import IdleOption, idle_options
from exactalpha.procedures.base.options import SharedOptions, checked_family
from exactalpha.procedures.base.registry import TESTS, checked_tests, main_test, wide_test
from exactalpha.procedures.joint.definition import joint_tests
from exactalpha.study.analyses import PAPERS, Analysis
from exactalpha.study.pairs import in_pairs, nested_periods
from exactalpha.study.results import Study


def plan_study(
    periods: Sample | Iterable[Sample],
    families: Iterable[Family],
    tests: Iterable[str],
    models: Any,
    shared: SharedOptions,
    replications: int,
    seed: int,
    analysis: Analysis = PAPERS,
) -> Study:
    """Return a study whose settings are checked, and which has no results yet."""
    periods, families = _checked_periods(periods), _checked_families(families)
    options = replace(shared, methods=shared.methods or analysis.methods).checked()
    requested = [*as_names(tests), *(test.name for test in joint_tests(TESTS) if test.is_implied(options))]
    requested += analysis.own_tests
    asked = checked_tests(requested) if requested or models is None else []
    quick_checks = [name for name in analysis.quick_checks if name not in asked]
    names = [name for name in TESTS if name in (*asked, *quick_checks)]
    designs = list(map(Design.of, periods))
    for test in joint_tests(names if models is None else [*names, main_test()]):
        test.check_settings(designs, families, options)
        for family in families:
            test.methods(family, options)  # which refuses one that does not suit the family
    simulation = Simulation(replications, seed)
    dropped = tuple(find_factors(options.drop, list(periods[0].factors.columns)))
    plan = Study(
        periods=periods,
        families=families,
        tests=tuple(names),
        shared=SharedOptions.among(vars(options) | {"drop": dropped}),
        replications=int(simulation.replications),
        seed=int(simulation.seed),
        quick_checks=tuple(quick_checks),
        analysis=analysis.name,
    )
    compared = {} if models is None else _model_plans(plan, models)
    return replace(plan, models=compared, nested=tuple(_nested_plans(compared)))


def bare_plan(plan: Study, period: Sample) -> Study:
    """Return one subperiod under normal errors, with the plan's settings and no tests."""
    settings = {name: getattr(plan, name) for name in ("shared", "replications", "seed")}
    return Study(periods=(period,), families=(Normal(),), tests=(), **settings)


def _nested_plans(models: dict[str, Study]) -> Iterator[Study | None]:
    for (_, first), (_, second) in in_pairs(models):
        periods = nested_periods(first.periods, second.periods)
        yield replace(first, periods=tuple(periods)) if periods else None


def _model_plans(plan: Study, models: Any) -> dict[str, Study]:
    by_model = model_periods(plan.periods, models)
    is_wide = any(is_too_wide(period) for periods in by_model.values() for period in periods)
    tests: tuple[str, ...] = (main_test(), wide_test().name) if is_wide else (main_test(),)
    tests = tuple(name for name in plan.definition.own_tests if TESTS[name].is_of_alphas) or tests
    shared = replace(plan.shared, drop=())
    common = replace(plan, tests=tests, shared=shared, quick_checks=(), analysis=PAPERS.name)
    return {name: replace(common, periods=tuple(periods)) for name, periods in by_model.items()}


def _checked_families(given: Iterable[Family]) -> tuple[Family, ...]:
    listed = [given] if isinstance(given, Family | str) else given
    if families := tuple(dict.fromkeys(map(checked_family, listed))):
        return families
    raise InputError("There is nothing to run. Choose at least one error family.")


def _checked_periods(given: Sample | Iterable[Sample]) -> tuple[Sample, ...]:
    periods = tuple(given) if isinstance(given, Iterable) else (given,)
    if not periods:
        raise InputError("There is nothing to run. Choose at least one subperiod.")
    if not all(isinstance(period, Sample) for period in periods):
        raise InputError("The periods must be samples, as made by load() and Sample.windows().")
    periods = tuple(map(sample_to_test, periods))
    if len({(period.start, period.end) for period in periods}) < len(periods):
        raise InputError(
            "Two periods have the same start and end, by which a study's tables tell periods apart. Run a "
            "study for each."
        )
    return periods


def idle_in(plan: Study) -> list[IdleOption]:
    """Return the options of a study that have no effect on it."""
    tests = [name for part in plan.parts for name in part.tests]
    has_alphas = any(TESTS[name].is_of_alphas for name in tests)
    return list(idle_options(tests, plan.options, plan.definition.first_stage, has_alphas))

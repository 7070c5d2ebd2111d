"""What an experiment tries: each test by each of its methods."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from exactalpha.data.names import as_names
from exactalpha.errors import InputError, check_choice, listing
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.methods import MC, METHODS, RECOMMENDED, Method, grid_methods, method_for
from exactalpha.procedures.base.checks import dummy_problem
from exactalpha.procedures.base.definition import Test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import TESTS, choices
from exactalpha.procedures.base.separate import SeparateTest, TrialKey, separate_tests
from exactalpha.procedures.joint.definition import JointTest, joint_test

CLOSED_FORMS = ("asymptotic", "bonferroni", "exact")


class Attempt(NamedTuple):
    test: Test
    name: str  # of the test, or of another that comes with it
    method: str
    is_simulated: bool

    @property
    def key(self) -> TrialKey:
        return self.name, self.method

    @property
    def joint_method(self) -> Method | None:
        """Its way of dealing with the family's parameters, if it is simulated under the family."""
        return METHODS[self.method] if self.is_simulated and isinstance(self.test, JointTest) else None

    def cutoff(self, options: Options) -> float:
        return self.joint_method.cutoff(options) if self.joint_method else options.level

    def exact_at(self, options: Options) -> list[float]:
        if isinstance(self.test, SeparateTest) and self.is_simulated:
            return [self.test.trial_cutoff(options.level)]
        return self.joint_method.exact_at(options) if self.joint_method else []

    def assumes(self, family: Family) -> str:
        if isinstance(self.test, SeparateTest):
            return self.test.assumes
        return family.name if self.is_simulated else Normal.name

    def problem(self, design: Design, options: Options) -> str:
        """Why it cannot be computed on a design, if it cannot."""
        if isinstance(self.test, SeparateTest):
            return self.test.design_problem(design)
        test = joint_test(self.test.name)
        method, needs = self.joint_method, test.needs
        if method is not None and (method.needs_set or method.is_local):
            needs = test.fit_test(method, options).needs
        if design.nobs < (needed := needs.fewest_dates(design.nseries, design.nregressors)):
            return (
                f"Too few dates for so many portfolios: n = {design.nseries} and k = {design.nregressors} "
                f"need T ≥ {needed}, and T = {design.nobs}. Choose more dates or fewer portfolios."
            )
        dummies = dummy_problem(design.basis) if needs.spare_date else ""
        return dummies or test.design_problem(design, options)


def attempts_of(name: str, design: Design, family: Family, options: Options) -> Iterator[Attempt]:
    if isinstance(test := TESTS[name], SeparateTest):
        for method, is_simulated in test.trial_methods(design).items():
            yield Attempt(test, name, method, is_simulated)
        return
    test = joint_test(name)
    for companion, method in test.trial_closed_forms(design):
        yield Attempt(test, companion, method, False)
    for usual in test.methods(family, options):
        yield Attempt(test, name, usual.name, True)


def exact_and_usual_methods(design: Design) -> list[str]:
    """The names of all methods, but for those that simulate and yet are not exact."""
    tests = [test for test in separate_tests(TESTS) if test.is_for_experiments]
    separate = [method for test in tests for method in test.trial_methods(design)]
    return list(
        dict.fromkeys([*CLOSED_FORMS, MC.name, *(method.name for method in grid_methods()), *separate])
    )


def experiment_choices() -> list[str]:
    return [name for name in choices() if name not in TESTS or TESTS[name].is_for_experiments]


def checked_attempts(
    names: Sequence[str],
    methods: str | Iterable[str] | None,
    design: Design,
    family: Family,
    options: Options,
) -> list[Attempt]:
    if unable := [name for name in names if not (TESTS[name].is_listed and TESTS[name].is_for_experiments)]:
        raise InputError(
            f"There are no experiments for {listing(unable)}. Choose from "
            f"{listing(experiment_choices(), 20)}."
        )
    requested = None if methods is None else as_names(methods)
    on_a_grid = [
        name for name in requested or () if name == RECOMMENDED or (name in METHODS and name != MC.name)
    ]
    options = replace(options, methods=tuple(on_a_grid))
    attempts = [attempt for name in names for attempt in attempts_of(name, design, family, options)]
    if requested is None:
        return attempts
    possible = dict.fromkeys([*exact_and_usual_methods(design), *METHODS, RECOMMENDED])
    for method in requested:
        check_choice("method", method, possible)
    kept = {*requested, *(method_for(name, family).name for name in on_a_grid)}
    order = [*METHODS]
    attempts.sort(
        key=lambda attempt: (
            names.index(attempt.test.name),
            order.index(attempt.method) if attempt.joint_method else -1,
        )
    )
    return [attempt for attempt in attempts if attempt.method in kept]

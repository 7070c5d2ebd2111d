"""What an experiment tries: each test by each of its methods."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from exactalpha.data.names import as_names
from exactalpha.errors import InputError, check_choice, listing
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.methods import METHODS, Method
from exactalpha.procedures.base.checks import dummy_problem
from exactalpha.procedures.base.definition import Test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import TESTS, choices
from exactalpha.procedures.base.separate import SeparateTest, TrialKey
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
        needs_set = self.joint_method is not None and self.joint_method.needs_set
        needs = joint_test(test.fit_test(options)).needs if needs_set else test.needs
        if design.nobs < (needed := needs.fewest_dates(design.nseries, design.nregressors)):
            return (
                f"Too few dates for so many portfolios: n = {design.nseries} and k = {design.nregressors} "
                f"need T ≥ {needed}, and T = {design.nobs}."
            )
        dummies = dummy_problem(design.basis) if needs.spare_date else ""
        return dummies or test.design_problem(design, options)


def attempts_of(name: str, design: Design, family: Family) -> Iterator[Attempt]:
    if isinstance(test := TESTS[name], SeparateTest):
        for method, is_simulated in test.trial_methods(design).items():
            yield Attempt(test, name, method, is_simulated)
        return
    test = joint_test(name)
    for companion, method in test.trial_closed_forms(design):
        yield Attempt(test, companion, method, False)
    for usual in test.methods(family):
        yield Attempt(test, name, usual.name, True)


def checked_attempts(
    names: Sequence[str], methods: str | Iterable[str] | None, design: Design, family: Family
) -> list[Attempt]:
    if unable := [name for name in names if not TESTS[name].is_listed]:
        raise InputError(
            f"There are no experiments for {listing(unable)}. Choose from {listing(choices(), 20)}."
        )
    attempts = [attempt for name in names for attempt in attempts_of(name, design, family)]
    if methods is None:
        return attempts
    requested = as_names(methods)
    possible = dict.fromkeys([*CLOSED_FORMS, *METHODS, *(attempt.method for attempt in attempts)])
    for method in requested:
        check_choice("method", method, possible)
    return [attempt for attempt in attempts if attempt.method in requested]

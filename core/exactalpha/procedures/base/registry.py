"""The definitions of all tests. Studies, experiments, the command line and the app offer what is here."""

import sys
from collections.abc import Iterable
from typing import Any, TypeVar

from exactalpha.data.names import as_names
from exactalpha.errors import InputError, listing
from exactalpha.procedures.base.definition import Test

EFFICIENCY, FIT, DIAGNOSTICS, NORMALITY = BUNDLES = ("efficiency", "fit", "diagnostics", "normality")
RESTRICTIONS = "restrictions"  # a group, but no bundle: its tests are asked for one by one
PORTFOLIOS, PREMIA = "portfolios", "premia"  # topics
CHECKS = (FIT, DIAGNOSTICS, NORMALITY)  # the groups that test assumptions, and not the model

Definition = TypeVar("Definition", bound=Test)
TESTS: dict[str, Test] = {}  # in the order of the tables
DEFINED_IN: dict[str, str] = {}  # the module of each


def register(test: Definition) -> Definition:
    """Offer a test everywhere."""
    if not test.name.islower():
        raise ValueError(f"The name {test.name!r} must be in lower case.")
    if test.name in (*TESTS, *BUNDLES):
        raise ValueError(f"There is a test or group named {test.name!r} already.")
    for other in TESTS.values():
        if (other.record == test.record) != (other.result_type is test.result_type):
            raise ValueError(
                f"{test.name} and {other.name} must share both result_type and record, or neither."
            )
    ordered: list[Test] = [*TESTS.values(), test]
    ordered.sort(key=_position)
    TESTS.clear()
    TESTS.update({definition.name: definition for definition in ordered})
    DEFINED_IN[test.name] = sys._getframe(1).f_globals["__name__"]
    return test


def _position(test: Test) -> int:
    """Place tests of the model before those of its assumptions, and other groups between the two."""
    order = [EFFICIENCY, RESTRICTIONS, None, *CHECKS]
    return order.index(test.group if test.group in order else None)


def names_in(group: str) -> list[str]:
    return [name for name, test in TESTS.items() if test.group == group]


def heading_of(name: str) -> str:
    """Return the heading of a test, or of one that comes with another, as GRS does."""
    return TESTS[name].heading if name in TESTS else name.upper()


def main_test() -> str:
    """Return the test of the alphas under the error families, which reports lead with."""
    return names_in(EFFICIENCY)[0]


def wide_test() -> Test:
    """Return the test to offer where the portfolios are too many, or volatility clusters."""
    return next(test for test in TESTS.values() if test.is_of_alphas and test.allows_wide)


def choices() -> list[str]:
    """Return what lists of tests offer: the bundles, and the other tests that need no further argument."""
    return [*BUNDLES, *(name for name, test in TESTS.items() if test.group not in BUNDLES and test.is_listed)]


def checked_test(name: str, group: str) -> Any:
    """Return the definition of a test that must be of `group`."""
    if name not in names_in(group):
        raise InputError(
            f"There is no {group} test named {name!r}. Choose from {listing(names_in(group), 20)}."
        )
    return TESTS[name]


def checked_tests(requested: str | Iterable[str]) -> list[str]:
    """Return the tests meant by names of tests and of bundles, in the order of the tables."""
    names = [name.lower() for name in as_names(requested)]
    meant = {name: [test for test in TESTS.values() if _answers_to(test, name)] for name in names}
    unknown = [name for name, tests in meant.items() if not tests]
    if unknown or not names:
        problem = f"This version has no test named {listing(unknown)}" if unknown else "No test is chosen"
        raise InputError(
            f"{problem}. Choose from {listing(choices(), 20)}, or name single tests such as urzua."
        )
    return [name for name, test in TESTS.items() if any(test in tests for tests in meant.values())]


def _answers_to(test: Test, name: str) -> bool:
    is_its_bundle = test.is_in_bundle and name == test.group and name in BUNDLES
    return test.is_for_studies and (is_its_bundle or name in (test.name, *test.aliases))

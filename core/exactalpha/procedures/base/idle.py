"""Options that were given, but that none of the chosen tests uses."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from exactalpha.errors import IdleOptionWarning
from exactalpha.procedures.base.options import DEFAULT_LAGS, Options, warn_caller
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.separate import separate_tests
from exactalpha.procedures.joint.definition import joint_tests


class IdleOption(NamedTuple):
    name: str
    reason: str
    meant: str = ""  # the option that does what this one's name suggests
    purpose: str = ""  # of that one

    def worded(self, spell: Callable[[str], str] = str) -> str:
        """Say it with the options' names as an interface has them."""
        advice = f" For {self.purpose}, set {spell(self.meant)}." if self.meant else ""
        return f"{spell(self.name)} has no effect here: {self.reason}.{advice}"


def idle_options(
    tests: Iterable[str], options: Options, usual_first_stage: str, has_t_statistics: bool = False
) -> Iterator[IdleOption]:
    """Yield those that differ from their defaults. `has_t_statistics` says that tables of alphas are made."""
    names = list(tests)
    joint = joint_tests(names)
    uses_lags = any(test.uses_lags for test in joint)
    uses_newey_west = has_t_statistics or any(TESTS[name].uses_newey_west for name in names)
    if options.lags != DEFAULT_LAGS and not uses_lags:
        meant = ("newey_west_lags", "the lags of Newey-West errors") if uses_newey_west else ()
        yield IdleOption("lags", "it is for the diagnostics, and none is run", *meant)
    if options.newey_west_lags is not None and not uses_newey_west:
        meant = ("lags", "the lags of the diagnostics") if uses_lags else ()
        yield IdleOption("newey_west_lags", "none of these tests has Newey-West errors", *meant)
    if joint or any(test.uses_families for test in separate_tests(names)):
        return
    reason = "none of these tests is run under an error family"
    if options.fit_level != round(options.level / 2, 12):
        yield IdleOption("fit_level", reason, "level", "the significance level")
    if options.first_stage != usual_first_stage:
        yield IdleOption("first_stage", reason)


def warn_of(idle: Iterable[IdleOption]) -> None:
    for option in idle:
        warn_caller(option.worded(), IdleOptionWarning)

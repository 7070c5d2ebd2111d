"""The definition of a test that is simulated under an error family."""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, NamedTuple

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.families.draws import Array
from exactalpha.montecarlo.methods import CSMMC, LMC, MC, MMC, RECOMMENDED, Method, method_for
from exactalpha.montecarlo.ranking import Quantity, Statistic
from exactalpha.procedures.base.checks import Needs
from exactalpha.procedures.base.definition import Test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import FIT, TESTS, checked_test
from exactalpha.procedures.joint.result import ClosedForm, Result
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.measures import Measures


class Observation(NamedTuple):
    """Samples of one design, with their measures."""

    returns: Array  # (count, T, n)
    design: Design
    measures: Measures


class Evidence(NamedTuple):
    """What a test has to make its result from."""

    sample: Sample
    family: Family
    observation: Observation
    options: Options
    closed_forms: tuple[ClosedForm, ...]
    p_value: float | None
    cutoff: float
    replications: int
    largest: Callable[[Quantity], Array | None]  # as its method takes them over the grid, if it can


class JointTest(Test):
    """A subclass needs a `group`, `statistic`, `null` and `hypothesis`. The rest has defaults."""

    result_type: ClassVar[type[Result]] = Result
    record = "joint"
    needs: ClassVar[Needs] = Needs("joint", spare_date=True)
    needs_mean: ClassVar[bool] = False  # of the errors, as any test of the intercepts does
    uses_lags: ClassVar[bool] = False  # those of the diagnostics

    @abstractmethod
    def statistic(self, design: Design, options: Options) -> Statistic:
        """Return what is ranked among its simulated values. Large values reject."""

    @abstractmethod
    def hypothesis(self, result: Any) -> str:
        """Name what it rejects in a few words, such as "the factor model"."""

    # Its checks

    def is_implied(self, options: Options) -> bool:
        """Say whether the options ask for it, without its name."""
        return False

    def check_settings(self, designs: Iterable[Design], families: Iterable[Family], options: Options) -> None:
        """Raise if it makes no sense with these, whatever the returns."""
        if self.needs_mean:
            for family in families:
                family.require_mean()

    def design_problem(self, design: Design, options: Options) -> str:
        """Return why it cannot be computed on a design that has what it `needs`, if it cannot."""
        return ""

    def check_observation(self, sample: Sample, observation: Observation, options: Options) -> None:
        """Raise if the statistic is not defined for these returns."""

    def remarks(self, sample: Sample) -> list[str]:
        """Return what must be said beside any of its results on this sample."""
        return []

    # Its measures and methods

    def companions(
        self, method: Method, design: Design, options: Options, replications: int
    ) -> list[Quantity]:
        """Return what to keep at each point besides the statistic."""
        return []

    def reported(self, values: Array, nobs: int) -> Array:
        """Return values of the statistic on the scale on which it is printed."""
        return values

    def fit_test(self, method: Method, options: Options) -> "FitDefinition":
        """Return the test that gives its confidence set."""
        return checked_test(method.fit_test or options.first_stage, FIT)

    def methods(self, family: Family, options: Options) -> list[Method]:
        """Return the methods that a study runs. The last one that can be computed is reported."""
        if not family.varying:
            return [MC]
        if self.name in options.quick_checks:
            return [LMC]
        asked = list(dict.fromkeys(method_for(name, family) for name in options.methods)) or [MMC, CSMMC]
        if not (options.with_verdict and (self.is_quick_check or self.is_recommended)):
            return asked
        for_verdict = LMC if self.is_quick_check else method_for(RECOMMENDED, family)
        return asked if for_verdict in asked else [for_verdict, *asked]

    def set_level(self, method: Method, options: Options) -> float:
        if self.fit_test(method, options).is_at_full_level and not method.needs_set:
            return options.level
        return method.set_level(options)

    def closed_form_names(self) -> list[tuple[str, str]]:
        """Return the test and method of each p-value that it always has without simulation."""
        return [(self.name, self.closed_form)] if self.closed_form else []

    def trial_closed_forms(self, design: Design) -> list[tuple[str, str]]:
        """Return the closed forms that it has on one design."""
        return self.closed_form_names()

    def closed_forms(self, observation: Observation, options: Options) -> dict[tuple[str, str], Tested]:
        return {}

    def details(self, evidence: Evidence) -> dict[str, Any]:
        """Return the fields that its `result_type` adds to those of `Result`, and any further `notes`."""
        return {}

    def options_behind(self, result: Any, options: Options) -> Options:
        """Return `options` with what else it takes to simulate a result again."""
        return options


class FitDefinition(JointTest):
    """A test of the family itself, which gives its own confidence set."""

    distance: ClassVar[Quantity]  # of a distribution from the sample; it decides between equal p-values
    is_at_full_level: ClassVar[bool] = False  # where no level is spent on it, its set is at α and not α₁
    widens: ClassVar[bool] = False  # a default grid that cuts off its set
    refinements: ClassVar[int] = 3  # at most, of a default grid that is too coarse for its set

    def fit_test(self, method: Method, options: Options) -> "FitDefinition":
        return self

    def methods(self, family: Family, options: Options) -> list[Method]:
        return [MMC] if family.varying else [MC]

    def set_level(self, method: Method, options: Options) -> float:
        return options.level


def joint_test(name: str) -> JointTest:
    test = TESTS[name]
    if not isinstance(test, JointTest):
        raise TypeError(f"{name} is not a joint test.")
    return test


def joint_tests(names: Iterable[str]) -> list[JointTest]:
    return [test for name in names if isinstance(test := TESTS[name], JointTest)]

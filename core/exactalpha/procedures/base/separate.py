"""The definition of a test that needs no error family, and the types of its results."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.presentation import Summarized
from exactalpha.procedures.base.checks import check_each_portfolio, sample_to_test
from exactalpha.procedures.base.definition import Test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, is_close, verdict
from exactalpha.procedures.base.wording import no_alpha

TrialKey = tuple[str, str]  # a test and a method


class Trials(NamedTuple):
    """Some trials of an experiment."""

    returns: Array  # (trials, truths, T, n)
    design: Design
    options: Options
    replications: int
    seeds: Sequence[int]  # one for each trial


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SeparateResult(Summarized):
    """A subclass that depends on random draws adds the fields `replications` and `seed`."""

    sample: Sample
    level: float
    notes: tuple[str, ...] = ()
    reason: str = ""  # in a study, why the test was not computed

    @property
    def null(self) -> str:
        """Return the null hypothesis in words."""
        return definition_of(self).null(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PValueResult(SeparateResult):
    statistic: float = math.nan
    p_value: float | None = None

    @property
    def verdict(self) -> str:
        """Return the verdict at `level`: "rejected" or "not rejected"."""
        return NOT_COMPUTED if self.reason else verdict(self.p_value, self.level)


class SeparateTest(Test):
    """The tests of one group share a result for each subperiod, and the first of them acts for all."""

    assumes: ClassVar[str]  # the errors, as the column `family` names them
    uses_families: ClassVar[bool] = False  # those of its options, for part of its result
    result_base: ClassVar[type] = SeparateResult  # from which its `result_type` must derive

    @abstractmethod
    def assess(
        self,
        names: Sequence[str],
        sample: Sample,
        options: Options,
        simulation: Simulation,
        progress: Progress,
    ) -> Any:
        """Return the result of the tests `names`. What is wrong with the data becomes a reason in it.

        `progress` is to be called now and then, and may raise to end the work. A study keeps the result in
        the cache, so it must depend on nothing but the definition and these arguments.
        """

    @abstractmethod
    def rows(self, result: Any) -> Iterator[dict[str, Any]]:
        """Yield its rows of results.csv, each with at least `test`, `method` and `verdict`."""

    @abstractmethod
    def trial_methods(self, design: Design) -> dict[str, bool]:
        """Return the methods that an experiment tries, each with whether it simulates."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.result_base not in self.result_type.__mro__[1:]:
            raise TypeError(
                f"The result_type of {self.name} must be a subclass of {self.result_base.__name__}."
            )

    def with_fit_notes(self, result: Any, sets: Sequence[Any]) -> Any:
        """Return the result with any notes that the confidence sets of the same subperiod call for."""
        return result

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        """Return about how long `assess` takes, for forecasts."""
        return 0.0

    def reasons(self, result: Any) -> list[str]:
        """Return why each part of a result was not computed. A blank stands for a part that was."""
        return [result.reason]

    def trial_cutoff(self, level: float) -> float:
        """Return the tail probability that must suit the number of replications."""
        return level

    def design_problem(self, design: Design) -> str:
        """Return why an experiment cannot try it on a design, or a blank."""
        return ""

    def trial_p_values(self, keys: Sequence[TrialKey], trials: Trials) -> dict[TrialKey, Array]:
        """Return the p-values of the group's tests, each shaped (trials, truths)."""
        found = [
            [self.try_once(keys, returns, trials, seed) for returns in by_truth]
            for by_truth, seed in zip(trials.returns, trials.seeds, strict=True)
        ]
        return dict(zip(keys, np.moveaxis(np.array(found), -1, 0), strict=True))

    def try_once(self, keys: Sequence[TrialKey], returns: Array, trials: Trials, seed: int) -> list[float]:
        """Return one sample's p-value for each key. Override it if there is a quicker way than `assess`."""
        names, sample = list(dict(keys)), trials.design.sample_with(returns)
        simulation = Simulation(trials.replications, seed, workers=1, cache=False)
        result = self.assess(names, sample, trials.options, simulation, no_progress)
        if reason := max(self.reasons(result)):
            raise InputError(f"A trial of {self.title} could not be computed. {reason}")
        rows = list(self.rows(result))
        return [next(row["p_value"] for row in rows if (row["test"], row["method"]) == key) for key in keys]


class PValueTest(SeparateTest):
    """A separate test with one verdict for each sample. It has only to `compute` that, and state its null."""

    result_base: ClassVar[type] = PValueResult
    method: ClassVar[str]  # behind its p-value, as the column `method` names it

    @abstractmethod
    def compute(self, sample: Sample, options: Options, simulation: Simulation, progress: Progress) -> Any:
        """Return its result on a sample that has passed `check`, or raise `InputError` if there is none."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if any(other.group == self.group and other.name != self.name for other in TESTS.values()):
            raise TypeError(f"{self.name} needs a group of its own, and {self.group!r} is taken.")
        for field in fields(self.result_type):
            has_default = field.default is not MISSING or field.default_factory is not MISSING
            if not has_default and field.name not in ("sample", "level", "replications", "seed"):
                raise TypeError(f"{self.result_type.__name__}.{field.name} needs a default.")

    def check(self, sample: Sample) -> list[str]:
        """Raise `InputError` for a sample that cannot be tested, and return any warnings about it."""
        return check_each_portfolio(sample, self.title)

    def assess(
        self,
        names: Sequence[str],
        sample: Sample,
        options: Options,
        simulation: Simulation,
        progress: Progress,
    ) -> Any:
        try:
            warnings = self.check(sample)
            result = self.compute(sample, options, simulation, progress)
        except InputError as error:
            draws = {"replications": simulation.replications, "seed": simulation.seed} if self._draws else {}
            return self.result_type(sample=sample, level=options.level, reason=error.problem, **draws)
        return replace(result, notes=(*warnings, *result.notes))

    def run_alone(self, sample: Sample, options: Options, simulation: Simulation) -> Any:
        """Do what its public function does: return the result, or raise the reason that there is none."""
        result = self.assess([self.name], sample_to_test(sample), options, simulation, no_progress)
        if result.reason:
            raise InputError(result.reason)
        return result

    @property
    def _draws(self) -> bool:
        return any(field.name == "seed" for field in fields(self.result_type))

    def is_simulated(self, result: Any) -> bool:
        """Say whether another seed would give other p-values."""
        return self._draws

    def p_values(self, result: Any) -> dict[str, float | None]:
        """Return the p-values by method, in rising order."""
        return {self.method: result.p_value}

    def by_portfolio(self, result: Any) -> pd.DataFrame:
        """Return each portfolio's `alpha` and a `p_value` that is adjusted across them, if it has those."""
        return pd.DataFrame(columns=["alpha", "p_value"])

    def trial_methods(self, design: Design) -> dict[str, bool]:
        return {self.method: self._draws}

    def is_close(self, result: Any) -> bool:
        """Say whether another seed might move a p-value across the level."""
        p_values = self.p_values(result).values()
        return self.is_simulated(result) and any(
            is_close(p, result.level, result.replications) for p in p_values
        )

    def rows(self, result: Any) -> Iterator[dict[str, Any]]:
        """Yield a row for each method, all with the one verdict, and then any of single portfolios."""
        shared = {
            "test": self.name,
            "family": self.assumes,
            "statistic": result.statistic,
            "cutoff": result.level,
            "verdict": result.verdict,
            "note": result.reason or " ".join(result.notes),
        }
        if self.is_simulated(result):
            shared |= {"replications": result.replications, "seed": result.seed}
        for method, p_value in self.p_values(result).items():
            yield shared | {"method": method, "p_value": p_value}
        for portfolio, alpha, p_value in self.by_portfolio(result).itertuples():
            single = {"portfolio": portfolio, "method": "step_down", "statistic": alpha, "p_value": p_value}
            yield shared | single | {"verdict": verdict(p_value, result.level), "note": ""}


class DistributionFreeTest(PValueTest):
    """A separate test of the alphas that allows heavy tails and volatility clustering."""

    is_of_alphas = True
    assumes, method = "symmetric", "mc"
    assumption: ClassVar[str]  # in full, as a note on its results
    allows_serial_correlation: ClassVar[bool] = False
    is_exact: ClassVar[bool] = True  # under its assumption

    def null(self, result: Any) -> str:
        return no_alpha(result.sample)

    def skewness_p_value(self, result: Any) -> float | None:
        """Return the p-value of the symmetry that it assumes, if it checks that."""
        return None


def separate_tests(names: Iterable[str]) -> list[SeparateTest]:
    """Return the first separate test of each group among `names`. Tests of the alphas come last."""
    by_group: dict[str, SeparateTest] = {}
    for name in names:
        if isinstance(test := TESTS[name], SeparateTest):
            by_group.setdefault(test.group, test)
    return sorted(by_group.values(), key=lambda test: test.is_of_alphas)


def definition_of(result: object) -> SeparateTest:
    return next(test for test in separate_tests(TESTS) if isinstance(result, test.result_type))

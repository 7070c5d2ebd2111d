"""The definition of a test that needs no error family."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.definition import Exhibit, Test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, Cell, is_close, verdict
from exactalpha.procedures.base.wording import no_alpha

TrialKey = tuple[str, str]  # a test and a method


class Trials(NamedTuple):
    """Some trials of an experiment."""

    returns: Array  # (trials, truths, T, n)
    design: Design
    replications: int
    seeds: Sequence[int]  # one for each trial


class SeparateTest(Test):
    """The tests of one group share a result for each subperiod, which has `sample` and `notes`.

    The first of them speaks for all in what follows.
    """

    assumes: ClassVar[str]  # the errors, as the column `family` names them
    uses_families: ClassVar[bool] = False  # those of its options, for some part of its result

    def assess(
        self, names: Sequence[str], sample: Sample, options: Options, simulation: Simulation, alive: Progress
    ) -> Any:
        """The result of the tests `names`. What is wrong with the data becomes a reason in it.

        `alive` is to be called now and then, and may raise to end the work. A study keeps the result in
        the cache, so it must depend on nothing but the definition and these arguments.
        """
        raise NotImplementedError

    def in_light_of(self, result: Any, sets: Sequence[Any]) -> Any:
        """The result, with any notes that the confidence sets of the same subperiod call for."""
        return result

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        """About how long `assess` takes, for forecasts."""
        return 0.0

    def reasons(self, result: Any) -> list[str]:
        """Of each part of a result, why it was not computed; blank if it was."""
        return [result.reason]

    def sentence(self, result: Any) -> str:
        """What it found in one subperiod."""
        raise NotImplementedError

    def finding(self, result: Any) -> str:
        """The same among a report's findings, where no table stands beside it."""
        return self.sentence(result)

    def rows(self, result: Any) -> Iterator[dict[str, Any]]:
        """Its rows of results.csv."""
        raise NotImplementedError

    def exhibit(self, names: Sequence[str], results: Sequence[Any], level: float) -> Exhibit | None:
        """Its table across the subperiods."""
        raise NotImplementedError

    def trial_methods(self, design: Design) -> dict[str, bool]:
        """The methods that an experiment tries, each with whether it simulates."""
        raise NotImplementedError

    def trial_cutoff(self, level: float) -> float:
        """The tail probability that must suit the number of replications."""
        return level

    def design_problem(self, design: Design) -> str:
        """Why it cannot be tried on a design, if it cannot."""
        raise NotImplementedError

    def trial_p_values(self, keys: Sequence[TrialKey], trials: Trials) -> dict[TrialKey, Array]:
        """Of the group's tests, each shaped (trials, truths)."""
        raise NotImplementedError


class DistributionFreeTest(SeparateTest):
    """A separate test of the alphas. It has a column in the grid of verdicts, and lines in the charts.

    Its result also has `verdict`, `reason` and `level`.
    """

    is_of_alphas = True
    assumes = "symmetric"
    label: ClassVar[str]  # as a heading
    in_brief: ClassVar[str]  # a line for the glossary
    assumption: ClassVar[str]  # in full
    assumption_in_brief: ClassVar[str]
    allows_serial_correlation: ClassVar[bool] = False
    is_exact: ClassVar[bool] = True  # under its assumption
    legend: ClassVar[str] = ""  # under the grid of verdicts

    def null(self, result: Any) -> str:
        return no_alpha(result.sample)

    def p_values(self, result: Any) -> dict[str, float | None]:
        """By method, in rising order."""
        raise NotImplementedError

    def is_simulated(self, result: Any) -> bool:
        """Whether another seed would give other p-values."""
        return True

    def skewness_p_value(self, result: Any) -> float | None:
        """Of the symmetry that it assumes, if it checks that."""
        return None

    def by_portfolio(self, result: Any) -> pd.DataFrame:
        """Each portfolio's `alpha` and a `p_value` that is adjusted across them, if it has those."""
        return pd.DataFrame(columns=["alpha", "p_value"])

    def cell(self, result: Any) -> Cell:
        if result.reason:
            return Cell(NOT_COMPUTED)
        p_values = self.p_values(result).values()
        close = self.is_simulated(result) and any(
            is_close(p_value, result.level, result.replications) for p_value in p_values
        )
        return Cell(result.verdict, tuple(p_values), close)

    def series(self, result: Any) -> dict[str, float | None]:
        """`p_values`, under the names that they have in a chart."""
        p_values = self.p_values(result)
        return {
            f"{self.label}, {method}" if len(p_values) > 1 else self.label: p_value
            for method, p_value in p_values.items()
        }

    def rows(self, result: Any) -> Iterator[dict[str, Any]]:
        """The joint ones have the one verdict that the p-values give together."""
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


def separate_tests(names: Iterable[str]) -> list[SeparateTest]:
    """Of the separate tests among `names`, the first of each group. Tests of the alphas come last."""
    by_group: dict[str, SeparateTest] = {}
    for name in names:
        if isinstance(test := TESTS[name], SeparateTest):
            by_group.setdefault(test.group, test)
    return sorted(by_group.values(), key=lambda test: test.is_of_alphas)


def speaker_for(result: object) -> SeparateTest:
    return next(test for test in separate_tests(TESTS) if isinstance(result, test.result_type))

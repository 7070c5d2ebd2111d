"""A study: its settings, and the results for every subperiod, family and test."""

import functools
import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

import pandas as pd

from exactalpha import presentation
from exactalpha._version import __version__
from exactalpha.data.sample import Sample
from exactalpha.errors import listing
from exactalpha.experiments.power import PowerResult
from exactalpha.families import Family
from exactalpha.presentation import Reported, Summarized
from exactalpha.procedures.base.options import Options, SharedOptions
from exactalpha.procedures.base.registry import TESTS, main_test
from exactalpha.procedures.base.separate import DistributionFreeTest, SeparateTest, separate_tests
from exactalpha.procedures.base.wording import capitalized
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.joint.result import Result
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.sign_flip import SignFlipResult
from exactalpha.study.analyses import ANALYSES, PAPERS, Analysis
from exactalpha.study.answer.verdict import Verdict, fisher_p_value, verdicts_frame

NOT_A_RANKING = (
    "The p-values of each model by itself are not a test of the difference between models: a larger one may "
    "only mean noisier residuals. The tests between the models say which is better."
)

Headlines = dict[Sample, dict[Family, Entry]]


def _shared(name: str) -> Any:
    return property(attrgetter(f"shared.{name}"))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(Reported):
    """What `run_study` and `evaluate` return: the settings, and the results of each subperiod and test."""

    periods: tuple[Sample, ...]
    families: tuple[Family, ...]
    tests: tuple[str, ...]
    shared: SharedOptions  # checked
    replications: int
    seed: int
    models: Mapping[str, "Study"] = field(default_factory=dict)  # the efficiency test of each, by name
    entries: tuple[Entry, ...] = ()  # of the joint tests
    separate: tuple[Any, ...] = ()  # the result of each group of separate tests in each subperiod
    quick_checks: tuple[str, ...] = ()  # the diagnostics that are simulated at the best-fitting point alone
    analysis: str = PAPERS.name
    version: str = __version__  # of the exactalpha that computed it
    nested: tuple["Study | None", ...] = ()  # for each pair of models, the test of any further factors
    judged: tuple[Verdict, ...] = ()  # for each period, if the analysis gives verdicts
    experiment: PowerResult | None = None  # a size and power experiment that was run beside it in the app

    # Programs read these options as a study's own attributes.
    level, fit_level = _shared("level"), _shared("fit_level")
    first_stage, methods, drop = _shared("first_stage"), _shared("methods"), _shared("drop")
    lags, newey_west_lags = _shared("lags"), _shared("newey_west_lags")

    @property
    def arguments(self) -> dict[str, Any]:
        """Return the options, replications and seed as the keywords of the function that made the study."""
        return vars(self.shared) | {"replications": self.replications, "seed": self.seed}

    @property
    def definition(self) -> Analysis:
        return ANALYSES[self.analysis]

    @property
    def verdicts(self) -> pd.DataFrame:
        """Return the answer, with a row for each period. A study by `run_study` has no rows.

        `verdict` is that of the test that leads: its `test`, `family` and `p_value`, and whether it
        `is_exact`. `is_firm` is missing where it could not be checked. `mean_absolute_alpha` is in decimals
        per date. The information `ratio` and its bounds `ratio_low` and `ratio_high` are annual.
        """
        return verdicts_frame(self.judged)

    @property
    def pooled_p_value(self) -> float | None:
        """Return Fisher's p-value of zero alphas in every window, or None without two that do not overlap."""
        windows = [verdict for verdict in self.judged if verdict.period is not self.whole]
        p_values = [verdict.lead.p_value for verdict in windows if verdict.lead]
        return None if len(p_values) < 2 or self.overlaps else fisher_p_value(p_values)

    @functools.cached_property
    def options(self) -> Options:
        return Options(
            **vars(self.shared),
            families=self.families,
            quick_checks=self.quick_checks,
            with_verdict=self.definition.gives_verdicts,
        )

    @property
    def parts(self) -> list["Study"]:
        """Return all the studies that are run for it, itself first."""
        return [self, *self.models.values(), *filter(None, self.nested)]

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(TESTS[test].group for test in self.tests))

    def tests_in(self, group: str) -> list[str]:
        return [test for test in self.tests if TESTS[test].group == group]

    @functools.cached_property
    def by_period(self) -> dict[Sample, list[Entry]]:
        entries: dict[Sample, list[Entry]] = {period: [] for period in self.periods}
        for entry in self.entries:
            entries[entry.period].append(entry)
        return entries

    @functools.cached_property
    def by_separate_test(self) -> dict[SeparateTest, list[Any]]:
        """Return each group's results, by subperiod."""
        return {
            test: [result for result in self.separate if isinstance(result, test.result_type)]
            for test in separate_tests(self.tests)
        }

    @property
    def distribution_free(self) -> dict[DistributionFreeTest, list[Any]]:
        by_test = self.by_separate_test.items()
        return {test: results for test, results in by_test if isinstance(test, DistributionFreeTest)}

    def distribution_free_in(self, period: Sample) -> dict[DistributionFreeTest, Any]:
        position = self.periods.index(period)
        return {test: results[position] for test, results in self.distribution_free.items()}

    @property
    def normality(self) -> tuple[NormalityResult, ...]:
        return tuple(result for result in self.separate if isinstance(result, NormalityResult))

    @property
    def sign_flips(self) -> tuple[SignFlipResult, ...]:
        return tuple(result for result in self.separate if isinstance(result, SignFlipResult))

    def headlines(self, test: str | None = None) -> Headlines:
        """Return the entries to report of the main test or another: by the last method that was computed."""
        chosen: Headlines = {}
        name = test or main_test()
        for entry in self.entries:
            if entry.test == name and (entry.result or entry.family not in chosen.get(entry.period, {})):
                chosen.setdefault(entry.period, {})[entry.family] = entry
        return chosen

    def headline_results(self, test: str | None = None) -> list[Result]:
        """Return the results of those `headlines` that were computed."""
        return [
            entry.result for row in self.headlines(test).values() for entry in row.values() if entry.result
        ]

    def reported(self, name: str) -> dict[Sample, list[Any]]:
        """Return by subperiod a joint test's headline result under each family, or a separate test's."""
        test = TESTS[name]
        if isinstance(test, SeparateTest):
            results: list[Any] = [found for found in self.separate if isinstance(found, test.result_type)]
            return {result.sample: [result] for result in results}
        rows = self.headlines(name).items()
        return {period: [entry.result for entry in row.values() if entry.result] for period, row in rows}

    def any_result(self, test: str) -> Result | None:
        return next((entry.result for entry in self.entries if entry.test == test and entry.result), None)

    @functools.cached_property
    def phrases(self) -> dict[Family, str]:
        """Return the families as they stand in a sentence, with the grid where two would read the same."""
        uses = Counter(family.phrase for family in self.families)
        return {
            family: family.phrase if uses[family.phrase] == 1 else f"{family.phrase} [{family.grid_text()}]"
            for family in self.families
        }

    @functools.cached_property
    def labels(self) -> dict[Family, str]:
        """Return `phrases` as headings."""
        return {family: capitalized(phrase) for family, phrase in self.phrases.items()}

    def reasons(self) -> Iterator[tuple[str, Sample, str]]:
        """Yield each test's group and subperiod, and why it was not computed or else a blank."""
        for entry in self.entries:
            yield entry.group, entry.period, entry.reason
        for test, results in self.by_separate_test.items():
            for result in results:
                yield from ((test.group, result.sample, reason) for reason in test.reasons(result))

    @functools.cached_property
    def fingerprint(self) -> str:
        """Return a digest of the dates, names and numbers that were tested."""
        parts = [period.fingerprint for study in (self, *self.models.values()) for period in study.periods]
        return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]

    @functools.cached_property
    def overlaps(self) -> bool:
        """Say whether some of the `windows` share a date."""
        first, *others = self.windows
        dates = first.returns.index.append([period.returns.index for period in others])
        return not dates.is_unique

    @functools.cached_property
    def whole(self) -> Sample | None:
        """Return the period of which all the others are parts, if there is one."""
        longest = max(self.periods, key=lambda period: len(period.dates))
        others = [period for period in self.periods if period is not longest]
        is_whole = others and all(period.dates.isin(longest.dates).all() for period in others)
        return longest if is_whole else None

    @functools.cached_property
    def windows(self) -> tuple[Sample, ...]:
        return tuple(period for period in self.periods if period is not self.whole)

    @property
    def main_period(self) -> Sample | None:
        """Return the period that covers the whole study, if there is one."""
        return self.periods[0] if len(self.periods) == 1 else self.whole

    @property
    def further_tests(self) -> list[str]:
        """Return the tests that were asked for, besides what its analysis always has."""
        return [name for name in self.tests if name not in (*self.definition.own_tests, *self.quick_checks)]

    @property
    def comparison(self) -> "ModelComparison | None":
        """Return the comparison of the `models`, if any were given."""
        return ModelComparison(self.models, self.nested) if self.models else None

    def __repr__(self) -> str:
        if self.judged:
            return super().__repr__()
        families = listing(map(repr, self.families))
        return f"<Study of {listing(self.groups)} in {len(self.periods)} subperiod(s), under {families}>"


def first_result(row: Mapping[Family, Entry]) -> Any:
    """Return the result that stands for a row of `headlines` in all that does not depend on the family."""
    return next((entry.result for entry in row.values()), None)


def first_study(models: Mapping[str, Study]) -> Study:
    """Return the study that stands for all the models in its dates and settings."""
    return next(iter(models.values()))


@dataclass(frozen=True, eq=False, repr=False)
class ModelComparison(Summarized):
    """The outcome of `compare_models`. `studies` has each model's own `Study`, by name."""

    studies: Mapping[str, Study]
    nested: tuple[Study | None, ...] = ()

    @functools.cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        return presentation.tidy_tables(self)

    @property
    def table(self) -> pd.DataFrame:
        """Return a row for each subperiod, model and family, with GRS, the p-value and the alphas' size."""
        return self._tables["models"]

    @property
    def pairs(self) -> pd.DataFrame:
        """Return a row for each subperiod and pair of models, with its test of squared Sharpe ratios."""
        return self._tables["pairs"]

    @property
    def factor_spanning(self) -> pd.DataFrame:
        """Return a row for each subperiod, model and factor, with its alpha on the model's other factors."""
        return self._tables["factor_spanning"]

    @property
    def alphas(self) -> pd.DataFrame:
        """Return `alpha`, `newey_west_t` and `cosine_t` for each subperiod, `model` and `portfolio`.

        The model "Mean" has no factors, so its alphas are the mean excess returns.
        """
        return self._tables["alphas"]

    @property
    def notes(self) -> tuple[str, ...]:
        return presentation.result_notes(self)

    def plot(self, subperiod: int = 0) -> "presentation.Figure":
        """Draw the p-values, mean absolute alphas and Sharpe-ratio gains in one subperiod, counted from 0."""
        return presentation.figure(self, subperiod=subperiod)

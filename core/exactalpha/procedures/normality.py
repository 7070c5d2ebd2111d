"""Is each portfolio's error normal?"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from exactalpha import presentation
from exactalpha.data.names import as_names
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families.draws import Array
from exactalpha.montecarlo import single
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.streams import generator, tie_breakers
from exactalpha.procedures.base.checks import (
    check_factors,
    dummy_problem,
    is_constant,
    is_fitted_exactly,
    sample_to_test,
    too_few_for_normality,
)
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import Options, exactness_notes
from exactalpha.procedures.base.registry import NORMALITY, TESTS, checked_test, names_in, register
from exactalpha.procedures.base.separate import SeparateResult, SeparateTest, TrialKey, Trials
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, verdict
from exactalpha.procedures.base.wording import period_text
from exactalpha.statistics.normality import expected_order_statistics, normality_statistics
from exactalpha.statistics.textbook import is_in_textbook_range, textbook_p_value

NOT_ADJUSTED = (
    "These p-values are not adjusted across portfolios or tests: among many, some reject by chance. The "
    "goodness-of-fit tests judge all portfolios at once."
)
ENVELOPE = 0.95
_ENVELOPE_DRAWS = 999
_SECONDS_A_DRAW = 1.5e-7
_COLUMNS = ["portfolio", "test", "statistic", "p_value", "textbook_p_value", "verdict", "reason"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NormalityResult(SeparateResult):
    """The outcome of `normality_tests`.

    Attributes:
        table: A row for each portfolio and test: `statistic`, the exact `p_value`, the `textbook_p_value`
            where there is one, the `verdict`, and the `reason` if that is "not computed".
    """

    table: pd.DataFrame
    replications: int
    seed: int

    @property
    def cutoff(self) -> float:
        return self.level

    def is_tested(self, portfolio: str) -> bool:
        return bool(((self.table["portfolio"] == portfolio) & (self.table["reason"] == "")).any())

    def quantiles(self, portfolio: str) -> pd.DataFrame:
        """Return a portfolio's sorted residuals over s, their normal scores and a pointwise 95% envelope."""
        if not self.is_tested(portfolio):
            raise InputError(f"No portfolio {portfolio!r} was tested. Choose one with p-values in the table.")
        basis = Design.of(self.sample).basis
        residuals = single.ordered_residuals(self.sample.returns[[portfolio]].to_numpy(float).T, basis)[0]
        simulated = np.concatenate(list(single.null_residuals(basis, _ENVELOPE_DRAWS, self.seed)))
        low, high = np.quantile(simulated, [(1 - ENVELOPE) / 2, (1 + ENVELOPE) / 2], axis=0, method="weibull")
        scores = expected_order_statistics(len(residuals))
        return pd.DataFrame({"score": scores, "residual": residuals, "low": low, "high": high})

    def plot(self, portfolio: str | None = None) -> "presentation.Figure":
        """Draw the p-values as a heatmap of portfolios by tests or, for one portfolio, its QQ plot."""
        return presentation.figure(self, portfolio=portfolio)


@dataclass(frozen=True, eq=False)
class NormalityTest(SeparateTest):
    """A test of one equation at a time. In an experiment that is the first."""

    tail: str = single.UPPER  # the one that rejects

    group = record = NORMALITY
    result_type = NormalityResult
    allows_wide = True
    assumes = "normal"

    def null(self, result: NormalityResult) -> str:
        return "the portfolio's errors are i.i.d. normal"

    def has_textbook_p_value(self, nobs: int) -> bool:
        return bool(self.closed_form) and is_in_textbook_range(self.name, nobs)

    def assess(
        self,
        names: Sequence[str],
        sample: Sample,
        options: Options,
        simulation: Simulation,
        progress: Progress,
    ) -> NormalityResult:
        returns, tests = sample.returns, list(map(_named, names))
        tested, notes = {}, []
        try:
            notes = check_factors(sample)
        except InputError as error:
            reasons = dict.fromkeys(returns.columns if returns.shape[1] else [""], error.problem)
        else:
            basis = Design.of(sample).basis
            reasons = _reasons(sample, basis)
            if usable := [name for name, reason in reasons.items() if not reason]:
                tested = _tested(tests, returns[usable], basis, options.level, simulation, progress)
            cutoffs = [options.level, *(test.trial_cutoff(options.level) for test in tests)]
            notes += exactness_notes(cutoffs, simulation.replications)
        rows = [
            {"portfolio": portfolio, "test": name, "verdict": NOT_COMPUTED, "reason": reasons[portfolio]}
            | tested.get((portfolio, name), {})
            for portfolio, name in itertools.product(reasons, names)
        ]
        return NormalityResult(
            sample=sample,
            table=pd.DataFrame(rows, columns=_COLUMNS),
            level=options.level,
            replications=simulation.replications,
            seed=simulation.seed,
            notes=(*notes, NOT_ADJUSTED),
        )

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        return replications * design.nobs * _SECONDS_A_DRAW

    def reasons(self, result: NormalityResult) -> list[str]:
        return list(result.table["reason"])

    def rows(self, result: NormalityResult) -> Iterator[dict[str, Any]]:
        exact = {"method": "mc", "replications": result.replications, "seed": result.seed}
        note = " ".join(result.notes)
        for tested in result.table.itertuples():
            row = {"test": tested.test, "portfolio": tested.portfolio, "family": self.assumes}
            if tested.reason:
                yield row | exact | {"verdict": NOT_COMPUTED, "note": tested.reason}
                continue
            row |= {"statistic": tested.statistic, "cutoff": result.level}
            if not pd.isna(usual := tested.textbook_p_value):
                method = TESTS[tested.test].closed_form
                yield row | {"method": method, "p_value": usual, "verdict": verdict(usual, result.level)}
            yield row | exact | {"p_value": tested.p_value, "verdict": tested.verdict, "note": note}

    def trial_methods(self, design: Design) -> dict[str, bool]:
        return (
            {self.closed_form: False, "mc": True} if self.has_textbook_p_value(design.nobs) else {"mc": True}
        )

    def trial_cutoff(self, level: float) -> float:
        return level / 2 if self.tail == single.BOTH else level

    def design_problem(self, design: Design) -> str:
        shortage = too_few_for_normality(design.nobs, design.nregressors)
        return f"Too few dates: {shortage}" if shortage else dummy_problem(design.basis)

    def trial_p_values(self, keys: Sequence[TrialKey], trials: Trials) -> dict[TrialKey, Array]:
        design, count, seed = trials.design, len(trials.seeds), trials.seeds[0]
        first_equation = trials.returns[..., 0].reshape(-1, design.nobs)
        statistics = normality_statistics(
            single.ordered_residuals(first_equation, design.basis), design.nregressors
        )
        observed = {name: values.reshape(count, -1) for name, values in statistics.items()}
        p_values = {
            (name, method): textbook_p_value(name, statistics[name], design.nobs).reshape(count, -1)
            for name, method in keys
            if method != "mc"
        }
        if exact := [name for name, method in keys if method == "mc"]:
            draws = single.null_residuals(design.basis, count * trials.replications, seed)
            null = single.stacked_statistics(draws, design.nregressors)
            ties = generator(seed, "ties of trials").random((count, 1, trials.replications + 1))
            for name in exact:
                simulated = null[name].reshape(count, 1, -1)
                p_values[name, "mc"] = single.tail_p_values(
                    _named(name).tail, observed[name], simulated, ties
                )
        return p_values


def _named(name: str) -> NormalityTest:
    return checked_test(name, NORMALITY)


for _name, _title, _tail in (
    ("ks", "Kolmogorov-Smirnov", single.UPPER),
    ("vm", "Cramér-von Mises", single.UPPER),
    ("ad", "Anderson-Darling", single.UPPER),
    ("skewness", "skewness", single.UPPER),
    ("kurtosis", "kurtosis", single.UPPER),
    ("jb_single", "Jarque-Bera", single.UPPER),
    ("jb_k", "Jarque-Bera with s²", single.UPPER),
    ("sw", "Shapiro-Wilk", single.LOWER),
    ("sf", "Shapiro-Francia", single.LOWER),
    ("wb", "Weisberg-Bingham", single.LOWER),
):
    register(NormalityTest(_name, _title, _tail, closed_form="asymptotic"))
register(NormalityTest("fb", "Filliben", single.LOWER))
register(NormalityTest("dagostino", "D'Agostino's D", single.BOTH, closed_form="asymptotic"))


@documented
def normality_tests(
    sample: Sample,
    *,
    tests: str | Iterable[str] | None = None,
    level: float = 0.05,
    replications: int = 999,
    seed: int = 1,
) -> NormalityResult:
    """Test each portfolio's residuals for normality.

    The p-values are exact for the sample's own factors, and there may be more portfolios than dates. They
    are not adjusted across portfolios or tests.

    Args:
        {arguments: sample}
        tests: Of "ks", "vm", "ad", "skewness", "kurtosis", "jb_single", "jb_k", "sw", "sf", "wb", "fb" and
            "dagostino". By default all.
        {arguments: level, replications, seed}

    Returns:
        A `NormalityResult`, whose `table` has a row for each portfolio and test. A portfolio that cannot be
        tested has its reason there.

    Raises:
        InputError: If a test is unknown, an option is out of range, or no portfolio can be tested.

    Example:
        >>> import exactalpha as ea
        >>> sample = ea.load_example().between("1976-01", "1980-12")
        >>> ea.normality_tests(sample, tests=["sw", "ad"]).table.shape
        (24, 7)

    References:
        {references: normality}
    """
    names = names_in(NORMALITY) if tests is None else [_named(test).name for test in as_names(tests)]
    if not names:
        raise InputError("No test is chosen. Leave `tests` out to run all twelve.")
    options, simulation = Options.at(level), Simulation(replications, seed)
    result = _named(names[0]).assess(
        list(dict.fromkeys(names)), sample_to_test(sample), options, simulation, no_progress
    )
    if result.table["reason"].all():
        raise InputError(result.table["reason"].iloc[0])
    return result


def _reasons(sample: Sample, basis: Array) -> dict[str, str]:
    """Return why each portfolio cannot be tested, or a blank."""
    returns, period = sample.returns, period_text(sample)
    total = returns if sample.risk_free is None else returns.add(sample.risk_free.to_numpy(), axis=0)
    faults = {
        "has missing values": returns.isna().any(),
        "is constant": is_constant(returns) | is_constant(total),
        "is a linear combination of the factors": is_fitted_exactly(returns.fillna(0).to_numpy(float), basis),
    }
    first_faults = np.select([np.asarray(has) for has in faults.values()], list(faults), "")
    return {
        name: fault and f"{name} {fault} in {period}."
        for name, fault in zip(returns.columns, first_faults.tolist(), strict=True)
    }


def _tested(
    tests: Sequence[NormalityTest],
    returns: pd.DataFrame,
    basis: Array,
    level: float,
    simulation: Simulation,
    progress: Progress,
) -> dict[tuple[str, str], dict[str, Any]]:
    nobs, ties = len(returns), tie_breakers(simulation.seed, simulation.replications)
    observed = normality_statistics(single.ordered_residuals(returns.to_numpy(float).T, basis), len(basis))
    null = single.stacked_statistics(
        single.null_residuals(basis, simulation.replications, simulation.seed), len(basis), progress
    )
    rows = {}
    for test in tests:
        statistics = observed[test.name]
        textbook = np.full(len(statistics), np.nan)
        if test.has_textbook_p_value(nobs):
            textbook = textbook_p_value(test.name, statistics, nobs)
        for portfolio, statistic, usual in zip(returns.columns, statistics, textbook, strict=True):
            p_value = float(single.tail_p_values(test.tail, statistic, null[test.name], ties))
            rows[portfolio, test.name] = {
                "statistic": statistic,
                "p_value": p_value,
                "textbook_p_value": usual,
                "verdict": verdict(p_value, level),
            }
    return rows

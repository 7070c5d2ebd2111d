"""Is each portfolio's error normal?"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from exactalpha.data.names import as_names
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families.draws import Array
from exactalpha.montecarlo import single
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.streams import tie_breakers
from exactalpha.procedures.checks import check_factors, is_constant, is_fitted_exactly, sample_to_test
from exactalpha.procedures.result import (
    NOT_COMPUTED,
    Summarized,
    checked_level,
    checked_name,
    exactness_notes,
    verdict,
)
from exactalpha.statistics.catalog import NORMALITY, names_in
from exactalpha.statistics.measures import regressor_basis
from exactalpha.statistics.normality import TWO_SIDED, expected_order_statistics, normality_statistics
from exactalpha.statistics.textbook import has_textbook_p_value, textbook_p_value

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

NOT_ADJUSTED = (
    "These p-values are not adjusted across portfolios or tests: among many, some reject by chance. The "
    "goodness-of-fit tests judge all portfolios at once."
)
ENVELOPE = 0.95
_ENVELOPE_DRAWS = 999
_COLUMNS = ["portfolio", "test", "statistic", "p_value", "textbook_p_value", "verdict", "reason"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NormalityResult(Summarized):
    """The outcome of `normality_tests`.

    Attributes:
        table: A row for each portfolio and test: `statistic`, the exact `p_value`, the `textbook_p_value`
            where there is one, the `verdict`, and the `reason` if that is "not computed".
    """

    null = "the portfolio's errors are i.i.d. normal"

    sample: Sample
    table: pd.DataFrame
    level: float
    replications: int
    seed: int
    notes: tuple[str, ...]

    @property
    def cutoff(self) -> float:
        return self.level

    def is_tested(self, portfolio: str) -> bool:
        return bool(((self.table["portfolio"] == portfolio) & (self.table["reason"] == "")).any())

    def quantiles(self, portfolio: str) -> pd.DataFrame:
        """A portfolio's sorted residuals over s, with their normal scores and a pointwise 95% envelope."""
        if not self.is_tested(portfolio):
            raise InputError(f"No portfolio {portfolio!r} was tested. Choose one with p-values in the table.")
        basis = regressor_basis(self.sample.factors.to_numpy(float))
        own = single.ordered_residuals(self.sample.returns[[portfolio]].to_numpy(float).T, basis)[0]
        simulated = np.concatenate(list(single.null_residuals(basis, _ENVELOPE_DRAWS, self.seed)))
        low, high = np.quantile(simulated, [(1 - ENVELOPE) / 2, (1 + ENVELOPE) / 2], axis=0, method="weibull")
        return pd.DataFrame(
            {"score": expected_order_statistics(len(own)), "residual": own, "low": low, "high": high}
        )

    def plot(self, portfolio: str | None = None) -> "Figure":
        """The p-values as a heatmap of portfolios by tests or, for one portfolio, its QQ plot."""
        from exactalpha.report.figures.portfolios import normality_heatmap, qq_figure

        return normality_heatmap(self) if portfolio is None else qq_figure(self, portfolio)


def normality_tests(
    sample: Sample,
    *,
    tests: str | Iterable[str] | None = None,
    level: float = 0.05,
    replications: int = 999,
    seed: int = 1,
) -> NormalityResult:
    """Test each portfolio's residuals for normality, after Dufour, Farhat, Gardiol and Khalaf (1998).

    The p-values are exact for the sample's own factors, and there may be more portfolios than dates.

    Args:
        tests: Of "ks", "vm", "ad", "skewness", "kurtosis", "jb_single", "jb_k", "sw", "sf", "wb", "fb" and
            "dagostino". By default all.
        level, replications, seed: As for `fit_test`.
    """
    names = (
        names_in(NORMALITY) if tests is None else [checked_name(test, NORMALITY) for test in as_names(tests)]
    )
    if not names:
        raise InputError("No test is chosen. Leave `tests` out to run all twelve.")
    level, simulation = checked_level("level", level), Simulation(replications, seed)
    result = assess_normality(
        list(dict.fromkeys(names)), sample_to_test(sample), level, simulation, lambda share: None
    )
    if result.table["reason"].all():
        raise InputError(result.table["reason"].iloc[0])
    return result


def assess_normality(
    tests: list[str], sample: Sample, level: float, simulation: Simulation, alive: Progress
) -> NormalityResult:
    """`normality_tests` on checked settings. What is wrong with the data becomes a reason in the table."""
    returns, found, notes = sample.returns, {}, []
    try:
        notes = check_factors(sample)
    except InputError as error:
        reasons = dict.fromkeys(returns.columns if returns.shape[1] else [""], str(error))
    else:
        basis = regressor_basis(sample.factors.to_numpy(float))
        reasons = _reasons(sample, basis)
        if usable := [name for name, reason in reasons.items() if not reason]:
            found = _tested(tests, returns[usable], basis, level, simulation, alive)
        notes += exactness_notes([level, *[level / 2] * (TWO_SIDED in tests)], simulation.replications)
    rows = [
        {"portfolio": name, "test": test, "verdict": NOT_COMPUTED, "reason": reasons[name]}
        | found.get((name, test), {})
        for name, test in itertools.product(reasons, tests)
    ]
    return NormalityResult(
        sample=sample,
        table=pd.DataFrame(rows, columns=_COLUMNS),
        level=level,
        replications=simulation.replications,
        seed=simulation.seed,
        notes=(*notes, NOT_ADJUSTED),
    )


def _reasons(sample: Sample, basis: Array) -> dict[str, str]:
    """For each portfolio, why it cannot be tested, if it cannot."""
    returns, period = sample.returns, f"{sample.start} to {sample.end}"
    total = returns if sample.risk_free is None else returns.add(sample.risk_free.to_numpy(), axis=0)
    faults = {
        "has missing values": returns.isna().any(),
        "is constant": is_constant(returns) | is_constant(total),
        "is a linear combination of the factors": is_fitted_exactly(returns.fillna(0).to_numpy(float), basis),
    }
    found = np.select([np.asarray(has) for has in faults.values()], list(faults), "")
    return {
        name: fault and f"{name} {fault} in {period}."
        for name, fault in zip(returns.columns, found.tolist(), strict=True)
    }


def _tested(
    tests: list[str],
    returns: pd.DataFrame,
    basis: Array,
    level: float,
    simulation: Simulation,
    alive: Progress,
) -> dict[tuple[str, str], dict[str, Any]]:
    nobs, ties = len(returns), tie_breakers(simulation.seed, simulation.replications)
    observed = normality_statistics(single.ordered_residuals(returns.to_numpy(float).T, basis), len(basis))
    null = single.stacked_statistics(
        single.null_residuals(basis, simulation.replications, simulation.seed), len(basis), alive
    )
    found = {}
    for test in tests:
        own = observed[test]
        textbook = (
            textbook_p_value(test, own, nobs)
            if has_textbook_p_value(test, nobs)
            else np.full(len(own), np.nan)
        )
        for name, statistic, usual in zip(returns.columns, own, textbook, strict=True):
            p_value = float(single.normality_p_values(test, statistic, null[test], ties))
            found[name, test] = {
                "statistic": statistic,
                "p_value": p_value,
                "textbook_p_value": usual,
                "verdict": verdict(p_value, level),
            }
    return found

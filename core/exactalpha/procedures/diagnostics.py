"""Are the errors independent over time?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.ranking import Measured, Statistic
from exactalpha.procedures.base.checks import Needs, lag_remarks
from exactalpha.procedures.base.definition import TidyTable
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import DEFAULT_LAGS, FIRST_STAGE, Options, SharedOptions
from exactalpha.procedures.base.registry import DIAGNOSTICS, checked_test, register
from exactalpha.procedures.base.wording import capitalized
from exactalpha.procedures.joint.assessing import run_alone
from exactalpha.procedures.joint.definition import Evidence, JointTest, Observation
from exactalpha.procedures.joint.result import Result
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.degeneracy import is_degenerate
from exactalpha.statistics.diagnostics import (
    Dependence,
    Engle,
    Hosking,
    HoskingOfSquares,
    LeeKing,
    LingLi,
    LjungBox,
    VarianceRatio,
)
from exactalpha.statistics.equations import autocorrelations
from exactalpha.statistics.measuring import as_stack
from exactalpha.statistics.regression import residuals_of, standardized


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiagnosticResult(Result):
    """The outcome of `diagnostic_test`. `surface` also has `fit_p_value`.

    Attributes:
        statistic: Of the standardized residuals Z; for a combined test, the largest over the equations.
        equations: For a combined test, a row for each portfolio: `statistic` and `asymptotic_p_value` of its
            raw residuals, and the `standardized` statistic of its column of Z. None for a system test.
        autocorrelations: Portfolios by lags, of the raw residuals or, for an ARCH test, of their squares.
    """

    lags: int
    equations: pd.DataFrame | None
    autocorrelations: pd.DataFrame


def _equations(result: DiagnosticResult) -> Iterator[tuple]:
    if result.equations is not None:
        yield from ((result.test, *row) for row in result.equations.itertuples())


@dataclass(frozen=True, eq=False)
class DiagnosticTest(JointTest):
    """With the closed form "bonferroni" it is the largest of a statistic of each equation."""

    measure: type[Dependence]
    finds_arch: bool  # or else serial correlation

    group = DIAGNOSTICS
    result_type = DiagnosticResult
    record = "diagnostic"
    needs = Needs("diagnostic", spare_date=True)
    uses_lags = True
    tidy_tables = (
        TidyTable(
            "equations",
            "Each equation",
            ["test", "portfolio", "statistic", "asymptotic_p_value", "standardized"],
            _equations,
        ),
    )

    @property
    def is_by_equation(self) -> bool:
        return self.closed_form == "bonferroni"

    @property
    def alternative(self) -> str:
        return "volatility clustering" if self.finds_arch else "serial correlation"

    def design_problem(self, design: Design, options: Options) -> str:
        lags, nobs, measure = options.lags, design.nobs, self.measure(options.lags)
        if lags < measure.fewest_lags:
            return f"{capitalized(self.title)} needs at least {measure.fewest_lags} lags. Use more."
        if nobs < measure.fewest_dates():
            possible = (fewer for fewer in range(1, lags) if self.measure(fewer).fewest_dates() <= nobs)
            return (
                f"Too many lags: {self.title} with {lags} needs T ≥ {measure.fewest_dates()}, and T = "
                f"{nobs}. Use at most {max(possible, default=1)}."
            )
        if is_degenerate(measure, design.basis, design.nseries):
            return (
                f"{capitalized(self.title)} with {lags} lags is not defined, since dummies fit so many "
                "dates exactly. Use fewer of either."
            )
        return ""

    def check_observation(self, sample: Sample, observation: Observation, options: Options) -> None:
        [squares] = residuals_of(observation.returns, observation.design.basis) ** 2
        is_flat = np.abs(squares - squares.mean(axis=0)).max(axis=0) < 1e-9 * squares.max(axis=0)
        if self.finds_arch and is_flat.any():
            portfolio = sample.returns.columns[is_flat][0]
            raise InputError(f"The squared residuals of {portfolio} are constant. Leave it out.")
        [usual] = self.closed_forms(observation, options).values()
        if not np.isfinite([observation.measures[self.measure(options.lags)][0], usual.statistic]).all():
            raise InputError(
                f"{capitalized(self.title)} is not defined for these residuals, which do not vary enough."
            )

    def remarks(self, sample: Sample) -> list[str]:
        return lag_remarks(sample)

    def statistic(self, design: Design, options: Options) -> Statistic:
        return Measured(f"{self.name} {options.lags}", self.measure(options.lags))

    def closed_forms(self, observation: Observation, options: Options) -> dict[tuple[str, str], Tested]:
        """Return the usual test. One of single columns has the raw residuals Û here, and not Z."""
        measure, nseries = self.measure(options.lags), observation.design.nseries
        if self.by_column:
            residuals = residuals_of(observation.returns, observation.design.basis)
            values = measure.of_residuals(residuals).max(axis=0)
        else:
            [values] = observation.measures[measure]
        tries = nseries if self.is_by_equation else 1
        p_values = np.minimum(1, tries * measure.asymptotic_p_value(values, nseries))
        return {(self.name, self.closed_form): Tested(values, p_values)}

    def details(self, evidence: Evidence) -> dict[str, Any]:
        lags, design = evidence.options.lags, evidence.observation.design
        measure, portfolios = self.measure(lags), evidence.sample.returns.columns
        [residuals] = residuals_of(evidence.observation.returns, design.basis)
        equations = None
        if self.is_by_equation:
            raw, of_z = measure.of_residuals(np.stack([residuals, standardized(residuals)])).T
            columns = {"statistic": raw, "asymptotic_p_value": measure.asymptotic_p_value(raw, 1)}
            equations = pd.DataFrame(columns | {"standardized": of_z}, portfolios)
        series = residuals**2 - (residuals**2).mean(axis=0) if self.finds_arch else residuals
        [rho] = autocorrelations(as_stack(series[None]), design.nseries, design.nobs, lags)
        # Of the first lane, which holds the sample.
        by_lag = pd.DataFrame(rho[..., 0], portfolios, pd.RangeIndex(1, lags + 1, name="lag"))
        return {"lags": lags, "equations": equations, "autocorrelations": by_lag}

    def options_behind(self, result: Any, options: Options) -> Options:
        return replace(options, lags=result.lags)

    def null(self, result: Any) -> str:
        alternative = "ARCH effects" if self.finds_arch else "serial correlation"
        return f"the errors are i.i.d., against {alternative} up to lag {result.lags}"

    def hypothesis(self, result: Any) -> str:
        return "independence over time"


_EACH: dict[str, Any] = {"closed_form": "bonferroni", "by_column": True}
_SYSTEM: dict[str, Any] = {"closed_form": "asymptotic"}
_QUICK: dict[str, Any] = _SYSTEM | {"is_quick_check": True}
_arch, _serial = partial(DiagnosticTest, finds_arch=True), partial(DiagnosticTest, finds_arch=False)
register(_arch("engle", "Engle's ARCH test", Engle, short="Engle", **_EACH))
register(_arch("lee_king", "Lee and King's ARCH test", LeeKing, short="Lee-King", **_EACH))
register(
    _arch(
        "hosking_arch",
        "Hosking's test on squares",
        HoskingOfSquares,
        short="Hosking ARCH",
        by_column=True,
        **_SYSTEM,
    )
)
register(_arch("ling_li", "Ling and Li's ARCH test", LingLi, short="Ling-Li", **_QUICK))
register(_serial("ljung_box", "the Ljung-Box test", LjungBox, **_EACH))
register(_serial("variance_ratio", "the variance-ratio test", VarianceRatio, **_EACH))
register(_serial("hosking", "Hosking's portmanteau test", Hosking, short="Hosking", **_QUICK))


def diagnostic(name: str) -> DiagnosticTest:
    return checked_test(name, DIAGNOSTICS)


@documented
def diagnostic_test(
    sample: Sample,
    *,
    test: str,
    lags: int = DEFAULT_LAGS,
    family: Family | None = None,
    method: str | None = None,
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = FIRST_STAGE,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> DiagnosticResult:
    """Test the errors of all portfolios jointly for ARCH effects or serial correlation.

    Args:
        {arguments: sample}
        test: "engle", "lee_king", "hosking_arch" or "ling_li" for ARCH effects; "ljung_box",
            "variance_ratio" or "hosking" for serial correlation.
        {arguments: lags, family, method, level, fit_level, first_stage}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `DiagnosticResult` with the `p_value` and `verdict`, the usual `asymptotic_p_value`, and each
        portfolio's `autocorrelations`.

    Raises:
        InputError: If an option is out of range, there are too few dates for so many lags or portfolios, or
            the sample has missing values or constant or collinear columns.

    Example:
        >>> import exactalpha as ea
        >>> sample = ea.load_example().between("1976-01", "1980-12")
        >>> result = ea.diagnostic_test(sample, test="engle", lags=4, family=ea.StudentT(8))
        >>> result.null
        'the errors are i.i.d., against ARCH effects up to lag 4'

    References:
        {references: diagnostics}
    """
    options = SharedOptions.among(locals()).checked()
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    return run_alone(diagnostic(test), sample, family, method, options, simulation, progress)

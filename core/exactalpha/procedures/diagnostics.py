"""Are the errors independent over time?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.montecarlo.execution.simulation import Simulation, require_whole
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.checks import check_lags, check_sample, sample_to_test
from exactalpha.procedures.result import ClosedForm, Result, checked_family, checked_name, start_sweep
from exactalpha.procedures.stages import Stages, check_method, second_stage
from exactalpha.statistics import closed
from exactalpha.statistics.catalog import ARCH_TESTS, DIAGNOSTICS, FIRST_STAGE, TESTS
from exactalpha.statistics.diagnostics import asymptotic_p_value
from exactalpha.statistics.equations import autocorrelations
from exactalpha.statistics.measures import as_stack, residuals_of
from exactalpha.statistics.regression import standardized

DEFAULT_LAGS = 12
_MOST_LAGS = 1000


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

    @property
    def null(self) -> str:
        alternative = "ARCH effects" if self.test in ARCH_TESTS else "serial correlation"
        return f"the errors are i.i.d., against {alternative} up to lag {self.lags}"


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
    """Test the errors for ARCH effects or serial correlation, after Dufour, Khalaf and Beaulieu (2008).

    Args:
        test: "engle", "lee_king", "hosking_arch" or "ling_li" for ARCH effects; "ljung_box",
            "variance_ratio" or "hosking" for serial correlation.
        lags: G.

    The other options are those of `efficiency_test`.
    """
    test, family, lags = checked_name(test, DIAGNOSTICS), checked_family(family), checked_lags(lags)
    stages = Stages.checked(level, fit_level, first_stage)
    check_method(method, family)
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    sample = sample_to_test(sample)
    cautions = check_sample(sample, DIAGNOSTICS)
    check_lags(sample, test, lags)
    with simulation.running() as running:
        sweep = start_sweep(sample, family, running, [stages.first, test], lags)
        return assess_diagnostic(test, sample, sweep, method, stages, cautions, progress)


def checked_lags(lags: int) -> int:
    require_whole("lags", lags, 1, _MOST_LAGS)
    return int(lags)


def assess_diagnostic(
    test: str,
    sample: Sample,
    sweep: Sweep,
    method: str | None,
    stages: Stages,
    cautions: list[str],
    progress: Progress | None,
) -> DiagnosticResult:
    """`diagnostic_test` on checked input."""
    lags, portfolios = sweep.lags, sample.returns.columns
    residuals = residuals_of(sample.returns.to_numpy(float)[None], sweep.basis)
    squares = residuals**2 - (residuals**2).mean(axis=1)
    if (
        test in ARCH_TESTS
        and (flat := np.abs(squares[0]).max(axis=0) < 1e-9 * (residuals[0] ** 2).max(axis=0)).any()
    ):
        raise InputError(f"The squared residuals of {portfolios[flat][0]} are constant. Leave it out.")
    statistic = float(sweep.observed.diagnostics[test][0])
    usual = closed.diagnostic_test(test, sweep.observed.diagnostics[test][:1], residuals, lags)
    if not np.isfinite([statistic, usual.statistic[0]]).all():
        raise InputError(f"{test} is not defined for these residuals, which do not vary enough.")

    equations = None
    if TESTS[test].closed_form == "bonferroni":
        raw, own = closed.each_equation(test, np.stack([residuals[0], standardized(residuals[0])]), lags).T
        p_values = asymptotic_p_value(test, raw, 1, lags)
        equations = pd.DataFrame(
            {"statistic": raw, "asymptotic_p_value": p_values, "standardized": own}, portfolios
        )
    rho = autocorrelations(
        as_stack(squares if test in ARCH_TESTS else residuals), len(portfolios), sample.nobs, lags
    )
    if sample.skips_dates:
        cautions = [*cautions, "Some dates are left out, and lags count the rows that are kept."]
    return DiagnosticResult(
        **second_stage(test, sample, sweep, method, stages, cautions, progress),
        statistic=statistic,
        closed_forms=(ClosedForm.of(test, TESTS[test].closed_form, usual),),
        lags=lags,
        equations=equations,
        autocorrelations=pd.DataFrame(rho[0, :, :, 0], portfolios, pd.RangeIndex(1, lags + 1, name="lag")),
    )

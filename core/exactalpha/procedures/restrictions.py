"""Do the coefficients satisfy HB = D? Spanning and dropping factors are two such questions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.names import MARKET, factor_meant, find_factors, first_name
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, counted, listing
from exactalpha.families import Family
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.simulate import Progress
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.checks import check_sample, sample_to_test
from exactalpha.procedures.result import ClosedForm, Result, checked_family, start_sweep
from exactalpha.procedures.stages import Stages, check_method, second_stage
from exactalpha.statistics import closed
from exactalpha.statistics.catalog import DROP, FIRST_STAGE, GENERAL, RESTRICTIONS, SPANNING
from exactalpha.statistics.restrictions import Restriction

ALPHA = "alpha"
DROP_MEANS = (
    "This tests whether the dropped factors explain any variation of the returns. Whether the alphas are "
    "zero "
    "without them is another question, which the efficiency test of the smaller model answers."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RestrictionResult(Result):
    """The outcome of `restriction_test` or `spanning_test`. `statistic` is LR = T·ln Λ.

    Attributes:
        weights, values: H, with a column for the alpha and each factor, and D, with one for each portfolio.
    """

    weights: pd.DataFrame
    values: pd.DataFrame

    @property
    def f_p_value(self) -> float | None:
        """Of the F test, exact under normal errors. There is none if both h and n are above 2."""
        return next((own.p_value for own in self.closed_forms if own.method == "exact"), None)

    @property
    def dropped(self) -> list[str]:
        return list(self.weights.columns[self.weights.any()])

    @property
    def null(self) -> str:
        if self.test == SPANNING:
            return f"every alpha is zero, and the betas on {listing(self.sample.factors.columns)} sum to one"
        if self.test == DROP:
            return f"every beta on {listing(self.dropped)} is zero"
        return f"HB = D, with {counted(len(self.weights), 'restriction')} on each portfolio's coefficients"


def restriction_test(
    sample: Sample,
    weights: Any,
    values: Any = 0.0,
    *,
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
) -> RestrictionResult:
    """Test HB = D by the Monte Carlo LR test. B has the alphas in its first row, then a row for each factor.

    Args:
        weights: H. An h × k array, or a DataFrame or a list of dicts by name: `[{"alpha": 1}, {"SMB": 1}]`.
        values: D. A number, one for each restriction, or an h × n array.

    The other options are those of `efficiency_test`.
    """
    family, stages = checked_family(family), Stages.checked(level, fit_level, first_stage)
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    sample, whole = sample_to_test(sample), sample
    left = _checked_weights(weights, list(sample.factors.columns))
    restriction = Restriction(left, _checked_values(values, len(left), whole, sample))
    return _run(GENERAL, restriction, sample, family, method, stages, simulation, progress)


def spanning_test(
    sample: Sample,
    *,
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
) -> RestrictionResult:
    """Test that the factors span the portfolios (Huberman and Kandel): no alphas, betas that sum to one.

    The factors must be returns of benchmark assets, in excess of the same rate as the portfolios, and not
    long-short factors. The options are those of `efficiency_test`.
    """
    family, stages = checked_family(family), Stages.checked(level, fit_level, first_stage)
    simulation, sample = Simulation(replications, seed, workers, cache, scheduler), sample_to_test(sample)
    return _run(SPANNING, named(SPANNING, sample), sample, family, method, stages, simulation, progress)


def _run(
    test: str,
    restriction: Restriction,
    sample: Sample,
    family: Family,
    method: str | None,
    stages: Stages,
    simulation: Simulation,
    progress: Progress | None,
) -> RestrictionResult:
    if restriction.left[:, 0].any():
        family.require_mean()
    check_method(method, family)
    cautions = check_sample(sample, RESTRICTIONS)
    with simulation.running() as running:
        sweep = start_sweep(sample, family, running, [stages.first, test], restrictions={test: restriction})
        return assess_restriction(test, sample, sweep, method, stages, cautions, progress)


def named(test: str, sample: Sample, drop: Sequence[str] = ()) -> Restriction:
    """The H and D of `spanning` or of `drop_factors`."""
    factors, nseries = list(sample.factors.columns), sample.returns.shape[1]
    if not factors:
        raise InputError(f"{test} needs factors, and there are none. Choose at least one.")
    unit = np.eye(len(factors) + 1)
    if test == SPANNING:
        return Restriction(np.array([unit[0], 1 - unit[0]]), np.repeat([[0.0], [1.0]], nseries, axis=1))
    rows = sorted(1 + factors.index(name) for name in find_factors(drop, factors))
    return Restriction(unit[rows], np.zeros((len(rows), nseries)))


def _checked_weights(weights: Any, factors: list[str]) -> Array:
    names = [ALPHA, *factors]
    rows = [weights] if isinstance(weights, Mapping | pd.Series) else weights
    if isinstance(rows, pd.DataFrame):
        rows = rows.to_dict("records")
    if isinstance(rows, list | tuple) and all(isinstance(row, Mapping | pd.Series) for row in rows):
        rows = list(map(dict, rows))
        if unknown := [key for row in rows for key in row if names.count(key) != 1]:
            raise InputError(f"H cannot name {listing(unknown)}. Its columns are {listing(names, 30)}.")
        rows = [[row.get(name, 0) for name in names] for row in rows]
    left = np.atleast_2d(_finite("H", rows))
    if left.ndim != 2 or left.shape[1] != len(names) or not len(left):
        raise InputError(
            f"H has the shape {left.shape}. Give a row for each restriction, with {len(names)} numbers: for "
            f"{listing(names, 30)}."
        )
    lengths = np.linalg.norm(left, axis=1, keepdims=True)
    if not lengths.all() or np.linalg.matrix_rank(left / lengths, 1e-10) < len(left):
        raise InputError("A row of H is zero or a combination of the others. Leave it out.")
    return left


def _checked_values(values: Any, count: int, whole: Sample, sample: Sample) -> Array:
    """D for the portfolios of `sample`, from one for those of `whole`, before any were dropped."""
    portfolios = whole.returns.columns
    if isinstance(values, pd.Series) and count == 1 and not isinstance(values.index, pd.RangeIndex):
        values = values.to_frame().T
    if isinstance(values, pd.DataFrame):
        if absent := [name for name in sample.returns.columns if name not in values.columns]:
            raise InputError(f"D has no column for {listing(absent)}. Give one for each portfolio.")
        values, portfolios = values[sample.returns.columns], sample.returns.columns
    right = _finite("D", values)
    if right.ndim == 1:
        right = right[None] if count == 1 else right[:, None]
    if right.shape not in ((), (count, 1), (count, len(portfolios))):
        raise InputError(
            f"D has the shape {np.shape(values)}. Give a number, one for each of the {count} restrictions, "
            "or "
            f"an array of {count} × {len(portfolios)}."
        )
    full = np.broadcast_to(right, (count, len(portfolios)))
    return np.ascontiguousarray(full[:, portfolios.isin(sample.returns.columns)])


def _finite(name: str, given: Any) -> Array:
    try:
        numbers = np.array(given, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} must be an array of finite numbers. Check it for text and missing values.")
    return numbers


def benchmark_warning(sample: Sample) -> str:
    """What is wrong with these factors as the benchmarks of a spanning test, as far as their names tell."""
    if spreads := [
        name for name in sample.factors.columns if factor_meant(first_name(name)) not in (None, MARKET)
    ]:
        return (
            f"Long-short factors are not benchmark assets: {listing(spreads)}. Their betas have no reason to "
            "sum to one, so the test says nothing about spanning. Use the returns of portfolios instead."
        )
    return ""


def assess_restriction(
    test: str,
    sample: Sample,
    sweep: Sweep,
    method: str | None,
    stages: Stages,
    cautions: list[str],
    progress: Progress | None,
) -> RestrictionResult:
    """A test of HB = D on checked input."""
    restriction, excess = sweep.restrictions[test], sweep.observed.restricted[test]
    (nobs, nseries), (count, nregressors) = sweep.shape, restriction.left.shape
    forms = [ClosedForm.of(test, "asymptotic", closed.likelihood_ratio(excess, nobs, count * nseries))]
    if min(count, nseries) <= 2:
        forms.append(ClosedForm.of(test, "exact", closed.rao(excess, nobs, nseries, nregressors, count)))
    own = {SPANNING: benchmark_warning(sample), DROP: DROP_MEANS}.get(test)
    return RestrictionResult(
        **second_stage(test, sample, sweep, method, stages, [*cautions, *filter(None, [own])], progress),
        statistic=forms[0].statistic,
        closed_forms=tuple(forms),
        weights=pd.DataFrame(restriction.left, columns=[ALPHA, *sample.factors.columns]),
        values=pd.DataFrame(restriction.right, columns=sample.returns.columns),
    )

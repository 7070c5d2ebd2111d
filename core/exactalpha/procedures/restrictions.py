"""Do the coefficients satisfy HB = D? Spanning and dropping factors are two such questions."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.names import MARKET, factor_meant, find_factors, first_name
from exactalpha.data.sample import Sample
from exactalpha.errors import Caution, InputError, counted, listing
from exactalpha.families import Family
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.ranking import Measured, Statistic
from exactalpha.procedures.base.checks import Needs, sample_to_test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.hypotheses import ALPHA, checked_values, checked_weights
from exactalpha.procedures.base.options import FIRST_STAGE, Options, SharedOptions
from exactalpha.procedures.base.registry import RESTRICTIONS, register
from exactalpha.procedures.joint.assessing import run_alone
from exactalpha.procedures.joint.definition import Evidence, Observation
from exactalpha.procedures.joint.likelihood import LikelihoodRatioTest
from exactalpha.procedures.joint.result import Result, exact_p_value
from exactalpha.statistics import closed
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.restrictions import Restriction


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
        """Return the F test's p-value, exact under normal errors. There is none if h > 2 and n > 2."""
        return exact_p_value(self)

    @property
    def dropped(self) -> list[str]:
        return list(self.weights.columns[self.weights.any()])


class RestrictionTest(LikelihoodRatioTest):
    """A test of HB = D, with the H and D of the options or else those of `restriction`."""

    group = RESTRICTIONS
    result_type = RestrictionResult
    record = "restriction"
    needs = Needs("restriction", spare_date=False)

    @abstractmethod
    def restriction(self, design: Design, options: Options) -> Restriction:
        """Return its own H and D."""

    def _restriction(self, design: Design, options: Options) -> Restriction:
        return options.restriction or self.restriction(design, options)

    def check_settings(self, designs: Iterable[Design], families: Iterable[Family], options: Options) -> None:
        restrictions = [self._restriction(design, options) for design in designs]
        if any(restriction.involves_alphas for restriction in restrictions):
            for family in families:
                family.require_mean()

    def statistic(self, design: Design, options: Options) -> Statistic:
        measure = self._restriction(design, options).measure(design.factors)
        return Measured(f"restriction {measure.digest}", measure)

    def closed_forms(self, observation: Observation, options: Options) -> dict[tuple[str, str], Tested]:
        design = observation.design
        restriction = self._restriction(design, options)
        [excess], count = observation.measures[restriction.measure(design.factors)], len(restriction.left)
        forms = {
            (self.name, "asymptotic"): closed.likelihood_ratio(excess, design.nobs, count * design.nseries)
        }
        if min(count, design.nseries) <= 2:
            forms[self.name, "exact"] = closed.rao(
                excess, design.nobs, design.nseries, design.nregressors, count
            )
        return forms

    def details(self, evidence: Evidence) -> dict[str, Any]:
        sample = evidence.sample
        restriction = self._restriction(evidence.observation.design, evidence.options)
        return {
            "weights": pd.DataFrame(restriction.left, columns=[ALPHA, *sample.factors.columns]),
            "values": pd.DataFrame(restriction.right, columns=sample.returns.columns),
        }

    def options_behind(self, result: Any, options: Options) -> Options:
        return replace(options, restriction=Restriction(result.weights.to_numpy(), result.values.to_numpy()))

    def _coefficients(self, design: Design) -> Array:
        """Return a row of H for each single coefficient: the alpha, then the betas."""
        if not design.factors.shape[1]:
            raise InputError(f"{self.name} needs factors, and there are none. Choose at least one.")
        return np.eye(design.nregressors)


class Spanning(RestrictionTest):
    def restriction(self, design: Design, options: Options) -> Restriction:
        alpha, *betas = self._coefficients(design)
        return Restriction(np.array([alpha, sum(betas)]), np.repeat([[0.0], [1.0]], design.nseries, axis=1))

    def trial_closed_forms(self, design: Design) -> list[tuple[str, str]]:
        return [(self.name, "asymptotic"), (self.name, "exact")]

    def remarks(self, sample: Sample) -> list[str]:
        """Warn of factors whose names show that they are no benchmark assets."""
        spreads = [name for name in sample.factors if factor_meant(first_name(name)) not in (None, MARKET)]
        if not spreads:
            return []
        warning = (
            f"Long-short factors are not benchmark assets: {listing(spreads)}. Their betas have no reason to "
            "sum to one, so the test says nothing about spanning. Use the returns of portfolios instead."
        )
        return [Caution(warning)]

    def null(self, result: Any) -> str:
        return f"every alpha is zero, and the betas on {listing(result.sample.factors.columns)} sum to one"

    def hypothesis(self, result: Any) -> str:
        return "spanning"


class DroppedFactors(RestrictionTest):
    is_listed = False

    def is_implied(self, options: Options) -> bool:
        return bool(options.drop)

    def restriction(self, design: Design, options: Options) -> Restriction:
        if not options.drop:
            raise InputError(f"{self.name} needs the factors to drop. Name them.")
        _, *betas = self._coefficients(design)
        dropped = find_factors(options.drop, list(design.factor_names))
        rows = [beta for beta, name in zip(betas, design.factor_names, strict=True) if name in dropped]
        return Restriction(np.array(rows), np.zeros((len(rows), design.nseries)))

    def remarks(self, sample: Sample) -> list[str]:
        return [
            "This tests whether the dropped factors explain any variation of the returns. Whether the alphas "
            "are zero without them is another question, which the efficiency test of the smaller model "
            "answers."
        ]

    def null(self, result: Any) -> str:
        return f"every beta on {listing(result.dropped)} is zero"

    def hypothesis(self, result: Any) -> str:
        return f"dropping {listing(result.dropped)}"


class GivenRestriction(RestrictionTest):
    is_listed = is_for_studies = False

    def restriction(self, design: Design, options: Options) -> Restriction:
        raise InputError(f"{self.name} needs H and D. Give them to restriction_test.")

    def null(self, result: Any) -> str:
        return f"HB = D, with {counted(len(result.weights), 'restriction')} on each portfolio's coefficients"

    def hypothesis(self, result: Any) -> str:
        return "the restriction"


SPANNING = register(Spanning("spanning", "spanning", closed_form="asymptotic"))
register(
    DroppedFactors("drop_factors", "zero betas on some factors", short="zero-betas", closed_form="asymptotic")
)
_GIVEN = register(GivenRestriction("restriction", "HB = D", closed_form="asymptotic"))


@documented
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
        {arguments: sample}
        weights: H, with a row for each restriction: an array with a column for the alpha and each factor,
            or a DataFrame or a list of dicts by name, such as `[{"alpha": 1}, {"SMB": 1}]`.
        values: D, what the restrictions equal: a number, one for each restriction, or an array with a row
            for each restriction and a column for each portfolio.
        {arguments: family, method, level, fit_level, first_stage}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `RestrictionResult` with the `p_value` and `verdict`, and the `f_p_value` where an F test exists.

    Raises:
        InputError: If H or D has the wrong shape or dependent rows, an option is out of range, or the
            sample has too few dates, missing values, or constant or collinear columns.

    Example:
        >>> import exactalpha as ea
        >>> sample = ea.load_example(factors="FF3").between("1976-01", "1980-12")
        >>> ea.restriction_test(sample, [{"SMB": 1}, {"HML": 1}], family=ea.StudentT(8)).verdict
        'rejected'

    References:
        {references: stable}
    """
    options = SharedOptions.among(locals()).checked()
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    tested = sample_to_test(sample)
    left = checked_weights(weights, list(tested.factors.columns))
    options.restriction = Restriction(left, checked_values(values, len(left), sample, tested))
    return run_alone(_GIVEN, tested, family, method, options, simulation, progress)


@documented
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
    """Test that the factors span the portfolios: no alphas, and betas that sum to one.

    The factors must be returns of benchmark assets, in excess of the same rate as the portfolios, and not
    long-short factors.

    Args:
        {arguments: sample, family, method, level, fit_level, first_stage}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `RestrictionResult` with the `p_value` and `verdict`, and the `f_p_value` under normal errors.

    Raises:
        InputError: If an option is out of range, or the sample has too few dates, missing values, or
            constant or collinear columns. The message names the cause.

    Example:
        >>> import exactalpha as ea
        >>> sample = ea.load_example().between("1976-01", "1980-12")
        >>> ea.spanning_test(sample, family=ea.StudentT(8)).null
        'every alpha is zero, and the betas on Mkt-RF sum to one'

    References:
        Huberman and Kandel (1987), "Mean-variance spanning".
        {references: stable}
    """
    options = SharedOptions.among(locals()).checked()
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    return run_alone(SPANNING, sample, family, method, options, simulation, progress)

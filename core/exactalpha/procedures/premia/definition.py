"""What does the market pay for each factor's risk?"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.execution import costs
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.checks import sample_to_test
from exactalpha.procedures.base.definition import TidyTable
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import Options, checked_family, checked_level
from exactalpha.procedures.base.registry import PREMIA, register
from exactalpha.procedures.base.separate import SeparateTest
from exactalpha.procedures.base.verdicts import NOT_COMPUTED
from exactalpha.procedures.base.wording import capitalized
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.premia.estimation import estimate_premia, family_problem
from exactalpha.procedures.premia.result import PremiumSets, RiskPremiaResult
from exactalpha.statistics.measures import Plan
from exactalpha.statistics.pricing.sets import RobustSet, set_columns


def _premia(result: RiskPremiaResult) -> Iterator[tuple]:
    """Yield a row for each family and factor. The constant has no set; without sets the family is blank."""
    rows, confidence = list(result.estimates.itertuples()), round(1 - result.level, 12)
    if not result.with_sets:
        yield from ((*row, "", "", *set_columns(None), confidence, "") for row in rows)
    for found in result.with_sets:
        for row, robust in zip(rows, (None, *found.sets), strict=True):
            yield (
                *row,
                found.family.name,
                found.method,
                *set_columns(robust),
                confidence,
                found.family.grid_text(),
            )


class RiskPremia(SeparateTest):
    group = record = "risk_premia"
    result_type = RiskPremiaResult
    uses_families = True
    part_records: ClassVar[Mapping[str, type]] = {"premium_sets": PremiumSets, "robust_set": RobustSet}
    topic = PREMIA
    assumes = Normal.name
    is_for_experiments = False  # a truth has no premia
    tidy_tables = (
        TidyTable(
            "risk_premia",
            "Risk premia",
            [
                *("factor", "estimate", "fama_macbeth_se", "shanken_se"),
                *("family", "method", "set", "low", "high", "confidence", "grid"),
            ],
            _premia,
        ),
        TidyTable(
            "fitted_returns",
            "Mean and fitted returns",
            ["portfolio", "mean", "fitted"],
            lambda result: result.fitted.itertuples(),
        ),
    )

    def assess(
        self,
        names: Sequence[str],
        sample: Sample,
        options: Options,
        simulation: Simulation,
        progress: Progress,
    ) -> RiskPremiaResult:
        try:
            return estimate_premia(sample, options.families, options.level, simulation, progress)
        except InputError as error:
            settings: dict[str, Any] = {"replications": simulation.replications, "seed": simulation.seed}
            return RiskPremiaResult(sample=sample, level=options.level, reason=error.problem, **settings)

    def with_fit_notes(self, result: RiskPremiaResult, sets: Sequence[ConfidenceSet]) -> RiskPremiaResult:
        misfits = [
            f"{capitalized(found.family.phrase)} errors do not fit the residuals, so sets that assume them "
            "may mislead."
            for found in result.with_sets
            if any(fitting.family == found.family and fitting.is_empty for fitting in sets)
        ]
        return replace(result, notes=(*result.notes, *dict.fromkeys(misfits)))

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        simulated = [family for family in options.families if family.is_elliptical and family != Normal()]
        each = 2 * costs.measuring(*design.shape, Plan(with_skewness=False))
        return 0.01 + sum(
            replications * (family.size * (each + 1e-6) + costs.drawing(family, *design.shape, family.size))
            for family in simulated
        )

    def null(self, result: RiskPremiaResult) -> str:
        factors = listing(result.sample.with_all_factors().factors.columns)
        return f"mean returns are linear in the betas on {factors}, with any constant"

    def trial_methods(self, design: Design) -> dict[str, bool]:
        return {}

    def rows(self, result: RiskPremiaResult) -> Iterator[dict[str, Any]]:
        shared: dict[str, Any] = {"test": self.name, "note": result.reason or " ".join(result.notes)}
        if not result.by_family:
            yield shared | {"family": self.assumes, "method": "exact", "verdict": NOT_COMPUTED}
        for found in result.by_family:
            row = shared | {
                "family": found.family.name,
                "method": found.method,
                "grid": found.family.grid_text(),
            }
            if found.reason:
                yield row | {"verdict": NOT_COMPUTED, "note": found.reason}
                continue
            if found.family != Normal():
                row |= {"replications": result.replications, "seed": result.seed}
            row |= {"statistic": result.statistic, "p_value": found.p_value, "cutoff": result.level}
            yield row | {"verdict": result.verdict_of(found.p_value)}


register(RiskPremia("risk_premia", "risk premia"))


@documented
def risk_premia(
    sample: Sample,
    *,
    family: Family | None = None,
    level: float = 0.05,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> RiskPremiaResult:
    """Estimate each factor's risk premium by Fama and MacBeth's two passes, with sets that are exact.

    The usual standard errors make a useless factor look priced. The robust sets do not: they are then
    unbounded. They are for the ex-post premia, and cover all of them at once. The sample's `non_traded`
    factors count as well.

    Args:
        {arguments: sample}
        family: The distribution of the errors for the sets: `Normal()`, which is the default and needs no
            simulation, `StudentT()` or `Mixture()`. On a grid, a set is the union of those of all its
            distributions.
        level: The sets miss a true premium with at most this probability.
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `RiskPremiaResult`. Its `table` has the constant and then each factor, with the `estimate`,
        `fama_macbeth_se`, `shanken_se` and `robust_set`. With too many portfolios for the sets they are
        missing, and its `notes` say why.

    Raises:
        InputError: If an option is out of range, the family is stable, there are too few dates or portfolios,
            or the betas are collinear. The message names the cause.

    Example:
        >>> import exactalpha as ea
        >>> table = ea.risk_premia(ea.load_example("size_value", factors="FF3")).table
        >>> (100 * table["estimate"]).round(2).tolist()
        [1.63, -0.95, 0.03, 0.39]

    References:
        {references: two_pass, robust_sets}
    """
    family, level = checked_family(family), checked_level("level", level)
    if problem := family_problem(family):
        raise InputError(problem)
    with Simulation(replications, seed, workers, cache, scheduler).running() as simulation:
        return estimate_premia(sample_to_test(sample), [family], level, simulation, progress)

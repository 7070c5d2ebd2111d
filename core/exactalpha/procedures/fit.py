"""Do the errors come from this family, and with which parameters?"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from scipy import special

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.montecarlo.deviations import (
    DISTANCE,
    Deviation,
    Mahalanobis,
    Pooled,
    SmallestPValue,
    SquaredScores,
    Sum,
)
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.methods import Method
from exactalpha.montecarlo.ranking import Formula, Quantity, Statistic
from exactalpha.montecarlo.scores import SHAPE
from exactalpha.montecarlo.screen import TAIL_GAP
from exactalpha.procedures.base.checks import Needs
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import FIRST_STAGE, Options, checked_level
from exactalpha.procedures.base.registry import FIT, checked_test, register
from exactalpha.procedures.efficiency import LIKELIHOOD_RATIO, usual_critical_values
from exactalpha.procedures.joint.assessing import run_alone
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.joint.definition import Evidence, FitDefinition, Observation
from exactalpha.procedures.joint.result import Result
from exactalpha.statistics import omnibus
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.measures import KURTOSIS, SKEWNESS
from exactalpha.statistics.omnibus import COLUMN_KURTOSIS, COLUMN_SKEWNESS, QUARTIC, ColumnMoment


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitResult(Result):
    """The outcome of `fit_test`. On a grid, `statistic` and `p_value` are those at `sup_at`.

    Attributes:
        skewness, kurtosis: Mardia's SK and KU of the residuals.
    """

    p_value: float
    confidence_set: ConfidenceSet
    skewness: float
    kurtosis: float

    def confidence_set_at(self, level: float) -> ConfidenceSet:
        """Return the set of the same simulation at another level."""
        tested = self.confidence_set.tested
        members = itertools.compress(tested, self.surface["p_value"] > checked_level("level", level))
        return ConfidenceSet(self.family, self.test, level, tuple(members), tested)


@dataclass(frozen=True, eq=False)
class FitTest(FitDefinition):
    ranked: Statistic
    freedom: Callable[[int], int] | None = None  # of its χ² distribution under normal errors, from n

    group = FIT
    result_type = FitResult
    record = "fit"
    needs = Needs("fit", spare_date=True)
    distance: ClassVar[Quantity] = DISTANCE

    @property
    def signed(self) -> bool:
        return self.ranked.signed

    def statistic(self, design: Design, options: Options) -> Statistic:
        return self.ranked

    def companions(
        self, method: Method, design: Design, options: Options, replications: int
    ) -> list[Quantity]:
        """Keep LR and the default first stage too: they cost next to nothing, and the cache then has them."""
        return [_CSK_M, DISTANCE, LIKELIHOOD_RATIO, usual_critical_values(replications)]

    def closed_forms(self, observation: Observation, options: Options) -> dict[tuple[str, str], Tested]:
        if self.freedom is None or not isinstance(self.ranked, Formula):
            return {}
        nobs, nseries = observation.design.shape
        values = self.ranked.function(observation.measures, nobs, nseries)
        return {(self.name, self.closed_form): Tested(values, special.chdtrc(self.freedom(nseries), values))}

    def details(self, evidence: Evidence) -> dict[str, Any]:
        measures = evidence.observation.measures
        return {"skewness": float(measures.skewness[0]), "kurtosis": float(measures.kurtosis[0])}

    def null(self, result: Any) -> str:
        where = ", at some point of the grid" if result.family.varying else ""
        return f"the errors are i.i.d. {result.family.phrase}{where}"

    def hypothesis(self, result: Any) -> str:
        return "the error family"


class ShapeTest(FitTest):
    """A fit test that needs one batch where others need three, and sees on which side outliers lie."""

    is_in_bundle = False
    distance = TAIL_GAP
    is_at_full_level = widens = is_recommended = True
    refinements = 1  # G changes so smoothly that a step cut in four is finer than the test can tell

    def companions(
        self, method: Method, design: Design, options: Options, replications: int
    ) -> list[Quantity]:
        return [TAIL_GAP]


def _define(
    short: str, title: str, ranked: Statistic, freedom: Callable[[int], int] | None = None
) -> Statistic:
    by_column = any(isinstance(measure, ColumnMoment) for measure in ranked.measures())
    closed_form = "asymptotic" if freedom else ""
    register(
        FitTest(ranked.key, title, ranked, freedom, short=short, closed_form=closed_form, by_column=by_column)
    )
    return ranked


_MARDIA, _COLUMNS = (SKEWNESS, KURTOSIS), (COLUMN_SKEWNESS, COLUMN_KURTOSIS)
_ESK_M = _define("Mardia skewness", "Mardia's skewness", Deviation("esk_m", SKEWNESS))
_EKU_M = _define("Mardia kurtosis", "Mardia's kurtosis", Deviation("eku_m", KURTOSIS))
_define("Mardia omnibus", "Mardia's omnibus", Formula("msk", omnibus.mardia, _MARDIA), omnibus.mardia_freedom)
_CSK_M = _define(
    "Mardia combined", "Mardia's skewness and kurtosis, combined", SmallestPValue("csk_m", (_ESK_M, _EKU_M))
)
_define("Mahalanobis", "Mahalanobis distance of Mardia's measures", Mahalanobis("md"))
_ESK_KD = _define(
    "column skewness", "skewness of each column", SquaredScores("esk_kd", COLUMN_SKEWNESS, signed=True)
)
_EKU_KD = _define("column kurtosis", "kurtosis of each column", SquaredScores("eku_kd", COLUMN_KURTOSIS))
_define(
    "summed Jarque-Bera",
    "Jarque-Bera, summed over columns",
    Formula("jb", omnibus.jarque_bera, _COLUMNS),
    omnibus.jarque_bera_freedom,
)
_define(
    "simulated Jarque-Bera",
    "Jarque-Bera with simulated moments",
    Sum("jb_sim", (_ESK_KD, _EKU_KD), signed=True),
)
_CSK_KD = _define(
    "column combined",
    "skewness and kurtosis of each column, combined",
    SmallestPValue("csk_kd", (_ESK_KD, _EKU_KD), signed=True),
)
_define(
    "fully combined",
    "Mardia's measures and those of each column, combined",
    Pooled("csk_all", (_CSK_M, _CSK_KD), signed=True),
)
_define(
    "Urzúa", "Urzúa's LM test", Formula("urzua", omnibus.urzua, (*_MARDIA, QUARTIC)), omnibus.urzua_freedom
)
register(ShapeTest(SHAPE.key, "the tails and the side of the outliers", SHAPE, short="shape"))


@documented
def fit_test(
    sample: Sample,
    *,
    test: str = FIRST_STAGE,
    family: Family | None = None,
    level: float = 0.05,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> FitResult:
    """Test an error family by the skewness and kurtosis of the residuals, and invert it to a confidence set.

    On a grid the p-value is the largest over the grid, so the family is rejected exactly when the set is
    empty. The simulated means that some of the tests need come from 1,000 further draws.

    Args:
        {arguments: sample}
        test: "csk_m", "esk_m", "eku_m", "msk" or "md", on Mardia's measures; "csk_kd", "esk_kd", "eku_kd",
            "jb" or "jb_sim", on those of each column; "csk_all", on both; "urzua"; or "shape", which also
            sees on which side the outliers lie, and so tells strong skewness from none.
        {arguments: family, level, replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `FitResult` with the `p_value` and `verdict`, and the `confidence_set`, which covers the true
        parameters with probability 1 − `level`.

    Raises:
        InputError: If an option is out of range, or the sample has too few dates, missing values, or
            constant or collinear columns. The message names the cause.

    Example:
        >>> import exactalpha as ea
        >>> sample = ea.load_example().between("1976-01", "1980-12")
        >>> result = ea.fit_test(sample, family=ea.StudentT([2, 10]))
        >>> 2 in result.confidence_set, 10 in result.confidence_set
        (False, True)

    References:
        {references: fit, multinormality}
    """
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    return run_alone(checked_test(test, FIT), sample, family, None, Options.at(level), simulation, progress)

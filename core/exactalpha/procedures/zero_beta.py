"""Black's model: is every alpha γ(1 − market beta), for some zero-beta rate γ?"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from exactalpha import presentation
from exactalpha.data.names import MARKET, as_names, factor_meant, find_factors, first_name
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.families import Family, Normal
from exactalpha.families.draws import Array
from exactalpha.montecarlo import angles
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.methods import Method
from exactalpha.montecarlo.ranking import Quantity
from exactalpha.procedures.base.checks import Needs
from exactalpha.procedures.base.definition import TidyTable
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import FIRST_STAGE, Options, SharedOptions
from exactalpha.procedures.base.registry import PREMIA, register
from exactalpha.procedures.base.verdicts import REJECTED, verdict
from exactalpha.procedures.joint.assessing import run_alone
from exactalpha.procedures.joint.definition import Evidence, Observation
from exactalpha.procedures.joint.likelihood import LikelihoodRatioTest
from exactalpha.procedures.joint.result import Result, exact_p_value
from exactalpha.statistics import closed
from exactalpha.statistics.closed import Tested
from exactalpha.statistics.pricing.directions import Directions, normal_critical_value
from exactalpha.statistics.pricing.sets import RobustSet, set_columns
from exactalpha.statistics.restrictions import Restriction


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ZeroBetaResult(Result):
    """The outcome of `zero_beta_test`. `statistic` is LR at the estimate, and `p_value` the largest over γ.

    Attributes:
        estimate: The γ of the smallest LR, in decimals per period. It is the spread over the risk-free rate.
        rate_set: The values of γ that are not rejected at `level`. Under normal errors it comes from the F
            distribution, and not from the simulation. None if no distribution of the family fits.
        curve: The `p_value` at some values of γ, the `rate`, in rising order.
        market: The factors that are taken for excess returns, and not for long-short ones.
    """

    estimate: float
    rate_set: RobustSet | None
    curve: pd.DataFrame
    market: tuple[str, ...]

    @property
    def f_p_value(self) -> float | None:
        """Return the largest over γ of the F test, which is exact under normal errors."""
        return exact_p_value(self)

    def plot_rate(self) -> "presentation.Figure":
        """Draw the p-value as a curve over γ, with the set."""
        if self.rate_set is None:
            raise InputError(
                f"{self.family.label} errors do not fit, so there is no curve. Try another family."
            )
        return presentation.own_figure(self)


def _rates(result: ZeroBetaResult) -> Iterator[tuple]:
    family, ends = result.family, set_columns(result.rate_set)
    confidence, market = round(1 - result.level, 12), "; ".join(result.market)
    yield family.name, result.method, market, result.estimate, *ends, confidence, family.grid_text()


def _curves(result: ZeroBetaResult) -> Iterator[tuple]:
    for rate, p_value in result.curve.itertuples(index=False):
        yield result.family.name, result.method, rate, p_value, result.cutoff, result.family.grid_text()


def _market(design: Design, options: Options) -> list[int]:
    """Return the positions of the factors that are returns in excess of the rate.

    They are those asked for; or those that lost the rate or are named like a market; or else the first of an
    unknown name.
    """
    names = list(design.factor_names) or [""] * design.factors.shape[1]
    if options.market is not None:
        return sorted(set(map(names.index, find_factors(options.market, names))))
    lost_rate = [position for position, name in enumerate(names) if name in design.total_factors]
    return sorted({*_named(names, MARKET), *lost_rate}) or _named(names, None)[:1]


def _named(names: Iterable[str], kind: str | None) -> list[int]:
    return [position for position, name in enumerate(names) if factor_meant(first_name(name)) == kind]


def _directions(design: Design, options: Options) -> Directions:
    """Return the directions of the restriction whose HB − D has the alphas, and the market betas less one."""
    rows = np.zeros((2, design.nregressors))
    rows[0, 0] = rows[1, 1:][_market(design, options)] = 1
    return Directions(Restriction(rows, np.repeat([[0.0], [1.0]], design.nseries, axis=1)), design.factors)


def _guesses(design: Design, market: Sequence[str]) -> list[str]:
    """Return what was assumed of factors whose names do not tell."""
    names = [name for name in design.factor_names if name not in design.total_factors]
    unknown = [names[position] for position in _named(names, None)]
    notes = [
        f"No factor is named like a market, so {name} is taken for its excess return."
        for name in unknown
        if name in market
    ]
    if others := [name for name in unknown if name not in market]:
        notes.append(
            f"Taken for long-short returns in the zero-beta model: {listing(others)}. If one is the return "
            "of an asset, give its total return and mark it as such."
        )
    return notes


class ZeroBetaTest(LikelihoodRatioTest):
    group = record = "zero_beta"
    result_type = ZeroBetaResult
    part_records: ClassVar[Mapping[str, type]] = {"robust_set": RobustSet}
    topic = PREMIA
    needs_mean = True
    needs = Needs("zero-beta", spare_date=False)
    tidy_tables = (
        TidyTable(
            "zero_beta",
            "Zero-beta rates",
            ["family", "method", "market", "estimate", "set", "low", "high", "confidence", "grid"],
            _rates,
            by_family=True,
        ),
        TidyTable(
            "zero_beta_curves",
            "Curves over γ",
            ["family", "method", "rate", "p_value", "cutoff", "grid"],
            _curves,
            by_family=True,
        ),
    )

    def design_problem(self, design: Design, options: Options) -> str:
        if not _market(design, options):
            names = listing(design.factor_names)
            has = f"only long-short factors: {names}" if names else "no factor"
            return f"The zero-beta model needs a market return, and has {has}. Add the market."
        if design.nseries < 2:
            return "Too few portfolios: some zero-beta rate explains any single alpha. Use at least 2."
        return ""

    def statistic(self, design: Design, options: Options) -> angles.BestAngle:
        measure = _directions(design, options).measure
        return angles.BestAngle(f"{self.name} {measure.digest}", measure)

    def _profile(self, design: Design, options: Options, cutoff: float) -> angles.Profile:
        statistic = self.statistic(design, options)
        return angles.Profile(f"{statistic.key} at {cutoff}", statistic, cutoff)

    def companions(
        self, method: Method, design: Design, options: Options, replications: int
    ) -> list[Quantity]:
        return [*method.versions(self._profile(design, options, method.cutoff(options)))]

    def closed_form_names(self) -> list[tuple[str, str]]:
        return [(self.name, "asymptotic"), (self.name, "exact")]

    def closed_forms(self, observation: Observation, options: Options) -> dict[tuple[str, str], Tested]:
        design = observation.design
        excess = angles.smallest(observation.measures[_directions(design, options).measure])
        tested = (
            closed.likelihood_ratio(excess, design.nobs, design.nseries - 1),
            closed.grs(excess, design.nobs, design.nseries, design.nregressors),
        )
        return dict(zip(self.closed_form_names(), tested, strict=True))

    def details(self, evidence: Evidence) -> dict[str, Any]:
        design, options = evidence.observation.design, evidence.options
        directions = _directions(design, options)
        products = evidence.observation.measures[directions.measure][:, 0]
        best = angles.best_angle(products)
        drawn = best + angles.curve_turns(products, *design.shape)
        rate_set, p_values = self._inverted(evidence, directions, products, drawn)
        curve = pd.DataFrame({"rate": directions.at_angles(drawn), "p_value": p_values})
        market = tuple(design.factor_names[position] for position in _market(design, options))
        notes = [] if options.market else _guesses(design, market)
        is_rejected = verdict(evidence.p_value, evidence.cutoff) == REJECTED
        if evidence.family == Normal() and rate_set and rate_set.is_empty != is_rejected:
            notes.append(
                "The set of γ comes from the F distribution and the verdict from the simulation, and here "
                "they disagree. The F test's p-value is the one to report."
            )
        return {
            "estimate": float(directions.at_angles(np.array([best]))[0]),
            "rate_set": rate_set,
            "curve": curve.dropna().sort_values("rate", ignore_index=True),
            "market": market,
            "notes": notes,
        }

    def _inverted(
        self, evidence: Evidence, directions: Directions, products: Array, drawn: Array
    ) -> tuple[RobustSet | None, Array]:
        """Return the set of γ, and the p-values at the angles to be drawn."""
        design = evidence.observation.design
        sizes = *design.shape, design.nregressors
        profile = evidence.largest(self._profile(design, evidence.options, evidence.cutoff))
        if profile is None:
            return None, np.full(len(drawn), np.nan)
        if evidence.family == Normal():
            [rate_set] = directions.sets(
                products.reshape(2, 2), normal_critical_value(evidence.cutoff, *sizes)
            )
            return rate_set, closed.grs(angles.along(products, drawn), *sizes).p_value
        best, (back, on) = angles.best_angle(products), profile[:2]
        return directions.arc(best - back, best + on), profile[2:]

    def options_behind(self, result: Any, options: Options) -> Options:
        return replace(options, market=result.market)

    def null(self, result: Any) -> str:
        betas = "its beta" if len(result.market) == 1 else "the sum of its betas"
        return f"every alpha is γ(1 − {betas} on {listing(result.market)}), for some γ"

    def hypothesis(self, result: Any) -> str:
        return "the zero-beta model"


ZERO_BETA = register(ZeroBetaTest("zero_beta", "the zero-beta test", closed_form="asymptotic"))


@documented
def zero_beta_test(
    sample: Sample,
    *,
    market: str | Iterable[str] | None = None,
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
) -> ZeroBetaResult:
    """Test Black's model, in which alpha = γ(1 − market beta), and find the values of γ that the data allow.

    The p-value is the largest over γ, so the test is exact however little the betas differ from one. Where
    they differ little, the set of γ is two rays or everything, and says so.

    Args:
        {arguments: sample}
        market: The factor that is the market's excess return, or all the factors that are returns less the
            risk-free rate: their betas are summed. The others are taken to be long-short. By default those
            named like a market and the sample's `total_factors`, or else the first that is not named like a
            long-short factor.
        {arguments: family, method, level, fit_level, first_stage}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `ZeroBetaResult` with the `p_value` and `verdict`, the `estimate` of γ, its `rate_set`, and the
        `curve` of p-values over γ.

    Raises:
        InputError: If an option is out of range, there is no market or just one portfolio, or the sample has
            too few dates, missing values, or constant or collinear columns.

    Example:
        >>> import exactalpha as ea
        >>> result = ea.zero_beta_test(ea.load_example().between("1991", "1995"))
        >>> round(result.estimate, 5), result.rate_set.kind, 0 in result.rate_set
        (-0.01127, 'interval', True)

    References:
        {references: black}
    """
    names = None if market is None else tuple(as_names(market))
    if names == ():
        raise InputError("market names no factor. Name the market's excess return, or leave the option out.")
    options = replace(SharedOptions.among(locals()).checked(), market=names)
    simulation = Simulation(replications, seed, workers, cache, scheduler)
    return run_alone(ZERO_BETA, sample, family, method, options, simulation, progress)

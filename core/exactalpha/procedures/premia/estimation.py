"""Estimate the risk premia in two passes, and invert a test for sets that survive a useless factor."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from exactalpha.data.names import unused_name
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, counted, listing
from exactalpha.families import Family, Normal
from exactalpha.families.draws import Array
from exactalpha.montecarlo import angles
from exactalpha.montecarlo.execution.progress import Progress, shares
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.filling import fill
from exactalpha.montecarlo.methods import MC, MMC
from exactalpha.montecarlo.ranking import Quantity
from exactalpha.montecarlo.sweep import Sweep
from exactalpha.procedures.base.checks import COLLINEAR, Needs, check_each_portfolio, check_sample
from exactalpha.procedures.base.options import exactness_notes
from exactalpha.procedures.base.wording import p_text, period_text
from exactalpha.procedures.premia.result import CONSTANT, PremiumSets, RiskPremiaResult
from exactalpha.statistics import closed
from exactalpha.statistics.pricing.directions import Directions, normal_critical_value
from exactalpha.statistics.pricing.two_pass import two_pass
from exactalpha.statistics.regression import coefficients
from exactalpha.statistics.restrictions import Restriction

EX_POST = (
    "The robust sets are exact for the ex-post premium, λ plus the factor's sample mean less its "
    "expectation, and not for λ itself. They can be far narrower than the standard errors suggest, and one "
    "that leaves out zero is no test of λ = 0."
)


def family_problem(family: Family) -> str:
    if family.is_elliptical:
        return ""
    return (
        f"There are no robust sets under {family.title} errors: they rest on differences between portfolios, "
        "which are not of that family. Normal, Student t and mixture errors have them."
    )


def estimate_premia(
    sample: Sample,
    families: Sequence[Family],
    level: float,
    simulation: Simulation,
    progress: Progress | None,
) -> RiskPremiaResult:
    """Raise if there are no estimates. Sets that cannot be found leave them, with a note."""
    data = sample.with_all_factors().without_gaps()
    notes = _check(data)
    returns, factors = data.returns.to_numpy(float), data.factors.to_numpy(float)
    passes = two_pass(returns, factors)
    names = pd.Index([unused_name(CONSTANT, dict.fromkeys(data.factors)), *data.factors], name="factor")
    estimates = {
        "estimate": passes.estimates,
        "fama_macbeth_se": passes.fama_macbeth_errors,
        "shanken_se": passes.shanken_errors,
    }
    result = RiskPremiaResult(
        sample=sample,
        level=level,
        replications=simulation.replications,
        seed=simulation.seed,
        estimates=pd.DataFrame(estimates, names),
        fitted=pd.DataFrame({"mean": returns.mean(axis=0), "fitted": passes.fitted}, data.returns.columns),
    )
    try:
        differences = _Differences(data)
    except InputError as error:
        return replace(result, notes=(*notes, f"There are no robust sets. {error.problem}"))
    others = [family for family in families if family != Normal()]
    by_family = [differences.under_normal_errors(level)]
    for family, report in zip(others, shares([family.size for family in others], progress), strict=True):
        by_family.append(differences.under(family, level, simulation, report))
    rank_p_value = differences.p_value(differences.directions.smallest_at_infinity(differences.products))
    notes += [EX_POST, *filter(None, (found.reason for found in by_family))]
    if any(family.is_elliptical for family in others):
        notes += exactness_notes([level], simulation.replications)
    if data.returns.shape[1] == len(names):
        by_family = [replace(found, p_value=None) for found in by_family]
        notes.append(
            "There are as many premia as portfolios, so any mean returns would fit, and the model is not "
            "tested. Use more portfolios."
        )
    if rank_p_value > level:
        notes.append(
            "The premia are weakly identified: some combination of the factors may have the same beta in "
            f"every portfolio (p-value {p_text(rank_p_value)}). Both standard errors then mislead. An "
            "unbounded set is no evidence that a factor is priced, even if it leaves out zero, and a useless "
            "factor can keep a false model from being rejected. Portfolios whose betas differ more, more "
            "dates or fewer factors would help."
        )
    return replace(
        result,
        statistic=float(data.nobs * np.log1p(differences.smallest)),
        rank_p_value=rank_p_value,
        by_family=tuple(by_family),
        notes=tuple(dict.fromkeys(notes)),
    )


def _check(data: Sample) -> list[str]:
    period, nseries, nfactors = period_text(data), data.returns.shape[1], data.factors.shape[1]
    if not nfactors:
        raise InputError("Risk premia need factors, and there are none. Choose at least one.")
    cautions = check_each_portfolio(data, "a two-pass regression")
    if nseries <= nfactors:
        raise InputError(
            f"Too few portfolios in {period}: a constant and {counted(nfactors, 'factor')} need at least "
            f"{nfactors + 1}, and n = {nseries}. Use more portfolios or fewer factors."
        )
    returns, factors = data.returns.to_numpy(float), data.factors.to_numpy(float)
    if returns.mean(axis=0).std() < COLLINEAR * returns.std(axis=0).mean():
        raise InputError(
            f"In {period} all the portfolios have the same mean return, so there is nothing to explain. "
            "Give returns that were not demeaned."
        )
    exposures = coefficients(returns, factors)[1:].T * factors.std(axis=0) / returns.std(axis=0).mean()
    _, spreads, combinations = np.linalg.svd(exposures - exposures.mean(axis=0), full_matrices=False)
    if spreads[-1] < COLLINEAR:
        involved = data.factors.columns[np.abs(combinations[-1]) > 1e-6]
        fault = (
            "are the same in every portfolio" if len(involved) == 1 else "are collinear across the portfolios"
        )
        raise InputError(
            f"In {period} the betas on {listing(involved)} {fault}, so the premia cannot be told apart. "
            "Leave a factor out, or use portfolios whose betas differ."
        )
    return cautions


class _Differences:
    """The portfolios less the last one, on demeaned factors: their alphas are their betas times the premia.

    No result depends on which portfolio is subtracted.
    """

    def __init__(self, data: Sample) -> None:
        last = data.returns.columns[-1]
        table = data.returns.iloc[:, :-1].sub(data.returns[last], axis=0).add_suffix(f" less {last}")
        if (most := data.nobs - data.factors.shape[1]) < data.returns.shape[1]:
            raise InputError(
                f"With T = {data.nobs} and {counted(data.factors.shape[1], 'factor')} they allow {most} "
                f"portfolios, not {data.returns.shape[1]}. Use fewer portfolios or more dates."
            )
        check_sample(replace(data, returns=table, risk_free=None), Needs("robust", spare_date=False))
        self.returns, self.factors = (
            table.to_numpy(float),
            (data.factors - data.factors.mean()).to_numpy(float),
        )
        signs = np.diag([1.0, *[-1.0] * self.factors.shape[1]])
        self.sizes = *self.returns.shape, len(signs)
        self.directions = Directions(Restriction(signs, np.zeros((len(signs), table.shape[1]))), self.factors)
        self.products = self.directions.products(self.returns)
        self.smallest = max(0.0, float(np.linalg.eigvalsh(self.products)[0]))

    def p_value(self, excess: float) -> float:
        """Return the p-value under normal errors."""
        return float(closed.grs(np.array(excess), *self.sizes).p_value)

    def under_normal_errors(self, level: float) -> PremiumSets:
        sets = self.directions.sets(self.products, normal_critical_value(level, *self.sizes))
        return PremiumSets(Normal(), "exact", tuple(sets), self.p_value(self.smallest))

    def under(self, family: Family, level: float, simulation: Simulation, progress: Progress) -> PremiumSets:
        """Return the union of the sets of all the family's distributions."""
        method, measure = (MMC if family.varying else MC).name, self.directions.measure
        if problem := family_problem(family):
            return PremiumSets(family, method, reason=problem)

        def largest(*quantities: Quantity) -> list[Array]:
            sweep = Sweep(self.returns, self.factors, family, simulation, quantities)
            fill({sweep: family.points()}, progress)
            return [sweep.stored(quantity, family.points()).max(axis=0) for quantity in quantities]

        if len(self.products) > 2:
            [(critical_value, p_value)] = largest(
                angles.LeastFavourable(f"premia at {level}", measure, level)
            )
            sets = self.directions.sets(self.products, critical_value)
        else:
            statistic = angles.BestAngle("premium", measure)
            (_, p_value), profile = largest(
                statistic, angles.Profile(f"premium at {level}", statistic, level)
            )
            best, (back, on) = angles.best_angle(self.products.ravel()), profile[:2]
            sets = [self.directions.arc(best - back, best + on)]
        return PremiumSets(family, method, tuple(sets), float(p_value))

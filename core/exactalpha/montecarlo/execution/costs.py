"""Roughly how long a simulation takes on one core. It sizes tasks and forecasts, and affects no result."""

from exactalpha.families import Family
from exactalpha.statistics.measures import Plan

_PRODUCTS_A_SECOND = 20e9
_SECONDS_A_DRAW = 7e-9
_SECONDS_AN_ENTRY = 0.6e-9


def products(nobs: int, nseries: int) -> float:
    """The multiply-adds that orthogonalize one replication and give its SK, by the cheaper form."""
    by_dates = (nseries + 2) * nobs * (nobs + 1) / 2
    by_moments = nobs * nseries * (nseries + 1) * (nseries + 5) / 6
    return nobs * nseries**2 + min(by_dates, by_moments)


def measuring(nobs: int, nseries: int, plan: Plan) -> float:
    """Seconds for one replication at one point."""
    count, lags = products(nobs, nseries), plan.lags
    if plan.quartic:
        count += 2 * min(nseries * nobs**2 / 2, nobs * (nseries + 3) ** 4 / 24)
    for test in plan.diagnostics:
        if test.startswith("hosking"):
            count += 2 * min((nseries + lags) * nobs**2 / 2, lags * nobs * nseries**2)
        elif test != "ling_li":
            count += 3 * nseries * (nobs * lags + (test == "engle") * (nobs * lags + lags**3 / 2))
    passes = 1 + 2 * (plan.width(nseries) > 3)
    return count / _PRODUCTS_A_SECOND + passes * nobs * nseries * _SECONDS_AN_ENTRY


def drawing(family: Family, nobs: int, nseries: int, laws: int) -> float:
    """Seconds for the draws of one replication at so many points."""
    return family.draws_needed(nobs, nseries, laws) * _SECONDS_A_DRAW

"""Roughly how long a simulation takes on one core. It sizes tasks and forecasts, and affects no result."""

from exactalpha.families import Family
from exactalpha.statistics.measures import Plan

_PRODUCTS_A_SECOND = 20e9
_SECONDS_A_DRAW = 7e-9
_SECONDS_AN_ENTRY = 0.6e-9
_NUMBERS_IN_THE_CACHE = 50_000


def products(nobs: int, nseries: int, with_skewness: bool = True) -> float:
    """Count the multiply-adds that orthogonalize one replication and give its SK, by the cheaper form."""
    by_dates = (nseries + 2) * nobs * (nobs + 1) / 2
    by_moments = nobs * nseries * (nseries + 1) * (nseries + 5) / 6
    return nobs * nseries**2 + (min(by_dates, by_moments) if with_skewness else 0)


def measuring(nobs: int, nseries: int, plan: Plan) -> float:
    """Return the seconds for one replication at one point."""
    count = products(nobs, nseries, plan.with_skewness) + sum(
        measure.products(nobs, nseries) for measure in plan.further
    )
    passes = 3 if plan.further else 1  # over Z, which is kept if there is more to measure
    return count / _PRODUCTS_A_SECOND + passes * nobs * nseries * _SECONDS_AN_ENTRY


def drawing(family: Family, nobs: int, nseries: int, n_points: float) -> float:
    """Return the seconds for the draws of one replication at so many points."""
    return family.draws_needed(nobs, nseries, n_points) * _SECONDS_A_DRAW


def slowdown(nobs: int, nseries: int) -> float:
    """Return the factor by which work takes longer once a sample's draws outgrow the processor's cache."""
    return 1.6 if nobs * nseries > _NUMBERS_IN_THE_CACHE else 1.0

"""Are all the alphas zero?"""

from dataclasses import dataclass

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.families import Family
from exactalpha.montecarlo.settings import Simulation
from exactalpha.montecarlo.sweep import Progress, Sweep
from exactalpha.procedures.checks import check_sample, sample_to_test
from exactalpha.procedures.inversion import Inversion, invert
from exactalpha.procedures.result import Result, checked_family, checked_level, exactness_notes, start_sweep
from exactalpha.statistics.regression import closed_form, coefficients

METHODS = ("mc", "mmc", "csmmc")
NO_FIT_TEST = (
    "With so few dates there is no fit test, and so no confidence set. Add a date or drop a portfolio to "
    "get one; the mmc p-value needs none."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EfficiencyResult(Result):
    """The outcome of `efficiency_test`. `statistic` is LR = T·ln Λ, and `surface` also has `fit_p_value`.

    Attributes:
        asymptotic_p_value: Of LR against χ²(n).
        grs, grs_p_value: The Gibbons-Ross-Shanken F test, exact under normal errors.
        alphas: The intercepts by portfolio, in decimals per period.
        betas: The loadings, portfolios by factors.
    """

    test = "lr"

    asymptotic_p_value: float
    grs: float
    grs_p_value: float
    alphas: pd.Series
    betas: pd.DataFrame

    @property
    def null(self) -> str:
        factors = listing(self.betas.columns)
        return f"every alpha is zero, given {factors}" if factors else "every mean excess return is zero"


def efficiency_test(
    sample: Sample,
    *,
    family: Family | None = None,
    method: str | None = None,
    level: float = 0.05,
    fit_level: float | None = None,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    progress: Progress | None = None,
) -> EfficiencyResult:
    """Test that the factors leave no alpha, by the Monte Carlo LR tests of Beaulieu, Dufour and Khalaf.

    Args:
        family: The law F(ν) of the errors, with a fixed ν or a grid. Normal by default.
        method: "mc" at a fixed ν, "mmc" for the largest p-value on the grid, or "csmmc" for the largest on
            the confidence set. By default "mc" for a fixed ν and "csmmc" for a grid ("mmc" if
            T − k − n = 0, which allows no confidence set).
        level: α, the overall level.
        fit_level: α₁, the level of the confidence set; α/2 by default. "csmmc" rejects at α − α₁.
        replications: N.
        seed, workers, cache, progress: As for `fit_test`.
    """
    family = checked_family(family)
    family.require_mean()
    level, fit_level = checked_levels(level, fit_level)
    if method not in (None, *METHODS):
        raise InputError(f"Unknown method {method!r}. Choose from {listing(METHODS)}.")
    if method == "mc" and family.varying:
        raise InputError("The mc method needs fixed parameters. Fix them, or choose mmc or csmmc.")
    simulation = Simulation(replications, seed, workers, cache)
    sample = sample_to_test(sample)
    cautions = check_sample(sample, "efficiency")
    sweep = start_sweep(sample, family, simulation)
    if method is None:
        method = "mc" if not family.varying else "csmmc" if sweep.has_fit_test else "mmc"
    return assess_efficiency(sample, sweep, method, (level, fit_level), cautions, progress)


def checked_levels(level: float, fit_level: float | None) -> tuple[float, float]:
    level = checked_level("level", level)
    return level, checked_level("fit_level", level / 2 if fit_level is None else fit_level, below=level)


def assess_efficiency(
    sample: Sample,
    sweep: Sweep,
    method: str,
    levels: tuple[float, float],
    cautions: list[str],
    progress: Progress | None,
) -> EfficiencyResult:
    """`efficiency_test` on checked input. `levels` is (α, α₁)."""
    family, simulation, (level, fit_level) = sweep.family, sweep.simulation, levels
    two_stage = method == "csmmc"
    if two_stage and not sweep.has_fit_test:
        raise InputError(NO_FIT_TEST)
    cutoff = round(level - fit_level, 12) if two_stage else level
    cautions = cautions + exactness_notes(
        [cutoff, fit_level] if two_stage else [cutoff], simulation.replications
    )

    # A fixed law spends no part of α on a set, so its fit is judged at α, as `fit_test` would.
    inversion = invert(sweep, level if method == "mc" else fit_level, progress)
    candidates = inversion.members if two_stage else list(inversion.outcomes)
    best = inversion.highest(candidates, lambda outcome: outcome.lr_p_value) if candidates else None
    fit_notes = _fit_notes(inversion) if sweep.has_fit_test else [NO_FIT_TEST]

    returns, factors = sample.returns, sample.factors
    tests = closed_form(float(sweep.observed.excess[0]), sample.nobs, returns.shape[1], factors.shape[1] + 1)
    estimates = coefficients(returns.to_numpy(float), factors.to_numpy(float))
    return EfficiencyResult(
        sample=sample,
        family=family,
        method=method,
        statistic=tests.lr,
        p_value=None if best is None else inversion.outcomes[best].lr_p_value,
        cutoff=cutoff,
        sup_at=None if best is None else dict(zip(family.names, best, strict=True)),
        confidence_set=inversion.confidence_set() if sweep.has_fit_test else None,
        surface=inversion.surface(
            p_value=lambda outcome: outcome.lr_p_value, fit_p_value=lambda outcome: outcome.fit_p_value
        ),
        level=level,
        replications=simulation.replications,
        seed=simulation.seed,
        notes=(*cautions, *fit_notes, *family.remarks()),
        asymptotic_p_value=tests.lr_p_value,
        grs=tests.grs,
        grs_p_value=tests.grs_p_value,
        alphas=pd.Series(estimates[0], index=returns.columns, name="alpha"),
        betas=pd.DataFrame(estimates[1:].T, index=returns.columns, columns=factors.columns),
    )


def _fit_notes(inversion: Inversion) -> list[str]:
    if inversion.family.varying:
        return inversion.notes()
    if inversion.members:
        return []
    return [
        f"The fit test rejects {inversion.family.phrase} errors at the {100 * inversion.level:g}% level, so "
        "a p-value that assumes them may mislead."
    ]

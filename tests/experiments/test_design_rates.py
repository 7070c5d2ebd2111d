"""Size and power of the one-stage test and of block flips, against the rates that they were designed to.

The long runs print the tables of docs/validation.md: `python dev.py test -m long -s -n0 -k design_rates`.
"""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal, stats

import exactalpha as ea
import reference
import support
from exactalpha.experiments.attempts import checked_attempts
from exactalpha.montecarlo.flips.blocks import Blocks, default_blocks, flip_blocks
from exactalpha.montecarlo.flips.signs import refit_under_signs
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import SharedOptions
from exactalpha.statistics.closed import grs
from exactalpha.statistics.regression import alpha_excess, alpha_scales, coefficients, residuals_of
from sharing import SharedSimulations, rate_and_error

Z = stats.norm.isf(support.FALSE_ALARM / 40)
DESIGN_TRIALS = 400  # behind each of the rates below, at least
MARKET = Design.of(ea.load_example().between("1976", "1980"))
OPTIONS = SharedOptions(level=0.05).checked()
ONE_STAGE_RATES = {
    ea.Truth(ea.Stable(1.74, 0), alpha=0.3): 0.43,
    ea.Truth(ea.Normal(), alpha=0.2): 0.84,
    ea.Truth(ea.StudentT(8), alpha=0.22): 0.74,
}


def assert_reaches(rate, error, target, what):
    assert rate >= target - Z * math.hypot(error, math.sqrt(target * (1 - target) / DESIGN_TRIALS)), (
        what,
        rate,
    )


def rates(truths, family, methods, units, tests=("lr",), design=MARKET):
    attempts = checked_attempts(list(tests), methods, design, family, OPTIONS)
    found = SharedSimulations(design, list(truths), attempts, family, OPTIONS, 999, 1).p_values(units)
    return {
        attempt.method if attempt.name in tests else attempt.name: list(
            map(rate_and_error, found[attempt.key] <= attempt.cutoff(OPTIONS))
        )
        for attempt in attempts
    }


def show(truths, found):
    table = {
        method: [f"{rate:.3f} ({error:.3f})" for rate, error in column] for method, column in found.items()
    }
    print(f"\n{pd.DataFrame(table, list(map(str, truths))).to_string()}")


@pytest.mark.parametrize(
    ("family", "units"),
    [(ea.Stable("1.5:2:0.1", "0:1:0.5"), 1), pytest.param(ea.Stable(), 3, marks=pytest.mark.long)],
    ids=["coarse", "default"],
)
def test_the_one_stage_test_reaches_its_design_rates(family, units):
    truths = [*ONE_STAGE_RATES, ea.Truth(ea.Stable(1.6, 1))]
    found = rates(truths, family, ["exact", "csmmc", "one_stage"], units)
    show(truths, found)
    *powers, (size, error) = found["one_stage"]
    assert size <= 0.05 + Z * error
    for (rate, error), (truth, target), (blunt, _) in zip(
        powers, ONE_STAGE_RATES.items(), found["csmmc"], strict=False
    ):
        assert_reaches(rate, error, target, truth)
        assert rate > blunt
    for truth in truths if units > 1 else ():
        show([truth], rates([truth], truth.errors, ["mc"], units))


@pytest.mark.long
@pytest.mark.parametrize(
    ("family", "points"),
    [
        (
            ea.Stable([1.1, 1.4, 1.7, 2], [-1, 0, 1]),
            [(1.1, -1), (1.1, 0), (1.1, 1), (1.4, 0), (1.4, 1), (1.7, -1), (1.7, 0), (2, 0)],
        ),
        (ea.StudentT([1, 3, 8, np.inf]), [(1,), (3,), (8,), (np.inf,)]),
        (ea.Mixture([0.1, 0.95], [1, 2, 5]), [(0.1, 1), (0.1, 2), (0.1, 5), (0.95, 2), (0.95, 5)]),
    ],
    ids=["stable", "t", "mixture"],
)
def test_the_level_holds_at_every_point_as_in_the_design_rates(family, points):
    truths = [ea.Truth(type(family)(*point) if np.isfinite(point).all() else ea.Normal()) for point in points]
    found = rates(truths, family, ["mmc", "one_stage"], 8)
    show(truths, found)
    assert all(rate <= 0.05 + Z * error for column in found.values() for rate, error in column)


@pytest.mark.long
def test_t_errors_and_skewness_as_in_the_design_rates():
    truths = [ea.Truth(ea.StudentT(8), alpha=0.18), ea.Truth(ea.StudentT(8))]
    show(truths, under_t := rates(truths, ea.StudentT(), ["mmc", "csmmc", "one_stage"], 3))
    assert under_t["mmc"][0] > max(under_t["csmmc"][0], under_t["one_stage"][0])
    design, wrong = MARKET, ea.Stable(1.6, 1)
    attempts = checked_attempts(["csk_m", "md", "shape"], "mc", design, wrong, OPTIONS)
    found = SharedSimulations(
        design, [ea.Truth(ea.Stable(1.6, 0))], attempts, wrong, OPTIONS, 999, 1
    ).p_values(3)
    by_test = {test: rate_and_error(values <= 0.025) for (test, _), [values] in found.items()}
    print(by_test)
    assert_reaches(*by_test["shape"], 0.75, "shape")


@pytest.mark.long
@pytest.mark.parametrize("check", ["ling_li", "hosking"])
def test_the_quick_checks_are_near_their_level_as_in_the_design_rates(check):
    truths = [ea.Truth(), ea.Truth(ea.StudentT(5)), ea.Truth(ea.Stable(1.7, 0))]
    for family in (ea.StudentT(), ea.Stable("1.4:2:0.04", "0:1:0.5")):
        show(truths, found := rates(truths, family, ["lmc"], 3, tests=[check]))
        in_family = [found["lmc"][0], found["lmc"][1 if family.name == "t" else 2]]
        assert all(rate <= 0.075 + Z * error for rate, error in in_family)


def block_errors(kind, source, nobs, nseries):
    if kind == "stable":
        return reference.errors(source, "stable", (1.6, 1), nobs, nseries) / 2**0.5
    errors = source.standard_normal((nobs + 200, nseries))
    if kind == "AR":
        errors = signal.lfilter([1], [1, -0.2], errors, axis=0)
    if kind == "SV":  # log-volatility of persistence 0.95 and standard deviation 0.5, with unit variance
        log_volatility = signal.lfilter(
            [0.5 * (1 - 0.95**2) ** 0.5], [1, -0.95], source.standard_normal(nobs + 200)
        )
        errors *= np.exp(log_volatility - 0.25)[:, None]
    return errors[200:]


BLOCK_RATES = [  # the portfolios, the model, the first month, the errors, and the power when GRS's is 0.76
    ("25_Portfolios_5x5.CSV", "FF3", "1963-07", "normal", 0.64),
    ("25_Portfolios_5x5.CSV", "FF3", "1963-07", "SV", 0.90),
    ("25_Portfolios_5x5.CSV", "FF3", "1963-07", "AR", 0.46),
    ("25_Portfolios_5x5.CSV", "FF3", "1963-07", "stable", None),
    ("12_Industry_Portfolios.CSV", "CAPM", "2020-01", "normal", 0.60),
    ("12_Industry_Portfolios.CSV", "CAPM", "2020-01", "SV", 0.77),
    ("25_Portfolios_5x5.CSV", "FF3", "2020-01", "normal", 0.31),
]


@pytest.mark.parametrize(
    ("row", "trials"),
    [(BLOCK_RATES[4], 200), *(pytest.param(row, 1000, marks=pytest.mark.long) for row in BLOCK_RATES)],
    ids=str,
)
def test_block_flips_reach_their_design_rates(row, trials, real_data):
    """With the residual covariance and the direction of the alphas of the real portfolios."""
    portfolios, model, start, kind, target = row
    sample = ea.load(
        real_data / "french" / portfolios, real_data / "french/F-F_Research_Data_Factors.CSV", factors=model
    ).between(start, "2024-12")
    design, returns = Design.of(sample), sample.returns.to_numpy()
    residuals, alphas = residuals_of(returns, design.basis), coefficients(returns, design.factors)[0]
    scale = np.linalg.cholesky(residuals.T @ residuals / design.nobs)
    freedom = design.nseries, design.nobs - design.nregressors - design.nseries + 1
    critical = stats.f.isf(0.05, *freedom)
    needed = optimize.brentq(lambda shift: stats.ncf.sf(critical, *freedom, shift) - 0.76, 1, 200)
    alphas *= np.sqrt(needed * alpha_scales(returns, design.factors)[0]) / np.linalg.norm(
        np.linalg.solve(scale, alphas)
    )
    count, outcomes = default_blocks(design.nobs, design.nregressors), []
    for trial in range(trials):
        errors = block_errors(kind, np.random.default_rng(trial), *design.shape) @ scale.T
        for data in (errors, errors + alphas):
            flips = flip_blocks(Blocks(data, design.factors, count), 999, trial, lambda share: None)
            usual = grs(alpha_excess(data, design.basis), *design.shape, design.nregressors).p_value
            bounds = refit_under_signs(data, design.basis, 199, trial).bounds
            outcomes.append([usual, bounds, flips.p_value, flips.skewness_p_value])
    size, power = (np.reshape(outcomes, (trials, 2, -1)) <= 0.05).mean(axis=0)
    print(f"\n{design.shape} {kind}: GRS, bounds, block flips, skewness warning: size {size}, power {power}")
    if target is None:  # skewness breaks it, and then it warns
        assert size[2] > 0.3 and size[3] > 0.95
        return
    support.assert_rate(round(size[2] * trials), trials, 0.06 if kind == "AR" else 0.05, at_most=True)
    assert_reaches(power[2], math.sqrt(power[2] * (1 - power[2]) / trials), target, row)

"""Size, power, firmness and coverage of the whole rule, as `evaluate` runs it with its defaults.

The long runs print the table of docs/validation.md: `python dev.py test -m long -s -n0 -k verdict_rates`.
Every trial is a call of `evaluate`. To make that affordable, the trials of a design share their Monte Carlo
draws, as they would if a user kept the seed: each law is simulated once for each seed.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal, stats

import exactalpha as ea
import reference
import support
from exactalpha.montecarlo import units

Z = stats.norm.isf(support.FALSE_ALARM / 60)
PROTOTYPE_TRIALS = 200  # behind each of the prototype's rates, at least
TRIALS_A_SEED = 100  # on short samples; a long one has a single seed


class Row(NamedTuple):
    data: str
    errors: str
    size: float  # the most that it should be
    alpha: float | None = None  # every alpha or, on French's designs, the power of GRS under normal errors
    power: float | None = None  # of the prototype
    shortfall: str = ""  # why that power is known not to be reached

    def __str__(self):
        return f"{self.data} {self.errors}"


ROWS = [
    Row("60x12", "normal", 0.075, 0.2, 0.89),
    Row("60x12", "t(8)", 0.075, 0.22, 0.86),
    Row("60x12", "stable(1.74,0)", 0.075, 0.3, 0.69),
    Row("60x12", "stable(1.6,1)", 0.075),
    Row("60x12", "stable(1.74,0.8)", 0.075),
    Row("60x12", "stable(1.82,1)", 0.075),
    Row("60x12", "SV", 0.075),
    Row("60x12", "AR", 0.20),
    Row("60-industries", "normal", 0.075, 0.72, 0.67),
    Row("60-industries", "AR", 0.24, 0.72, 0.53),  # no worse than GRS
    Row("60-size-value", "normal", 0.075, 0.70, 0.70),
    Row("60-size-value", "AR", 0.31, 0.70, 0.63),  # likewise
    Row("738-size-value", "normal", 0.075, 0.70, 0.65),
    Row("738-size-value", "AR", 0.075, 0.70, 0.42),
    Row("738-size-value", "skewed-SV", 0.075, 0.70, 0.74, "the stable family's larger p-value leads"),
    Row("738-size-value", "real", 0.09, 0.70, 0.64, "the bootstrap is weak against these alphas"),
    Row("738-industries", "real", 0.09, 0.93, 0.72),
]


@pytest.fixture(scope="module")
def draws():
    return {}


@pytest.fixture
def shared_draws(monkeypatch, draws):
    """Keep what each law's simulation gave, for samples of the same shape.

    Resampled real rows have other factors in each trial, and get the simulation of the first. On 738 dates
    the null distributions hardly depend on the factors.
    """
    simulate = units.simulate

    def remembering(family, points, targets, nseries, simulation, progress):
        [target] = targets
        design = (target.basis.shape, nseries, simulation.seed)
        if len(target.basis.T) < 100:
            design += (target.basis.tobytes(),)
        if design not in draws:
            draws.clear()
        known = draws.setdefault(design, {}).setdefault((family.name, tuple(target.batches)), {})
        if lacking := [point for point in points if point not in known]:
            [simulated] = simulate(family, lacking, [target._replace(only=None)], nseries, simulation)
            known.update(zip(lacking, simulated, strict=True))
        return [[known[point] for point in points]]

    monkeypatch.setattr(units, "simulate", remembering)


def generated_errors(kind, source, nobs, nseries):
    if kind.startswith(("t(", "stable(")):
        name, _, values = kind.rstrip(")").partition("(")
        return reference.errors(source, name, tuple(map(float, values.split(","))), nobs, nseries)
    shape = (nobs + 200, nseries)
    errors = (4 - source.gamma(4, size=shape)) / 2 if "skewed" in kind else source.standard_normal(shape)
    if kind == "AR":
        errors = signal.lfilter([1], [1, -0.2], errors, axis=0)
    if "SV" in kind:  # log-volatility of persistence 0.95 and standard deviation 0.5, with unit variance
        shocks = 0.5 * (1 - 0.95**2) ** 0.5 * source.standard_normal(nobs + 200)
        errors *= np.exp(signal.lfilter([1], [1, -0.95], shocks) - 0.25)[:, None]
    return errors[200:]


def stationary_rows(source, nobs, mean_block=24):
    rows = np.empty(nobs, int)
    for date in range(nobs):
        is_new_block = date == 0 or source.random() < 1 / mean_block
        rows[date] = source.integers(nobs) if is_new_block else (rows[date - 1] + 1) % nobs
    return rows


def french_design(name, folder, grs_power):
    """The factors, residuals and alphas of real portfolios. The alphas are scaled to a power of GRS."""
    months, _, portfolios = name.partition("-")
    file, model = {
        "industries": ("12_Industry_Portfolios.CSV", "CAPM"),
        "size-value": ("25_Portfolios_5x5.CSV", "FF3"),
    }[portfolios]
    sample = ea.load(folder / "french" / file, folder / "french/F-F_Research_Data_Factors.CSV", factors=model)
    sample = sample.between("1963-07" if months == "738" else "2020-01", "2024-12")
    returns, factors = sample.returns.to_numpy(), sample.factors.to_numpy()
    regressors = np.column_stack([np.ones(len(factors)), factors])
    estimates = np.linalg.lstsq(regressors, returns)[0]
    residuals, (nobs, nseries) = returns - regressors @ estimates, returns.shape
    freedom = nseries, nobs - regressors.shape[1] - nseries + 1
    critical = stats.f.isf(0.05, *freedom)
    shift = optimize.brentq(lambda value: stats.ncf.sf(critical, *freedom, value) - grs_power, 1, 200)
    theta = shift * np.linalg.inv(regressors.T @ regressors)[0, 0]
    found = estimates[0] @ np.linalg.solve(residuals.T @ residuals / nobs, estimates[0])
    return factors, residuals, estimates[0] * math.sqrt(theta / found), theta


def trials_of(row, request):
    """A function from a trial's number to its errors and factors; the alphas; and their θ, if it exists."""
    if row.data == "60x12":
        market = ea.load_example().between("1976", "1980").factors.to_numpy()
        variance = {"t(8)": 8 / 6}.get(row.errors, math.nan if "stable" in row.errors else 1)
        theta = 12 * (row.alpha or 0) ** 2 / variance

        def generated(trial):
            return generated_errors(row.errors, np.random.default_rng(trial), 60, 12), market

        return generated, row.alpha, theta
    factors, residuals, alphas, theta = french_design(
        row.data, request.getfixturevalue("real_data"), row.alpha
    )
    scale = np.linalg.cholesky(residuals.T @ residuals / len(residuals))

    def drawn(trial):
        source = np.random.default_rng(trial)
        if row.errors == "real":
            rows = stationary_rows(source, len(residuals))
            return residuals[rows], factors[rows]
        return generated_errors(row.errors, source, *residuals.shape) @ scale.T, factors

    return drawn, alphas, theta * (1 - 0.2**2) if row.errors == "AR" else theta


def measured(row, request, trials, **options):
    """The verdicts of each trial with a true model, and with alphas if the row has any."""
    draw, alphas, theta = trials_of(row, request)
    parts = []
    for trial, has_alphas in itertools.product(
        range(trials), [False] if row.alpha is None else [False, True]
    ):
        errors, factors = draw(trial)
        seed = 1 + trial // TRIALS_A_SEED if len(errors) < 100 else 1
        sample = support.unread(errors + (alphas if has_alphas else 0), factors)
        study = ea.evaluate(sample, seed=seed, cache=False, workers=1, **options)
        [verdict] = study.judged
        truth = math.sqrt(theta) if has_alphas else 0.0
        parts.append(
            {
                "has_alphas": has_alphas,
                "rejects": verdict.verdict == "rejected",
                "GRS": verdict.grs_p_value <= 0.05,
                "firm": verdict.is_firm,
                "firmly rejects": verdict.is_firm and verdict.verdict == "rejected",
                "exact": verdict.is_exact,
                "needs stable": bool(verdict.misfits),
                "low misses": verdict.ratio_low > truth if truth == truth else math.nan,
                "high misses": verdict.ratio_high < truth if truth == truth else math.nan,
            }
        )
    return pd.DataFrame(parts).astype(float).groupby("has_alphas").mean()


def assert_rates(row, rates, trials):
    print(f"\n{row}, {trials} trials\n{rates.round(3).to_string()}")
    support.assert_rate(round(rates["rejects"][0] * trials), trials, row.size, at_most=True, checks=len(ROWS))
    if row.power is not None:
        error = math.sqrt(row.power * (1 - row.power) * (1 / trials + 1 / PROTOTYPE_TRIALS))
        is_reached = rates["rejects"][1] >= row.power - Z * error
        assert is_reached != bool(row.shortfall)
        if row.shortfall:
            pytest.xfail(row.shortfall)


@pytest.mark.long
@pytest.mark.parametrize("row", ROWS, ids=str)
def test_the_verdict_rates(row, request, shared_draws):
    trials = 400 if row.data == "60x12" or row.errors == "real" else 200
    assert_rates(row, measured(row, request, trials), trials)


def test_the_verdict_has_its_size_and_power_on_coarse_grids(request, shared_draws):
    families = [ea.StudentT([4, 8, np.inf]), ea.Stable([1.7, 1.9], [0, 1])]
    assert_rates(ROWS[1], measured(ROWS[1], request, 40, families=families), 40)

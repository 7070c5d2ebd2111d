"""The literal formulas of the robust Wald test and the cross-section, and samples to try them on."""

import numpy as np
import pandas as pd

import exactalpha as ea
import reference
import support


def arrays(sample):
    return sample.returns.to_numpy(), sample.factors.to_numpy()


def coefficients(returns, factors):
    return np.linalg.lstsq(reference.regressors(factors), returns)[0]


def newey_west(returns, factors, lags):
    """â'V⁻¹â and each t."""
    x = reference.regressors(factors)
    g = (x @ np.linalg.inv(x.T @ x))[:, :1] * reference.residuals(returns, factors)
    covariance = g.T @ g
    for lag in range(1, lags + 1):
        gamma = g[lag:].T @ g[:-lag]
        covariance += (1 - lag / (lags + 1)) * (gamma + gamma.T)
    alphas = coefficients(returns, factors)[0]
    return alphas @ np.linalg.inv(covariance) @ alphas, alphas / np.sqrt(np.diag(covariance))


def zero_beta_wilks(returns, factors, rate):
    """Λ(γ): the efficiency test once γ is taken from the portfolios and the market, the first factor."""
    return reference.wilks(returns - rate, factors - rate * np.eye(factors.shape[1])[0])


def premia_wilks(returns, factors, premia):
    """Λ(λ): the efficiency test of the differences, on factors whose means are the premia."""
    return reference.wilks(returns[:, 1:] - returns[:, :1], factors - factors.mean(axis=0) + premia)


def _errors(source, law, nobs, nseries):
    mixing = 0.02 * (np.eye(nseries) + 0.5 * source.standard_normal((nseries, nseries)) / nseries**0.5)
    return reference.errors(source, law.name, law.points()[0], nobs, nseries) @ mixing.T


def black(seed, law, *, rate=0.01, spread=0.4, alpha=0.0, nobs=60, nseries=12):
    """Black's model with market betas from 1 − `spread` to 1 + `spread`. `alpha` breaks it."""
    source = np.random.default_rng(seed)
    market, betas = source.normal(0.006, 0.045, (nobs, 1)), 1 + spread * np.linspace(-1, 1, nseries)
    means = rate * (1 - betas) + alpha * (-1) ** np.arange(nseries)
    sample = support.unread(means + market * betas + _errors(source, law, nobs, nseries), market)
    sample.factors.columns = ["Mkt-RF"]
    return sample


def priced(seed, law, *, spreads=(0.4,), alpha=0.0, nobs=60, nseries=12):
    """A sample whose mean returns are linear in the betas unless it has an `alpha`, and its ex-post premia.

    Each factor's betas have mean zero and the deviation in `spreads`. A factor with none is useless.
    """
    source = np.random.default_rng(seed)
    factors = source.normal(0, 0.04, (nobs, len(spreads)))
    betas = np.array(spreads)[:, None] * source.standard_normal((len(spreads), nseries))
    premia, means = np.full(len(spreads), 0.01), 0.003 + alpha * source.standard_normal(nseries)
    returns = means + (factors + premia) @ betas + _errors(source, law, nobs, nseries)
    return support.unread(returns, factors), premia + factors.mean(axis=0)


def with_consumption(seed=0, nobs=120):
    """A 3 × 3 sort under French's names, and two factors, the rate and a series that is no return."""
    returns, factors = support.frames(seed, nobs=nobs, nseries=9)
    returns.columns = [
        *("SMALL LoBM", "ME1 BM2", "SMALL HiBM", "ME2 BM1", "ME2 BM2", "ME2 BM3"),
        *("BIG LoBM", "ME3 BM2", "BIG HiBM"),
    ]
    growth = pd.Series(np.random.default_rng(seed + 99).normal(0.002, 0.004, nobs), factors.index)
    return returns, factors.assign(Growth=growth.round(4))


def cross_section_study():
    """Every result of the referee's tables, over two subperiods."""
    returns, factors = with_consumption()
    sample = ea.load(returns, factors, factors=["Mkt-RF", "SMB", "Growth"], non_traded="Growth")
    return ea.run_study(
        sample.windows(),
        families=[ea.Normal(), ea.StudentT([4, 8, np.inf]), ea.Stable([1.7, 1.9], 0)],
        tests=["efficiency", "hac", "zero_beta", "risk_premia", "block_flip"],
        models={"CAPM": "CAPM", "Both": ["Mkt-RF", "SMB"], "Size": ["SMB"]},
        newey_west_lags=2,
        replications=199,
        seed=7,
    )

"""The literal, slow formulas, and error draws that share no code with the library."""

import numpy as np
from scipy import stats


def regressors(factors):
    return np.column_stack([np.ones(len(factors)), factors])


def annihilator(x):
    return np.eye(len(x)) - x @ np.linalg.inv(x.T @ x) @ x.T


def mardia(returns, factors):
    nobs = len(returns)
    residuals = annihilator(regressors(factors)) @ returns
    z = residuals @ np.linalg.inv(np.linalg.cholesky(residuals.T @ residuals / nobs).T)
    d = z @ z.T
    return (d**3).sum() / nobs**2, (np.diag(d) ** 2).sum() / nobs


def wilks(returns, factors):
    """Λ = det(W'M₀W)/det(W'MW)."""
    x = regressors(factors)
    m, inverse, h = annihilator(x), np.linalg.inv(x.T @ x), np.eye(x.shape[1])[:1]
    m0 = m + x @ inverse @ h.T @ np.linalg.inv(h @ inverse @ h.T) @ h @ inverse @ x.T
    return np.linalg.det(returns.T @ m0 @ returns) / np.linalg.det(returns.T @ m @ returns)


def three_stage(observed, reference, basic, ranking, ties):
    """Steps C1-C7 of Dufour, Khalaf and Beaulieu (2003). Each batch is a list of (SK, KU)."""
    means = np.mean(reference, axis=0)

    def combined(pair):
        p_values = [
            (1 + sum(abs(other[i] - means[i]) >= abs(pair[i] - means[i]) for other in basic))
            / (len(basic) + 1)
            for i in (0, 1)
        ]
        return 1 - min(p_values)

    own = combined(observed)
    beating = sum(
        (combined(pair), tie) >= (own, ties[0]) for pair, tie in zip(ranking, ties[1:], strict=True)
    )
    return own, (1 + beating) / (len(ranking) + 1)


def errors(generator, name, point, nobs, nseries):
    normal = generator.standard_normal((nobs, nseries))
    if name == "t":
        return normal / np.sqrt(generator.chisquare(point[0], (nobs, 1)) / point[0])
    if name == "mixture":
        return normal * np.where(generator.random((nobs, 1)) < point[0], 1, point[1])
    if name == "stable":
        return stats.levy_stable.rvs(*point, size=(nobs, nseries), random_state=generator)
    return normal

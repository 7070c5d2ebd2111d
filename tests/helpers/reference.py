"""The literal, slow formulas, and error draws that share no code with the library."""

import itertools
import math
from collections import Counter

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


def restricted_wilks(returns, factors, h, d):
    """Λ from the restricted least-squares estimates."""
    x = regressors(factors)
    inverse = np.linalg.inv(x.T @ x)
    free = inverse @ x.T @ returns
    bound = free - inverse @ h.T @ np.linalg.inv(h @ inverse @ h.T) @ (h @ free - d)
    first, second = returns - x @ bound, returns - x @ free
    return np.linalg.det(first.T @ first) / np.linalg.det(second.T @ second)


def sign_flips(returns, factors, signs):
    """The observed statistic, and for each row of signs the local and bounds ones, each by a full refit."""

    def squares(y, x):
        return ((y - x @ np.linalg.lstsq(x, y)[0]) ** 2).sum(axis=0)

    fitted, x = factors @ np.linalg.lstsq(factors, returns)[0], regressors(factors)
    observed, simulated = squares(returns, factors), []
    for row in signs:
        y = fitted + row[:, None] * (returns - fitted)
        simulated.append([max(top / squares(y, x) - 1) for top in (squares(y, factors), observed)])
    return max(observed / squares(returns, x) - 1), np.array(simulated)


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


def residuals(returns, factors):
    return annihilator(regressors(factors)) @ returns


def standardized(u):
    return u @ np.linalg.inv(np.linalg.cholesky(u.T @ u / len(u)).T)


def urzua(z):
    """The sum over sorted indices of the 1989 paper's appendix: each moment against its normal value."""
    nobs, nseries = z.shape
    total = 0.0
    for order in (3, 4):
        for indices in itertools.combinations_with_replacement(range(nseries), order):
            counts = sorted(Counter(indices).values())
            normal = {(4,): 3, (2, 2): 1}.get(tuple(counts), 0)
            total += (z[:, indices].prod(axis=1).mean() - normal) ** 2 / math.prod(
                map(math.factorial, counts)
            )
    return nobs * total


def hosking(z, lags):
    nobs = len(z)
    c = [z[g:].T @ z[: nobs - g] / nobs for g in range(lags + 1)]
    inverse = np.linalg.inv(c[0])
    return nobs**2 * sum(np.trace(inverse @ c[g] @ inverse @ c[g].T) / (nobs - g) for g in range(1, lags + 1))


def one_equation(u, lags):
    nobs, steps = len(u), np.arange(1, lags + 1)
    rho = np.array([u[g:] @ u[:-g] for g in steps]) / (u @ u)
    squares = u[lags:] ** 2
    earlier = np.column_stack([u[lags - g : nobs - g] ** 2 for g in steps])
    unexplained = squares - regressors(earlier) @ np.linalg.lstsq(regressors(earlier), squares)[0]
    excess, sums, count = squares / np.mean(u**2) - 1, earlier.sum(axis=1), nobs - lags
    spread = np.sqrt(2 * (2 * lags - 1) * (lags - 1) / (3 * lags * nobs))
    return {
        "ljung_box": nobs * (nobs + 2) * (rho**2 / (nobs - steps)).sum(),
        "variance_ratio": abs(2 * (1 - steps / lags) @ rho) / spread,
        "engle": count * (1 - np.var(unexplained) / np.var(squares)),
        "lee_king": count
        * (excess @ sums)
        / np.sqrt((excess @ excess) * (count * sums @ sums - sums.sum() ** 2)),
    }


def diagnostics(z, lags):
    each = [one_equation(column, lags) for column in z.T]
    lengths = (z**2).sum(axis=1) - z.shape[1]
    return {test: max(own[test] for own in each) for test in each[0]} | {
        "hosking": hosking(z, lags),
        "hosking_arch": hosking(z**2 - (z**2).mean(axis=0), lags),
        "ling_li": len(z)
        * sum((lengths[g:] @ lengths[:-g] / (lengths @ lengths)) ** 2 for g in range(1, lags + 1)),
    }


def fit_p_values(observed, reference, basic, ranking, ties):
    """The fit tests with simulated moments. Each sample is a tuple (SK, KU, the sk_i, the ku_i)."""
    means = [np.mean([own[i] for own in reference], axis=0) for i in range(4)]
    spreads = [np.std([own[i] for own in reference], axis=0, ddof=1) for i in range(4)]
    inverse = np.linalg.inv(np.cov([own[:2] for own in reference], rowvar=False))

    def single(own):
        gap = np.subtract(own[:2], means[:2])
        esk, eku = ((((own[i] - means[i]) / spreads[i]) ** 2).sum() for i in (2, 3))
        found = {"esk_m": abs(gap[0]), "eku_m": abs(gap[1]), "md": gap @ inverse @ gap}
        return found | {"esk_kd": esk, "eku_kd": eku, "jb_sim": esk + eku}

    null = list(map(single, basic))

    def p_values(own):
        return {
            test: (1 + sum(other[test] >= v for other in null)) / (len(null) + 1)
            for test, v in single(own).items()
        }

    def ranked(values):
        pairs = list(zip(values, ties, strict=True))
        return [sum(other >= own for other in pairs) / len(pairs) for own in pairs]

    pool = [p_values(own) for own in (observed, *ranking)]
    m, kd = (ranked([1 - min(p[f"esk_{kind}"], p[f"eku_{kind}"]) for p in pool]) for kind in ("m", "kd"))
    return pool[0] | {"csk_m": m[0], "csk_kd": kd[0], "csk_all": ranked(1 - np.minimum(m, kd))[0]}

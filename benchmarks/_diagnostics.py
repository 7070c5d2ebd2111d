"""The seven diagnostics in batched NumPy, as a baseline."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from exactalpha.families.draws import Array
from exactalpha.procedures.base.registry import DIAGNOSTICS, names_in

NOBS, NSERIES, LAGS, REPLICATIONS = 60, 25, 12, 999
TESTS = names_in(DIAGNOSTICS)
STEPS = np.arange(1, LAGS + 1)


def hosking(q: Array) -> Array:
    products = (q[:, g:].transpose(0, 2, 1) @ q[:, :-g] for g in STEPS)
    return np.sum(
        [NOBS**2 / (NOBS - g) * np.einsum("rij,rij->r", c, c) for g, c in zip(STEPS, products, strict=True)],
        axis=0,
    )


def autocorrelations(z: Array) -> Array:
    return np.array([np.einsum("rti,rti->ri", z[:, g:], z[:, :-g]) for g in STEPS]) / (z * z).sum(axis=1)


def statistics(errors: Array, basis: Array) -> Array:
    """The seven statistics of stacked (T, n) samples, in the order of TESTS."""
    q = np.linalg.qr(errors - basis @ (basis.T @ errors)).Q
    squares, rho = NOBS * q * q, autocorrelations(q)
    windows = sliding_window_view(squares.transpose(0, 2, 1), LAGS + 1, axis=2)  # the last is the present
    centred = windows - windows.mean(axis=2, keepdims=True)
    moments = centred.transpose(0, 1, 3, 2) @ centred
    fitted = np.linalg.solve(moments[..., :-1, :-1], moments[..., :-1, -1:])[..., 0]
    excess, sums = windows[..., -1] - 1, windows[..., :-1].sum(axis=3)
    spread = np.sqrt(2 * (2 * LAGS - 1) * (LAGS - 1) / (3 * LAGS * NOBS))
    each = {
        "engle": (NOBS - LAGS) * (fitted * moments[..., :-1, -1]).sum(axis=2) / moments[..., -1, -1],
        "lee_king": (excess * sums).sum(axis=2) / np.sqrt((excess * excess).sum(axis=2) * sums.var(axis=2)),
        "ljung_box": np.tensordot(NOBS * (NOBS + 2) / (NOBS - STEPS), rho * rho, 1),
        "variance_ratio": np.abs(np.tensordot(2 * (1 - STEPS / LAGS) / spread, rho, 1)),
        "ling_li": NOBS * (autocorrelations(squares.sum(axis=2, keepdims=True) - NSERIES) ** 2).sum(axis=0),
        "hosking": hosking(q)[:, None],
        "hosking_arch": hosking(np.linalg.qr(squares - 1).Q)[:, None],
    }
    return np.array([each[test].max(axis=1) for test in TESTS])


def baseline(observed: Array, basis: Array, kappa: float, generator: np.random.Generator) -> Array:
    beating = np.zeros(len(TESTS))
    for size in [37] * (REPLICATIONS // 37):  # batches that stay in the processor's cache
        errors = generator.standard_normal((size, NOBS, NSERIES))
        if np.isfinite(kappa):
            errors /= np.sqrt(generator.chisquare(kappa, (size, NOBS, 1)))
        beating += (statistics(errors, basis) >= observed).sum(axis=1)
    return (1 + beating) / (REPLICATIONS + 1)

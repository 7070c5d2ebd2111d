"""A generated panel of stocks, on the real factors of the sample data."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import signal

from exactalpha.data.examples import load_example
from exactalpha.sorting.panel import Panel

PREMIUM = 0.002  # a month, for each standard deviation of `signal`
_CREDIT = (
    "These stocks are generated, and not market data. Each standard deviation of the column signal adds "
    f"{12 * PREMIUM:.1%} a year to the alpha, and the column noise adds nothing."
)


def generated_stocks(count: int = 600, seed: int = 1) -> pd.DataFrame:
    """Return stocks that come and go from 1992 to 2016, and but for `signal` obey the three-factor model."""
    source, sample = np.random.default_rng(seed), load_example(factors="FF3").between(1992, 2016)
    shape = (sample.nobs, count)

    def persistent() -> np.ndarray:
        shocks = source.standard_normal((100 + shape[0], count)) * (1 - 0.95**2) ** 0.5
        return signal.lfilter([1], [1, -0.95], shocks, axis=0)[100:]

    planted, noise = persistent(), persistent()
    betas = source.normal([1, 0.4, 0.2], [0.3, 0.4, 0.4], (count, 3))
    assert sample.risk_free is not None
    returns = sample.risk_free.to_numpy()[:, None] + sample.factors.to_numpy() @ betas.T
    returns += 0.05 * source.standard_t(5, shape)
    returns[1:] += PREMIUM * planted[:-1]
    growth = np.cumprod(1 + returns.clip(-0.9), axis=0)
    first_cap = source.lognormal(6, 0.8, count)
    is_nyse = first_cap * source.lognormal(0, 0.8, count) > np.exp(6.2)
    columns = {
        "id": np.arange(1, count + 1),
        "date": sample.returns.index.astype(str).to_numpy()[:, None],
        "ret": returns.clip(-0.9),
        "cap": first_cap * growth,
        "price": source.lognormal(2.5, 0.7, count) * growth,
        "exchange": np.where(is_nyse, "NYSE", "NASDAQ"),
        "signal": planted,
        "noise": noise,
    }
    first, months = source.integers(-200, shape[0] - 24, count), np.arange(shape[0])[:, None]
    is_listed = (months >= first) & (months < first + source.integers(200, 400, count))
    return pd.DataFrame({name: np.broadcast_to(values, shape)[is_listed] for name, values in columns.items()})


def with_credit(panel: Panel) -> Panel:
    options = {**panel.options, "is_example": True}
    return replace(panel, name="Generated stocks", notes=(_CREDIT, *panel.notes), options=options)

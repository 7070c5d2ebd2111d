"""The screen of funds against a loop of statsmodels' Newey-West regressions, and at ten times the series.

Each fund has a life of 36 to 480 months, and the model has three factors.
"""

import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from _support import missed, report, timed

import exactalpha as ea

_MONTHS, _SERIES = 480, 3000


def funds(count: int) -> ea.Sample:
    generator, factors = np.random.default_rng(0), ea.load_example(factors="FF3").factors[-_MONTHS:]
    returns = 0.02 * generator.standard_t(5, (_MONTHS, count))
    returns += factors.to_numpy() @ generator.uniform(0, 1, (3, count))
    lives = generator.integers(36, _MONTHS + 1, count)
    starts, dates = generator.integers(_MONTHS - lives + 1), np.arange(_MONTHS)[:, None]
    returns[(dates < starts) | (dates >= starts + lives)] = np.nan
    table = pd.DataFrame(returns, factors.index).add_prefix("Fund ")
    return ea.Sample(table, factors, None, factors.index[:0], (), "monthly")


def _loop(sample: ea.Sample) -> list[float]:
    regressors, t = sm.add_constant(sample.factors), []
    for _, returns in sample.returns.items():
        returns = returns.dropna()
        options = {"maxlags": int(4 * (len(returns) / 100) ** (2 / 9))}
        fit = sm.OLS(returns, regressors.loc[returns.index]).fit(cov_type="HAC", cov_kwds=options)
        t.append(fit.tvalues["const"])
    return t


def _peak_gigabytes() -> float:
    """Return the peak memory of a new process that screens ten times the series, its data included."""
    code = f"import screen; screen.ea.screen_alphas(screen.funds({10 * _SERIES}))"
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent, check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e6)


def main() -> int:
    print(f"{_SERIES:,} series over {_MONTHS} months", flush=True)
    gigabytes, sample = _peak_gigabytes(), funds(_SERIES)
    ea.screen_alphas(funds(10))
    t, loop = timed(lambda: _loop(sample))
    np.testing.assert_allclose(ea.screen_alphas(sample, errors="newey_west", replications=0).table["t"], t)
    _, table = timed(lambda: ea.screen_alphas(sample, replications=0))
    _, whole = timed(lambda: ea.screen_alphas(sample))
    larger = funds(10 * _SERIES)
    _, tenfold = timed(lambda: ea.screen_alphas(larger))
    report(f"the table, {table:.2f} s, is faster than the loop, {loop:.2f} s", loop / table, least=5)
    report(f"with 999 replications, {whole:.2f} s, against the loop", whole / loop, most=2)
    report(f"ten times the series, {tenfold:.1f} s", tenfold / whole, most=11)
    report("their peak memory", gigabytes, "GB", most=1.5)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

"""Which portfolios have an alpha? The table that papers print, with adjusted p-values beside it."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InexactLevelWarning, InputError
from exactalpha.montecarlo.execution.progress import no_progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.checks import (
    check_each_portfolio,
    is_fitted_exactly,
    lags_problem,
    sample_to_test,
)
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.block_flip import BLOCK_FLIP, BlockFlipResult
from exactalpha.statistics.pricing.cosine import cosine_tests
from exactalpha.statistics.pricing.time_series import holm, regress

BETA = "beta_"  # before a factor's name, which may be any text
COSINE = ["standard_error", "cosine_t", "cosine_p_value", "cosine_holm_p_value", "low", "high", "mean"]
ASSUMPTIONS = (
    "The column Holm assumes independent normal errors. Block flips assume symmetric errors, and test "
    "an alpha of their own: a weighted mean over blocks of dates, each with its own betas."
)


def regression_table(returns: pd.DataFrame, factors: pd.DataFrame, lags: int) -> pd.DataFrame:
    """Regress checked returns on the factors. `p_value` is that of each t by itself."""
    if problem := lags_problem(lags, len(returns)):
        raise InputError(problem)
    fit = regress(returns.to_numpy(float), factors.to_numpy(float), lags)
    columns = {"alpha": fit.alphas, "t": fit.t, "newey_west_t": fit.newey_west_t, "p_value": fit.p_values}
    columns |= {f"{BETA}{factor}": betas for factor, betas in zip(factors.columns, fit.betas, strict=True)}
    return pd.DataFrame(columns | {"r_squared": fit.r_squared}, returns.columns.rename("portfolio"))


def beta_columns(names: Iterable[str]) -> dict[str, str]:
    """Return those of a table's columns that hold betas, each with its factor."""
    return {name: name.removeprefix(BETA) for name in names if name.startswith(BETA)}


def cosine_table(sample: Sample, level: float) -> pd.DataFrame:
    """Return `alpha` and the `COSINE` columns of a checked sample, with intervals at 1 − `level`."""
    tests = cosine_tests(sample.returns.to_numpy(float), sample.factors.to_numpy(float))
    columns = {
        "alpha": tests.alphas,
        "standard_error": tests.standard_errors,
        "cosine_t": tests.t,
        "cosine_p_value": tests.p_values,
        "cosine_holm_p_value": holm(tests.p_values),
        "low": tests.alphas - tests.half_widths(level),
        "high": tests.alphas + tests.half_widths(level),
        "mean": sample.returns.to_numpy(float).mean(axis=0),
    }
    return pd.DataFrame(columns, sample.returns.columns.rename("portfolio"))


def spreads_table(sample: Sample, lags: int, level: float) -> pd.DataFrame | None:
    """Return the rows of the complete spreads. They are no part of the search, so nothing is adjusted."""
    if sample.spreads is None:
        return None
    spreads = sample.spreads.dropna(axis=1)
    spreads = spreads.loc[:, ~is_fitted_exactly(spreads.to_numpy(float), Design.of(sample).basis)]
    if spreads.empty:
        return None
    cosines = cosine_table(replace(sample, returns=spreads), level)[COSINE]
    table = regression_table(spreads, sample.factors, lags).join(cosines)
    return table.drop(columns=["p_value", "cosine_holm_p_value"])


def tabulate_alphas(
    sample: Sample, options: Options, simulation: Simulation, results: Iterable[Any] = ()
) -> pd.DataFrame:
    """Return the table of alphas. If the sample's block flips are among the `results`, they are reused."""
    flips = next(
        (item for item in results if isinstance(item, BlockFlipResult) and item.sample is sample), None
    )
    cautions = check_each_portfolio(sample, "the table of alphas")
    lags, level = options.robust_lags(sample.nobs), options.level
    table = regression_table(sample.returns, sample.factors, lags).rename(columns={"p_value": "holm_p_value"})
    table["holm_p_value"] = holm(table["holm_p_value"].to_numpy())
    if flips is None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InexactLevelWarning)  # the table has no level
            flips = BLOCK_FLIP.assess([BLOCK_FLIP.name], sample, Options.at(0.05), simulation, no_progress)
    table.insert(4, "block_p_value", flips.adjusted_p_values.reindex(table.index))
    table.insert(5, "block_alpha", flips.alphas.reindex(table.index))
    table[COSINE] = cosine_table(sample, level)[COSINE]
    if (spreads := spreads_table(sample, lags, level)) is not None:
        table = pd.concat([table, spreads]).reindex(columns=table.columns)
    lacking = [f"There are no block p-values. {flips.reason}"] if flips.reason else []
    table.attrs = {"lags": lags, "notes": [*map(str, cautions), *lacking]}
    return table


@documented
def alpha_table(
    sample: Sample, *, lags: int | None = None, replications: int = 999, seed: int = 1
) -> pd.DataFrame:
    """Regress each portfolio on the factors, and give the table of alphas that papers print.

    Its p-values, but for `cosine_p_value`, are adjusted for the number of portfolios: the chance that any
    zero alpha has one at or below a level is at most that level. There may be more portfolios than dates.

    Args:
        {arguments: sample}
        lags: How many lags Newey and West's standard errors have; 0 gives White's. By default
            ⌊4(T/100)^(2/9)⌋.
        replications: How many random patterns of signs the block flips try.
        {arguments: seed}

    Returns:
        A DataFrame with a row for each portfolio: `alpha` in decimals per period; its `t` and `newey_west_t`;
        `holm_p_value`, Holm's adjustment of the p-values of `t`, which needs normal errors; `block_p_value`,
        as `block_flip_test` adjusts them, which needs symmetric ones and is of its own `alphas`; `beta_` and
        the name of each factor; and `r_squared`. With too few dates for block flips their column is empty,
        and `attrs["notes"]` says why. Last come the figures that allow serial correlation and changing
        volatility: the cosine `standard_error`, `cosine_t`, `cosine_p_value`, `cosine_holm_p_value`, and the
        95% interval from `low` to `high`; and the `mean` excess return. The sample's `spreads` have the
        last rows, without adjusted p-values.

    Raises:
        InputError: If an option is out of range, or the sample has too few dates, missing values, constant
            columns or collinear factors.

    Example:
        >>> import exactalpha as ea
        >>> ea.alpha_table(ea.load_example(), lags=6).loc["NoDur", "newey_west_t"].round(2).item()
        2.27

    References:
        {references: newey_west, cosine, holm}
    """
    options, simulation = Options.at(0.05).with_robust_lags(lags), Simulation(replications, seed)
    return tabulate_alphas(sample_to_test(sample), options, simulation).drop(columns="block_alpha")

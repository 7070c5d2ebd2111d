"""Write the sample data: `python sample_data/make.py [FOLDER]`. Needs the dev extra, for linearmodels."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from linearmodels.datasets import french

SEED = 1
KAPPA = 5
BETAS = np.linspace(0.55, 1.45, 10)


def real() -> dict[str, pd.DataFrame]:
    data = french.load().rename(columns={"MktRF": "Mkt-RF"})
    data = data.set_index(pd.PeriodIndex(data.pop("dates"), freq="M"))
    return {
        "french_factors": data[["Mkt-RF", "SMB", "HML", "Mom", "RF"]],
        "french_12_industries": data.loc[:, "NoDur":"Other"],
        "french_size_value": data.loc[:, "S1V1":"S5V5"],
    }


def simulated() -> dict[str, pd.DataFrame]:
    generator = np.random.default_rng(SEED)
    months = pd.period_range("2001-01", "2020-12", freq="M")
    nobs, nseries = len(months), len(BETAS)
    market = generator.normal(0.006, 0.045, nobs).round(6)
    rate = 0.002
    shocks = generator.standard_normal((nobs, nseries)) / np.sqrt(
        generator.chisquare(KAPPA, (nobs, 1)) / KAPPA
    )
    scale = 0.015 * np.linalg.cholesky(0.3 + 0.7 * np.eye(nseries))
    returns = rate + np.outer(market, BETAS) + shocks @ scale.T
    names = [f"Simulated {number}" for number in range(1, nseries + 1)]
    return {
        "simulated_factors": pd.DataFrame({"Mkt-RF": market, "RF": rate}, index=months),
        "simulated_portfolios": pd.DataFrame(returns, index=months, columns=names),
    }


def funds(factors: pd.DataFrame) -> pd.DataFrame:
    """Return 150 funds of unequal lives. Each name says what the fund's true alpha is."""
    generator = np.random.default_rng([SEED, 1])
    nobs, columns = len(factors), {}
    style = 0.006 * generator.standard_t(KAPPA, nobs)  # which makes the funds' errors correlated
    for number in range(1, 151):
        kind, alpha = {0: ("Skilled", 0.06 / 12), 5: ("Costly", -0.06 / 12)}.get(number % 10, ("Ordinary", 0))
        errors = generator.normal() * style + generator.uniform(0.006, 0.012) * generator.standard_t(
            KAPPA, nobs
        )
        returns = factors["RF"] + alpha + generator.uniform(0.7, 1.3) * factors["Mkt-RF"] + errors
        life = int(generator.integers(12, 36) if number % 15 == 1 else generator.integers(48, nobs + 1))
        end = min(nobs, int(generator.integers(life, nobs + 100)))
        columns[f"{kind} {number}"] = returns.iloc[end - life : end].round(4)
    return pd.DataFrame(columns, factors.index)


def main(folder: Path) -> None:
    credit = "Source: Kenneth R. French's Data Library. Copyright Eugene F. Fama and Kenneth R. French."
    label = f"SIMULATED data: zero alphas and Student t errors with {KAPPA} degrees of freedom."
    of_funds = (
        "GENERATED funds, not market data: the true alphas are 6% a year (Skilled), -6% (Costly) and 0."
    )
    generated = {"simulated_funds": funds(simulated()["simulated_factors"])}
    for heading, tables in ((credit, real()), (label, simulated()), (of_funds, generated)):
        for name, table in tables.items():
            text = table.round(6).to_csv(index_label="date", lineterminator="\n")
            (folder / f"{name}.csv").write_bytes(f"# {heading}\n{text}".encode())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)

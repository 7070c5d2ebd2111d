"""How often the checks of the joined sample raise a doubt, rightly and wrongly.

`python tests/helpers/check_rates.py` prints the rates that docs/input.md states. It reads the real files from
the folder that EXACTALPHA_TEST_DATA names.
"""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import exactalpha as ea
from exactalpha.errors import Caution

THREE = "french/F-F_Research_Data_Factors.CSV"
MONTHLY_PORTFOLIOS = [
    *(
        (f"french/{name}", table)
        for name in (
            "12_Industry_Portfolios.CSV",
            "12_Industry_Portfolios.txt",
            "25_Portfolios_5x5.CSV",
            "25_Portfolios_5x5_CSV.zip",
            "49_Industry_Portfolios.csv",
            "Portfolios_Formed_on_ME.csv",
        )
        for table in (1, 2)  # value- and equal-weighted
    ),
    ("resaved/bom_12_Industry.csv", 1),
    ("resaved/excel_25_Portfolios_5x5.CSV", 1),
    ("resaved/FF3_25_ValueWeighted.xlsx", 1),
]
MONTHLY_MODELS = [
    ([THREE], "CAPM"),
    ([THREE], "FF3"),
    (["french/F-F_Research_Data_Factors_CSV.zip", "french/F-F_Momentum_Factor.CSV"], "Carhart"),
    (["french/F-F_Research_Data_5_Factors_2x3.csv"], "FF5"),
    (["other/q5_factors_monthly_2023.csv"], "q5"),
    (["resaved/short_header_ff_monthly.csv"], "CAPM"),
    (["french/Europe_3_Factors.csv"], "FF3"),
    (["resaved/semicolon_decimal_comma_Europe_3_Factors.csv"], "CAPM"),
]
DAILY_PORTFOLIOS = [("french/5_Industry_Portfolios_Daily.csv", 1)]
DAILY_MODELS = [
    (["french/F-F_Research_Data_Factors_daily.CSV"], "CAPM"),
    (["resaved/stata_ff_daily.dta"], "FF3"),
]


def cautions(sample):
    return [note for note in sample.notes if isinstance(note, Caution)]


def real_samples(folder, portfolios, models):
    """A label and a sample for each pair of portfolios and model."""
    factor_tables = {name: ea.read(folder / name) for files, _ in models for name in files}
    for name, number in portfolios:
        table = ea.read(folder / name, table=number)
        for files, model in models:
            if table.values.index.intersection(factor_tables[files[0]].values.index).empty:
                continue
            sample = ea.load(table, [factor_tables[file] for file in files], factors=model)
            yield f"{Path(name).name} {number}, {Path(files[0]).name} {model}", sample


def report_false_alarms(folder):
    counts = Counter()
    for portfolios, models in ((MONTHLY_PORTFOLIOS, MONTHLY_MODELS), (DAILY_PORTFOLIOS, DAILY_MODELS)):
        for label, sample in real_samples(folder, portfolios, models):
            for kind, periods in (("whole", [sample]), ("windows", sample.windows(60))):
                counts[kind] += len(periods)
                for period in periods:
                    for note in cautions(period):
                        counts[kind, " ".join(note.split()[:2]) if note[:3] != "In " else "alphas"] += 1
                        if not note.startswith("Left out"):
                            print(f"{label}, {period.start} to {period.end}: {note}")
    print(counts)


def faults(returns, factors):
    """For each fault, words of its doubt and the arguments of `load` that commit it."""
    rate, first = factors["RF"], returns.columns[0]
    total = factors.assign(**{"Mkt-RF": factors["Mkt-RF"] + rate}).rename(columns={"Mkt-RF": "X"})
    dead = returns.copy()
    dead.iloc[-12:, 0] = 0
    quarterly_dividend = 0.0075 * (returns.index.month % 3 == 0)
    return {
        "a month late": ("out of step", returns.set_axis(returns.index + 1), factors, {}),
        "subtracted twice": ("line up", returns.sub(rate, axis=0), factors, {}),
        "not subtracted": ("line up", returns, factors, {"excess": True}),
        "total market": ("line up", returns, total, {"total_factors": []}),
        "annual yield": ("annual", returns, factors.assign(RF=12 * rate), {}),
        "change in yield": ("swings", returns, factors.assign(RF=(rate + 0.0002).pct_change()), {}),
        "log returns": ("log returns", np.log1p(returns), factors, {}),
        "dead stock": ("exactly zero", dead, factors, {}),
        "copy": ("Near copies", returns.assign(Copy=returns[first] - quarterly_dividend), factors, {}),
    }


def _load(returns, factors, **options):
    """As from a reader that has found the units, so that only the checks are measured."""
    tables = [
        ea.Table(name, values, "monthly", "decimal") for name, values in (("R", returns), ("F", factors))
    ]
    return ea.load(tables[0], replace(tables[1], rate="RF"), **options)


def _rejects(sample):
    """The GRS test at 5%."""
    both = pd.concat([sample.factors, sample.returns], axis=1).dropna().to_numpy()
    regressors, returns = np.column_stack([np.ones(len(both)), both[:, :1]]), both[:, 1:]
    coefficients = np.linalg.lstsq(regressors, returns)[0]
    residuals, (nobs, nseries) = returns - regressors @ coefficients, returns.shape
    size = coefficients[0] @ np.linalg.solve(residuals.T @ residuals, coefficients[0])
    statistic = (nobs - nseries - 1) / nseries * size / np.linalg.inv(regressors.T @ regressors)[0, 0]
    return stats.f.sf(statistic, nseries, nobs - nseries - 1) < 0.05


def report_power(label, pairs):
    found, flipped, flipped_and_found, clean = Counter(), Counter(), Counter(), Counter()
    for returns, factors in pairs:
        right = _load(returns, factors)
        clean.update(note[:20] if note[:3] != "In " else "alphas" for note in cautions(right))
        for name, (words, *sources, options) in faults(returns, factors).items():
            wrong = _load(*sources, **options)
            is_found = any(words in note for note in cautions(wrong))
            is_flipped = _rejects(wrong) and not _rejects(right)
            found[name] += is_found
            flipped[name] += is_flipped
            flipped_and_found[name] += is_found and is_flipped
    print(f"\n{label}: {len(pairs)} samples; doubts without a fault: {dict(clean)}")
    for name, count in found.items():
        print(f"  {name}: {count / len(pairs):.0%}; {flipped_and_found[name]} of {flipped[name]} flips")


def main():
    folder = Path(os.environ["EXACTALPHA_TEST_DATA"])
    report_false_alarms(folder)
    factors = ea.read(folder / THREE).values[["Mkt-RF", "RF"]]
    industries = ea.read(folder / "french/12_Industry_Portfolios.CSV").values
    windows = [slice(str(year), str(year + 4)) for year in range(1927, 2021)]
    report_power("12 industries", [(industries[window], factors[window]) for window in windows])
    generator, pairs = np.random.default_rng(1), []
    for window in windows * 5:
        market, rate = factors[window].to_numpy().T
        errors = 0.015 * generator.standard_t(5, (len(market), 4)) / np.sqrt(5 / 3)
        returns = rate[:, None] + np.outer(market, [0.7, 0.9, 1.1, 1.3]) + errors
        pairs.append((pd.DataFrame(returns, factors[window].index, list("ABCD")), factors[window]))
    report_power("4 generated portfolios", pairs)


if __name__ == "__main__":
    main()

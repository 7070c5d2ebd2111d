"""A sample before any test: where it came from, and its summary statistics."""

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import UNDATED
from exactalpha.errors import counted, listing


def overview(sample: Sample) -> str:
    rows = counted(sample.nobs, f"{sample.frequency} row")
    dates = "" if sample.frequency == UNDATED else f" from {sample.start} to {sample.end}"
    factors = listing(sample.with_all_factors().factors.columns, 12) or "no factor"
    return f"{counted(sample.returns.shape[1], 'portfolio')} against {factors}: {rows}{dates}."


def sources_table(sample: Sample) -> pd.DataFrame:
    rows = []
    for match in sample.matches:
        table, index = match.table, match.table.values.index
        rows.append(
            {
                "File": table.name,
                "Frequency": table.frequency,
                "Units": table.units,
                "From": str(index[0]),
                "To": str(index[-1]),
                "Rows matched": match.rows,
                "Rows dropped": len(index) - match.rows,
            }
        )
    return pd.DataFrame(rows)


def preview_table(sample: Sample) -> pd.DataFrame:
    rate = {} if sample.risk_free is None else {"Risk-free": sample.risk_free.to_frame()}
    spreads = {} if sample.spreads is None else {"Long-short": sample.spreads}
    factors = sample.with_all_factors().factors
    table = pd.concat({"Factors": factors, **rate, "Excess returns": sample.returns, **spreads}, axis=1)
    return table.set_axis(table.index.astype(str))


def statistics_table(sample: Sample) -> pd.DataFrame:
    """Return a row for each column. Skewness and kurtosis are the plain standardized moments."""
    table = preview_table(sample)
    centred = table - table.mean()
    standardized = centred / table.std(ddof=0).where(table.max() > table.min())
    present = table.notna()
    roles = {
        "Factors": "factor",
        "Risk-free": "risk-free",
        "Excess returns": "portfolio",
        "Long-short": "spread",
    }
    facts = {
        "Column": table.columns.get_level_values(1),
        "Role": table.columns.get_level_values(0).map(roles),
        "First": present.idxmax().where(present.any(), ""),
        "Last": present[::-1].idxmax().where(present.any(), ""),
        "Missing": (~present).sum(),
        "Mean %": 100 * table.mean(),
        "S.d. %": 100 * table.std(),
        "Min %": 100 * table.min(),
        "Max %": 100 * table.max(),
        "Skewness": (standardized**3).mean(),
        "Kurtosis": (standardized**4).mean(),
    }
    return pd.DataFrame({name: np.asarray(values) for name, values in facts.items()})

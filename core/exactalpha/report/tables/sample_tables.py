"""A sample before any test: where it came from, its summary statistics and its cumulative returns."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import qualitative

from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import UNDATED
from exactalpha.errors import counted, listing
from exactalpha.report.figures.style import as_text

_MOST_PORTFOLIOS_DRAWN = 50
_MOST_POINTS_DRAWN = 2000


def overview(sample: Sample) -> str:
    rows = counted(sample.nobs, f"{sample.frequency} row")
    dates = "" if sample.frequency == UNDATED else f" from {sample.start} to {sample.end}"
    factors = listing(sample.factors.columns, 12) or "no factor"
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
    table = pd.concat({"Factors": sample.factors, **rate, "Excess returns": sample.returns}, axis=1)
    return table.set_axis(table.index.astype(str))


def statistics_table(sample: Sample) -> pd.DataFrame:
    """A row for each column. Skewness and kurtosis are the plain third and fourth standardized moments."""
    table = preview_table(sample)
    centred = table - table.mean()
    standardized = centred / table.std(ddof=0).where(table.max() > table.min())
    present = table.notna()
    roles = {"Factors": "factor", "Risk-free": "risk-free", "Excess returns": "portfolio"}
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


def cumulative_figure(sample: Sample) -> go.Figure:
    """What 1 grows to at each column's excess return. A line breaks where a value is missing."""
    index = sample.returns.index
    rows = np.unique(np.linspace(0, len(index) - 1, _MOST_POINTS_DRAWN).round().astype(int))
    x = index[rows].to_timestamp() if isinstance(index, pd.PeriodIndex) else index[rows]
    drawn = sample.returns.iloc[:, :_MOST_PORTFOLIOS_DRAWN]
    figure = go.Figure()
    for table, line in ((sample.factors, {"width": 2.5, "dash": "dot"}), (drawn, {"width": 1.2})):
        for name, growth in _growth(table).iloc[rows].items():
            colour = qualitative.Plotly[len(figure.data) % len(qualitative.Plotly)]
            figure.add_scatter(
                x=x,
                y=growth,
                name=as_text(name),
                mode="lines",
                line=line | {"color": colour},
            )
    some = f", first {drawn.shape[1]} portfolios" if drawn.shape[1] < sample.returns.shape[1] else ""
    return figure.update_traces(yhoverformat=".4g").update_layout(
        title={"text": f"Growth of 1 at the excess return (factors dotted{some})", "font": {"size": 15}},
        yaxis={"type": "log", "title": {"text": "log scale"}, "tickvals": _ticks(figure), "tickformat": "~g"},
        hoverlabel={"namelength": -1},
        height=470,
        margin={"l": 60, "r": 20, "t": 50, "b": 40},
        showlegend=True,
    )


def _growth(returns: pd.DataFrame) -> pd.DataFrame:
    with np.errstate(over="ignore", invalid="ignore"):  # percent taken for decimals grows past any bound
        growth = (1 + returns).cumprod()
    return growth.where((growth > 1e-100) & (growth < 1e100))


def _ticks(figure: go.Figure) -> list[float] | None:
    """Round values for a log axis, whose own ticks would label 20 as "2". None where those do well."""
    values = np.concatenate([line.y for line in figure.data])
    powers = np.log10(values[values > 0])
    if not len(powers) or np.ptp(powers) < 1:
        return None
    steps = (1, 2, 5) if np.ptp(powers) < 4 else (1,)
    decades = range(int(np.floor(powers.min())), int(powers.max()) + 1, 1 + int(np.ptp(powers)) // 12)
    return [step * 10.0**decade for decade in decades for step in steps]

"""A sample's cumulative returns."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import qualitative

from exactalpha.data.sample import Sample
from exactalpha.report.figures.style import as_text

_MOST_PORTFOLIOS_DRAWN = 50
_MOST_POINTS_DRAWN = 2000


def cumulative_figure(sample: Sample) -> go.Figure:
    """Return what 1 grows to at each column's excess return. A line breaks where a value is missing."""
    index = sample.returns.index
    rows = np.unique(np.linspace(0, len(index) - 1, _MOST_POINTS_DRAWN).round().astype(int))
    x = index[rows].to_timestamp() if isinstance(index, pd.PeriodIndex) else index[rows]
    drawn = sample.returns.iloc[:, :_MOST_PORTFOLIOS_DRAWN]
    figure = go.Figure()
    for table, line in ((sample.factors, {"width": 2.5, "dash": "dot"}), (drawn, {"width": 1.2})):
        for name, growth in _growth(table).iloc[rows].items():
            colour = qualitative.Plotly[len(figure.data) % len(qualitative.Plotly)]
            figure.add_scatter(x=x, y=growth, name=as_text(name), mode="lines", line=line | {"color": colour})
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
    """Return round ticks for a log axis, whose own would label 20 as "2", or None where those do well."""
    values = np.concatenate([line.y for line in figure.data])
    powers = np.log10(values[values > 0])
    if not len(powers) or np.ptp(powers) < 1:
        return None
    steps = (1, 2, 5) if np.ptp(powers) < 4 else (1,)
    decades = range(int(np.floor(powers.min())), int(powers.max()) + 1, 1 + int(np.ptp(powers)) // 12)
    return [step * 10.0**decade for decade in decades for step in steps]

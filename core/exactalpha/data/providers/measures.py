"""What a table says of its own numbers: by the name of the pivoted column, or by a label beside them."""

from dataclasses import replace

from exactalpha.data import names
from exactalpha.data.dataset import Dataset
from exactalpha.data.providers.catalog import PROVIDERS
from exactalpha.data.tables.table import Table

# SAS's PROC TRANSPOSE and pandas' melt move the name of a series into such a column.
_LABELS = ("name", "label", "variable", "item", "field", "series", "measure")


def with_measure(table: Table, dataset: Dataset) -> Table:
    """The table, with its columns marked as total returns, and one as the market, where it says so."""
    series = [name for name in table.values.columns if name not in dataset.names] if table.measure else []
    if not table.measure and table.values.shape[1] == 1:
        series = list(table.values.columns)
    if not series:
        return table
    measure = _constant_label(dataset) or table.measure
    if not names.is_named_total(measure):
        return replace(table, measure=measure)
    markets = [name for name in series if name in (provider.market_id for provider in PROVIDERS)]
    if len(series) == 1 and names.factor_meant(measure) == names.MARKET:
        markets = series
    return replace(
        table, measure=measure, total_returns=tuple(series), built_market=next(iter(markets), None)
    )


def _constant_label(dataset: Dataset) -> str:
    for name in dataset.names:
        if names.plain_name(name) in _LABELS and dataset.head[name].nunique() == 1:
            label = str(dataset.head[name].dropna().iloc[0])
            if names.is_named_total(label) or names.lacks_dividends(label) or names.is_named_excess(label):
                return label
    return ""

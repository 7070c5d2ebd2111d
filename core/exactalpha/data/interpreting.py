"""From a dataset to a table, by its shape: wide, long, or a CRSP stock file."""

from dataclasses import replace

from exactalpha.data.dataset import Dataset
from exactalpha.data.options import Reading
from exactalpha.data.providers.crsp_columns import is_stock_file
from exactalpha.data.providers.crsp_stocks import stock_table
from exactalpha.data.providers.measures import with_measure
from exactalpha.data.tables import identifiers, shapes
from exactalpha.data.tables.long import RepeatError, Shape, long_table
from exactalpha.data.tables.table import Table
from exactalpha.data.tables.wide import wide_table
from exactalpha.errors import InputError, listing


def long_shape(dataset: Dataset, reading: Reading) -> Shape | None:
    """Where a long table has its dates, assets and values. None for a wide one."""
    dates = shapes.date_columns(dataset, reading)
    ids = identifiers.id_columns(dataset, dates, reading)
    if not ids:
        return None
    if not dates or reading.dates == "none":
        raise InputError(
            f"a table with a row for each {listing(ids)} needs dates. Name the column that holds them."
        )
    return Shape(dates, ids, shapes.value_column(dataset, dates, ids, reading))


def interpret(name: str, dataset: Dataset, reading: Reading) -> Table:
    shape = long_shape(dataset, reading)
    if shape is not None and is_stock_file(dataset, shape, reading):
        return replace(stock_table(name, dataset, shape, reading), preamble=dataset.preamble)
    if reading.is_for_stocks:
        raise InputError(
            "industries, filters and delisting returns need a CRSP stock file, with the columns PERMNO, date "
            "and RET or MthRet. Leave those options out."
        )
    if shape is not None:
        table = _pivoted(name, dataset, shape, reading)
    elif reading.return_column is not None:
        raise InputError("no column identifies the assets of a long table. Name it too.")
    else:
        table = wide_table(name, dataset, shapes.date_columns(dataset, reading), reading)
    return replace(with_measure(table, dataset), preamble=dataset.preamble)


def _pivoted(name: str, dataset: Dataset, shape: Shape, reading: Reading) -> Table:
    try:
        return long_table(name, dataset, shape, reading)
    except RepeatError:
        if reading.id_column is not None:
            raise
        if not (ids := identifiers.id_columns_from_all_rows(dataset, shape.dates, shape.ids)):
            raise
    return long_table(name, dataset, replace(shape, ids=ids), reading)

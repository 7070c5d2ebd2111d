"""Read a workspace's stock files, sort them, and hand the portfolios to the other analyses."""

import contextlib
from dataclasses import replace
from typing import Any

import pandas as pd

from exactalpha import InputError, Sort, Table
from exactalpha.face.datasets import EXAMPLES, factor_tables
from exactalpha.face.engine import run_sort
from pages.ui.data_input.inputs import FACTORS
from pages.ui.workspace import stocks
from pages.ui.workspace.jobs import Runs
from pages.ui.workspace.state import Workspace
from pages.ui.workspace.stocks import StockFiles


def take_stocks(space: Workspace, file: Any) -> None:
    """Start to read another stock file or, without one, the generated example."""
    earlier = space.stock_files
    files = StockFiles(file)
    if file is not None and earlier.signals is not None:
        files.signals, files.timing = earlier.signals, earlier.timing
    if earlier.stocks is None:
        space.stock_files, space.stocks = files, Runs()
    else:
        notice = f"{file.name if file else 'The example'} took the place of {earlier.stocks.name}."
        space.replace_with(notice, stock_files=files, stocks=Runs())
    read(space)


def read(space: Workspace) -> None:
    files, earlier = replace(space.stock_files, options=dict(space.stock_files.options)), space.stocks.result
    space.stocks.start(lambda job: stocks.read(files, earlier, job.report), None)


def factors(space: Workspace) -> list[Table]:
    """The sample data's factors serve the generated stocks alone."""
    if not space.inputs.example:
        return [slot.table() for slot in space.inputs.slots[FACTORS]]
    return factor_tables(EXAMPLES["industries"].factors) if space.stock_files.stocks is None else []


def _request(space: Workspace) -> str:
    """Differs whenever the stocks, the factors or a choice does."""
    numbers = [int(pd.util.hash_pandas_object(table.values).sum()) for table in factors(space)]
    identity = space.stocks.result and space.stocks.result.identity
    return repr((identity, numbers, space.sorting.checked(), space.sorting.models, space.settings.seed))


def start(space: Workspace, with_forks: bool = False) -> None:
    assert space.stocks.result is not None
    panel, recipe, seed = space.stocks.result.panel, space.sorting.checked(), space.settings.seed
    tables = factors(space)
    models = list(space.sorting.models) if tables else None
    space.sort.start(
        lambda job: run_sort(panel, recipe, tables, models, with_forks, seed, job.report), _request(space)
    )


def is_stale(space: Workspace) -> bool:
    """A sort that was opened is not, until there are stocks to sort."""
    if space.stocks.result is None:
        return space.sort.request is not None
    with contextlib.suppress(InputError):
        return bool(space.sort.request != _request(space))
    return True


def use(space: Workspace, sort: Sort) -> None:
    """Make the portfolios the workspace's data. Without factor files, the last model's factors serve."""
    own = []
    if sort.models:
        model = [*sort.models.values()][-1]
        values = model.factors if model.risk_free is None else model.factors.assign(RF=model.risk_free)
        own = [
            Table("The sort's factors", values, "monthly", "decimal", rate="RF" if "RF" in values else None)
        ]
    was_stale = is_stale(space)
    with space.changing_files():
        space.inputs.take_portfolios(sort.as_table(), str(sort.spread.name), own)
    if not was_stale and space.sort.request is not None:  # the factors are the same, in another table
        space.sort.request = _request(space)

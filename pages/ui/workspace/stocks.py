"""The stock file of a workspace. It is read once, whatever sorts follow."""

import uuid
from dataclasses import dataclass, field
from typing import Any

from exactalpha import Panel, read_panel
from exactalpha.errors import ChoiceError, InputError
from exactalpha.face.engine import Progress, with_signals

COLUMNS = {
    "id_column": "Stock id",
    "date_column": "Date",
    "return_column": "Return",
    "cap_column": "Capitalization",
    "price_column": "Price",
    "exchange_column": "Exchange",
}


def _as_inferred() -> dict[str, Any]:
    blank = dict.fromkeys([*COLUMNS, "units", "dates", "shares"], "")
    return blank | {"exchanges": [], "columns": [], "delisting": True}


@dataclass
class StockFiles:
    """What the user gave, and said of it. Without a stock file it stands for the generated example."""

    stocks: Any = None
    options: dict[str, Any] = field(default_factory=_as_inferred)  # of `read_panel`; blank for the default
    signals: Any = None
    timing: str = ""  # of the signal file: "monthly", "accounting", or blank to infer it
    signal_columns: list[str] = field(default_factory=list)  # to keep of the signal file; none for the first


@dataclass(frozen=True)
class Stocks:
    files: StockFiles  # as they were when they were read
    alone: Panel  # without the signal file
    panel: Panel
    identity: uuid.UUID = field(default_factory=uuid.uuid4)


def read(files: StockFiles, earlier: Stocks | None, progress: Progress) -> Stocks:
    """Read the files. The stock file is read again only if it, or what was said of it, has changed."""
    if earlier and earlier.files.stocks is files.stocks and earlier.files.options == files.options:
        alone = earlier.alone
    else:
        options = {name: value for name, value in files.options.items() if value not in ("", [])}
        try:
            alone = read_panel(files.stocks, progress=progress, **options)
        except ChoiceError as error:
            raise InputError(f"{error.problem} Choose under “How to read them”.") from None
    if files.signals is None:
        return Stocks(files, alone, alone)
    is_accounting = files.timing == "accounting" if files.timing else None
    return Stocks(
        files, alone, with_signals(alone, files.signals, is_accounting, files.signal_columns or None)
    )

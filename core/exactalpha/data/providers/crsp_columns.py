"""Which columns of a CRSP stock file serve for what, of those that the user exported."""

from exactalpha.data.dataset import Dataset
from exactalpha.data.names import first_named, plain_name
from exactalpha.data.options import EXCHANGES, WEIGHTINGS, Reading
from exactalpha.data.tables.long import Shape
from exactalpha.errors import Caution, ChoiceError, InputError, Offer, listing

_DELISTING = {"ret": "dlret", "retx": "dlretx"}  # CIZ returns include it already
_RETURNS = (*_DELISTING, "mthret", "dlyret", "mthretx", "dlyretx")
# For each column that tells, the values of a common share and of each exchange.
_COMMON = {
    "shrcd": ("10", "11"),
    "securitytype": ("EQTY",),
    "sharetype": ("NS",),
    "securitysubtype": ("COM",),
    "usincflg": ("Y",),
    "issuertype": ("ACOR", "CORP"),
}
_EXCHANGE_COLUMNS = ("exchcd", "primaryexch", "primexch", "hexcd")
_EXCHANGE_NUMBERS = {"NYSE": "1", "AMEX": "2", "NASDAQ": "3"}  # in EXCHCD and HEXCD
_EXCHANGE_LETTERS = {"NYSE": "N", "AMEX": "A", "NASDAQ": "Q"}  # in PrimaryExch
# EXCHCD is 1, 2 or 3 only while a stock trades in the regular way: when issued it is 31 to 33, and halted or
# suspended −2 or −1. Beside the exchange's letter, columns of their own say so.
_TRADING = {"conditionaltype": ("RW",), "tradingstatusflg": ("A",), "secstat": ("R",), "trdstat": ("A",)}
_SIC_COLUMNS = ("siccd", "hsiccd", "sic")
_SIZE_COLUMNS = {
    "previous": ("mthprevcap", "dlyprevcap"),
    "cap": ("mthcap", "dlycap"),
    "price": ("prc", "mthprc", "dlyprc", "altprc"),
    "shares": ("shrout",),
}
INDUSTRY_OFFERS = [Offer(f"12 {kind}-weighted industries", "industries", kind) for kind in WEIGHTINGS]


def is_stock_file(dataset: Dataset, shape: Shape, reading: Reading) -> bool:
    is_crsp = first_named(dataset.names, "permno", "permco", "dlret", *_SIC_COLUMNS) is not None
    return is_crsp and not reading.prices and (plain_name(shape.value) in _RETURNS or reading.is_for_stocks)


def has_industry_codes(dataset: Dataset) -> bool:
    return first_named(dataset.names, *_SIC_COLUMNS) is not None


def delisting_column(dataset: Dataset, shape: Shape, reading: Reading, notes: list[str]) -> str | None:
    expected = _DELISTING.get(plain_name(shape.value))
    if not reading.delisting:
        if expected is None:
            raise InputError(f"delisting returns cannot be taken out of {shape.value}. Leave them in.")
        notes.append("Delisting returns were left out, as asked.")
        return None
    column = first_named(dataset.names, expected) if expected else None
    if expected and column is None:
        note = f"There is no {expected.upper()} column, so delisting returns are left out."
        notes.append(Caution(note) if reading.industries else note)
    return column


def filter_columns(dataset: Dataset, reading: Reading, notes: list[str]) -> dict[str, tuple[str, ...]]:
    """The values to keep, by column. Industries are by default of NYSE common shares, as in the papers."""
    filters: dict[str, tuple[str, ...]] = {}

    def add(found: dict[str, tuple[str, ...]], stocks: str, needed: str, is_asked: bool) -> None:
        filters.update(found)
        if found:
            notes.append(f"Only {stocks} were kept, by {listing(found)}.")
        elif is_asked:
            raise InputError(f"choosing {stocks} needs a column {needed}. Export it too.")
        else:
            notes.append(Caution(f"There is no column {needed}, so the stocks are not limited to {stocks}."))

    if (reading.shares or ("common" if reading.industries else "all")) == "common":
        found = {column: kept for key, kept in _COMMON.items() if (column := first_named(dataset.names, key))}
        add(found, "common shares", "SHRCD or ShareType", bool(reading.shares))
    exchanges = reading.exchanges or ("NYSE" if reading.industries else "ALL",)
    if "ALL" not in exchanges:
        column = first_named(dataset.names, *_EXCHANGE_COLUMNS)
        codes = _EXCHANGE_NUMBERS if plain_name(column or "").endswith("cd") else _EXCHANGE_LETTERS
        found = {column: tuple(codes[name] for name in exchanges)} if column else {}
        if column and codes is _EXCHANGE_LETTERS:
            trading = {
                name: kept for key, kept in _TRADING.items() if (name := first_named(dataset.names, key))
            }
            found |= trading
            if len(trading) < 2:
                notes.append(
                    "Without both ConditionalType and TradingStatusFlg, stocks that are halted or trade when "
                    "issued cannot all be left out, as EXCHCD would leave them."
                )
        add(found, f"{listing(exchanges)} stocks", "EXCHCD or PrimaryExch", bool(reading.exchanges))
    return filters


def sorting_filters(dataset: Dataset, reading: Reading, notes: list[str]) -> dict[str, tuple[str, ...]]:
    """Return the filters of a sort: by default common shares on all three exchanges, if the file tells."""
    shares = reading.shares or ("common" if first_named(dataset.names, *_COMMON) else None)
    exchanges = reading.exchanges or (EXCHANGES if exchange_column(dataset) else None)
    if shares is None:
        notes.append("There is no share code, so all securities count.")
    return filter_columns(dataset, Reading(shares=shares, exchanges=exchanges), notes)


def exchange_column(dataset: Dataset) -> str | None:
    return first_named(dataset.names, *_EXCHANGE_COLUMNS)


def is_known_column(name: str) -> bool:
    """Whether a column of a stock file has a role of its own, and so is no signal."""
    sizes = (name for named in _SIZE_COLUMNS.values() for name in named)
    known = (*_RETURNS, *_DELISTING.values(), *_COMMON, *_EXCHANGE_COLUMNS, *_TRADING, *_SIC_COLUMNS, *sizes)
    return plain_name(name) in known


def sic_column(dataset: Dataset) -> str:
    if (column := first_named(dataset.names, *_SIC_COLUMNS)) is None:
        raise InputError("industry portfolios need a column SICCD. Export it too.")
    return column


def size_columns(dataset: Dataset) -> dict[str, str]:
    found = {
        key: name for key, named in _SIZE_COLUMNS.items() if (name := first_named(dataset.names, *named))
    }
    if "cap" in found or not {"price", "shares"} <= set(found):
        found = {key: name for key, name in found.items() if key in ("previous", "cap")}
    if not found:
        raise ChoiceError(
            "value weights need the columns PRC and SHROUT, or MthPrevCap or MthCap, which this file lacks.",
            INDUSTRY_OFFERS[1],
        )
    return found

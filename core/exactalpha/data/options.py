"""The choices about reading one source, shared by the library, the command line and the app."""

import io
from dataclasses import dataclass

from exactalpha.errors import InputError, check_choice

UNITS = ("percent", "decimal")
DATE_STYLES = {
    "dmy": "day/month/year",
    "mdy": "month/day/year",
    "excel": "Excel day numbers",
    "stata": "Stata or SAS day numbers",
    "stata-months": "Stata month numbers",
    "none": "no dates: use by row",
}
COUNTED_DATES = ("excel", "stata", "stata-months")
WEIGHTINGS = ("value", "equal")
SHARES = ("common", "all")
EXCHANGES = ("NYSE", "AMEX", "NASDAQ")


@dataclass(frozen=True)
class Reading:
    """The options of `read`, which describes them. None leaves a choice to the reader."""

    sheet: int | str | None = None
    table: int | str | None = None
    units: str | None = None
    dates: str | None = None
    encoding: str | None = None
    date_column: str | None = None
    id_column: str | None = None
    return_column: str | None = None
    prices: bool = False
    compound: bool = False
    industries: str | None = None
    shares: str | None = None
    exchanges: tuple[str, ...] | None = None  # or ("ALL",)
    delisting: bool = True

    def __post_init__(self) -> None:
        check_choice("units", self.units, UNITS)
        check_choice("dates", self.dates, DATE_STYLES)
        check_choice("industries", self.industries, WEIGHTINGS)
        check_choice("shares", self.shares, SHARES)
        if self.exchanges is not None:
            given = self.exchanges.split(",") if isinstance(self.exchanges, str) else self.exchanges
            names = tuple(str(name).strip().upper() for name in given)
            for name in names or [""]:
                check_choice("exchange", name, (*EXCHANGES, "ALL"))
            object.__setattr__(self, "exchanges", names)
        try:
            io.TextIOWrapper(io.BytesIO(), self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"Unknown encoding {self.encoding!r}. Give one such as cp1250.") from None

    @property
    def is_for_stocks(self) -> bool:
        return bool(self.industries or self.shares or self.exchanges or not self.delisting)

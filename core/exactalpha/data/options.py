"""The choices about reading one source, shared by the library, the command line and the app."""

import io
import numbers
import zoneinfo
from dataclasses import dataclass

from exactalpha.data.names import as_names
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
_LONGEST_SHIFT = 120


@dataclass(frozen=True)
class Reading:
    """The options of `read`, which describes them. None leaves a choice to the reader."""

    sheet: int | str | None = None
    table: int | str | None = None
    units: str | None = None
    dates: str | None = None
    encoding: str | None = None
    date_column: str | None = None
    id_column: str | tuple[str, ...] | None = None
    return_column: str | None = None
    prices: bool = False
    compound: bool = False
    industries: str | None = None
    shares: str | None = None
    exchanges: tuple[str, ...] | None = None  # or ("ALL",)
    delisting: bool = True
    member: str | None = None
    timezone: str | None = None
    shift: int = 0
    log_returns: bool = False
    lag_yields: bool = False
    # Of these two, names that the source lacks are passed over: another may have them.
    yields: tuple[str, ...] | None = None
    non_traded: tuple[str, ...] | None = None  # as `load` has it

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
        for option in ("yields", "non_traded"):
            if (columns := getattr(self, option)) is not None:
                object.__setattr__(self, option, tuple(as_names(columns)))
        if not isinstance(self.id_column, str | None):
            object.__setattr__(self, "id_column", tuple(as_names(self.id_column)))
        if not isinstance(self.shift, numbers.Integral) or abs(self.shift) > _LONGEST_SHIFT:
            raise InputError(
                f"A shift of {self.shift!r} periods is out of range. "
                f"Give a whole number from -{_LONGEST_SHIFT} to {_LONGEST_SHIFT}."
            )
        if self.timezone is not None:
            _check_zone(self.timezone)
        try:
            io.TextIOWrapper(io.BytesIO(), self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"Unknown encoding {self.encoding!r}. Give one such as cp1250.") from None

    @property
    def is_for_stocks(self) -> bool:
        return bool(self.industries or self.shares or self.exchanges or not self.delisting)


def _check_zone(name: str) -> None:
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError, TypeError):
        raise InputError(f"Unknown time zone {name!r}. Give one such as Europe/Berlin or UTC.") from None

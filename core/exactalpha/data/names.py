"""What a column's name says about it, and finding columns by the names that users type."""

import csv
import functools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from exactalpha.data.providers.catalog import pattern_of
from exactalpha.errors import InputError, listing

MARKET = "market"
_RISK_FREE = re.compile(
    r"(?:us|[13]m|[13]month|onemonth|[39]0day|monthly|daily)*(?:rf|rfr|rfree|riskfree|tbills?|treasurybills?)"
    r"(?:rate|return|ret|[13]m|[13]month|monthly|daily)*|t30ret"
)
_PROVIDERS_RATE = pattern_of("rates")
_SHORT_YIELD, _OTHER_YIELD = pattern_of("short_yields"), pattern_of("other_yields")
_PROVIDERS_TOTAL = pattern_of("total_returns")
_WITHOUT_DIVIDENDS = pattern_of("without_dividends")
_YIELD_A_DAY, _QUOTED_AHEAD = pattern_of("yields_a_day"), pattern_of("quoted_ahead")
_AFTER_AN_INDEX = "(?:index)?(?:(?:adj)?close|price|pxlast|ret|returns?)?"
_PRICE_INDEX = re.compile(f"(?:{pattern_of('price_indexes').pattern}){_AFTER_AN_INDEX}")
_PRICE_INDEX_AS_PRICES = re.compile(f"(?:sp|sandp|snp)500{_AFTER_AN_INDEX}")
_NO_SERIES = pattern_of("no_series")
_SAYS_TOTAL = re.compile(r"[\W_]trn?\)?$|[\W_]tr[\W_]|tot(?:al)?[\W_]?ret", re.IGNORECASE)
_SAYS_LOG = re.compile(
    r"(?<![a-z])(?:(?:log|ln)[\W_]?ret|lret|d(?:log|ln)(?![a-z])|log(?![a-z]))|^ln[_(]|_ln$"
    r"|logarithmic|continuously.compounded",
    re.IGNORECASE,
)
_SAYS_SPREAD = re.compile(
    r"(?<![a-z])(?:long[\W_]*short(?![\W_]*(?:eq|fund|credit|hedge))"
    r"|hi(?:gh)?(?:\d*[ _]?[-−][ _]?|[\W_]*minus[\W_]*)low?|h[-−]l|l[-−/_]s"
    r"|low?[-−]hi(?:gh)?|top[\W_]*minus[\W_]*bottom|winners?[\W_]*minus[\W_]*losers?)(?![a-z])"
    r"|(?:^|[ _])ls$|^(?:spread|hilo|(?:[dpq]?10|[pq]5) ?[-−] ?[dpq]?0?1)$",
    re.IGNORECASE,
)
_INDEX = re.compile(r"bench|index|^(?:spy|vti|sp\d00|sandp|msci|russell|ftse|stoxx|nasdaq|nikkei|dax)")
_SUMMARY = re.compile(
    r"total|sum|mean|average|avg|median|st\.? ?d|sd\b|var|min|max|count|sharpe", re.IGNORECASE
)
# Markets in order of preference. The names of the last two groups leave total or excess open.
_EXCESS_MARKET = (
    *("mktrf", "rmrf", "rmkt", "mktexcess", "marketrf", "marketexcess", "excessmarket", "exmkt"),
    *(
        "marketpremium",
        "marketriskpremium",
        "mktpremium",
        "mktprem",
        "marketfactor",
        "rmminusrf",
        "mktminusrf",
    ),
)
_SHORT_MARKETS = ("mf", "mp", "mrp", "erp", "riskpremium")
_TOTAL_MARKET = (
    "vwretd",
    "mthtotret",
    "dlytotret",
    "ewretd",
    "sprtrn",
    "vwretx",
    "ewretx",
    "mthprcret",
    "dlyprcret",
)
_LIKELY_EXCESS = ("mkt",)
_LIKELY_TOTAL = ("market", "marketreturn", "mktret", "mktreturn", "rm", "sp500")
_MARKETS = (*_EXCESS_MARKET, *_LIKELY_EXCESS, *_TOTAL_MARKET, *_LIKELY_TOTAL)
_FACTORS = {
    **dict.fromkeys(_MARKETS, MARKET),
    **{name.lower(): name for name in ("SMB", "HML", "RMW", "CMA")},
    **dict.fromkeys(("mom", "umd", "wml"), "Mom"),
    "strev": "ST_Rev",
    "ltrev": "LT_Rev",
}
_Q_FACTORS = ("R_ME", "R_IA", "R_ROE", "R_EG")  # matched with the underscore, since REG is a ticker
_DATES = ("mthcaldt", "dlycaldt", "date", "dates", "caldt", "dateff", "mcaldt", "mdate", "yyyymmdd", "yyyymm")
_LOOSE_DATES = (
    "yyyyq",
    "datetime",
    "timestamp",
    "yearmonth",
    "ym",
    "month",
    "week",
    "period",
    "time",
    "day",
    "year",
)
_DATE_PARTS = (("year", "yr", "yyyy"), ("month", "mon", "mo", "mm", "mth"), ("day", "dd"))
_QUARTERS = ("quarter", "qtr")
_FUND_IDS = ("crspfundno", "fundno", "wficn", "secid", "fundid")
IDS = (
    "permno",
    "id",
    "gvkey",
    "cusip",
    "isin",
    "ticker",
    "symbol",
    "tic",
    "permco",
    "portfolio",
    "asset",
    *_FUND_IDS,
)
SECURITY_IDS = ("ticker", "symbol", "tic")
RETURNS = ("mthret", "dlyret", "ret", "return", "returns", "retadj", "mret", "retx", "mthretx", "dlyretx")
_NAVS = ("adjnav", "nav", "mnav", "dnav")
PRICES = ("adjclose", "adjustedclose", "adjusted", "close", "price", "prc", "mthprc", "dlyprc", *_NAVS)


@functools.lru_cache(maxsize=2**16)
def plain_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def first_named(columns: Iterable[str], *names: str) -> str | None:
    """The column with the earliest of these plain names."""
    found = {plain_name(column): column for column in reversed(list(columns))}
    return next((found[name] for name in names if name in found), None)


def is_risk_free(name: str) -> bool:
    return bool(_RISK_FREE.fullmatch(plain_name(name)) or _PROVIDERS_RATE.fullmatch(plain_name(name)))


def is_rate(name: str) -> bool:
    """Whether a column is a short rate, which unlike a risky return is small, positive and persistent."""
    return is_risk_free(name) or is_yield(name) or plain_name(name) in ("t90ret", "cpiret")


def is_yield(name: str) -> bool:
    return is_short_yield(name) or bool(_OTHER_YIELD.fullmatch(plain_name(name)))


def is_short_yield(name: str) -> bool:
    return bool(_SHORT_YIELD.fullmatch(plain_name(name))) or is_yield_a_day(name)


def is_yield_a_day(name: str) -> bool:
    return bool(_YIELD_A_DAY.fullmatch(plain_name(name)))


def is_quoted_ahead(name: str) -> bool:
    return bool(_QUOTED_AHEAD.fullmatch(plain_name(name)))


def is_named_total(name: str) -> bool:
    """Whether a name leaves no doubt that the risk-free rate has not been subtracted."""
    says_total = _PROVIDERS_TOTAL.fullmatch(plain_name(name)) or _SAYS_TOTAL.search(name)
    return plain_name(name) in _TOTAL_MARKET or (bool(says_total) and not is_named_excess(name))


def is_named_index(name: str) -> bool:
    """Whether a column is named like a benchmark, which may be a total or an excess return."""
    return bool(_INDEX.search(plain_name(name))) and not is_named_excess(name)


def is_named_log(name: str) -> bool:
    return bool(_SAYS_LOG.search(name)) and not re.fullmatch(r"LOG(?: .*)?", name)  # the last is a ticker


def lacks_dividends(name: str) -> bool:
    """Whether a name, or a word of it as in "IBM RETX", is that of a return without dividends."""
    return any(_WITHOUT_DIVIDENDS.fullmatch(plain_name(part)) for part in (name, *re.split(r"[\W_]", name)))


def is_price_index(name: str, is_from_prices: bool) -> bool:
    """Whether a name is that of an index without dividends. Returns named SP500 may well include them."""
    patterns = (_PRICE_INDEX, _PRICE_INDEX_AS_PRICES) if is_from_prices else (_PRICE_INDEX,)
    return any(pattern.fullmatch(plain_name(name)) for pattern in patterns)


def is_named_spread(name: str) -> bool:
    """Whether a name is that of a long-short return, such as Hi-Lo, LS or 10-1."""
    return bool(_SAYS_SPREAD.search(name))


def short_market(columns: Collection[str]) -> str | None:
    """Return a column such as MF, which is the excess market only among factors and beside their rate."""
    unknown = [name for name in columns if not (factor_meant(name) or is_rate(name))]
    has_market = MARKET in map(factor_meant, columns)
    is_factor_file = len(unknown) == 1 and any(map(is_risk_free, columns)) and not has_market
    return first_named(unknown, *_SHORT_MARKETS) if is_factor_file else None


def is_crsp_extra(name: str) -> bool:
    """Whether a column is a bond or income return, which comes along in CRSP's index and Treasury files."""
    return bool(re.fullmatch(r"b\d+ret|(?:mth|dly)incret", plain_name(name)))


def is_named_excess(name: str) -> bool:
    return bool(re.search(r"excess|^retrf$|(?<![a-z])e?x_?ret(?![a-z])|[-_ ]rf$|_exc?$", name, re.IGNORECASE))


def is_summary(label: str) -> bool:
    return bool(_SUMMARY.match(label))


def factor_meant(name: str) -> str | None:
    """The usual name of the factor that a column is named after, if any."""
    return name.upper() if name.upper() in _Q_FACTORS else _FACTORS.get(plain_name(name))


def market_rank(name: str) -> int:
    return (*_MARKETS, *_SHORT_MARKETS).index(plain_name(name))


def is_total_market(name: str) -> bool:
    return plain_name(name) in (*_TOTAL_MARKET, *_LIKELY_TOTAL)


def is_unclear_market(name: str) -> bool:
    return plain_name(name) in (*_LIKELY_EXCESS, *_LIKELY_TOTAL)


def is_no_series(name: str) -> bool:
    """Whether a column is one of a provider's levels, counts or identifiers."""
    return bool(_NO_SERIES.fullmatch(plain_name(name)))


def date_named(columns: Iterable[str], *, loosely: bool = True) -> str | None:
    return first_named(columns, *_DATES, *(_LOOSE_DATES if loosely else ()))


def is_date_name(name: str) -> bool:
    return plain_name(name) in (*_DATES, *_LOOSE_DATES)


def is_date_part(name: str) -> bool:
    return plain_name(name) in ("year", *_QUARTERS, "month", "week", "day")


def is_year_and_quarter(name: str) -> bool:
    """Whether a column writes the first quarter of 1967 as 19671."""
    return plain_name(name) in ("yyyyq", "yyyyqtr", "yearquarter", "yearqtr")


def as_date_part(name: str, cell: str) -> str:
    """Return a cell as it stands in a date: the quarter 1 as q1, since 1967-1 would be January."""
    return f"q{cell}" if plain_name(name) in _QUARTERS and cell.isdigit() else cell


def date_parts(columns: list[str]) -> list[int]:
    """The positions of the year, month or quarter, and perhaps day, unless a column has whole dates."""
    year, month, day = (first_named(columns, *names) for names in _DATE_PARTS)
    month = month or first_named(columns, *_QUARTERS)
    if year is None or month is None or date_named(columns, loosely=False):
        return []
    return [columns.index(part) for part in (year, month, day) if part is not None]


def distinct(names: Iterable[object], notes: list[str]) -> list[str]:
    """Names with their spacing tidied, and numbered where they repeat."""
    tidy = [" ".join(str(name).split()) for name in names]
    if repeated := [name for name, count in Counter(tidy).items() if count > 1]:
        notes.append(f"Several columns are named {listing(repeated)}; the later ones were numbered.")
    result: dict[str, None] = {}
    for name in tidy:
        result[unused_name(name, result)] = None
    return list(result)


def unused_name(name: str, taken: dict) -> str:
    candidate, copy = name, 1
    while candidate in taken:
        copy += 1
        candidate = f"{name} ({copy})"
    return candidate


def first_name(name: str) -> str:
    """A name without the number that `unused_name` gave it."""
    return re.sub(r" \(\d+\)$", "", name)


def short_names(names: Sequence[str]) -> dict[str, str]:
    """The names by their `first_name` where that is clear: "SMB (2)" is SMB if there is no other."""
    uses = Counter(map(first_name, names))
    return {first_name(name) if uses[first_name(name)] == 1 else name: name for name in names}


def find_factors(requested: str | Iterable[str], factors: Sequence[str]) -> list[str]:
    full_names = short_names(factors) | {name: name for name in factors}
    return list(
        dict.fromkeys(full_names[name] for name in find_columns(requested, list(full_names), "The model"))
    )


def as_names(requested: object) -> list[str]:
    several = isinstance(requested, Iterable) and not isinstance(requested, str)
    return [str(name) for name in requested] if several else [str(requested)]  # type: ignore[attr-defined]


def find_columns(requested: str | Iterable[str], columns: Sequence[str], source: str) -> list[str]:
    """The columns meant, each once. Case and punctuation count only where they tell columns apart."""
    found, exact = [], set(columns)
    for name in as_names(requested):
        matches = [name] if name in exact else [c for c in columns if plain_name(c) == plain_name(name)]
        if len(matches) > 1:
            raise InputError(
                f"{source} has several columns like {name}: {listing(matches)}. Spell one exactly."
            )
        if not matches:
            raise InputError(f"{source} has no column {name}. Choose from {listing(columns, 30)}.")
        found.append(matches[0])
    return list(dict.fromkeys(found))


def split_names(text: str) -> list[str]:
    """The items of a list separated by commas. One that holds a comma goes in double quotes."""
    items = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [item.strip() for item in items if item.strip()]


def among(columns: Iterable[str], names: Iterable[str] | None) -> list[str]:
    """The columns that have one of the names, however it is spelled. Other names are passed over."""
    stated = set(map(plain_name, names or ()))
    return [column for column in columns if plain_name(column) in stated]

"""One definition for each provider: the names and marks that its files use. The reader loops over them.

Patterns match a whole name in its plain form: in lower case, without spaces or punctuation.
"""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Provider:
    name: str
    short_yields: str = ""  # annual yields of US bills and deposits, which can serve as the risk-free rate
    yields_a_day: str = ""  # of bills, quoted for one calendar day
    quoted_ahead: str = ""  # yields from the last day of a period, which are earned in the next
    other_yields: str = ""  # annual yields of bonds, or in other currencies
    rates: str = ""  # risk-free returns for one period
    total_returns: str = ""  # returns from which no rate has been subtracted
    without_dividends: str = ""
    price_indexes: str = ""  # which leave out dividends too
    no_series: str = ""  # levels, counts and identifiers that come along with returns
    missing_marks: str = ""  # matches a cell in lower case, without its spaces
    # The fields of a quotation: prices with dividends reinvested, other closing prices, and the rest.
    adjusted_fields: tuple[str, ...] = ()
    closing_fields: tuple[str, ...] = ()
    other_fields: tuple[str, ...] = ()
    among_predictors: str = ""  # returns that come in a table of levels and ratios
    market_id: str = ""  # how a long table of indexes names the whole market


CRSP = Provider(
    "CRSP",
    short_yields=r"tm(?:bid|ask)?ytm",
    yields_a_day=r"t[md]yld",
    quoted_ahead=r"tm(?:bid|ask)?ytm|tmyld",
    total_returns=r"(?:mth|dly)(?:tot|prc)ret|crsp(?:sp)?[ve]wx?",
    without_dividends=r"(?:mth|dly|vw|ew)?retx(?:vw|ew)?|(?:mth|dly)prcret|sprtrn|crspspvwx",
    no_series=(
        r"(?:mth|dly)?(?:tot|usd)(?:val|cnt)|spindx|[ve]wind[dx]|(?:[tb]\d+|cpi)ind|(?:mth|dly)\w+ind"
        r"|indno|(?:ky)?treasnox|(?:rm|ky)(?:treasno|crspid)|tmduratn"
    ),
    closing_fields=("prc", "mthprc", "dlyprc"),
    market_id="1000200",
)
FRED = Provider(
    "FRED",
    short_yields=r"tb(?:[136]ms|4wk)|[dw]tb(?:[36]|4wk)|wtb[36]ms|[dw]?gs[136]mo?|fedfunds|dff|effr|sofr",
    other_yields=r"tb\d+ms|dtb\d+(?:wk)?|d?gs\d+(?:mo?)?|ir3tib01\w+",
    price_indexes="djia|nasdaqcom|nasdaq100|nikkei225",
    missing_marks="nd",
)
YAHOO = Provider(
    "Yahoo Finance",
    short_yields="irx",
    other_yields="tnx|fvx|tyx",
    total_returns="gspc|sp500tr|ixic|dji|rut|w5000|ftse|gdaxi|n225|stoxx50e",
    price_indexes="gspc|dji|ixic|ndx|rut|rui|rua|nya|w5000|ftse|n225|stoxx50e|fchi|hsi|ssmi|gsptse|axjo|nsei",
    adjusted_fields=("adj close", "adjusted close", "adjusted"),
    closing_fields=("close", "price"),
    other_fields=("open", "high", "low", "volume", "dividends", "stock splits", "capital gains"),
)
BLOOMBERG = Provider(
    "Bloomberg",
    short_yields=r"usgg[136]m(?:index)?|gb[136m](?:govt)?|us000[136]m(?:index)?",
    other_yields=r"usgg\d+yr(?:index)?|eur00[136]m(?:index)?",
    total_returns=r"spxt?(?:index)?|sptr(?:index)?",
    price_indexes=r"spx|indu|ccmp|(?:rty|ukx|nky|sx5e|sxxp|cac|tpx|mxwo)index",
    missing_marks=r"#n/a.*",
    adjusted_fields=("tot return index gross dvds", "tot return index net dvds"),
    closing_fields=("px last", "last price"),
    other_fields=("px open", "px high", "px low", "px volume", "px bid", "px ask", "cur mkt cap"),
)
DATASTREAM = Provider(
    "Datastream",
    short_yields=r"frtb[sw][36]m",
    total_returns=r"totmk\w\w(?:ri)?|spcomp(?:ri)?",
    missing_marks=r"er:.*|#error",  # "$$ER: …", whose dollar signs go as those of a price do
    adjusted_fields=("tot return ind", "ri"),
    closing_fields=("price index", "p"),
    other_fields=("market value", "turnover by volume", "mv", "vo"),
)
GOYAL_WELCH = Provider("Goyal and Welch's predictors", among_predictors="crspspvwx?")
INVESTING = Provider("Investing.com", other_fields=("vol", "change"))
EXCEL = Provider("Excel", missing_marks=r"#(?:div/0!|value!|ref!|num!|null!|name\?|nv|wert!|n/d|valeur!)")
PERFORMANCE_ANALYTICS = Provider("R's PerformanceAnalytics", rates=r"us[13]mtr", total_returns="rb")

PROVIDERS = (CRSP, FRED, YAHOO, BLOOMBERG, DATASTREAM, GOYAL_WELCH, INVESTING, EXCEL, PERFORMANCE_ANALYTICS)


def pattern_of(kind: str) -> re.Pattern[str]:
    """What any provider's pattern of this kind matches."""
    return re.compile("|".join(filter(None, (getattr(provider, kind) for provider in PROVIDERS))))


def fields_of(kind: str) -> tuple[str, ...]:
    return tuple(field for provider in PROVIDERS for field in getattr(provider, kind))

"""What names, titles and preambles say of the columns in use, against how they were taken."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator

from exactalpha.data import names
from exactalpha.data.assembly.checks.facts import Facts
from exactalpha.data.sample import Sample
from exactalpha.data.tables.conversions import log_columns
from exactalpha.data.tables.table import Table
from exactalpha.errors import Doubt, listing

_SAYS_EXCESS = re.compile(
    r"(?<!not )(?<![a-z])excess[\W_]*(?:\w+ )?ret|in excess of"
    r"|(?:net of|minus|less) the (?:risk|t-?bill|\w+-month)",
    re.IGNORECASE,
)
_SAYS_LOG = re.compile(
    r"(?<!not )(?<![a-z])(?:log|ln|logarithmic)[\W_]*(?:\w+ )?ret|continuously.compounded", re.IGNORECASE
)


def named_as_excess(sample: Sample, facts: Facts) -> Iterator[Doubt]:
    if sample.risk_free is None:
        return
    first, remedy = facts.columns.first, facts.marking_excess(True)
    lost_rate = [name for name in sample.returns.columns if name not in facts.excess_columns]
    named = [name for name in lost_rate if names.is_named_excess(name) or names.is_named_spread(name)]
    if names.is_named_excess(first.measure):
        named.append(first.measure)
    elif named:
        remedy = facts.marking_columns(named, lost_rate)
    # Beside an excess market, the text may be about that.
    has_market = any(names.factor_meant(name) == names.MARKET for name in first.values.columns)
    if named:
        kind = "excess" if all(map(names.is_named_excess, named)) else "long-short"
        yield Doubt.of(
            f"Named like {kind} returns, yet {facts.rate_name} was subtracted: {listing(named)}. "
            "They may need no rate.",
            remedy,
        )
    elif facts.excess_columns:  # of which the text may speak
        return
    elif not has_market and names.is_named_spread(_text_of(first)):
        yield Doubt.of(
            f"{first.name} speaks of long-short returns, yet {facts.rate_name} was subtracted, which lowers "
            "every alpha by the rate. The portfolios may need none.",
            remedy,
        )
    elif not has_market and (_SAYS_EXCESS.search(_text_of(first)) or names.is_named_excess(first.sheet)):
        yield Doubt.of(
            f"{first.name} speaks of excess returns, yet {facts.rate_name} was subtracted. "
            "It may have been subtracted twice.",
            remedy,
        )


def named_as_logs(used: dict[Table, list[str]], facts: Facts) -> Iterator[Doubt]:
    for table, columns in used.items():
        if table.from_logs or table.from_prices:
            continue
        in_use = set(columns)
        suspects = [name for name in log_columns(list(table.values.columns)) if name in in_use]
        named = any(map(names.is_named_log, (*suspects, table.measure)))
        if suspects and (named or _SAYS_LOG.search(_text_of(table))):
            yield Doubt.of(
                f"{table.name}: {listing(suspects, 4)} are labelled as log returns, "
                "but were taken as simple returns. Their means, and so the alphas, may be too low.",
                facts.rereading(table, "convert them to simple returns", "log_returns", True),
            )


def named_without_dividends(used: dict[Table, list[str]]) -> Iterator[Doubt]:
    for table, columns in used.items():
        if columns and (named := list(filter(names.lacks_dividends, (*columns, table.measure)))):
            yield Doubt.of(
                f"{table.name}: dividends are left out of {listing(named)}, "
                "which moves the alphas by about the dividend yield. "
                "Use returns that include them, such as RET, MthRet or vwretd."
            )
        if indexes := [name for name in columns if names.is_price_index(name, name in table.from_prices)]:
            yield Doubt.of(
                f"{table.name}: dividends are left out of the price index {listing(indexes)}, which moves "
                "the alphas by about the dividend yield. Use a total-return index, such as ^SP500TR or SPXT, "
                "or French's market."
            )


def quoted_ahead(facts: Facts) -> Iterator[Doubt]:
    if (column := facts.rate_column) is None or not facts.uses_rate:
        return
    table = column.table
    is_named = any(map(names.is_quoted_ahead, (column.name, table.measure)))
    if is_named and column.name in table.from_yields and not (table.has_lagged_yields or table.shift):
        yield Doubt.of(
            f"CRSP quotes {column.name} at the end of a month, for the month ahead, but it served the month "
            "of its date. The file may have CRSP's own dates.",
            facts.rereading(table, "let each yield serve the next month", "lag_yields", True),
        )


def named_alike(sample: Sample, facts: Facts) -> Iterator[Doubt]:
    spellings = defaultdict(list)
    for name in sample.returns.columns:
        spellings[names.plain_name(unicodedata.normalize("NFKC", name))].append(name)

    def are_one(group: list[str]) -> bool:
        """Punctuation may matter, as in 1-11 and 11-1, unless the series never share a date."""
        return (
            len({name.casefold() for name in group}) < len(group)
            or sample.returns[group].count(axis=1).max() <= 1
        )

    if groups := [group for group in spellings.values() if len(group) > 1 and are_one(group)]:
        later = [name for group in groups for name in group[1:]]
        yield Doubt.of(
            "Names that differ only in case or punctuation were taken as different portfolios: "
            f"{listing(map('/'.join, groups), 4)}. Spell them alike if they are parts of one series. "
            "One may also repeat the other.",
            facts.leaving_out(f"leave out {listing(later, 3)}", later),
        )


def _text_of(table: Table) -> str:
    return "\n".join([table.name, table.sheet, table.title, table.preamble])

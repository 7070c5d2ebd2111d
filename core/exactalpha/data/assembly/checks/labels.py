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
    named = [name for name in (*sample.returns.columns, first.measure) if names.is_named_excess(name)]
    # Beside an excess market, the text may be about that.
    has_market = any(names.factor_meant(name) == names.MARKET for name in first.values.columns)
    if named:
        yield Doubt.of(
            f"Named like excess returns, yet {facts.rate_name} was subtracted: {listing(named)}. "
            "It may have been subtracted twice.",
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
        suspects = [name for name in log_columns(list(table.values.columns)) if name in columns]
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

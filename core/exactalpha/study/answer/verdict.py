"""The verdict on a factor model in one period, as numbers. A saved study keeps these records."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from scipy import special

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.procedures.base.separate import separate_tests
from exactalpha.procedures.base.verdicts import NOT_CHECKED, NOT_COMPUTED, PENDING, verdict

RULE_VERSION = 1  # raise it with any change to which test leads, or to when a verdict is firm
_COLUMNS = {
    **dict.fromkeys(["start", "end", "verdict", "test", "family"], object),
    "p_value": float,
    **dict.fromkeys(["is_exact", "is_firm"], "boolean"),
    **dict.fromkeys(["mean_absolute_alpha", "ratio", "ratio_low", "ratio_high", "largest_alpha"], float),
    **dict.fromkeys(["method", "firmness", "differs", "dependence", "standing_out", "note"], object),
    "rule": int,
}


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one test of the alphas found. `family` is None for a test that needs none."""

    test: str
    family: Family | None
    method: str
    p_value: float
    cutoff: float
    is_close: bool = False  # within Monte Carlo error of the cut-off

    @property
    def verdict(self) -> str:
        return verdict(self.p_value, self.cutoff)

    @property
    def errors(self) -> str:
        """Return what it assumes of the errors, as the column `family` of the tables has it."""
        return self.family.name if self.family else separate_tests([self.test])[0].assumes


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdict:
    period: Sample
    level: float
    lead: Outcome | None = None  # None if no test could be computed, or while it is awaited
    is_exact: bool = False
    reason: str = ""  # why there is no GRS test, if there is none
    grs_p_value: float | None = None

    # Why that test leads.
    fitting: Family | None = None  # the first of the families that fits
    misfits: tuple[Family, ...] = ()  # those before it, or all, that were found not to fit
    dependence: tuple[str, ...] | None = None  # the diagnostics that reject; None if none could be computed

    # How firm it is.
    others: tuple[Outcome, ...] = ()  # the tests that were consulted besides the lead
    is_firm: bool | None = None  # None if that could not be checked
    awaited: tuple[Family, ...] = ()  # during a run, the families that the lead or its firmness waits for

    # How large the mispricing is.
    alphas: pd.DataFrame = field(default_factory=pd.DataFrame)  # as `cosine_table` gives them
    ratio: float = math.nan  # the information ratio, a year
    ratio_low: float = math.nan
    ratio_high: float = math.nan

    rule: int = RULE_VERSION
    is_added_later: bool = False  # its study was saved without verdicts

    @property
    def verdict(self) -> str:
        if self.lead is None:
            return PENDING if self.awaited else NOT_COMPUTED
        return self.lead.verdict

    @property
    def p_value(self) -> float:
        return self.lead.p_value if self.lead else math.nan

    @property
    def firmness(self) -> str:
        if self.is_firm is None:
            return PENDING if self.awaited else NOT_CHECKED
        return "firm" if self.is_firm else "not firm"

    @property
    def differing(self) -> list[Outcome]:
        """Return the tests on account of which it is not firm."""
        return [other for other in self.others if self.is_firm is False and other.verdict != self.verdict]

    @property
    def mean_absolute_alpha(self) -> float:
        return float(self.alphas["alpha"].abs().mean()) if len(self.alphas) else math.nan

    @property
    def largest(self) -> tuple[str, float]:
        """Return the portfolio whose alpha is furthest from zero, and that alpha."""
        if not len(self.alphas):
            return "", math.nan
        portfolio = self.alphas["alpha"].abs().idxmax()
        return portfolio, float(self.alphas["alpha"][portfolio])

    @property
    def standing_out(self) -> pd.Series:
        """Return the alphas that Holm's adjustment of the cosine p-values names, the clearest first."""
        if not len(self.alphas):
            return pd.Series(dtype=float)
        named = self.alphas[self.alphas["cosine_holm_p_value"] <= self.level]
        return named.sort_values("cosine_p_value", kind="stable")["alpha"]


def fisher_p_value(p_values: Sequence[float]) -> float:
    """Pool independent p-values: −2·Σ ln p is at most χ² with two degrees of freedom for each."""
    return float(special.chdtrc(2 * len(p_values), -2 * sum(map(math.log, p_values))))


def verdicts_frame(verdicts: Sequence[Verdict]) -> pd.DataFrame:
    """Return `Study.verdicts`."""
    return pd.DataFrame(list(map(_row, verdicts)), columns=list(_COLUMNS)).astype(_COLUMNS)


def _row(found: Verdict) -> dict[str, Any]:
    notes = [found.reason]
    if found.is_added_later:
        notes.append("The study was saved without verdicts, so this one is by the rule that opened it.")
    dependence = "found" if found.dependence else "not found"
    differing = [other.family.phrase if other.family else other.test for other in found.differing]
    row = {name: getattr(found, name) for name in _COLUMNS if hasattr(found, name)} | {
        "start": found.period.start,
        "end": found.period.end,
        "largest_alpha": found.largest[1],
        "differs": "; ".join(differing),
        "dependence": NOT_CHECKED if found.dependence is None else dependence,
        "standing_out": "; ".join(found.standing_out.index),
        "note": " ".join(filter(None, notes)),
    }
    if (lead := found.lead) is None:
        return row | {"test": "", "family": "", "method": "", "is_exact": None}
    return row | {"test": lead.test, "family": lead.errors, "method": lead.method}

"""The write-up of the risk premia."""

from collections.abc import Sequence

import pandas as pd

from exactalpha.errors import listing, routine_notes
from exactalpha.procedures.base.docstrings import REFERENCES
from exactalpha.procedures.base.wording import p_text, percent, period_text
from exactalpha.procedures.premia.definition import RiskPremia
from exactalpha.procedures.premia.result import PremiumSets, RiskPremiaResult
from exactalpha.report.tables.exhibit import Exhibit, by_row
from exactalpha.report.text.numbers import in_percent, per_date, signed, starred, time_unit, yearly
from exactalpha.report.writeups.separate import SeparateWriteup, writeup_of


def _label(found: PremiumSets, result: RiskPremiaResult) -> str:
    """Return a family's label, with its grid where two would read the same."""
    is_shared = sum(other.family.label == found.family.label for other in result.by_family) > 1
    return f"{found.family.label} [{found.family.grid_text()}]" if is_shared else found.family.label


@writeup_of.register(RiskPremia)
class Premia(SeparateWriteup):
    citation = f"{REFERENCES['two_pass']} {REFERENCES['robust_sets']}"

    def sentence(self, result: RiskPremiaResult) -> str:
        if result.reason:
            return f"The risk premia could not be estimated. {result.reason}"
        explained = f"The betas explain {result.r_squared:.0%} of the variance of the mean returns."
        if result.rank_p_value is not None and result.rank_p_value > result.level:
            explained = (
                "The premia are weakly identified: the betas differ too little across the portfolios, so the "
                f"estimates and their t-statistics can mislead. {explained}"
            )
        found = result.reported
        if found is None or found.p_value is None:
            return explained
        return (
            f"{explained} With {found.family.phrase} errors, a linear relation between the two is "
            f"{result.verdict} at the {percent(result.level)} level: the p-value is {p_text(found.p_value)}."
        )

    def finding(self, result: RiskPremiaResult) -> str:
        if result.reason:
            return self.sentence(result)
        premia = listing(
            f"{row.Index} {yearly(row.estimate, result.sample)}% ({signed(row.estimate / row.shanken_se)})"
            for row in result.estimates[1:].itertuples()
        )
        return (
            f"{self.sentence(result)} The premia {time_unit(result.sample)}, with Shanken's t, are {premia}."
        )

    def facts(self, result: RiskPremiaResult) -> list[tuple[str, str]]:
        if result.reason:
            return []
        key = f"in % {per_date(result.sample)}, with Fama and MacBeth's and Shanken's standard errors"
        lines = [("Premia", key)]
        for factor, *figures, robust in result.table.itertuples():
            estimate, plain, corrected = map(in_percent, figures)
            text = f"; {percent(1 - result.level)} robust set: {robust.text(100, '.3f')}" if robust else ""
            lines.append((f"  {factor}", f"{estimate} ({plain}, {corrected}){text}"))
        return lines

    def exhibits_of(self, result: RiskPremiaResult) -> list[Exhibit]:
        if result.reason:
            return []
        estimates, columns = result.estimates, {}
        columns["", "Premium"] = estimates["estimate"].map(in_percent)
        for name, column in (("Fama-MacBeth", "fama_macbeth_se"), ("Shanken", "shanken_se")):
            columns[name, "s.e."] = estimates[column].map(in_percent)
            columns[name, "t"] = (estimates["estimate"] / estimates[column]).map(signed)
        for found in result.with_sets:
            texts = ["–", *(robust.text(100, ".2f") for robust in found.sets)]
            columns[f"{percent(1 - result.level)} robust set, ex post", _label(found, result)] = texts
        legend = (
            f"In % {per_date(result.sample)}. The betas are from the whole subperiod, and explain "
            f"{result.r_squared:.0%} of the variance of the mean returns. Both standard errors are "
            "asymptotic, and fail if a factor is useless. The robust sets are then unbounded. They cover "
            "all the premia at once, and if empty they reject the model."
        )
        table = pd.DataFrame(columns, estimates.index).rename_axis("Factor")
        title = f"Risk premia, {period_text(result.sample)}"
        return [Exhibit(title, table, " ".join([legend, *routine_notes(result.notes)]))]

    def exhibit(self, results: Sequence[RiskPremiaResult], level: float) -> Exhibit | None:
        rows = {
            period_text(result.sample): {
                "R²": signed(result.r_squared),
                "Rank p": starred(result.rank_p_value, level),
                **{
                    f"{_label(found, result)} p": starred(found.p_value, level)
                    for found in result.with_sets
                    if found.p_value is not None
                },
            }
            for result in results
            if not result.reason
        }
        legend = (
            f"* rejected at the {percent(level)} level. R² is that of the mean returns on the betas. The "
            "premia are well identified where the rank test rejects. The other p-values are of the "
            "hypothesis that mean returns are linear in the betas."
        )
        return Exhibit("The cross-section of mean returns", by_row(rows), legend) if rows else None

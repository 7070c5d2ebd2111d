"""The write-ups of the tests that need no error family. The plain one is made from a test's rows."""

import functools
from collections.abc import Sequence
from typing import Any

from exactalpha.errors import counted, listing
from exactalpha.montecarlo.flips.wild import OFFSETS, USUAL_BLOCKS
from exactalpha.procedures.base.docstrings import REFERENCES
from exactalpha.procedures.base.registry import heading_of
from exactalpha.procedures.base.separate import SeparateTest
from exactalpha.procedures.base.verdicts import INCONCLUSIVE, REJECTED
from exactalpha.procedures.base.wording import capitalized, evidence, p_text, percent, period_text
from exactalpha.procedures.block_flip import BlockFlipTest
from exactalpha.procedures.normality import NormalityResult, NormalityTest
from exactalpha.procedures.sign_flip import SignFlipTest
from exactalpha.procedures.wild_bootstrap import WildBootstrapTest
from exactalpha.report.tables.exhibit import Exhibit, by_row
from exactalpha.report.text.numbers import signed, starred


class SeparateWriteup:
    title = ""  # of its table, in place of "Tests of …"
    legend = ""  # under that table
    assumption_in_brief = ""
    grid_legend = ""  # under the grid of all tests' verdicts

    citation = ""  # for a report's list of sources

    def __init__(self, test: SeparateTest) -> None:
        self.test = test

    def sentence(self, result: Any) -> str:
        """Say what the test found in one subperiod."""
        test = self.test
        if result.reason:
            return f"{capitalized(test.title)} could not be computed. {result.reason}"
        verdict, level = next(test.rows(result))["verdict"], percent(result.level)
        if verdict == INCONCLUSIVE:
            return f"{capitalized(test.title)} is {verdict} at the {level} level ({self.evidence(result)})."
        subject = "the factor model" if test.is_of_alphas else f"the hypothesis that {result.null}"
        return f"By {test.title}, {subject} is {verdict} at the {level} level ({self.evidence(result)})."

    def evidence(self, result: Any) -> str:
        return evidence(*(row["p_value"] for row in self.test.rows(result) if not row.get("portfolio")))

    def finding(self, result: Any) -> str:
        """Say the same among a report's findings, where no table stands beside it."""
        return self.sentence(result)

    def cells(self, result: Any) -> dict[str, str]:
        """Return the figures of a result that was computed, as a row of its table."""
        row = next(self.test.rows(result))
        return {"Statistic": signed(row.get("statistic", float("nan")), ".3f"), "p": p_text(row["p_value"])}

    def facts(self, result: Any) -> list[tuple[str, str]]:
        """Return the test's own lines of a result's summary."""
        return [] if result.reason else list(self.cells(result).items())

    def exhibit(self, results: Sequence[Any], level: float) -> Exhibit | None:
        """Return its table across the subperiods."""
        rows = {}
        for result in results:
            sizes = {"T": str(result.sample.nobs), "n": str(result.sample.returns.shape[1])}
            figures = {} if result.reason else self.cells(result)
            rows[period_text(result.sample)] = sizes | figures
        table = by_row(rows).assign(Verdict=[next(self.test.rows(result))["verdict"] for result in results])
        legend = self.legend or f"The null hypothesis is that {results[0].null}."
        return Exhibit(
            self.title or f"Tests by {self.test.title}", table, f"At the {percent(level)} level. {legend}"
        )

    def exhibits_of(self, result: Any) -> list[Exhibit]:
        """Return its tables of a single result."""
        return []


@functools.singledispatch
def writeup_of(test: SeparateTest) -> SeparateWriteup:
    return SeparateWriteup(test)


@writeup_of.register(WildBootstrapTest)
class WildBootstrap(SeparateWriteup):
    title, citation = "Wild bootstrap of GRS", REFERENCES["wild"]
    legend = (
        "The usual p-value assumes independent normal errors. The bootstrap flips the signs of "
        f"{USUAL_BLOCKS} blocks of residuals, and is approximate."
    )
    assumption_in_brief = "It is approximate, and assumes that sums of errors over blocks are near symmetric."

    def evidence(self, result: Any) -> str:
        return f"approximate {super().evidence(result)}"

    def cells(self, result: Any) -> dict[str, str]:
        usual, bootstrap = p_text(result.grs_p_value), p_text(result.p_value)
        return {"GRS": f"{result.statistic:.2f}", "Usual p": usual, "Bootstrap p": bootstrap}

    def facts(self, result: Any) -> list[tuple[str, str]]:
        blocks = f"{result.blocks}, with all patterns of signs, cut at {OFFSETS} offsets"
        return [*super().facts(result), ("Blocks", blocks)]


@writeup_of.register(BlockFlipTest)
class BlockFlips(SeparateWriteup):
    title = "Block-flip tests"
    citation = (
        "The block-flip test is exactalpha's own, and is not peer reviewed. It builds on Ibragimov and "
        "Müller (2010) and Canay, Romano and Shaikh (2017)."
    )
    legend = (
        "The portfolios with an alpha are those whose step-down p-value is at most that. * The residuals are "
        "skewed, which this test does not allow. The test is exactalpha's own, and is not peer reviewed."
    )
    assumption_in_brief = "It assumes only that the errors of each block of dates are symmetric."

    def cells(self, result: Any) -> dict[str, str]:
        adjusted = result.adjusted_p_values
        with_an_alpha = adjusted[adjusted <= result.level].sort_values(kind="stable").index
        return {
            "Blocks": str(result.blocks),
            "p": p_text(result.p_value),
            "Symmetry p": starred(result.skewness_p_value, result.level),
            "With an alpha": listing(with_an_alpha, 4) or "none",
        }


@writeup_of.register(SignFlipTest)
class SignFlips(SeparateWriteup):
    title, citation = "Sign-flip tests", "Gungor and Luger (2016) for the sign-flip test."
    legend = (
        "Rejected if the bounds p-value is at most that; not rejected if the local one is above it; "
        "inconclusive otherwise. The statistic is the largest (SSR₀ − SSR)/SSR of a portfolio."
    )
    assumption_in_brief = "It assumes only that the errors are symmetric and not serially correlated."
    grid_legend = "The sign-flip test bounds its p-value, and is inconclusive when the level lies between."

    def cells(self, result: Any) -> dict[str, str]:
        return {
            "Statistic": f"{result.statistic:.3f}",
            "Largest in": result.statistics.idxmax(),
            "Local p": p_text(result.local_p_value),
            "Bounds p": p_text(result.bounds_p_value),
        }


@writeup_of.register(NormalityTest)
class Normality(SeparateWriteup):
    citation = "Dufour, Farhat, Gardiol and Khalaf (1998) for the normality tests."

    def sentence(self, result: NormalityResult) -> str:
        tested = result.table[result.table["reason"] == ""]
        if tested.empty:
            return "No portfolio could be tested for normality."
        counts = (tested["verdict"] == REJECTED).groupby(tested["test"]).sum()
        portfolios = tested["portfolio"].nunique()
        share = f"{counts.max()} of {counted(portfolios, 'portfolio')}"
        if counts.min() < counts.max():
            share = f"{counts.min()} to {share}, depending on the test"
        return (
            f"Normality is rejected at the {percent(result.level)} level for {share}; chance alone would "
            f"give {result.level * portfolios:.2g} on average."
        )

    def facts(self, result: NormalityResult) -> list[tuple[str, str]]:
        lines = []
        for name, rows in result.table.groupby("test", sort=False):
            rejected = rows["portfolio"][rows["verdict"] == REJECTED]
            which = f": {listing(rejected, 5)}" if len(rejected) else ""
            lines.append((heading_of(name), f"rejects {len(rejected)}{which}"))
        return lines + [("Not computed", reason) for reason in result.table["reason"].unique() if reason]

    def exhibit(self, results: Sequence[NormalityResult], level: float) -> Exhibit | None:
        if all(result.table["reason"].all() for result in results):
            return None
        rows = {}
        for result in results:
            table = result.table
            counts = (table["verdict"] == REJECTED).groupby(table["test"], sort=False).sum()
            tested = table["portfolio"][table["reason"] == ""].nunique()
            rows[period_text(result.sample)] = {"Tested": tested, **counts.rename(heading_of)}
        legend = (
            f"How many portfolios each exact test rejects at the {percent(level)} level, of those tested."
        )
        return Exhibit("Normality of single portfolios", by_row(rows).astype(str), legend)

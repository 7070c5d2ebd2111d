"""Are all the alphas zero, where the errors are not i.i.d. or there are more portfolios than dates?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.docstrings import documented
from exactalpha.errors import InputError, listing
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation, require_whole
from exactalpha.montecarlo.flips.blocks import (
    FEWEST_BLOCKS,
    Blocks,
    count_patterns,
    default_blocks,
    flip_blocks,
    joint_p_value,
    most_blocks,
)
from exactalpha.presentation import Summarized
from exactalpha.procedures.base.checks import Needs, check_each_portfolio, check_sample, sample_to_test
from exactalpha.procedures.base.definition import Exhibit
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options, exactness_notes
from exactalpha.procedures.base.registry import register
from exactalpha.procedures.base.separate import DistributionFreeTest, TrialKey, Trials
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, starred, verdict
from exactalpha.procedures.base.wording import no_alpha, p_text, percent, period_text
from exactalpha.procedures.joint.confidence import ConfidenceSet, only_skewed_laws_fit

_SKEWED = "which block flips do not allow: strong skewness makes them reject a true model too often."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlockFlipResult(Summarized):
    """The outcome of `block_flip_test`.

    Attributes:
        p_value: Of the hypothesis that every alpha is zero.
        adjusted_p_values: Of each portfolio's alpha. The chance that any zero alpha has one at or below the
            level is at most the level.
        alphas: The blocks' alphas, weighted by their precision, in decimals per period.
        blocks: Into how many the dates were cut.
        skewness_p_value: Of the hypothesis that the errors are symmetric, as the test assumes.
        reason: In a study, why the test was not computed.
    """

    sample: Sample
    level: float
    replications: int
    seed: int
    statistic: float = math.nan
    p_value: float | None = None
    adjusted_p_values: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    alphas: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    blocks: int = 0
    skewness_p_value: float | None = None
    notes: tuple[str, ...] = ()
    reason: str = ""

    @property
    def null(self) -> str:
        return no_alpha(self.sample)

    @property
    def verdict(self) -> str:
        """ "rejected" or "not rejected"."""
        return NOT_COMPUTED if self.reason else verdict(self.p_value, self.level)


class BlockFlipTest(DistributionFreeTest):
    group = record = "block_flip"
    result_type = BlockFlipResult
    citation = (
        "The block-flip test is exactalpha's own, and is not peer reviewed. It builds on Ibragimov and "
        "Müller (2010) and Canay, Romano and Shaikh (2017)."
    )
    allows_wide = allows_arch = allows_serial_correlation = is_recommended = True
    label = "Block flip"
    in_brief = (
        "A test of zero alphas that compares blocks of dates. It needs symmetric errors, and allows "
        "volatility clustering, short serial correlation, changing betas and any number of portfolios."
    )
    assumption = (
        "The block-flip test assumes that, given the factors, changing the sign of all errors of any block "
        "of dates leaves their joint law as it is. That allows any tails, symmetric volatility clustering, "
        "serial correlation within blocks and betas that change between them, but not strong skewness."
    )
    assumption_in_brief = "It assumes only that the errors of each block of dates are symmetric."

    def assess(
        self, names: Sequence[str], sample: Sample, options: Options, simulation: Simulation, alive: Progress
    ) -> BlockFlipResult:
        level, replications, seed = options.level, simulation.replications, simulation.seed
        untested = BlockFlipResult(sample=sample, level=level, replications=replications, seed=seed)
        try:
            cautions = check_each_portfolio(sample, self.title)
            blocks = _blocks(sample, options.blocks)
        except InputError as error:
            return replace(untested, reason=str(error))
        flips, portfolios = flip_blocks(blocks, replications, seed, alive), sample.returns.columns
        notes = [*cautions, *_resolution_notes(len(blocks.rows), level, replications), self.assumption]
        if flips.skewness_p_value <= level:
            notes.append(
                "The residuals are skewed by the shape test's measure of one-sidedness "
                f"(p-value {p_text(flips.skewness_p_value)}), {_SKEWED}"
            )
        return replace(
            untested,
            statistic=flips.statistic,
            p_value=flips.p_value,
            adjusted_p_values=pd.Series(flips.adjusted_p_values, portfolios, name="adjusted_p_value"),
            alphas=pd.Series(flips.alphas, portfolios, name="alpha"),
            blocks=len(blocks.rows),
            skewness_p_value=flips.skewness_p_value,
            notes=tuple(notes),
        )

    def in_light_of(self, result: BlockFlipResult, sets: Sequence[ConfidenceSet]) -> BlockFlipResult:
        if result.reason or not only_skewed_laws_fit(sets):
            return result
        return replace(result, notes=(*result.notes, f"Only skewed laws fit the residuals, {_SKEWED}"))

    def skewness_p_value(self, result: BlockFlipResult) -> float | None:
        return result.skewness_p_value

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        nobs, nseries = design.shape
        return (
            0.003 + 1e-9 * nobs * nseries * min(nobs, nseries**2) / 4 + 1e-8 * replications * (40 + nseries)
        )

    def p_values(self, result: BlockFlipResult) -> dict[str, float | None]:
        return {"mc": result.p_value}

    def is_simulated(self, result: BlockFlipResult) -> bool:
        return not (result.blocks and count_patterns(result.blocks, result.replications))

    def by_portfolio(self, result: BlockFlipResult) -> pd.DataFrame:
        return pd.DataFrame({"alpha": result.alphas, "p_value": result.adjusted_p_values})

    def sentence(self, result: BlockFlipResult) -> str:
        if result.reason:
            return f"The block-flip test could not be computed. {result.reason}"
        return (
            f"By the block-flip test the factor model is {result.verdict} at the {percent(result.level)} "
            f"level: the p-value is {p_text(result.p_value)}."
        )

    def facts(self, result: BlockFlipResult) -> list[tuple[str, str]]:
        if result.reason:
            return []
        patterns = count_patterns(result.blocks, result.replications)
        tried = f", with all {patterns:,} patterns of signs" if patterns else ""
        return [
            ("Blocks", f"{result.blocks}{tried}"),
            ("With an alpha", listing(_with_an_alpha(result)) or "none"),
        ]

    def exhibit(self, names: Sequence[str], results: Sequence[BlockFlipResult], level: float) -> Exhibit:
        rows = {
            period_text(result.sample): {
                "T": str(result.sample.nobs),
                "n": str(result.sample.returns.shape[1]),
                "Blocks": "–" if result.reason else str(result.blocks),
                "p": "–" if result.reason else p_text(result.p_value),
                "Verdict": result.verdict,
                "Symmetry p": "–" if result.reason else starred(result.skewness_p_value, level),
                "With an alpha": listing(_with_an_alpha(result), 3) or "–",
            }
            for result in results
        }
        legend = (
            f"At the {percent(level)} level. The portfolios with an alpha are those whose step-down p-value "
            "is at most that. * The residuals are skewed, which this test does not allow. The test is "
            "exactalpha's own, and is not peer reviewed."
        )
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Subperiod")
        return Exhibit("Block-flip tests", table, legend)

    def trial_methods(self, design: Design) -> dict[str, bool]:
        return {"mc": True}

    def design_problem(self, design: Design) -> str:
        needed = FEWEST_BLOCKS * (design.nregressors + 1)
        if design.nobs >= needed:
            return ""
        return (
            f"Too few dates: {self.title} needs {FEWEST_BLOCKS} blocks of over k = {design.nregressors} "
            f"dates, so T ≥ {needed}, and T = {design.nobs}. Use more dates or fewer factors."
        )

    def trial_p_values(self, keys: Sequence[TrialKey], trials: Trials) -> dict[TrialKey, Array]:
        design = trials.design
        count = default_blocks(design.nobs, design.nregressors)
        p_values = [
            [
                joint_p_value(Blocks(returns, design.factors, count), trials.replications, seed)[1]
                for returns in by_truth
            ]
            for by_truth, seed in zip(trials.returns, trials.seeds, strict=True)
        ]
        return dict.fromkeys(keys, np.array(p_values))


def _blocks(sample: Sample, count: int | None) -> Blocks:
    design = Design.of(sample)
    if problem := BLOCK_FLIP.design_problem(design):
        raise InputError(f"{period_text(sample)}: {problem}")
    if count is not None:
        require_whole("blocks", count, FEWEST_BLOCKS, most_blocks(design.nobs, design.nregressors))
    count = int(count or default_blocks(design.nobs, design.nregressors))
    try:
        return Blocks(sample.returns.to_numpy(float), design.factors, count)
    except np.linalg.LinAlgError:
        check_sample(sample, Needs("block-flip", spare_date=False))  # which names the columns, if it can
        raise InputError(
            f"Within the blocks of {period_text(sample)}, a portfolio is a linear combination of the "
            "factors and the other portfolios. Leave it out."
        ) from None


def _resolution_notes(blocks: int, level: float, replications: int) -> list[str]:
    if (patterns := count_patterns(blocks, replications)) is None:
        return exactness_notes([level], replications)
    if patterns * level >= 1:
        return []
    return [
        f"With {blocks} blocks no p-value is below 1/{patterns}, so the block-flip test cannot reject at "
        f"{level:g}."
    ]


def _with_an_alpha(result: BlockFlipResult) -> list[str]:
    adjusted = result.adjusted_p_values
    return list(adjusted[adjusted <= result.level].sort_values(kind="stable").index)


BLOCK_FLIP = register(BlockFlipTest("block_flip", "the block-flip test"))


@documented
def block_flip_test(
    sample: Sample, *, blocks: int | None = None, level: float = 0.05, replications: int = 999, seed: int = 1
) -> BlockFlipResult:
    """Test that every alpha is zero by flipping the signs of the alphas of blocks of dates.

    It is exact if each block's errors are symmetric, whatever their tails. It allows volatility clustering,
    serial correlation within blocks, betas that change between them, and more portfolios than dates. If the
    betas do change, the null is of the alphas given each block's betas, which can differ from that of GRS.
    The result warns if the residuals are skewed. This test is exactalpha's own, and is not peer reviewed.

    Args:
        {arguments: sample}
        blocks: Into how many consecutive blocks to cut the dates: at least 6, each with more dates than
            regressors. By default from 8 to 20, so that a block has about four dates for each regressor.
        {arguments: level}
        replications: How many random patterns of signs to try. If there are no more patterns than that, all
            are tried, and the seed plays no part.
        {arguments: seed}

    Returns:
        A `BlockFlipResult` with the `p_value` and `verdict`, and `adjusted_p_values` by portfolio.

    Raises:
        InputError: If an option is out of range, or the sample has too few dates for six blocks, missing
            values, or constant or collinear columns.

    Example:
        >>> import exactalpha as ea
        >>> result = ea.block_flip_test(ea.load_example("size_value"))
        >>> result.blocks, result.verdict
        (20, 'rejected')

    References:
        {references: blocks}
        Romano and Wolf (2005), "Exact and approximate stepdown methods for multiple hypothesis testing".
    """
    options, simulation = replace(Options.at(level), blocks=blocks), Simulation(replications, seed)
    result = BLOCK_FLIP.assess(
        [BLOCK_FLIP.name], sample_to_test(sample), options, simulation, lambda share: None
    )
    if result.reason:
        raise InputError(result.reason)
    return result

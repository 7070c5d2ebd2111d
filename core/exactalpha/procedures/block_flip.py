"""Are all the alphas zero, where the errors are not i.i.d. or there are more portfolios than dates?"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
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
from exactalpha.procedures.base.checks import Needs, check_sample
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import Options, exactness_notes
from exactalpha.procedures.base.registry import register
from exactalpha.procedures.base.separate import DistributionFreeTest, PValueResult, TrialKey, Trials
from exactalpha.procedures.base.wording import p_text, period_text
from exactalpha.procedures.joint.confidence import ConfidenceSet, fits_only_if_skewed

_SKEWED = "which block flips do not allow: strong skewness makes them reject a true model too often."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlockFlipResult(PValueResult):
    """The outcome of `block_flip_test`.

    Attributes:
        p_value: Of the hypothesis that every alpha is zero.
        adjusted_p_values: Of each portfolio's alpha. The chance that any zero alpha has one at or below the
            level is at most the level.
        alphas: The mean of the blocks' alphas, in decimals per date. Less volatile blocks get more weight.
        blocks: Into how many the dates were cut.
        skewness_p_value: Of the hypothesis that the errors are symmetric, as the test assumes.
        reason: In a study, why the test was not computed.
    """

    replications: int
    seed: int
    adjusted_p_values: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    alphas: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    blocks: int = 0
    skewness_p_value: float | None = None


class BlockFlipTest(DistributionFreeTest):
    group = record = "block_flip"
    result_type = BlockFlipResult
    allows_wide = allows_serial_correlation = is_recommended = True
    assumption = (
        "The block-flip test assumes that, given the factors, changing the sign of all errors of any block "
        "of dates leaves their joint distribution as it is. That allows any tails, symmetric volatility "
        "clustering, serial correlation within blocks and betas that change between them, but not strong "
        "skewness."
    )

    def compute(
        self, sample: Sample, options: Options, simulation: Simulation, progress: Progress
    ) -> BlockFlipResult:
        level, replications, seed = options.level, simulation.replications, simulation.seed
        blocks = _blocks(sample, options.blocks)
        flips, portfolios = flip_blocks(blocks, replications, seed, progress), sample.returns.columns
        notes = [*_resolution_notes(len(blocks.rows), level, replications), self.assumption]
        if flips.skewness_p_value <= level:
            notes.append(f"The residuals are skewed (p-value {p_text(flips.skewness_p_value)}), {_SKEWED}")
        return BlockFlipResult(
            sample=sample,
            level=level,
            replications=replications,
            seed=seed,
            statistic=flips.statistic,
            p_value=flips.p_value,
            adjusted_p_values=pd.Series(flips.adjusted_p_values, portfolios, name="adjusted_p_value"),
            alphas=pd.Series(flips.alphas, portfolios, name="alpha"),
            blocks=len(blocks.rows),
            skewness_p_value=flips.skewness_p_value,
            notes=tuple(notes),
        )

    def with_fit_notes(self, result: BlockFlipResult, sets: Sequence[ConfidenceSet]) -> BlockFlipResult:
        if result.reason or not fits_only_if_skewed(sets):
            return result
        return replace(
            result, notes=(*result.notes, f"Only skewed distributions fit the residuals, {_SKEWED}")
        )

    def skewness_p_value(self, result: BlockFlipResult) -> float | None:
        return result.skewness_p_value

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        nobs, nseries = design.shape
        return (
            0.003 + 1e-9 * nobs * nseries * min(nobs, nseries**2) / 4 + 1e-8 * replications * (40 + nseries)
        )

    def is_simulated(self, result: BlockFlipResult) -> bool:
        return not (result.blocks and count_patterns(result.blocks, result.replications))

    def by_portfolio(self, result: BlockFlipResult) -> pd.DataFrame:
        return pd.DataFrame({"alpha": result.alphas, "p_value": result.adjusted_p_values})

    def design_problem(self, design: Design) -> str:
        needed = FEWEST_BLOCKS * (design.nregressors + 1)
        if design.nobs >= needed:
            return ""
        return (
            f"Too few dates: {self.title} needs {FEWEST_BLOCKS} blocks of over k = {design.nregressors} "
            f"dates, so T ≥ {needed}, and T = {design.nobs}. Use more dates or fewer factors."
        )

    def try_once(self, keys: Sequence[TrialKey], returns: Array, trials: Trials, seed: int) -> list[float]:
        design = trials.design
        blocks = Blocks(returns, design.factors, default_blocks(design.nobs, design.nregressors))
        return [joint_p_value(blocks, trials.replications, seed)[1]]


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
    return BLOCK_FLIP.run_alone(sample, options, simulation)

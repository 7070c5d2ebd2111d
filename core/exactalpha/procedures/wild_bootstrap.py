"""Are the alphas of GRS zero, where volatility clusters or the errors are serially correlated?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.docstrings import REFERENCES, documented
from exactalpha.errors import InputError
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation, require_whole
from exactalpha.montecarlo.flips.wild import FEWEST_BLOCKS, MOST_BLOCKS, OFFSETS, USUAL_BLOCKS, wild_p_value
from exactalpha.presentation import Summarized
from exactalpha.procedures.base.checks import Needs, check_sample, sample_to_test
from exactalpha.procedures.base.definition import Exhibit
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import register
from exactalpha.procedures.base.separate import DistributionFreeTest, TrialKey, Trials
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, verdict
from exactalpha.procedures.base.wording import no_alpha, p_text, percent, period_text
from exactalpha.procedures.efficiency import EfficiencyTest
from exactalpha.statistics import closed
from exactalpha.statistics.regression import alpha_excess

_METHOD = "bootstrap"
_NEEDS: Needs = EfficiencyTest.needs


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WildBootstrapResult(Summarized):
    """The outcome of `wild_bootstrap_test`.

    Attributes:
        p_value: Of the hypothesis that every alpha is zero. It is approximate.
        statistic: The F statistic of GRS.
        grs_p_value: Its usual p-value, which assumes independent normal errors.
        blocks: Into how many the dates were cut.
        reason: In a study, why the test was not computed.
    """

    sample: Sample
    level: float
    blocks: int
    statistic: float = math.nan
    p_value: float | None = None
    grs_p_value: float | None = None
    notes: tuple[str, ...] = ()
    reason: str = ""

    @property
    def null(self) -> str:
        return no_alpha(self.sample)

    @property
    def verdict(self) -> str:
        """ "rejected" or "not rejected"."""
        return NOT_COMPUTED if self.reason else verdict(self.p_value, self.level)


class WildBootstrapTest(DistributionFreeTest):
    group = record = "wild_bootstrap"
    result_type = WildBootstrapResult
    citation = REFERENCES["wild"]
    allows_arch = allows_serial_correlation = is_recommended = True
    is_exact = False
    label = "Wild bootstrap"
    in_brief = (
        "GRS, with a p-value from flipping the signs of blocks of residuals. It allows volatility clustering "
        "and serial correlation, and is approximate."
    )
    assumption = (
        "The wild bootstrap is approximate. It allows heavy tails, volatility clustering and serial "
        "correlation within blocks of dates. Strongly skewed errors of infinite variance make it reject too "
        "often."
    )
    assumption_in_brief = "It is approximate, and assumes that sums of errors over blocks are near symmetric."

    def assess(
        self, names: Sequence[str], sample: Sample, options: Options, simulation: Simulation, alive: Progress
    ) -> WildBootstrapResult:
        blocks = options.blocks or USUAL_BLOCKS
        untested = WildBootstrapResult(sample=sample, level=options.level, blocks=blocks)
        try:
            cautions = check_sample(sample, _NEEDS)
        except InputError as error:
            return replace(untested, reason=str(error))
        returns, design = sample.returns.to_numpy(float), Design.of(sample)
        grs = closed.grs(np.array(alpha_excess(returns, design.basis)), *design.shape, design.nregressors)
        notes = [*cautions, self.assumption]
        patterns = 2 ** (min(blocks, sample.nobs) - 1)
        if patterns * options.level < 1:
            notes.append(
                f"No p-value is below 1/{patterns} here, so the wild bootstrap cannot reject at "
                f"{options.level:g}."
            )
        return replace(
            untested,
            statistic=float(grs.statistic),
            p_value=wild_p_value(returns, design.basis, blocks, alive),
            grs_p_value=float(grs.p_value),
            notes=tuple(notes),
        )

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        return 0.01 + 2e-5 * design.nregressors * design.nseries + 1e-7 * design.nobs * design.nseries

    def p_values(self, result: WildBootstrapResult) -> dict[str, float | None]:
        return {_METHOD: result.p_value}

    def is_simulated(self, result: WildBootstrapResult) -> bool:
        return False

    def sentence(self, result: WildBootstrapResult) -> str:
        if result.reason:
            return f"The wild bootstrap could not be computed. {result.reason}"
        return (
            f"By the wild bootstrap the factor model is {result.verdict} at the {percent(result.level)} "
            f"level: the approximate p-value is {p_text(result.p_value)}."
        )

    def facts(self, result: WildBootstrapResult) -> list[tuple[str, str]]:
        if result.reason:
            return []
        return [
            ("GRS", f"{result.statistic:.3f}, p-value under normal errors {p_text(result.grs_p_value)}"),
            ("Blocks", f"{result.blocks}, with all patterns of signs, cut at {OFFSETS} offsets"),
        ]

    def exhibit(self, names: Sequence[str], results: Sequence[WildBootstrapResult], level: float) -> Exhibit:
        rows = {
            period_text(result.sample): {
                "GRS": "–" if result.reason else f"{result.statistic:.2f}",
                "Usual p": "–" if result.reason else p_text(result.grs_p_value),
                "Bootstrap p": "–" if result.reason else p_text(result.p_value),
                "Verdict": result.verdict,
            }
            for result in results
        }
        legend = (
            f"At the {percent(level)} level. The usual p-value assumes independent normal errors. The "
            f"bootstrap flips the signs of {USUAL_BLOCKS} blocks of residuals, and is approximate."
        )
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Subperiod")
        return Exhibit("Wild bootstrap of GRS", table, legend)

    def trial_methods(self, design: Design) -> dict[str, bool]:
        return {_METHOD: True}

    def design_problem(self, design: Design) -> str:
        needed = _NEEDS.fewest_dates(design.nseries, design.nregressors)
        if design.nobs >= needed:
            return ""
        return (
            f"Too few dates for so many portfolios: {self.title} needs T ≥ {needed}, and T = {design.nobs}."
        )

    def trial_p_values(self, keys: Sequence[TrialKey], trials: Trials) -> dict[TrialKey, Array]:
        p_values = [
            [wild_p_value(returns, trials.design.basis, USUAL_BLOCKS) for returns in by_truth]
            for by_truth in trials.returns
        ]
        return dict.fromkeys(keys, np.array(p_values))


WILD_BOOTSTRAP = register(WildBootstrapTest("wild_bootstrap", "the wild bootstrap"))


@documented
def wild_bootstrap_test(
    sample: Sample, *, blocks: int = USUAL_BLOCKS, level: float = 0.05
) -> WildBootstrapResult:
    """Test that every alpha is zero by GRS, with a p-value from flipping the signs of blocks of residuals.

    It tests the same alphas as GRS, and allows heavy tails, volatility clustering and serial correlation
    within blocks. It is approximate. Every pattern of signs is tried, so there is no seed.

    Args:
        {arguments: sample}
        blocks: Into how many consecutive blocks to cut the dates, from 6 to 16. The p-value is averaged over
            six places of the cuts.
        {arguments: level}

    Returns:
        A `WildBootstrapResult` with the `p_value` and `verdict`.

    Raises:
        InputError: If an option is out of range, or the sample has too few dates, missing values, or
            constant or collinear columns.

    Example:
        >>> import exactalpha as ea
        >>> ea.wild_bootstrap_test(ea.load_example().between("1976", "1980")).verdict
        'rejected'

    References:
        {references: wild, grs}
    """
    require_whole("blocks", blocks, FEWEST_BLOCKS, MOST_BLOCKS)
    options = replace(Options.at(level), blocks=int(blocks))
    result = WILD_BOOTSTRAP.assess(
        [WILD_BOOTSTRAP.name], sample_to_test(sample), options, Simulation(), lambda share: None
    )
    if result.reason:
        raise InputError(result.reason)
    return result

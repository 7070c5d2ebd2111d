"""Are the alphas of GRS zero, where volatility clusters or the errors are serially correlated?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exactalpha.data.sample import Sample
from exactalpha.families.draws import Array
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation, require_whole
from exactalpha.montecarlo.flips.wild import FEWEST_BLOCKS, MOST_BLOCKS, USUAL_BLOCKS, wild_p_value
from exactalpha.procedures.base.checks import Needs, check_sample
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import register
from exactalpha.procedures.base.separate import DistributionFreeTest, PValueResult, TrialKey, Trials
from exactalpha.procedures.efficiency import EfficiencyTest

_NEEDS: Needs = EfficiencyTest.needs


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WildBootstrapResult(PValueResult):
    """The outcome of `wild_bootstrap_test`.

    Attributes:
        p_value: Of the hypothesis that every alpha is zero. It is approximate.
        statistic: The F statistic of GRS.
        grs_p_value: Its usual p-value, which assumes independent normal errors.
        blocks: Into how many the dates were cut.
        reason: In a study, why the test was not computed.
    """

    blocks: int = USUAL_BLOCKS
    grs_p_value: float | None = None


class WildBootstrapTest(DistributionFreeTest):
    group = record = "wild_bootstrap"
    result_type = WildBootstrapResult
    allows_serial_correlation = is_recommended = True
    is_exact = False
    method = "bootstrap"
    assumption = (
        "The wild bootstrap is approximate. It allows heavy tails, volatility clustering and serial "
        "correlation within blocks of dates. Strongly skewed errors of infinite variance make it reject too "
        "often."
    )

    def check(self, sample: Sample) -> list[str]:
        return check_sample(sample, _NEEDS)

    def compute(
        self, sample: Sample, options: Options, simulation: Simulation, progress: Progress
    ) -> WildBootstrapResult:
        blocks, level = options.blocks or USUAL_BLOCKS, options.level
        returns, design = sample.returns.to_numpy(float), Design.of(sample)
        grs = design.grs(returns)
        notes = [self.assumption]
        patterns = 2 ** (min(blocks, sample.nobs) - 1)
        if patterns * level < 1:
            notes.append(
                f"No p-value is below 1/{patterns} here, so {self.title} cannot reject at {level:g}."
            )
        return WildBootstrapResult(
            sample=sample,
            level=level,
            blocks=blocks,
            statistic=float(grs.statistic),
            p_value=wild_p_value(returns, design.basis, blocks, progress),
            grs_p_value=float(grs.p_value),
            notes=tuple(notes),
        )

    def seconds(self, design: Design, options: Options, replications: int) -> float:
        return 0.01 + 2e-5 * design.nregressors * design.nseries + 1e-7 * design.nobs * design.nseries

    def design_problem(self, design: Design) -> str:
        needed = _NEEDS.fewest_dates(design.nseries, design.nregressors)
        if design.nobs >= needed:
            return ""
        return (
            f"Too few dates for so many portfolios: {self.title} needs T ≥ {needed}, and T = {design.nobs}."
        )

    def try_once(self, keys: Sequence[TrialKey], returns: Array, trials: Trials, seed: int) -> list[float]:
        return [wild_p_value(returns, trials.design.basis, USUAL_BLOCKS)]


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
    return WILD_BOOTSTRAP.run_alone(sample, options, Simulation())

"""What is known of the risk premia in one sample."""

import math
from dataclasses import dataclass, field

import pandas as pd

from exactalpha import presentation
from exactalpha.errors import InputError
from exactalpha.families import Family
from exactalpha.procedures.base.separate import SeparateResult
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, verdict
from exactalpha.statistics.pricing.sets import RobustSet

CONSTANT = "constant"


@dataclass(frozen=True, eq=False)
class PremiumSets:
    """Under one family: a set for each factor, and the model's p-value. Or else the `reason` for none."""

    family: Family
    method: str
    sets: tuple[RobustSet, ...] = ()
    p_value: float | None = None
    reason: str = ""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RiskPremiaResult(SeparateResult):
    """The outcome of `risk_premia`. All returns are in decimals per period.

    Attributes:
        fitted: By portfolio, its `mean` excess return and the `fitted` one.
        statistic: LR of the model, at the premia that make it smallest.
        rank_p_value: Of the hypothesis that some combination of the factors has the same beta in every
            portfolio, as a useless factor has. The sets under normal errors are bounded if it rejects.
        by_family: The sets under normal errors, then under any other family. The last are those of `table`.
        reason: In a study, why the premia were not estimated.
    """

    replications: int
    seed: int
    estimates: pd.DataFrame = field(default_factory=pd.DataFrame)
    fitted: pd.DataFrame = field(default_factory=pd.DataFrame)
    statistic: float = math.nan
    rank_p_value: float | None = None
    by_family: tuple[PremiumSets, ...] = ()

    @property
    def with_sets(self) -> list[PremiumSets]:
        return [found for found in self.by_family if not found.reason]

    @property
    def reported(self) -> PremiumSets | None:
        return self.with_sets[-1] if self.with_sets else None

    @property
    def table(self) -> pd.DataFrame:
        """Return `estimate`, `fama_macbeth_se`, `shanken_se` and `robust_set`, the constant first.

        The constant has no set: it drops out of the differences between portfolios that the sets rest on.
        """
        sets = [None, *self.reported.sets] if self.reported else [None] * len(self.estimates)
        return self.estimates.assign(robust_set=pd.Series(sets, self.estimates.index, dtype=object))

    @property
    def p_value(self) -> float | None:
        """Return the p-value of `null`, or None if any means would fit. If it rejects, the sets are empty."""
        return self.reported.p_value if self.reported else None

    @property
    def verdict(self) -> str:
        return self.verdict_of(self.p_value)

    def verdict_of(self, p_value: float | None) -> str:
        return NOT_COMPUTED if p_value is None else verdict(p_value, self.level)

    @property
    def r_squared(self) -> float:
        """Return the R² of the mean returns on the betas."""
        means = self.fitted["mean"]
        return float(1 - ((means - self.fitted["fitted"]) ** 2).sum() / ((means - means.mean()) ** 2).sum())

    def plot(self) -> "presentation.Figure":
        """Draw mean against fitted returns."""
        if self.reason:
            raise InputError(self.reason)
        return presentation.own_figure(self)

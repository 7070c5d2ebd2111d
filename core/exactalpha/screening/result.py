"""A screen: its data, its settings and what it found."""

from dataclasses import dataclass, replace

import pandas as pd

from exactalpha import presentation
from exactalpha._version import __version__
from exactalpha.data.sample import Sample
from exactalpha.presentation import Reported
from exactalpha.screening import adjustments
from exactalpha.screening.settings import ScreenSettings
from exactalpha.screening.sheet import Sheet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AlphaScreen(Reported):
    """The outcome of `screen_alphas`.

    Attributes:
        table: A row for each series that was tested: its `start`, `end` and `nobs`; `alpha`,
            `standard_error`, `t`, `p_value` and the interval from `low` to `high`, in decimals per date;
            `holm_p_value`, and `q_value` and `by_q_value`, the false discovery rates of Benjamini and
            Hochberg and of Benjamini and Yekutieli; `beta_` and the name of each factor; `r_squared`; the
            annual `annual_alpha`, `tracking_error` and `information_ratio`; the degrees of `freedom` of t;
            the `score`, which is the cosine t on the normal scale; and the `residual_skewness` and
            `autocorrelation` of the residuals.
        left_out: The reason of each series that was not tested.
        luck: By `percentile` of the scores, from the worst at 0 to the best at 100: the `observed` score and
            its one-sided `p_value`; what luck gives on average, `expected`, and its range from `low` to
            `high`; and the `share_below` of the replications. It is empty for a single series.
        sheet: For a single series, its `fits` with and without lags of the factors and before and after the
            break, with `lags_p_value` and `change_p_value`. Otherwise None.
    """

    sample: Sample
    settings: ScreenSettings
    table: pd.DataFrame
    left_out: pd.Series
    luck: pd.DataFrame
    sheet: Sheet | None
    notes: tuple[str, ...]
    factor_history: pd.DataFrame | None  # that of the sample, which does not keep it when it is saved
    version: str = __version__

    @property
    def fingerprint(self) -> str:
        return self.sample.fingerprint[:16]

    @property
    def zero_share(self) -> float:
        """About the largest share of the series that can have no alpha."""
        return adjustments.zero_share(self.table["p_value"].to_numpy())

    @property
    def data(self) -> Sample:
        """The sample, with the factors' earlier dates."""
        return replace(self.sample, factor_history=self.factor_history)

    def plot(self) -> "presentation.Figure":
        """The scores against what luck alone gives or, for a single series, its cumulative alpha."""
        return presentation.figure(self)

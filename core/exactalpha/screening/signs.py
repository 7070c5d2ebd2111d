"""What the data suggest about themselves that would flatter the alphas."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from exactalpha.errors import Caution

_FEWEST_FOR_SURVIVAL = 10  # series
_LEAST_SKEWNESS = 0.3
_LEAST_AUTOCORRELATION = 0.2
_LEAST_SHARE_STALE = 0.25


def warning_signs(table: pd.DataFrame, ends: pd.Series, factor_lags: int) -> Iterator[Caution]:
    """`ends` says of every series, tested or not, whether it ends before the sample does."""
    count = len(table)
    if count >= _FEWEST_FOR_SURVIVAL and not ends.any():
        yield Caution(
            "No series ends before the last date. If these are funds, the file may hold only survivors, "
            "whose alphas are too high. No method here corrects that."
        )

    # Heavy tails make a sample's skewness noisy, and correlated series do not average that out.
    skewness, noise = (
        table["residual_skewness"].median(),
        math.sqrt(6 / table["nobs"].median() / min(count, 9)),
    )
    if skewness < -max(_LEAST_SKEWNESS, 3 * noise):
        which, effect = ("median ", " The luck test then flatters the best.") if count > 1 else ("", "")
        yield Caution(
            f"The residuals are negatively skewed ({which}skewness −{-skewness:.1f}): a record that has "
            f"missed the rare large losses looks better than it is.{effect}"
        )

    is_smooth = table["autocorrelation"] > np.maximum(_LEAST_AUTOCORRELATION, 2 / np.sqrt(table["nobs"]))
    if count > 1 and not factor_lags and is_smooth.mean() >= _LEAST_SHARE_STALE:
        yield Caution(
            f"Prices look stale: the residuals of {is_smooth.sum():,} of {count:,} series are serially "
            "correlated. Stale prices hide beta and make it look like alpha, so try 3 lags of the factors."
        )

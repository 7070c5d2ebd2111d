"""How large is the mispricing? The information ratio of the best portfolio of the alphas."""

import math
from dataclasses import dataclass

import numpy as np

from exactalpha.data.sample import Sample
from exactalpha.procedures.base.checks import Needs, check_sample, sample_to_test
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import checked_level
from exactalpha.statistics import closed
from exactalpha.statistics.pricing.noncentrality import noncentralities
from exactalpha.statistics.regression import alpha_excess

_NEEDS = Needs("GRS", spare_date=False)


@dataclass(frozen=True)
class InformationRatio:
    """The outcome of `information_ratio`: √(α'Σ⁻¹α) a year or, for undated data, for one row.

    Attributes:
        sample_value: That of the estimated alphas and covariances. It is far too high in short samples.
        low, high: One-sided bounds, each at `level`, so the pair covers with probability 1 − 2·`level`.
        estimate: As likely to be too high as too low.
        notes: Any warnings about the data.
    """

    sample_value: float
    low: float
    estimate: float
    high: float
    level: float
    notes: tuple[str, ...] = ()


def bounded_ratio(sample: Sample, level: float) -> InformationRatio:
    """Invert the non-central F distribution of GRS, whose non-centrality is α'Σ⁻¹α/c."""
    cautions = check_sample(sample, _NEEDS)
    design = Design.of(sample)
    excess = alpha_excess(sample.returns.to_numpy(float), design.basis)  # Λ − 1
    grs = float(closed.grs(np.array(excess), *design.shape, design.nregressors).statistic)
    freedom = design.nobs - design.nregressors - design.nseries + 1
    shifts = noncentralities(grs, design.nseries, freedom, np.array([1 - level, 0.5, level]))
    # c is the first diagonal entry of (X'X)⁻¹.
    c, dates_a_year = float(design.basis[-1].sum()) ** -2, sample.dates_a_year or 1
    low, estimate, high = np.sqrt(dates_a_year * c * shifts).tolist()
    sample_value = math.sqrt(dates_a_year * c * design.nobs * excess)
    return InformationRatio(sample_value, low, estimate, high, level, tuple(cautions))


@documented
def information_ratio(sample: Sample, *, level: float = 0.05) -> InformationRatio:
    """Estimate the annual information ratio of the best portfolio of the alphas, with bounds.

    Its square is what the portfolios add to the factors' squared Sharpe ratio. The bounds are exact under
    independent normal errors, and approximate otherwise. Undated data give the ratio for one row.

    Args:
        {arguments: sample}
        level: The chance that the lower bound is too high, and also that the upper bound is too low.

    Returns:
        An `InformationRatio` with the `estimate`, its bounds `low` and `high`, and the `sample_value`.

    Raises:
        InputError: If the level is not below one half, or the sample has too few dates, missing values, or
            constant or collinear columns.

    Example:
        >>> import exactalpha as ea
        >>> ratio = ea.information_ratio(ea.load_example().between("1976", "1980"))
        >>> round(ratio.low, 1), round(ratio.estimate, 1), round(ratio.high, 1), round(ratio.sample_value, 1)
        (1.1, 2.1, 3.1, 3.0)

    References:
        {references: grs}
    """
    return bounded_ratio(sample_to_test(sample), checked_level("level", level, below=0.5))

"""Urzúa's test for observations that are not returns, and for the residuals of simultaneous equations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.names import distinct
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.families import Normal
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.filling import fill
from exactalpha.montecarlo.methods import MC
from exactalpha.presentation import Summarized
from exactalpha.procedures.base.checks import check_sample
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import Options, exactness_notes
from exactalpha.procedures.base.verdicts import verdict
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.sweeps import SampleSweep
from exactalpha.statistics.omnibus import urzua_freedom

_STRUCTURAL = (
    "The distribution of structural residuals depends on the model's coefficients, so there is no exact "
    "p-value, and the asymptotic one needs a long sample. The reduced form can be tested exactly, by "
    "fit_test."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class UrzuaResult(Summarized):
    """The outcome of `urzua_test`. `p_value` is that of `method`: "mc", or "asymptotic" if structural."""

    statistic: float
    degrees_of_freedom: int
    asymptotic_p_value: float
    method: str
    p_value: float
    level: float
    nobs: int
    replications: int
    seed: int
    notes: tuple[str, ...]

    null = "the rows are i.i.d. multivariate normal"

    @property
    def verdict(self) -> str:
        return verdict(self.p_value, self.level)


@documented
def urzua_test(
    observations: Any,
    *,
    structural: bool = False,
    level: float = 0.05,
    replications: int = 999,
    seed: int = 1,
) -> UrzuaResult:
    """Test the rows of a DataFrame or array for multivariate normality, by Urzúa's LM test.

    The numbers are taken as they are. For regression residuals use `fit_test(sample, test="urzua")`, which
    allows for the regressors.

    Args:
        observations: A row for each observation and a column for each variable.
        structural: The columns are the residuals of a simultaneous-equation model, from any consistent
            estimator. Only the asymptotic p-value is then valid.
        {arguments: level, replications, seed}

    Returns:
        A `UrzuaResult` with the `statistic`, `p_value`, `asymptotic_p_value` and `verdict`.

    Raises:
        InputError: If the observations are not a complete table of numbers, have too few rows or collinear
            columns, or an option is out of range.

    Example:
        >>> import exactalpha as ea
        >>> ea.urzua_test(ea.load_example().returns.iloc[:, :2]).verdict
        'rejected'

    References:
        {references: multinormality}
    """
    options, simulation = Options.at(level), Simulation(replications, seed, cache=False)
    sample, test = _as_sample(observations), joint_test("urzua")
    notes = check_sample(sample, test.needs)
    sweep = SampleSweep(sample, Normal(), simulation, [(test, MC)], options)
    [usual] = test.closed_forms(sweep.observation, options).values()
    if structural:
        p_value, notes = usual.p_value[0], [*notes, _STRUCTURAL]
    else:
        fill({sweep: [()]})
        [p_value] = sweep.tested(test.statistic(sweep.design, options), [()]).p_value
        notes += exactness_notes([options.level], replications)
    return UrzuaResult(
        statistic=float(usual.statistic[0]),
        degrees_of_freedom=urzua_freedom(sweep.nseries),
        asymptotic_p_value=float(usual.p_value[0]),
        method="asymptotic" if structural else "mc",
        p_value=float(p_value),
        level=options.level,
        nobs=sample.nobs,
        replications=replications,
        seed=seed,
        notes=tuple(notes),
    )


def _as_sample(observations: Any) -> Sample:
    try:
        frame = pd.DataFrame(observations).astype(float).reset_index(drop=True)
    except (TypeError, ValueError):
        raise InputError(
            "The observations are not a table of numbers. Give a DataFrame or an array."
        ) from None
    if frame.empty or not np.isfinite(frame.to_numpy()).all():
        raise InputError("The observations are empty, or have missing or infinite values. Drop those rows.")
    frame = frame.set_axis(distinct(frame.columns, []), axis=1).set_axis(frame.index + 1)
    return Sample(frame, frame.iloc[:, :0], None, frame.index[:0], ())

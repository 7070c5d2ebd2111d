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
from exactalpha.procedures.checks import check_sample
from exactalpha.procedures.result import Summarized, checked_level, exactness_notes, start_sweep, verdict
from exactalpha.statistics.catalog import FIT
from exactalpha.statistics.closed import omnibus_freedom, omnibus_test

_STRUCTURAL = (
    "The law of structural residuals depends on the model's coefficients, so there is no exact p-value, and "
    "the asymptotic one needs a long sample. The reduced form can be tested exactly, by fit_test."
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


def urzua_test(
    observations: Any,
    *,
    structural: bool = False,
    level: float = 0.05,
    replications: int = 999,
    seed: int = 1,
) -> UrzuaResult:
    """Test the rows of a DataFrame or array for multivariate normality, by the LM test of Urzúa (1989).

    The numbers are taken as they are. For regression residuals use `fit_test(sample, test="urzua")`, which
    allows for the regressors.

    Args:
        observations: A row for each observation and a column for each variable.
        structural: The columns are the residuals of a simultaneous-equation model, from any consistent
            estimator. Only the asymptotic p-value is then valid.
        level, replications, seed: As for `fit_test`.
    """
    level, simulation = checked_level("level", level), Simulation(replications, seed, cache=False)
    try:
        frame = pd.DataFrame(observations).astype(float).reset_index(drop=True)
    except (TypeError, ValueError):
        raise InputError(
            "The observations are not a table of numbers. Give a DataFrame or an array."
        ) from None
    if frame.empty or not np.isfinite(frame.to_numpy()).all():
        raise InputError("The observations are empty, or have missing or infinite values. Drop those rows.")
    frame = frame.set_axis(distinct(frame.columns, []), axis=1).set_axis(frame.index + 1)
    sample = Sample(frame, frame.iloc[:, :0], None, frame.index[:0], ())
    notes = check_sample(sample, FIT)
    sweep = start_sweep(sample, Normal(), simulation, ["urzua"])
    fill({sweep: [] if structural else [()]})
    statistic, asymptotic = (
        float(values[0]) for values in omnibus_test("urzua", sweep.observed, *frame.shape)
    )
    return UrzuaResult(
        statistic=statistic,
        degrees_of_freedom=omnibus_freedom("urzua", frame.shape[1]),
        asymptotic_p_value=asymptotic,
        method="asymptotic" if structural else "mc",
        p_value=asymptotic if structural else sweep.outcomes([()])[()].p_value["urzua"],
        level=level,
        nobs=len(frame),
        replications=replications,
        seed=seed,
        notes=(*notes, *([_STRUCTURAL] if structural else exactness_notes([level], replications))),
    )

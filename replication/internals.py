"""Statistics of many thousands of samples at once, for which the public interface is too slow.

This is the only module here that imports the library's submodules.
"""

import math

import numpy as np
from numpy.typing import NDArray

import exactalpha as ea
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.simulate import Batch, Target, simulate
from exactalpha.montecarlo.single import ordered_residuals
from exactalpha.montecarlo.streams import BlockStream
from exactalpha.statistics.measures import Plan
from exactalpha.statistics.normality import normality_statistics
from exactalpha.statistics.omnibus import QUARTIC, urzua
from exactalpha.statistics.regression import regressor_basis
from exactalpha.statistics.textbook import standard_score
from exactalpha.vectors.lanes import LANES

Array = NDArray[np.float64]


def single_equation_statistics(factors: Array, truth: ea.Truth, trials: int) -> dict[str, Array]:
    """Each normality statistic in each trial, with D'Agostino's as a standard score."""
    nobs, basis = len(factors), regressor_basis(factors)
    blocks = math.ceil(trials / LANES)  # draws come in whole blocks
    stream = BlockStream(1, [(0, block) for block in range(blocks)], nobs, 1)
    samples = truth.draw(stream, np.random.default_rng(1), blocks * LANES)
    returns = samples[:trials].squeeze(axis=-1)
    statistics = normality_statistics(ordered_residuals(returns, basis), len(basis))
    return statistics | {"dagostino": standard_score("dagostino", statistics["dagostino"], nobs)}


def urzua_statistics(nobs: int, trials: int) -> Array:
    """Urzúa's statistic in each trial, for bivariate normal observations."""
    batches = [Batch(trials, Plan((QUARTIC,)))]
    basis = regressor_basis(np.empty((nobs, 0)))
    [[[measures]]] = simulate(ea.Normal(), [()], [Target(basis, batches)], 2, Simulation())
    return urzua(measures, nobs, 2)

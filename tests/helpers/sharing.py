"""Many samples ranked against each simulation, which makes large experiments cheap.

The verdicts of those samples are dependent, so a standard error comes from the spread between simulations.
"""

import numpy as np
from scipy import stats

import reference
from exactalpha.experiments.trials import TRIALS_IN_A_UNIT, Experiment
from exactalpha.montecarlo.streams import BlockStream


class SharedSimulations(Experiment):
    """Each trial has many samples of each of the `truths`, which come from SciPy's and NumPy's generators."""

    samples = 40

    def returns(self, unit):
        source, count = np.random.default_rng(unit), TRIALS_IN_A_UNIT * self.samples
        by_truth = [
            self.drawn(truth, source, count).reshape(-1, self.samples, *self.design.shape)
            for truth in self.truths
        ]
        return np.concatenate(by_truth, axis=1), {}

    def drawn(self, truth, source, count):
        law, (nobs, nseries) = truth.errors, self.design.shape
        if law.name in ("normal", "t", "mixture", "stable"):
            return truth.alpha + reference.errors(source, law.name, law.points()[0], count * nobs, nseries)
        blocks = [(4, int(block)) for block in source.integers(2**31, size=self.samples)]
        return truth.draw(BlockStream(1, blocks, nobs, nseries), source, count)

    def p_values(self, units):
        """By test and method, shaped (truths, simulations, samples)."""
        parts = [
            self.outcomes(unit, workers=None if self.replications > 199 else 1).p_values
            for unit in range(units)
        ]
        stacked = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        return {
            key: values.reshape(len(values), len(self.truths), -1).swapaxes(0, 1)
            for key, values in stacked.items()
        }


def rate_and_error(rejections):
    """Of verdicts shaped (simulations, samples)."""
    rates = rejections.mean(axis=1)
    return rates.mean(), stats.sem(rates)

"""A family and two tests that the package does not have, made by the recipes of docs/development.md."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

import exactalpha as ea
from exactalpha.families.elliptical import SharedChiSquare
from exactalpha.montecarlo.ranking import Measured
from exactalpha.procedures.base.registry import register
from exactalpha.procedures.base.separate import PValueResult, PValueTest
from exactalpha.procedures.joint.definition import JointTest
from exactalpha.statistics.measures import OfMatrices


@ea.register_family
class SkewT(ea.Family):
    name = "skew_t"
    title = "skew-t"
    parameters = (
        ea.Parameter("tail", "ν", "degrees of freedom", 2, 200, "3,6,12"),
        ea.Parameter("slant", "λ", "slant", -10, 10, "-2:2:2", mirrored=True),
    )

    def draws(self, stream, points):
        normal = stream.source("normal").normal(stream.nseries, stream.nobs)
        folded = np.abs(stream.source("folded").normal(stream.nseries, stream.nobs)) - np.sqrt(2 / np.pi)
        chi_square = SharedChiSquare(stream)
        for tail, slant in points:
            yield self.as_drawn((normal + slant * folded) / np.sqrt(chi_square.per_degree(tail))[:, None])


def largest_distance(z):
    return (z * z).sum(axis=2).max(axis=1)


class OutlierTest(JointTest):
    group = "outlier"

    def statistic(self, design, options):
        return Measured(self.name, OfMatrices(largest_distance))

    def null(self, result):
        return "no date is an outlier"

    def hypothesis(self, result):
        return "the absence of outliers"


register(OutlierTest("outlier", "the largest distance"))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MeanAlphaResult(PValueResult):
    mean_alpha: float = np.nan


class MeanAlphaTest(PValueTest):
    group = record = "mean_alpha"
    result_type = MeanAlphaResult
    assumes, method = "normal", "exact"

    def null(self, result):
        return "the mean of the alphas is zero"

    def compute(self, sample, options, simulation, progress):
        regressors = np.column_stack([np.ones(sample.nobs), sample.factors])
        coefficients, [squares], *_ = np.linalg.lstsq(regressors, sample.returns.mean(axis=1))
        freedom = sample.nobs - len(coefficients)
        t = coefficients[0] / np.sqrt(squares / freedom * np.linalg.inv(regressors.T @ regressors)[0, 0])
        p_value = 2 * stats.t.sf(abs(t), freedom)
        return MeanAlphaResult(
            sample=sample, level=options.level, statistic=t, p_value=p_value, mean_alpha=coefficients[0]
        )


register(MeanAlphaTest("mean_alpha", "the mean alpha test"))

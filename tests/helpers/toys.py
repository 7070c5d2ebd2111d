"""A family and a test that the package does not have, made by the recipes of docs/development.md."""

import numpy as np

from exactalpha.families import Family
from exactalpha.families.draws import as_drawn
from exactalpha.families.elliptical import SharedChiSquare
from exactalpha.families.parameters import Parameter
from exactalpha.families.registry import register_family
from exactalpha.montecarlo.ranking import Measured
from exactalpha.procedures.base.registry import register
from exactalpha.procedures.joint.definition import JointTest
from exactalpha.statistics.measures import OfMatrices


@register_family
class SkewT(Family):
    name = "skew_t"
    title = "skew-t"
    parameters = (
        Parameter("tail", "ν", "degrees of freedom", 2, 200, "3,6,12"),
        Parameter("slant", "λ", "slant", -10, 10, "-2:2:2", mirrored=True),
    )

    def draws(self, stream, points):
        normal = stream.source("normal").normal(stream.nseries, stream.nobs)
        folded = np.abs(stream.source("folded").normal(stream.nseries, stream.nobs)) - np.sqrt(2 / np.pi)
        chi_square = SharedChiSquare(stream)
        for tail, slant in points:
            yield as_drawn((normal + slant * folded) / np.sqrt(chi_square.per_degree(tail))[:, None])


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

"""What the likelihood-ratio tests of coefficients share."""

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.procedures.joint.definition import JointTest


class LikelihoodRatioTest(JointTest):
    """It ranks Λ − 1, and reports LR = T·ln Λ. Its closed forms are the χ² test, then any exact F test."""

    def reported(self, values: Array, nobs: int) -> Array:
        return nobs * np.log1p(values)

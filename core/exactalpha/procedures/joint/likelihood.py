"""What the likelihood-ratio tests of coefficients share."""

from typing import Any

import numpy as np

from exactalpha.families.draws import Array
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, starred
from exactalpha.procedures.joint.definition import Cells, JointTest


class LikelihoodRatioTest(JointTest):
    """It ranks Λ − 1, and reports LR = T·ln Λ. Its closed forms are LR's χ² law, then any exact F test."""

    statistic_label = "Likelihood-ratio statistic"

    def reported(self, values: Array, nobs: int) -> Array:
        return nobs * np.log1p(values)

    def leading_cells(self, result: Any, level: float) -> Cells:
        forms = {form.method: form for form in result.closed_forms} if result else {}
        p_values = {method: starred(form.p_value, level) for method, form in forms.items()}
        return {
            ("Asymptotic", "LR"): f"{result.statistic:.2f}" if result else NOT_COMPUTED,
            ("Asymptotic", "p"): p_values.get("asymptotic", "–"),
            (self.exact_label, "F"): f"{forms['exact'].statistic:.2f}" if "exact" in forms else "–",
            (self.exact_label, "p"): p_values.get("exact", "–"),
        }

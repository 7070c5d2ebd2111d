"""One definition for each test, with its public function. Importing a test's module registers it."""

# Groups of equal standing appear in the tables in this order.
from exactalpha.procedures import efficiency, restrictions, sign_flip, block_flip, wild_bootstrap  # isort: skip
from exactalpha.procedures import hac, zero_beta, premia  # isort: skip
from exactalpha.procedures import diagnostics, fit, normality

__all__ = [
    "block_flip",
    "diagnostics",
    "efficiency",
    "fit",
    "hac",
    "normality",
    "premia",
    "restrictions",
    "sign_flip",
    "wild_bootstrap",
    "zero_beta",
]

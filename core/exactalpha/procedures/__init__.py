"""One definition for each test, with its public function. Importing a test's module registers it."""

# Groups of equal standing appear in the tables in this order.
from exactalpha.procedures import efficiency, restrictions, sign_flip, block_flip, fit, diagnostics, normality  # isort: skip

__all__ = ["block_flip", "diagnostics", "efficiency", "fit", "normality", "restrictions", "sign_flip"]

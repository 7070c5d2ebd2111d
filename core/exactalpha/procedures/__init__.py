"""One definition for each test, with its public function. Importing a test's module registers it."""

from exactalpha.procedures import diagnostics, efficiency, fit, normality, restrictions, sign_flip

__all__ = ["diagnostics", "efficiency", "fit", "normality", "restrictions", "sign_flip"]

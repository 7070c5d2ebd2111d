"""Exact Monte Carlo tests of factor models under heavy-tailed and skewed errors.

The names exported here, as docs/library.md describes them, are the public interface. Submodules are not.
"""

from exactalpha._version import __version__
from exactalpha.data.examples import load_example
from exactalpha.data.loading import list_tables, load, read
from exactalpha.data.sample import Sample
from exactalpha.data.tables import Table
from exactalpha.errors import InexactLevelWarning, InputError
from exactalpha.families import Mixture, Normal, Stable, StudentT
from exactalpha.families.truths import Truth
from exactalpha.procedures.confidence import ConfidenceSet
from exactalpha.procedures.diagnostics import DiagnosticResult, diagnostic_test
from exactalpha.procedures.efficiency import EfficiencyResult, efficiency_test
from exactalpha.procedures.fit import FitResult, fit_test
from exactalpha.procedures.normality import NormalityResult, normality_tests
from exactalpha.procedures.power import PowerResult, size_and_power
from exactalpha.procedures.urzua import UrzuaResult, urzua_test
from exactalpha.study import Study, run_study

__all__ = [
    "ConfidenceSet",
    "DiagnosticResult",
    "EfficiencyResult",
    "FitResult",
    "InexactLevelWarning",
    "InputError",
    "Mixture",
    "Normal",
    "NormalityResult",
    "PowerResult",
    "Sample",
    "Stable",
    "StudentT",
    "Study",
    "Table",
    "Truth",
    "UrzuaResult",
    "__version__",
    "diagnostic_test",
    "efficiency_test",
    "fit_test",
    "list_tables",
    "load",
    "load_example",
    "normality_tests",
    "read",
    "run_study",
    "size_and_power",
    "urzua_test",
]

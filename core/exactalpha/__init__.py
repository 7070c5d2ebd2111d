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
from exactalpha.procedures.confidence import ConfidenceSet
from exactalpha.procedures.efficiency import EfficiencyResult, efficiency_test
from exactalpha.procedures.fit import FitResult, fit_test
from exactalpha.study import Study, run_study

__all__ = [
    "ConfidenceSet",
    "EfficiencyResult",
    "FitResult",
    "InexactLevelWarning",
    "InputError",
    "Mixture",
    "Normal",
    "Sample",
    "Stable",
    "StudentT",
    "Study",
    "Table",
    "__version__",
    "efficiency_test",
    "fit_test",
    "list_tables",
    "load",
    "load_example",
    "read",
    "run_study",
]

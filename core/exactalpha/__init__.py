"""Exact Monte Carlo tests of factor models under heavy-tailed and skewed errors.

The names exported here, as docs/library.md describes them, are the public interface. Submodules are not.
"""

from exactalpha._version import __version__
from exactalpha.cli import startup as _startup  # noqa: F401 (it must come before the slow imports)
from exactalpha.data.examples import load_example
from exactalpha.data.loading import list_tables, load, read
from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import Table
from exactalpha.errors import InexactLevelWarning, InputError
from exactalpha.experiments.power import PowerResult, size_and_power
from exactalpha.experiments.truths import Truth
from exactalpha.families import Family, Mixture, Normal, Stable, StudentT
from exactalpha.families.parameters import Parameter
from exactalpha.families.registry import register_family
from exactalpha.procedures.alphas import alpha_table
from exactalpha.procedures.block_flip import BlockFlipResult, block_flip_test
from exactalpha.procedures.diagnostics import DiagnosticResult, diagnostic_test
from exactalpha.procedures.efficiency import EfficiencyResult, efficiency_test
from exactalpha.procedures.fit import FitResult, fit_test
from exactalpha.procedures.hac import HacResult, hac_test
from exactalpha.procedures.information import InformationRatio, information_ratio
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.normality import NormalityResult, normality_tests
from exactalpha.procedures.premia.definition import risk_premia
from exactalpha.procedures.premia.result import RiskPremiaResult
from exactalpha.procedures.restrictions import RestrictionResult, restriction_test, spanning_test
from exactalpha.procedures.sign_flip import SignFlipResult, sign_flip_test
from exactalpha.procedures.urzua import UrzuaResult, urzua_test
from exactalpha.procedures.wild_bootstrap import WildBootstrapResult, wild_bootstrap_test
from exactalpha.procedures.zero_beta import ZeroBetaResult, zero_beta_test
from exactalpha.report import hooks as _hooks  # noqa: F401 (it registers the summaries and figures)
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.running import screen_alphas
from exactalpha.sorting.panel import Panel
from exactalpha.sorting.reading import read_panel
from exactalpha.sorting.result import Sort
from exactalpha.sorting.running import sort_portfolios
from exactalpha.statistics.pricing.sets import RobustSet
from exactalpha.study.comparison import compare_models
from exactalpha.study.recommended import evaluate
from exactalpha.study.results import ModelComparison, Study
from exactalpha.study.running import run_study
from exactalpha.study.storage.archive import open_study

__all__ = [
    "AlphaScreen",
    "BlockFlipResult",
    "ConfidenceSet",
    "DiagnosticResult",
    "EfficiencyResult",
    "Family",
    "FitResult",
    "HacResult",
    "InexactLevelWarning",
    "InformationRatio",
    "InputError",
    "Mixture",
    "ModelComparison",
    "Normal",
    "NormalityResult",
    "Panel",
    "Parameter",
    "PowerResult",
    "RestrictionResult",
    "RiskPremiaResult",
    "RobustSet",
    "Sample",
    "SignFlipResult",
    "Sort",
    "Stable",
    "StudentT",
    "Study",
    "Table",
    "Truth",
    "UrzuaResult",
    "WildBootstrapResult",
    "ZeroBetaResult",
    "__version__",
    "alpha_table",
    "block_flip_test",
    "compare_models",
    "diagnostic_test",
    "efficiency_test",
    "evaluate",
    "fit_test",
    "hac_test",
    "information_ratio",
    "list_tables",
    "load",
    "load_example",
    "normality_tests",
    "open_study",
    "read",
    "read_panel",
    "register_family",
    "restriction_test",
    "risk_premia",
    "run_study",
    "screen_alphas",
    "sign_flip_test",
    "size_and_power",
    "sort_portfolios",
    "spanning_test",
    "urzua_test",
    "wild_bootstrap_test",
    "zero_beta_test",
]

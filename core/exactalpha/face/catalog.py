"""The tests, error families and methods that are on offer, and their names in words."""

from exactalpha.experiments.designs import DESIGNS, checked_design
from exactalpha.families import Point
from exactalpha.families.parameters import show
from exactalpha.families.registry import FAMILIES, FAMILY_CHOICES, PARAMETERS
from exactalpha.montecarlo.methods import METHODS, grid_methods
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.idle import idle_options
from exactalpha.procedures.base.options import FIRST_STAGE, OPTION_LABELS
from exactalpha.procedures.base.registry import (
    BUNDLES,
    EFFICIENCY,
    FIT,
    PORTFOLIOS,
    PREMIA,
    TESTS,
    checked_tests,
    choices,
    heading_of,
    main_test,
    names_in,
    wide_test,
)
from exactalpha.procedures.base.separate import DistributionFreeTest, separate_tests
from exactalpha.procedures.base.wording import capitalized, percent, period_text
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.procedures.joint.assessing import ORDER_MATTERS
from exactalpha.procedures.joint.definition import joint_tests
from exactalpha.procedures.joint.result import Result
from exactalpha.procedures.normality import NOT_ADJUSTED
from exactalpha.screening.errors import ERRORS
from exactalpha.study.analyses import ANALYSES, EVALUATION, PAPERS, Analysis

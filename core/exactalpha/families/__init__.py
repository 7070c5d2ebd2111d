"""Error laws: their parameters, grids and draws."""

from exactalpha.families.base import Family, Point
from exactalpha.families.elliptical import Mixture, Normal, StudentT
from exactalpha.families.stable import Stable

# The app, the command line and the tables offer whatever is listed here.
_LISTED: tuple[type[Family], ...] = (Normal, StudentT, Mixture, Stable)
FAMILIES = {family.name: family for family in _LISTED}
PARAMETERS = {parameter.name: parameter for family in _LISTED for parameter in family.parameters}

__all__ = ["FAMILIES", "PARAMETERS", "Family", "Mixture", "Normal", "Point", "Stable", "StudentT"]

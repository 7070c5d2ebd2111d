"""Error distributions: their parameters, grids and draws. Importing a family's module registers it."""

from exactalpha.families.base import Family, Point
from exactalpha.families.elliptical import Mixture, Normal, StudentT
from exactalpha.families.stable import Stable

__all__ = ["Family", "Mixture", "Normal", "Point", "Stable", "StudentT"]

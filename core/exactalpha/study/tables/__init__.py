"""A study and its comparison of models as tidy tables of numbers, at full precision."""

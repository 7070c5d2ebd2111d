"""Risk premia: `estimation` computes a `result`, and `definition` makes that part of a study."""

from exactalpha.procedures.premia import definition

__all__ = ["definition"]

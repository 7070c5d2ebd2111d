"""The options that tests share, checked."""

import inspect
import itertools
import numbers
import traceback
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from exactalpha.errors import InexactLevelWarning, InputError
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.execution.simulation import require_whole
from exactalpha.montecarlo.methods import Levels, check_method_names
from exactalpha.montecarlo.pvalues import inexact_level
from exactalpha.procedures.base.registry import FIT, checked_test
from exactalpha.statistics.pricing.newey_west import usual_lags
from exactalpha.statistics.restrictions import Restriction

FIRST_STAGE = "csk_m"  # the default fit test behind a confidence set
DEFAULT_LAGS = 12
_MOST_LAGS = 1000
_PACKAGE = Path(__file__).parents[2]


@dataclass(frozen=True)
class Options(Levels):
    first_stage: str = FIRST_STAGE
    lags: int = DEFAULT_LAGS
    drop: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()  # for a grid, in place of each test's usual ones
    quick_checks: tuple[str, ...] = ()  # diagnostics to simulate at the best-fitting law alone
    restriction: Restriction | None = None
    blocks: int | None = None
    newey_west_lags: int | None = None  # by default, by the rule for each sample's length
    market: tuple[str, ...] | None = None  # the factors that are returns in excess of the risk-free rate
    families: tuple[Family, ...] = ()  # for a separate test that can also use them
    with_verdict: bool = False  # each test is also run by the method that the verdict reads

    @classmethod
    def checked(
        cls,
        level: float,
        fit_level: float | None = None,
        first_stage: str = FIRST_STAGE,
        lags: int = DEFAULT_LAGS,
        drop: Iterable[str] = (),
        methods: Iterable[str] = (),
    ) -> "Options":
        level = checked_level("level", level)
        fit_level = checked_level("fit_level", level / 2 if fit_level is None else fit_level, below=level)
        checked_test(first_stage, FIT)
        require_whole("lags", lags, 1, _MOST_LAGS)
        check_method_names(methods := tuple(dict.fromkeys(methods)))
        return cls(level, fit_level, first_stage, int(lags), tuple(drop), methods)

    def robust_lags(self, nobs: int) -> int:
        """L of Newey and West."""
        return usual_lags(nobs) if self.newey_west_lags is None else self.newey_west_lags

    @classmethod
    def at(cls, level: float) -> "Options":
        """For a test that has no first stage."""
        level = checked_level("level", level)
        return cls(level, level / 2)


def checked_newey_west_lags(name: str, lags: int | None) -> int | None:
    if lags is not None:
        require_whole(name, lags, 0, _MOST_LAGS)
    return None if lags is None else int(lags)


def checked_family(family: Family | None) -> Family:
    if family is not None and not isinstance(family, Family):
        raise InputError(f"{family!r} is not an error family. Give one such as StudentT() or Stable().")
    return family or Normal()


def checked_level(name: str, level: float, below: float = 1) -> float:
    if not isinstance(level, numbers.Real) or not 1e-6 <= level <= below - 1e-6:
        raise InputError(
            f"{name} = {level!r} is out of range. Give a probability above 0 and below {below:g}, such as "
            f"{0.05 if below == 1 else below / 2:g}."
        )
    return round(float(level), 12)


def exactness_notes(cutoffs: Sequence[float], replications: int) -> list[str]:
    """If the cut-offs do not suit the replications, warn at the user's call and return that as a note."""
    message = inexact_level(cutoffs, replications)
    if message is None:
        return []
    warn_caller(message, InexactLevelWarning)
    return [message]


def warn_caller(message: str, category: type[Warning]) -> None:
    """Warn at the user's own call, however deep in the package this is."""
    inside = (
        Path(frame.f_code.co_filename).is_relative_to(_PACKAGE)
        for frame, _ in traceback.walk_stack(inspect.currentframe())
    )
    warnings.warn(message, category, stacklevel=1 + len(list(itertools.takewhile(bool, inside))))

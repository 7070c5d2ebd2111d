"""The options that tests share, checked."""

import inspect
import itertools
import numbers
import traceback
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from exactalpha.data.names import as_names
from exactalpha.errors import InexactLevelWarning, InputError
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.execution.simulation import require_whole
from exactalpha.montecarlo.methods import check_method_names
from exactalpha.montecarlo.pvalues import inexact_level
from exactalpha.procedures.base.registry import FIT, checked_test
from exactalpha.statistics.pricing.newey_west import usual_lags
from exactalpha.statistics.restrictions import Restriction

FIRST_STAGE = "csk_m"  # the default fit test behind a confidence set
DEFAULT_LAGS = 12
_MOST_LAGS = 1000
_PACKAGE = Path(__file__).parents[2]


@dataclass(kw_only=True)
class SharedOptions:
    """What a user chooses for all the tests of a study. It travels whole, from a call or form to the tests.

    A saved study holds these names, so a new one needs a default. `label` is its name in the app.
    """

    level: float = field(default=0.05, metadata={"label": "significance level α"})
    fit_level: float | None = field(default=None, metadata={"label": "level α₁ of the confidence set"})
    first_stage: str = field(default=FIRST_STAGE, metadata={"label": "first-stage test"})
    lags: int = field(default=DEFAULT_LAGS, metadata={"label": "lags of the diagnostics"})
    newey_west_lags: int | None = field(default=None, metadata={"label": "Newey-West lags"})
    drop: Sequence[str] = ()  # the factors whose betas are tested to be zero
    methods: Sequence[str] = ()  # for a grid, in place of each test's usual ones

    @staticmethod
    def among(values: Mapping[str, Any]) -> "SharedOptions":
        """Pick them by name from a function's arguments, a form or a record. The others keep defaults."""
        return SharedOptions(**{name: values[name] for name in OPTION_NAMES if name in values})

    def checked(self) -> "Options":
        """Return them as the tests take them, with `fit_level` filled in. Raise for one out of range."""
        level = checked_level("level", self.level)
        fit_level = level / 2 if self.fit_level is None else self.fit_level
        fit_level = checked_level("fit_level", fit_level, below=level)
        checked_test(self.first_stage, FIT)
        require_whole("lags", self.lags, 1, _MOST_LAGS)
        methods = tuple(dict.fromkeys(as_names(self.methods or ())))
        check_method_names(methods)
        return Options(
            level=level,
            fit_level=fit_level,
            first_stage=self.first_stage,
            lags=int(self.lags),
            newey_west_lags=_checked_robust_lags("newey_west_lags", self.newey_west_lags),
            drop=tuple(as_names(self.drop)),
            methods=methods,
        )

    def robust_lags(self, nobs: int) -> int:
        """Return Newey and West's L: the chosen one, or else the usual one for so many dates."""
        return usual_lags(nobs) if self.newey_west_lags is None else self.newey_west_lags


OPTION_NAMES = [option.name for option in fields(SharedOptions)]
OPTION_LABELS = {option.name: option.metadata["label"] for option in fields(SharedOptions) if option.metadata}


@dataclass(kw_only=True)
class Options(SharedOptions):
    """The shared options once they are checked, with what a study or a single test's function adds."""

    fit_level: float
    quick_checks: tuple[str, ...] = ()  # diagnostics to simulate at the best-fitting distribution alone
    restriction: Restriction | None = None
    blocks: int | None = None
    market: tuple[str, ...] | None = None  # the factors that are returns in excess of the risk-free rate
    families: tuple[Family, ...] = ()  # for a separate test that can also use them
    with_verdict: bool = False  # each test is also run by the method that the verdict reads

    def with_robust_lags(self, lags: int | None) -> "Options":
        """Return them with the Newey-West lags that a function takes as its argument `lags`."""
        return replace(self, newey_west_lags=_checked_robust_lags("lags", lags))

    @classmethod
    def at(cls, level: float) -> "Options":
        """Return the options of a test that has no first stage."""
        level = checked_level("level", level)
        return cls(level=level, fit_level=level / 2)


def _checked_robust_lags(name: str, lags: int | None) -> int | None:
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
    """Warn at the user's call if the cut-offs do not suit the replications, and return that as a note."""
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

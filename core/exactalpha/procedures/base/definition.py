"""What the definition of every test says of itself.

A `JointTest` is simulated under each error family. A `SeparateTest` needs no family, and runs by itself.
A definition holds statistics and hypotheses. Its sentences and tables are in `report/writeups/`.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, NamedTuple

from exactalpha.errors import listing
from exactalpha.procedures.base.wording import capitalized


class TidyTable(NamedTuple):
    """A further CSV file. Its rows come from the reported results of the tests that have it."""

    name: str
    label: str
    columns: Sequence[str]  # after `start` and `end`
    rows: Callable[[Any], Iterable[tuple]]  # of one result
    by_family: bool = False  # or else the first family's result stands for all


@dataclass(frozen=True, eq=False)
class Test(ABC):
    """A subclass sets each class attribute below that has no default, or else it cannot be made."""

    __test__ = False  # not for pytest

    name: str  # in the tables and in `tests`
    title: str  # as it stands in a sentence
    _: KW_ONLY
    short: str = ""  # as in "the … test", if its title will not do for that and for a heading
    closed_form: str = ""  # the method of its p-value without simulation, if it has one
    by_column: bool = False  # it uses single columns of Z, and so depends on the order of the portfolios
    is_quick_check: bool = False  # `evaluate` runs it at the best-fitting distribution

    group: ClassVar[str]  # tests of one group are reported together
    result_type: ClassVar[type]
    record: ClassVar[str]  # the kind of its results in a saved study
    part_records: ClassVar[Mapping[str, type]] = {}  # and those of any dataclasses within them
    aliases: ClassVar[tuple[str, ...]] = ()
    is_of_alphas: ClassVar[bool] = False  # its null is that every alpha is zero
    allows_wide: ClassVar[bool] = False  # more portfolios than dates
    uses_newey_west: ClassVar[bool] = False
    is_recommended: ClassVar[bool] = False  # it is part of `evaluate`
    is_listed: ClassVar[bool] = True  # it needs no argument of its own, so its name is enough to ask for it
    is_in_bundle: ClassVar[bool] = True  # its group's name asks for it, if that is a bundle
    is_for_studies: ClassVar[bool] = True
    is_for_experiments: ClassVar[bool] = True  # if it is listed
    topic: ClassVar[str] = ""  # the question that it answers, by which the app gives it a page
    tidy_tables: ClassVar[tuple[TidyTable, ...]] = ()

    @property
    def heading(self) -> str:
        """Return what people read in place of its name."""
        return capitalized(self._short.replace("-", " ") if self._short.islower() else self._short)

    @property
    def phrase(self) -> str:
        return f"the {self._short} test"

    @property
    def _short(self) -> str:
        return self.short or self.title.removeprefix("the ").removesuffix(" test")

    @property
    def signed(self) -> bool:
        """Say whether it tells left from right skew."""
        return False

    @abstractmethod
    def null(self, result: Any) -> str:
        """Return the null hypothesis in words."""

    def __post_init__(self) -> None:
        """Raise `TypeError` if a class attribute that has no default is not set."""
        declared = [name for kind in type(self).__mro__ for name in inspect.get_annotations(kind)]
        if unset := [name for name in declared if name != "_" and not hasattr(self, name)]:
            raise TypeError(f"{type(self).__name__} must set {listing(dict.fromkeys(unset))}.")

"""The sidebar's settings, and the library objects that they stand for."""

from dataclasses import dataclass, field

from exactalpha import Sample
from exactalpha.data.names import split_names
from exactalpha.data.subperiods import subperiods
from exactalpha.families import FAMILIES, PARAMETERS, Family, Stable
from exactalpha.procedures.diagnostics import DEFAULT_LAGS
from exactalpha.statistics.catalog import FIRST_STAGE, GROUPS

WINDOWS, RANGE, WHOLE = "Fixed windows", "One date range", "Whole sample"
EXAMPLE_RANGE = ("1976-01", "1995-12")  # four windows, so that the first run is short

# What the user can pick: every family, and the stable one also with its skewness held at zero.
_VARIANTS: list[tuple[type[Family], dict[str, str]]] = [(kind, {}) for kind in FAMILIES.values()]
_VARIANTS.insert(_VARIANTS.index((Stable, {})), (Stable, {"beta_s": "0"}))


def _family(kind: type[Family], grids: dict[str, str]) -> Family:
    return kind(*(grids.get(parameter.name, "").strip() or None for parameter in kind.parameters))


FAMILY_CHOICES = {_family(kind, fixed).label: (kind, fixed) for kind, fixed in _VARIANTS}


def chosen_family(label: str, grids: dict[str, str]) -> Family:
    kind, fixed = FAMILY_CHOICES[label]
    return _family(kind, grids | fixed)


@dataclass
class Settings:
    mode: str = WINDOWS
    start: str = EXAMPLE_RANGE[0]
    end: str = EXAMPLE_RANGE[1]
    window: int = 60
    exclude_january: bool = False
    exclude: str = ""
    families: list[str] = field(default_factory=lambda: ["Normal", "Student t", "Symmetric stable", "Stable"])
    grids: dict[str, str] = field(default_factory=lambda: dict.fromkeys(PARAMETERS, ""))  # blank: the default
    tests: list[str] = field(default_factory=lambda: list(GROUPS))
    first_stage: str = FIRST_STAGE
    lags: int = DEFAULT_LAGS
    level: float = 0.05
    fit_level: float | None = None
    replications: int = 999
    seed: int = 1

    def forget_example_range(self) -> None:
        if (self.start, self.end) == EXAMPLE_RANGE:
            self.start = self.end = ""

    def periods(self, sample: Sample) -> list[Sample]:
        bounded = self.mode != WHOLE
        return subperiods(
            sample,
            start=self.start.strip() or None if bounded else None,
            end=self.end.strip() or None if bounded else None,
            window=self.window if self.mode == WINDOWS else None,
            exclude=split_names(self.exclude),
            exclude_january=self.exclude_january,
        )

    def chosen_families(self) -> list[Family]:
        return [chosen_family(label, self.grids) for label in FAMILY_CHOICES if label in self.families]

"""The referee's tables: their seconds on a large sample, and what `hac` and `zero_beta` cost beside LR.

All with the cache off, and the kernels ready before the clock starts.
"""

import functools
import statistics
import sys
from collections.abc import Callable
from typing import Any

from _support import missed, periods, report, timed

import exactalpha as ea

_ROUNDS = 3
# The closed forms come with a Monte Carlo p-value and a fit test. These options leave the least to simulate.
_LEAST: dict[str, Any] = {"replications": 19, "first_stage": "shape"}
_MOST_TIMES_LR: dict[Callable[..., object], int] = {ea.hac_test: 3, ea.zero_beta_test: 2}
_SIMULATIONS: list[tuple[int, int, Any, str]] = [
    (60, 12, ea.StudentT(), "mmc"),
    (60, 12, ea.Stable(), "csmmc"),
    (60, 12, ea.Stable(), "one_stage"),
    (738, 25, ea.StudentT(), "mmc"),
    (738, 25, ea.Stable(), "one_stage"),
    (738, 100, ea.Normal(), "mc"),
]


def _medians(*works: Callable[[], object]) -> list[float]:
    """They take turns, so that a busy spell of the machine slows all alike."""
    rounds = [[timed(work)[1] for work in works] for _ in range(_ROUNDS)]
    return [statistics.median(seconds) for seconds in zip(*rounds, strict=True)]


def _without_simulation() -> None:
    [sample] = periods(1, 738, 100, 5)
    names = list(sample.factors)

    def compared() -> object:
        found = ea.compare_models(sample, [names[:1], names[:3], names[2:], names], families=[])
        return found.table, found.pairs, found.factor_spanning

    works: dict[str, Callable[[], object]] = {
        "alpha_table, with its block flips": lambda: ea.alpha_table(sample),
        "risk_premia": lambda: ea.risk_premia(sample).table,
        "compare_models, four models and all their tables": compared,
    }
    for test in _MOST_TIMES_LR:
        works[f"{test.__name__}, 19 replications"] = functools.partial(test, sample, cache=False, **_LEAST)
    print("\nT = 738, n = 100, five factors")
    for work in works.values():
        work()
    for name, seconds in zip(works, _medians(*works.values()), strict=True):
        report(name, seconds, "s", most=1)
    for test in _MOST_TIMES_LR:
        work = functools.partial(test, sample, cache=False, replications=19)
        work()
        report(f"{test.__name__}, 19 replications and the default fit test", _medians(work)[0], "s")


def _against_lr(nobs: int, nseries: int, family: Any, method: str) -> None:
    [sample] = periods(1, nobs, nseries)
    tests: list[Callable[..., object]] = [ea.efficiency_test, *_MOST_TIMES_LR]
    works = [functools.partial(test, sample, family=family, method=method, cache=False) for test in tests]
    for work in works:
        work(replications=39)
    of_lr, *others = _medians(*works)
    print(f"\nT = {nobs}, n = {nseries}, {family.label}, {method}: LR takes {of_lr:.2f} s")
    for (test, most), seconds in zip(_MOST_TIMES_LR.items(), others, strict=True):
        report(f"{test.__name__} against LR", seconds / of_lr, most=most)


def main() -> int:
    _without_simulation()
    for simulation in _SIMULATIONS:
        _against_lr(*simulation)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

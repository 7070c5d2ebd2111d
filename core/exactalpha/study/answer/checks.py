"""What the checks of one period's residuals found: which families fit, and whether the errors are dependent.

Each function takes the entries of that period.
"""

from collections.abc import Iterable, Sequence

from exactalpha.families import Family
from exactalpha.montecarlo.methods import LMC
from exactalpha.montecarlo.scores import SHAPE
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.verdicts import REJECTED
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.joint.result import Result


def result_of(entries: Sequence[Entry], test: str, family: Family, method: str = "") -> Result | None:
    """Return a test's result by `method` if it has one, or else by the last method that gives a p-value."""
    results = [entry.result for entry in entries if (entry.test, entry.family) == (test, family)]
    usable = [result for result in results if result is not None and result.p_value is not None]
    preferred = [result for result in usable if result.method == method]
    return (preferred or usable)[-1] if usable else None


def fitting_set(entries: Sequence[Entry], family: Family) -> ConfidenceSet | None:
    """Return the confidence set of the shape test if it was run, or else that of the main test, or any."""
    sets = {entry.test: entry.confidence_set for entry in entries if entry.family == family and entry.result}
    in_order = (sets.get(SHAPE.key), sets.get(main_test()), *sets.values())
    return next((found for found in in_order if found is not None), None)


def family_fits(entries: Sequence[Entry], family: Family) -> bool | None:
    """Say whether the family fits, or return None if that could not be tested."""
    found = fitting_set(entries, family)
    return None if found is None else not found.is_empty


def dependence_checks(
    entries: Sequence[Entry], families: Sequence[Family], tests: Iterable[str], *, for_verdict: bool
) -> dict[str, list[Result]]:
    """Return by diagnostic the results that count. It finds dependence if one of them rejects.

    Heavy tails alone can make a diagnostic reject, so a family that does not fit counts only if none does.
    For a verdict only the first family that fits counts, at its best-fitting distribution.
    """
    fitting = [family for family in families if family_fits(entries, family)]
    counted = (fitting[:1] if for_verdict else fitting) or families
    method = LMC.name if for_verdict else ""
    found = {test: [result_of(entries, test, family, method) for family in counted] for test in tests}
    return {test: list(filter(None, results)) for test, results in found.items() if any(results)}


def finding_dependence(checks: dict[str, list[Result]]) -> dict[str, list[Family]]:
    """Return the diagnostics that reject, each with the families under which it does."""
    rejecting = {
        test: [result.family for result in results if result.verdict == REJECTED]
        for test, results in checks.items()
    }
    return {test: families for test, families in rejecting.items() if families}

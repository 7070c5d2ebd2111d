"""Every test of the alphas in one period, with whether the data contradict what it assumes.

This is the evidence behind a verdict. It decides nothing.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactalpha.data.sample import Sample
from exactalpha.families.base import Family
from exactalpha.procedures.base.registry import DIAGNOSTICS
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.procedures.joint.confidence import ConfidenceSet, fits_only_if_skewed
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.joint.result import Result, exact_p_value
from exactalpha.report.tables.cells import GRS, Cell, exact_cell, joint_cell, separate_cell
from exactalpha.study.answer.checks import dependence_checks, finding_dependence, fitting_set
from exactalpha.study.results import Study, first_result


class AlphaTest(NamedTuple):
    cell: Cell
    assumes: str
    is_contradicted: bool | None  # None if nothing contradicts it, but not all of it was checked


def deciding_checks(study: Study, period: Sample) -> dict[str, list[Result]]:
    """Return the checks of dependence that the verdict reads or, in a study without verdicts, all of them."""
    quick = study.definition.quick_checks
    tests = quick or study.tests_in(DIAGNOSTICS)
    return dependence_checks(study.by_period[period], study.families, tests, for_verdict=bool(quick))


def is_not_normal(sets: Iterable[ConfidenceSet | None]) -> bool | None:
    """Say whether every family whose grid has the normal distribution rejects it; None if none has it."""
    fits = [fitting.has_normal_law for fitting in sets if fitting is not None]
    return None if set(fits) <= {None} else not any(fits)


def skewness_p_values(study: Study, period: Sample) -> list[float]:
    checks = (test.skewness_p_value(result) for test, result in study.distribution_free_in(period).items())
    return [p_value for p_value in checks if p_value is not None]


def alpha_tests(study: Study) -> dict[Sample, dict[str, AlphaTest]]:
    """Return the tests by period and label."""
    headlines = study.headlines()
    return {period: dict(_tests_in(study, period, headlines.get(period, {}))) for period in study.periods}


def _tests_in(study: Study, period: Sample, entries: dict[Family, Entry]) -> Iterator[tuple[str, AlphaTest]]:
    fits = {family: fitting_set(study.by_period[period], family) for family in study.families}
    sets = [fitting for fitting in fits.values() if fitting is not None]
    checks = deciding_checks(study, period)
    is_dependent = is_correlated = None
    if checks:
        rejecting = list(map(diagnostic, finding_dependence(checks)))
        is_dependent, is_correlated = bool(rejecting), any(not check.finds_arch for check in rejecting)
    if entries:
        cell = exact_cell(exact_p_value(first_result(entries)), study.level)
        yield GRS, AlphaTest(cell, "independent normal errors", _any([is_not_normal(sets), is_dependent]))
    for family, entry in entries.items():
        fitting, assumes = fits[family], f"independent {study.phrases[family]} errors"
        misfits = None if fitting is None else fitting.is_empty
        yield study.labels[family], AlphaTest(joint_cell(entry), assumes, _any([misfits, is_dependent]))
    skewness = skewness_p_values(study, period)
    is_strongly_skewed = fits_only_if_skewed(sets) if sets else None
    is_skewed = is_strongly_skewed or (min(skewness) <= study.level if skewness else None)
    for test, result in study.distribution_free_in(period).items():
        assumes, signs = "symmetric errors", [is_skewed]
        if not test.is_exact:  # it allows the skewness that averages out over a block
            assumes, signs = "nearly symmetric errors", [is_strongly_skewed]
        if not test.allows_serial_correlation:
            signs.append(is_correlated)
        yield test.heading, AlphaTest(separate_cell(test, result), assumes, _any(signs))


def _any(signs: Iterable[bool | None]) -> bool | None:
    """Return True if a check found something, or else None if one is missing, or else False."""
    signs = list(signs)
    if any(signs):
        return True
    return None if None in signs else False

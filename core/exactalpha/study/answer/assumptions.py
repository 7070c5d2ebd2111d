"""Every test of the alphas in one period, with whether the data contradict what it assumes.

This is the evidence behind a verdict. It decides nothing.
"""

from collections.abc import Iterable
from typing import NamedTuple

from exactalpha.data.sample import Sample
from exactalpha.procedures.base.registry import DIAGNOSTICS, main_test
from exactalpha.procedures.base.verdicts import Cell, exact_cell
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.procedures.joint.confidence import ConfidenceSet, only_skewed_laws_fit
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.entries import result_cell
from exactalpha.procedures.joint.result import Result, exact_p_value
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
    """Return whether every family whose grid has the normal law rejects it; None if none has it."""
    fits = [fitting.has_normal_law for fitting in sets if fitting is not None]
    return None if set(fits) <= {None} else not any(fits)


def alpha_tests(study: Study) -> dict[Sample, dict[str, AlphaTest]]:
    """Return the tests by period and label."""
    headlines, free = study.headlines(), study.distribution_free
    tests: dict[Sample, dict[str, AlphaTest]] = {}
    for position, period in enumerate(study.periods):
        row = tests[period] = {}
        sets = {family: fitting_set(study.by_period[period], family) for family in study.families}
        found = [fitting for fitting in sets.values() if fitting is not None]
        checks = deciding_checks(study, period)
        rejecting = list(map(diagnostic, finding_dependence(checks)))
        is_dependent = bool(rejecting) if checks else None

        if entries := headlines.get(period):
            cell = exact_cell(exact_p_value(first_result(entries)), study.level)
            row[joint_test(main_test()).exact_label] = AlphaTest(
                cell, "independent normal errors", _any([is_not_normal(found), is_dependent])
            )
            for family, entry in entries.items():
                fitting = sets[family]
                against = _any([None if fitting is None else fitting.is_empty, is_dependent])
                assumes = f"independent {study.phrases[family]} errors"
                row[study.labels[family]] = AlphaTest(result_cell(entry), assumes, against)

        skewness = [test.skewness_p_value(results[position]) for test, results in free.items()]
        signs_of_skew = [p_value <= study.level for p_value in skewness if p_value is not None]
        is_strongly_skewed = only_skewed_laws_fit(found) if found else None
        is_skewed = is_strongly_skewed or (any(signs_of_skew) if signs_of_skew else None)
        for test, results in free.items():
            # An approximate test allows the skewness that averages out over a block.
            signs = [is_skewed if test.is_exact else is_strongly_skewed]
            if not test.allows_serial_correlation:
                signs.append(any(not check.finds_arch for check in rejecting) if checks else None)
            assumes = "symmetric errors" if test.is_exact else "nearly symmetric errors"
            row[test.heading] = AlphaTest(test.cell(results[position]), assumes, _any(signs))
    return tests


def _any(signs: Iterable[bool | None]) -> bool | None:
    """Return True if a check found something, or else None if one is missing, or else False."""
    signs = list(signs)
    if any(signs):
        return True
    return None if None in signs else False

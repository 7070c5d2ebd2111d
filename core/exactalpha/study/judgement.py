"""Weigh the tests of the alphas in one subperiod by whether the data contradict what they assume.

This describes the tests, and is not one more: each has its own level.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import listing
from exactalpha.families import Family
from exactalpha.procedures.base.registry import DIAGNOSTICS, main_test
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.base.verdicts import (
    NO_VERDICT,
    NOT_COMPUTED,
    NOT_REJECTED,
    REJECTED,
    Cell,
    exact_cell,
)
from exactalpha.procedures.diagnostics import DiagnosticTest, diagnostic
from exactalpha.procedures.joint.confidence import only_skewed_laws_fit
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.entries import Entry, result_cell
from exactalpha.procedures.joint.result import Result, exact_p_value, fits
from exactalpha.study.results import Study, first_result

DISAGREE = "tests disagree"
NORMAL_ERRORS, SYMMETRY = "normal errors", "symmetric errors"
INDEPENDENCE = "independence over time"


class Witness(NamedTuple):
    """One test of the alphas."""

    label: str  # as a heading
    title: str  # in a sentence
    assumes: str
    cell: Cell
    objections: tuple[str, ...]  # those of its assumptions that the data contradict
    allows: str = ""  # besides what GRS does
    edge: str = ""  # why it may reject where a test that allows less does not

    @property
    def verdict(self) -> str:
        return self.cell.verdict

    @property
    def decides(self) -> bool:
        return self.verdict in (REJECTED, NOT_REJECTED)


class Judgement(NamedTuple):
    period: Sample
    witnesses: list[Witness]  # those that allow least come first
    contradicted: dict[str, str]  # by assumption, what contradicts it
    unchecked: list[str]
    with_an_alpha: pd.DataFrame | None  # `alpha` and `p_value`, the clearest first; None if not tested

    @property
    def standing(self) -> list[Witness]:
        return [witness for witness in self.witnesses if witness.decides and not witness.objections]

    @property
    def set_aside(self) -> list[Witness]:
        return [witness for witness in self.witnesses if witness.decides and witness.objections]

    @property
    def verdict(self) -> str:
        verdicts = {witness.verdict for witness in self.standing}
        if not verdicts:
            return NO_VERDICT if self.set_aside else NOT_COMPUTED
        return verdicts.pop() if len(verdicts) == 1 else DISAGREE


def judgements(study: Study) -> list[Judgement]:
    headlines = study.headlines()
    return [_judged(study, position, headlines[period]) for position, period in enumerate(study.periods)]


def dependence_checks(study: Study, period: Sample) -> dict[DiagnosticTest, Result]:
    """Of each diagnostic, the result furthest from rejection among the families that fit, or else all."""
    checks = {}
    for name in study.tests_in(DIAGNOSTICS):
        results = [entry.result for entry in study.by_period[period] if entry.test == name and entry.result]
        # Of each family, the result of the last method.
        by_family = {result.family: result for result in results if result.p_value is not None}
        if candidates := [result for result in by_family.values() if fits(result)] or list(
            by_family.values()
        ):
            checks[diagnostic(name)] = max(
                candidates, key=lambda result: (result.p_value or 0) / result.cutoff
            )
    return checks


def _judged(study: Study, position: int, row: dict[Family, Entry]) -> Judgement:
    period, main = study.periods[position], joint_test(main_test())
    free = {test: results[position] for test, results in study.distribution_free.items()}
    results = [entry.result for entry in row.values() if entry.result]
    sets = [result.confidence_set for result in results if result.confidence_set is not None]
    checks = dependence_checks(study, period)
    dependent = [test for test, result in checks.items() if result.verdict == REJECTED]

    contradicted = {}
    normal_fits = [fitting.has_normal_law for fitting in sets if fitting.has_normal_law is not None]
    if normal_fits and not any(normal_fits):
        contradicted[NORMAL_ERRORS] = ""
    contradicted |= {f"{study.phrases[fitting.family]} errors": "" for fitting in sets if fitting.is_empty}
    skewness = [test.skewness_p_value(result) for test, result in free.items()]
    if only_skewed_laws_fit(sets) or any(
        p_value is not None and p_value <= study.level for p_value in skewness
    ):
        contradicted[SYMMETRY] = ""
    if dependent:
        contradicted[INDEPENDENCE] = listing(dict.fromkeys(test.alternative for test in dependent))

    def objections(*assumptions: str) -> tuple[str, ...]:
        return tuple(assumption for assumption in assumptions if assumption in contradicted)

    cell = exact_cell(exact_p_value(first_result(row)), study.level)
    label = main.exact_label
    witnesses = [
        Witness(label, label, f"independent {NORMAL_ERRORS}", cell, objections(NORMAL_ERRORS, INDEPENDENCE))
    ]
    for family, entry in row.items():
        errors = f"{study.phrases[family]} errors"
        title, against = f"the test under {errors}", objections(errors, INDEPENDENCE)
        witnesses.append(
            Witness(
                study.labels[family],
                title,
                f"independent {errors}",
                result_cell(entry),
                against,
                family.allows,
            )
        )
    for test, result in free.items():
        is_hit = any(
            not (test.allows_arch if check.finds_arch else test.allows_serial_correlation)
            for check in dependent
        )
        against = objections(SYMMETRY, INDEPENDENCE) if is_hit else objections(SYMMETRY)
        allows = (
            "any tails and dependence over time"
            if test.allows_serial_correlation
            else "any tails and volatility clustering"
        )
        witnesses.append(
            Witness(test.label, test.title, SYMMETRY, test.cell(result), against, allows, test.edge)
        )

    unchecked = [] if normal_fits or not results else [NORMAL_ERRORS]
    if results and not checks:
        unchecked.append(INDEPENDENCE)
    return Judgement(period, witnesses, contradicted, unchecked, _with_an_alpha(free, study.level))


def _with_an_alpha(free: Mapping[DistributionFreeTest, Any], level: float) -> pd.DataFrame | None:
    for test, result in free.items():
        if len(table := test.by_portfolio(result)):
            clear = table[table["p_value"] <= level]
            return clear.iloc[np.lexsort((-clear["alpha"].abs(), clear["p_value"]))]
    return None

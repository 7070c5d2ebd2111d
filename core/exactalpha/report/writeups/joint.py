"""The write-ups of the tests that are simulated under an error family."""

import functools
from collections.abc import Sequence
from typing import Any

from exactalpha.montecarlo.scores import SHAPE
from exactalpha.procedures.base.docstrings import REFERENCES
from exactalpha.procedures.base.options import FIRST_STAGE
from exactalpha.procedures.base.wording import capitalized, p_text, percent
from exactalpha.procedures.diagnostics import DiagnosticTest
from exactalpha.procedures.efficiency import EfficiencyTest
from exactalpha.procedures.fit import FitTest
from exactalpha.procedures.hac import HacTest
from exactalpha.procedures.joint.definition import JointTest, joint_test, joint_tests
from exactalpha.procedures.joint.likelihood import LikelihoodRatioTest
from exactalpha.procedures.joint.result import ClosedForm
from exactalpha.procedures.zero_beta import ZeroBetaTest
from exactalpha.report.tables.cells import GRS
from exactalpha.report.text.numbers import in_percent, per_date, signed, starred
from exactalpha.statistics.pricing.sets import EVERYTHING
from exactalpha.study.results import Study

Cells = dict[tuple[str, str], str]  # of a row, under two rows of headings


class JointWriteup:
    label = ""  # its heading, if its hypothesis says which test it is. Otherwise sentences name the test
    statistic_label = ""  # on an axis, in place of the test's heading
    statistic_name = ""  # beside its value, if that is not the one of its closed form
    title = ""  # of its table, in place of "Tests of …"
    group_title = "Tests"  # of a table with all the tests of its group

    exact_label = "F test"  # of a closed form that is exact under normal errors
    citation = ""  # for a report's list of sources

    def __init__(self, test: JointTest) -> None:
        self.test = test

    def claim(self, result: Any, errors: str) -> str:
        """Begin a sentence that ends in the verdict. `errors` is the family's phrase."""
        comma = "" if self.test.is_of_alphas else ","
        return f"With {errors} errors{comma} {self.test.hypothesis(result)} is"

    def addendum(self, result: Any) -> str:
        """Return a sentence on what a result has besides its verdict, or a blank."""
        return ""

    def closed_form_label(self, form: ClosedForm) -> str:
        return self.test.heading

    def facts(self, result: Any) -> list[tuple[str, str]]:
        """Return the test's own lines of a result's summary."""
        kinds = {"exact": "p-value under normal errors", "bonferroni": "Bonferroni p-value"}
        lines = []
        for form in result.closed_forms:
            kind = kinds.get(form.method, f"{form.method} p-value")
            figures = f"{form.statistic:.3f}, {kind} {p_text(form.p_value)}"
            lines.append((self.closed_form_label(form), figures))
        if self.statistic_name:
            lines.append((self.statistic_name, f"{result.statistic:.3f}"))
        return lines

    def is_featured(self, asked: Sequence[str], first_stage: str) -> bool:
        """Say whether it has a table and sentences of its own, among the tests `asked` of its group."""
        return True

    def table_title(self) -> str:
        return self.title or f"Tests of {self.test.title}"

    def table_lead(self, result: Any) -> str:
        """Return the first sentence under its table."""
        return f"The null hypothesis is that {result.null}."

    def leading_headings(self) -> list[tuple[str, str]]:
        """Return the two rows of headings of its table's columns before those of the families."""
        return [("", self.test.heading)]

    def leading_cells(self, result: Any, level: float) -> list[str]:
        return [f"{result.statistic:.2f}"]

    def family_cells(self, result: Any) -> dict[str, str]:
        """Return its table's cells after a family's p-value."""
        return {}


@functools.singledispatch
def _writeup_for(test: JointTest) -> JointWriteup:
    return JointWriteup(test)


def joint_writeup(name: str) -> JointWriteup:
    return _writeup_for(joint_test(name))


def featured(study: Study) -> list[JointTest]:
    """Return the joint tests that have a table and sentences of their own."""
    tests, first_stage = joint_tests(study.tests), study.options.first_stage
    return [test for test in tests if _writeup_for(test).is_featured(study.tests_in(test.group), first_stage)]


@_writeup_for.register(LikelihoodRatioTest)
class LikelihoodRatio(JointWriteup):
    statistic_label = "Likelihood-ratio statistic"

    def __init__(self, test: JointTest) -> None:
        super().__init__(test)
        self.label = self.label or test.heading

    def closed_form_label(self, form: ClosedForm) -> str:
        return self.exact_label.removesuffix(" test") if form.method == "exact" else "LR"

    def leading_headings(self) -> list[tuple[str, str]]:
        return [("Asymptotic", "LR"), ("Asymptotic", "p"), (self.exact_label, "F"), (self.exact_label, "p")]

    def leading_cells(self, result: Any, level: float) -> list[str]:
        return [
            cell
            for form in result.closed_forms
            for cell in (signed(form.statistic), starred(form.p_value, level))
        ]


@_writeup_for.register(EfficiencyTest)
class Efficiency(LikelihoodRatio):
    label, title, exact_label, citation = "Efficiency", "Efficiency tests", GRS, REFERENCES["stable"]


@_writeup_for.register(ZeroBetaTest)
class ZeroBeta(LikelihoodRatio):
    title, citation = "Black's zero-beta model", REFERENCES["black"]

    def addendum(self, result: Any) -> str:
        if result.rate_set is None:
            return ""
        its_set = f"its {percent(1 - result.level)} set under {result.family.phrase} errors is"
        if result.rate_set.kind == EVERYTHING:
            return f"The betas are too near one to tell the zero-beta rate: {its_set} everything."
        return (
            f"The zero-beta rate is estimated at {in_percent(result.estimate)}% {per_date(result.sample)} "
            f"over the risk-free rate; {its_set} {result.rate_set.text(100, '.3f')}."
        )

    def table_lead(self, result: Any) -> str:
        return (
            f"{super().table_lead(result)} γ is in % {per_date(result.sample)} over the risk-free rate, and "
            f"its sets have {percent(1 - result.level)} confidence. Each p-value but the asymptotic one is "
            "the largest over γ."
        )

    def leading_headings(self) -> list[tuple[str, str]]:
        return [("", "γ"), *super().leading_headings()]

    def leading_cells(self, result: Any, level: float) -> list[str]:
        return [in_percent(result.estimate), *super().leading_cells(result, level)]

    def family_cells(self, result: Any) -> dict[str, str]:
        return {"γ set": result.rate_set.text(100, ".2f") if result and result.rate_set else "–"}


@_writeup_for.register(HacTest)
class RobustWald(JointWriteup):
    statistic_label, title = "Wald statistic", "Robust Wald tests of the alphas"
    citation = REFERENCES["newey_west"]

    def facts(self, result: Any) -> list[tuple[str, str]]:
        return [*super().facts(result), ("Newey-West lags", str(result.lags))]

    def leading_headings(self) -> list[tuple[str, str]]:
        return [("Newey-West", heading) for heading in ("Lags", "Wald", "χ² p")]

    def leading_cells(self, result: Any, level: float) -> list[str]:
        return [str(result.lags), signed(result.statistic), starred(result.asymptotic_p_value, level)]


@_writeup_for.register(FitTest)
class Fit(JointWriteup):
    title, group_title = "Goodness of fit", "All fit tests"
    citation = "Dufour, Khalaf and Beaulieu (2003) for the fit tests."

    def __init__(self, test: JointTest) -> None:
        super().__init__(test)
        self.label = "Fit" if test.name in (FIRST_STAGE, SHAPE.key) else ""
        if test.name == SHAPE.key:
            self.citation = "The shape and one-stage tests are exactalpha's own, and are not peer reviewed."

    def claim(self, result: Any, errors: str) -> str:
        return f"{capitalized(errors)} errors are"

    def facts(self, result: Any) -> list[tuple[str, str]]:
        measures = f"skewness {result.skewness:.3f}, kurtosis {result.kurtosis:.3f}"
        return [*super().facts(result), ("Mardia's measures", measures)]

    def is_featured(self, asked: Sequence[str], first_stage: str) -> bool:
        return self.test.name == (first_stage if first_stage in asked else asked[0])

    def table_lead(self, result: Any) -> str:
        return f"By {self.test.phrase}: {self.test.title}."

    def leading_headings(self) -> list[tuple[str, str]]:
        return [("Mardia", "SK"), ("Mardia", "KU")]

    def leading_cells(self, result: Any, level: float) -> list[str]:
        return [signed(result.skewness), signed(result.kurtosis)]


@_writeup_for.register(DiagnosticTest)
class Diagnostic(JointWriteup):
    """A test of single columns has two statistics: of the raw residuals, and of the standardized ones."""

    group_title, citation = "Diagnostics", "Dufour, Khalaf and Beaulieu (2008) for the diagnostics."

    def __init__(self, test: JointTest) -> None:
        super().__init__(test)
        self.statistic_name = f"{test.heading}, standardized" if test.by_column else ""

    def closed_form_label(self, form: ClosedForm) -> str:
        return f"{self.test.heading}, raw" if self.test.by_column else self.test.heading

    def is_featured(self, asked: Sequence[str], first_stage: str) -> bool:
        return False

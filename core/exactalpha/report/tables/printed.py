"""Every joint test of one subperiod by every method, as `exactalpha run` prints them."""

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, verdict
from exactalpha.procedures.base.wording import p_text
from exactalpha.procedures.joint.definition import JointTest, joint_tests
from exactalpha.procedures.joint.entries import Entry
from exactalpha.report.text.conclusions import sup_text
from exactalpha.report.writeups.joint import joint_writeup
from exactalpha.study.results import Study

_HEADINGS = ["Test", "Errors", "Method", "p-value", "Cut-off", "Verdict", "Largest at", "Confidence set"]


def joint_results(study: Study, period: Sample) -> pd.DataFrame:
    """Return the table, which has no rows if nothing was computed."""
    entries, rows = study.by_period[period], []
    tests = joint_tests(study.tests) if any(entry.result for entry in entries) else []
    for test in tests:
        of_test = [entry for entry in entries if entry.test == test.name]
        for form in of_test[0].closed_forms:
            name = joint_writeup(test.name).closed_form_label(form)
            cells = form.method, p_text(form.p_value), f"{study.level:g}", verdict(form.p_value, study.level)
            rows.append([f"{name} {form.statistic:.2f}", "normal", *cells, "", ""])
        rows += [_row(study, test, entry) for entry in of_test]
    return pd.DataFrame(rows, columns=_HEADINGS).set_index("Test")


def _row(study: Study, test: JointTest, entry: Entry) -> list[str]:
    errors, method = study.phrases[entry.family], METHODS[entry.method]
    result = entry.result
    if result is None:
        return [test.heading, errors, method.label, "", "", NOT_COMPUTED, "", ""]
    statistic_name = joint_writeup(test.name).statistic_name
    name = f"{statistic_name} {result.statistic:.2f}" if statistic_name else test.heading
    uses_set = method.needs_set or test.fit_test(method, study.options) is test
    fitting = str(result.confidence_set) if entry.family.varying and uses_set else ""
    figures = p_text(result.p_value), f"{result.cutoff:g}", result.verdict, sup_text(result)
    return [name, errors, method.label, *figures, fitting]

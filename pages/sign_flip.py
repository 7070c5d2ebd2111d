"""The tests that need no error family."""

import warnings

import streamlit as st

from exactalpha.errors import InexactLevelWarning
from exactalpha.face import views
from exactalpha.face.catalog import TESTS, DistributionFreeTest
from exactalpha.face.engine import with_separate_tests
from pages.ui import navigation
from pages.ui.results import downloads, offers, parts
from pages.ui.widgets.basic import plain
from pages.ui.workspace.tab import workspace

navigation.enter(
    navigation.DISTRIBUTION_FREE,
    "Are all the alphas zero? These tests need no error family. They flip the signs of residuals, which "
    "allows volatility clustering but not strong skewness.",
)
study = parts.current_study()
tests = [test for test in TESTS.values() if isinstance(test, DistributionFreeTest)]
shown = workspace().shown
# They take moments, so the page adds what it lacks.
if shown.get("distribution-free", (None,))[0] is not study:
    with st.spinner("Flipping signs"), warnings.catch_warnings():
        warnings.simplefilter("ignore", InexactLevelWarning)  # it is among the notes
        shown["distribution-free"] = study, with_separate_tests(study, tests)
_, widened = shown["distribution-free"]

for test in sorted(tests, key=lambda test: not test.is_recommended):
    results = widened.distribution_free[test]
    st.subheader(f"{test.heading} test", anchor=False)
    st.markdown(plain(" ".join(views.over_periods(widened, test))))
    if exhibit := views.writeup_of(test).exhibit(results, study.level):
        parts.text_table(exhibit.table, f"{exhibit.title} by subperiod")
        parts.provenance(widened, test.group, exhibit.legend)
    st.info(test.assumption)
    with st.container():
        if test.name not in study.tests:
            offers.add_test(f"Add {test.title} to the study and its reports", test.name)
downloads.tables(widened, "results")

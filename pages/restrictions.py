"""Spanning, whether factors can be dropped, and any other test that has no page of its own."""

import contextlib

import streamlit as st

from exactalpha import InputError
from exactalpha.errors import Caution, cautions_in
from exactalpha.face import views
from exactalpha.face.catalog import BUNDLES, TESTS, capitalized, joint_tests, separate_tests
from pages.ui import navigation
from pages.ui.results import downloads, offers, parts, pickers
from pages.ui.widgets.basic import plain
from pages.ui.workspace.tab import workspace

navigation.enter(
    navigation.RESTRICTIONS,
    "**Spanning**: do the portfolios leave the frontier of the benchmarks where it is? The factors must "
    "then be returns, not long-short factors. **Dropping factors**: are all betas on some factors zero?",
)
space, sample = workspace(), None
with contextlib.suppress(InputError):  # the sidebar gives the reason
    sample = space.inputs.sample()
factors = list(sample.factors.columns) if sample else []
without_a_page = [name for name, test in TESTS.items() if test.group not in BUNDLES and not test.topic]
offered = joint_tests(without_a_page)
separate = [test for test in separate_tests(without_a_page) if not test.is_of_alphas]
for test in offered:
    if test.is_listed:
        cautions = cautions_in(test.remarks(sample)) if sample else []
        offers.add_test(f"Test {test.title}", test.name, disabled=bool(cautions))
        with st.container():
            if cautions:
                st.caption(plain(" ".join(cautions)))
left, right = st.columns(2, vertical_alignment="bottom")
explanation = "Of the factors chosen in the sidebar. They are tested together."
pickers.choose_among(
    left, "Can these factors be dropped?", "drop", factors, placeholder="None", help=explanation
)
with right:
    offers.run_with("Test dropping them", disabled=not space.settings.drop)

tested = space.study.result.tests if space.study.result else ()
if not any(test.name in tested for test in (*offered, *separate)):
    st.stop()
study = parts.current_study()
for test in offered:
    if test.name not in study.tests:
        continue
    result = study.any_result(test.name)
    st.subheader(plain(capitalized(test.hypothesis(result) if result else test.title)), anchor=False)
    if result is not None:
        st.markdown(plain(views.joint_writeup(test.name).table_lead(result)))
        for note in test.remarks(result.sample):
            (st.warning if isinstance(note, Caution) else st.caption)(plain(note))
    parts.chart_and_sentences(study, test.name)
    parts.verdict_grid(study, views.verdict_grid(study, test.name), test.name)
    with st.expander("Statistics and confidence sets"):
        parts.exhibit(views.joint_exhibit(study, test.name))
for other, results in study.by_separate_test.items():
    if other in separate and (exhibit := views.writeup_of(other).exhibit(results, study.level)):
        parts.exhibit(exhibit, titled=True)
downloads.tables(study, *downloads.OF_JOINT_TESTS)

"""The cross-section: what each factor's risk earns, and the zero-beta rate."""

import streamlit as st

from exactalpha import InputError
from exactalpha.face import views
from exactalpha.face.catalog import PREMIA, TESTS, joint_tests, separate_tests
from exactalpha.face.engine import bare_plan, with_separate_tests
from pages.ui import navigation
from pages.ui.results import downloads, offers, parts, pickers
from pages.ui.widgets.basic import plain
from pages.ui.widgets.charts import chart
from pages.ui.workspace.tab import workspace

navigation.enter(
    navigation.PREMIA,
    "Do the betas explain the mean returns, and what does each factor's risk earn? The usual standard errors "
    "can make a useless factor look priced; its robust set is unbounded. Mark a factor that is no return, "
    "such as consumption growth, on the Data page.",
)
space = workspace()
tests = [name for name, test in TESTS.items() if test.topic == PREMIA]
with st.container():
    if space.study.result is None or not set(tests) <= set(space.study.result.tests):
        offers.add_test("Add the premia and the zero-beta model to the study", *tests, kind="primary")
        st.caption("That puts them in the reports, and adds sets under your error families.")

if space.study.result is not None and set(tests) & set(space.study.result.tests):
    study = parts.current_study()
    period = pickers.pick_period(study.periods)
else:  # what needs no simulation is shown at once
    try:
        plan = space.plan()
    except InputError:
        st.stop()  # the sidebar gives the reason
    parts.warnings(views.outline_of(plan))
    period = pickers.pick_period(plan.periods)
    study = with_separate_tests(bare_plan(plan, period), separate_tests(tests))

for test in separate_tests(name for name in tests if name in study.tests):
    [result] = study.reported(test.name)[period]
    writeup = views.writeup_of(test)
    st.markdown(plain(writeup.sentence(result)))
    for exhibit in writeup.exhibits_of(result):
        parts.exhibit(exhibit, titled=True)
    if (figure := views.own_figure(result)) is not None:
        chart(figure, "Mean against fitted returns")
    if overview := writeup.exhibit(study.by_separate_test[test], study.level):
        parts.exhibit(overview, titled=True)

for joint in joint_tests(name for name in tests if name in study.tests):
    parts.findings(study, joint.name, titled=True)
    if (chosen := pickers.pick_result_in(study, joint.name, period)) is not None:
        st.markdown(plain(views.joint_writeup(joint.name).addendum(chosen) or views.conclusion(chosen)))
        if (figure := views.own_figure(chosen)) is not None:
            chart(figure, "P-value of each rate")
        parts.notes(chosen)
downloads.tables(
    study, *(table.name for name in tests if name in study.tests for table in TESTS[name].tidy_tables)
)

"""P-values and confidence sets through time."""

import contextlib

import streamlit as st

from exactalpha import InputError
from exactalpha.face import views
from exactalpha.face.catalog import TESTS, main_test
from exactalpha.face.engine import ROLLING
from pages.ui import navigation
from pages.ui.results import downloads, offers, parts, pickers
from pages.ui.widgets.basic import bullets
from pages.ui.widgets.charts import chart
from pages.ui.workspace.tab import workspace

navigation.enter(navigation.TIME, "When is the model rejected, and when are the tails heavy?")
space = workspace()
with st.container(), contextlib.suppress(InputError):  # the sidebar gives the reason
    if space.settings.mode != ROLLING and (rolling := space.settings.rolling_windows(space.inputs.sample())):
        window, step = rolling
        offers.run_with(
            f"Run on windows of {window} months that roll by {step}",
            mode=ROLLING,
            window=window,
            step=step,
            help="This changes the subperiods in the sidebar, and so every page.",
        )
study = parts.current_study(*(test.group for test in TESTS.values() if test.is_of_alphas and not test.topic))
with st.container():
    if study.overlaps:
        st.info(views.OVERLAP)
has_results = study.any_result(main_test()) is not None
if has_results or any(
    not result.reason for results in study.distribution_free.values() for result in results
):
    chart(views.timeline_figure(study), "P-values through time")
    st.caption(
        "A marker is hollow where the data contradict an assumption of its test. A line breaks where there "
        "is no p-value: no distribution of the family fits, or the test could not be computed."
    )
    st.markdown(bullets(views.rejecting_windows(study)))
parts.reasons(study, "efficiency")
offers.distribution_free(study)

if has_results and (grids := [family for family in study.families if family.varying]):
    family = pickers.pick_family(st.columns(3)[0].selectbox, study, "family of sets", grids, 0)
    chart(views.sets_figure(study, [main_test()], family), "Confidence sets through time")
downloads.tables(study, *(["verdicts"] if study.judged else []), "summary", *downloads.OF_JOINT_TESTS)

"""Which portfolios have alphas: the table that papers print, and what holds for all of them at once."""

import streamlit as st

from exactalpha import EfficiencyResult, InputError
from exactalpha.face import views
from exactalpha.face.catalog import PORTFOLIOS, TESTS, joint_tests, main_test
from exactalpha.face.engine import alphas_in
from pages.ui import navigation
from pages.ui.results import downloads, offers, parts, pickers
from pages.ui.widgets.basic import plain
from pages.ui.widgets.charts import chart

navigation.enter(
    navigation.PORTFOLIOS,
    "Which alphas differ from zero? Among many portfolios some t-statistics are large by chance. The "
    "adjusted p-values allow for that, so you may pick out a portfolio after looking at them.",
)
study = parts.current_study(*(test.group for test in TESTS.values() if test.is_of_alphas))
period = pickers.pick_period(study.periods)
with st.container():
    try:
        alphas = alphas_in(study, period)
    except InputError as error:
        st.warning(plain(f"Not computed: {error.problem}"))
    else:
        parts.exhibit(views.alphas_exhibit(alphas))
        if alphas.grid is not None:
            chart(views.grid_figure(alphas), "Alphas by sort")
downloads.tables(study, "alphas", "intervals")

for test in (test for test in joint_tests(TESTS) if test.topic == PORTFOLIOS):
    with st.container():
        if test.name in study.tests:
            parts.findings(study, test.name, titled=True)
        else:
            offers.add_test(f"Test all the alphas by {test.title}", test.name)

if main_test() in study.tests:
    st.subheader("Intervals for all the alphas at once", anchor=False)
    if isinstance(result := pickers.pick_result_in(study, main_test(), period), EfficiencyResult):
        chart(result.plot_alphas(), "Confidence intervals of the alphas")
        parts.exhibit(views.intervals_exhibit(result))
    else:
        parts.reasons(study, "efficiency", period)
        offers.distribution_free(study)

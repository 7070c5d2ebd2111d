"""P-values and confidence sets through time."""

import streamlit as st

from exactalpha.report.sets_figure import sets_figure
from exactalpha.report.timeline import timeline_figure
from exactalpha.report.wording import OVERLAP
from pages.ui import navigation, offers, results
from pages.ui.charts import chart
from pages.ui.settings import ROLLING
from pages.ui.state import workspace

navigation.enter(navigation.TIME, "When is the model rejected, and when are the tails heavy?")
settings = workspace().settings
with st.container():
    if settings.mode != ROLLING:
        label = f"Run on windows of {settings.window} months that roll by {settings.step}"
        offers.run_with(
            label, mode=ROLLING, help="This changes the subperiods at the left, and so every page."
        )
study = results.current_study("efficiency", "sign_flip")
with st.container():
    if study.overlaps:
        st.info(OVERLAP)
has_results = any(entry.result for entry in study.entries if entry.test == "lr")
if has_results or any(not result.reason for result in study.sign_flips):
    chart(timeline_figure(study), "P-values through time")
    st.caption(
        "A hollow marker is a p-value whose errors do not fit. A line breaks where there is no p-value: no "
        "law of the family fits, or the test could not be computed."
    )
results.reasons(study, "efficiency")
offers.sign_flip(study)

if has_results and (grids := [family for family in study.families if family.varying]):
    family = results.pick_family(st.columns(3)[0].selectbox, study, "family of sets", grids, 0)
    chart(sets_figure(study, ["lr"], family, study.fit_level), "Confidence sets through time")
results.downloads(study, "efficiency")

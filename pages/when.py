"""P-values and confidence sets through time."""

import streamlit as st

from exactalpha.report.figures.sets import sets_figure
from exactalpha.report.figures.timeline import timeline_figure
from exactalpha.report.text.wording import OVERLAP
from pages.ui import navigation
from pages.ui.results import offers, parts
from pages.ui.widgets.charts import chart
from pages.ui.workspace.settings import ROLLING
from pages.ui.workspace.state import workspace

navigation.enter(navigation.TIME, "When is the model rejected, and when are the tails heavy?")
settings = workspace().settings
with st.container():
    if settings.mode != ROLLING:
        label = f"Run on windows of {settings.window} months that roll by {settings.step}"
        offers.run_with(
            label, mode=ROLLING, help="This changes the subperiods at the left, and so every page."
        )
study = parts.current_study("efficiency", "sign_flip")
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
parts.reasons(study, "efficiency")
offers.sign_flip(study)

if has_results and (grids := [family for family in study.families if family.varying]):
    family = parts.pick_family(st.columns(3)[0].selectbox, study, "family of sets", grids, 0)
    chart(sets_figure(study, ["lr"], family, study.fit_level), "Confidence sets through time")
parts.downloads(study, "efficiency")

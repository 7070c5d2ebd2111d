"""The answer first."""

import streamlit as st

from exactalpha.report.tables import verdicts
from exactalpha.report.tables.evaluation import assumptions_exhibit
from exactalpha.report.text.answer import CLOSE_CALLS, answer
from pages.ui import navigation
from pages.ui.results import glossary, offers, parts
from pages.ui.widgets.basic import plain
from pages.ui.workspace.tab import workspace

navigation.enter(
    navigation.OVERVIEW,
    "Is the factor model rejected, once the errors need not be normal and independent, as GRS assumes?",
)
runs = workspace().study
job = runs.job if runs.job is not None and runs.job.first_look is not None else None
if job is not None and not (runs.is_partial and runs.request is job.request):
    parts.doubts_above(job.request)
    st.caption("The tests that need no simulation come first. The others fill in as they finish.")
    parts.show_grid(verdicts.grid_so_far(job.request, job.first_look, None))
    st.stop()
study = parts.current_study()
paragraphs = [
    f"**{finding.topic}.** {plain(finding.text)}" for finding in answer(study) if finding.topic != CLOSE_CALLS
]
grid = verdicts.verdict_grid(study)
st.markdown("".join(paragraphs[:1]))
with st.container():
    if job is not None:
        parts.show_grid(verdicts.grid_so_far(job.request, job.first_look, study))
    elif any(grid.values()):
        parts.verdict_grid(study, grid)
    else:
        offers.add_test("Run the efficiency test", "efficiency")
st.markdown("\n\n".join(paragraphs[1:]))
offers.more_replications(study, grid)
with st.container():
    if study.is_evaluation:
        assumptions = assumptions_exhibit(study)
        with st.expander(assumptions.title):
            parts.exhibit(assumptions)
    else:
        offers.distribution_free(study)
with st.container(horizontal=True):
    navigation.link(navigation.SURFACES, "See why")
    navigation.link(navigation.PORTFOLIOS, "Which portfolios have alphas?")
    navigation.link(navigation.REPORT, "Report or save it")
glossary.show()

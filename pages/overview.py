"""The answer first."""

import streamlit as st

from exactalpha.errors import listing
from exactalpha.face import views
from exactalpha.face.datasets import GLOSSARY
from pages.ui import navigation
from pages.ui.results import answer, offers, parts
from pages.ui.workspace.tab import workspace

space = workspace()
runs = space.study
job = runs.job if runs.job is not None and runs.job.draft is not None else None
question = "Does the factor model leave an alpha? How large is it, and how firm is that verdict?"
navigation.enter(navigation.OVERVIEW, "" if job or runs.result else question)

if job is not None and job.draft is not None:
    finished = runs.result if runs.is_partial and runs.request is job.request else None
    with st.container():
        changes = space.changes(job.request)
        parts.stale(changes, f"This run began before the {listing(changes)} changed.")
        if finished is None or job.draft.judged:
            st.caption("What needs no simulation comes first. The rest fills in as it finishes.")
        else:
            parts.unfinished(finished, job.request)
    parts.warnings(views.outline_of(job.request))
    outline = views.outline_of(job.draft)
    answer.show(outline)
    with answer.evidence(outline):
        parts.show_grid(views.grid_so_far(job.draft, job.request, job.first_look, finished))
    st.stop()

with st.container():
    if parts.has_unequal_histories():
        navigation.link(navigation.FUNDS, "The histories differ: test each series on its own dates")
study = parts.current_study()
outline = views.outline_of(study)
answer.show(outline)
offers.more_replications(study)
with answer.evidence(outline):
    all_tests = outline.all_tests()
    if all_tests is not None:
        parts.verdict_grid(study, all_tests[0])
    else:
        offers.add_test("Run the efficiency test", "efficiency")
    for exhibit in outline.checks():
        parts.exhibit(exhibit, titled=True)
    offers.distribution_free(study)
with st.container(horizontal=True):
    navigation.link(navigation.SURFACES, "See the p-value surfaces")
    navigation.link(navigation.PORTFOLIOS, "Which portfolios have alphas?")
    navigation.link(navigation.REPORT, "Report or save it")
with st.expander("What the terms mean"):
    st.markdown(GLOSSARY.read_text(encoding="utf-8").partition("\n\n")[2])  # without its title

"""The answer first."""

import streamlit as st

from exactalpha.report.tables import verdicts
from exactalpha.report.text.answer import CLOSE_CALLS, answer
from pages.ui import navigation
from pages.ui.results import glossary, offers, parts
from pages.ui.widgets.basic import plain

navigation.enter(
    navigation.OVERVIEW,
    "Is the factor model rejected, once the errors may have heavy tails or skewness? GRS allows neither.",
)
study = parts.current_study()
paragraphs = [
    f"**{finding.topic}.** {plain(finding.text)}" for finding in answer(study) if finding.topic != CLOSE_CALLS
]
grid = verdicts.verdict_grid(study)
st.markdown("".join(paragraphs[:1]))
with st.container():
    if any(grid.values()):
        parts.verdict_grid(study, grid)
    else:
        offers.add_test("Run the efficiency test", "efficiency")
st.markdown("\n\n".join(paragraphs[1:]))
offers.more_replications(study, grid)
offers.distribution_free(study)
with st.container(horizontal=True):
    navigation.link(navigation.SURFACES, "See why")
    navigation.link(navigation.PORTFOLIOS, "Which portfolios have alphas?")
    navigation.link(navigation.REPORT, "Report or save it")
glossary.show()

"""The answer first."""

import streamlit as st

from exactalpha.report import verdicts
from exactalpha.report.answer import CLOSE_CALLS, answer
from pages.ui import glossary, navigation, offers, results
from pages.ui.widgets import plain

navigation.enter(
    navigation.OVERVIEW,
    "Is the factor model rejected, once the errors may have heavy tails or skewness? GRS allows neither.",
)
study = results.current_study()
paragraphs = [
    f"**{finding.topic}.** {plain(finding.text)}" for finding in answer(study) if finding.topic != CLOSE_CALLS
]
grid = verdicts.verdict_grid(study)
st.markdown("".join(paragraphs[:1]))
with st.container():
    if any(grid.values()):
        results.verdict_grid(study, grid, "lr")
    else:
        offers.add_test("Run the efficiency test", "efficiency")
st.markdown("\n\n".join(paragraphs[1:]))
offers.more_replications(study, grid)
offers.sign_flip(study)
with st.container(horizontal=True):
    navigation.link(navigation.SURFACES, "See why")
    navigation.link(navigation.PORTFOLIOS, "Which portfolios have alphas?")
    navigation.link(navigation.REPORT, "Report or save it")
glossary.show()

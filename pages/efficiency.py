"""Whether the factor model is rejected."""

import streamlit as st

from exactalpha.errors import listing
from exactalpha.report.text import conclusions
from pages.ui import navigation
from pages.ui.results import offers, parts
from pages.ui.widgets.basic import bullets

navigation.enter(
    navigation.EFFICIENCY,
    "Are all the alphas zero? The model is rejected under an error family only if it is rejected for every "
    "parameter value that fits the residuals.",
)
study = parts.current_study("efficiency")
with st.container():
    if doubts := conclusions.dependence(study):
        st.warning(
            "The efficiency test assumes errors that are i.i.d. over time. That is in doubt where "
            "diagnostics reject, though among several some do so by "
            f"chance:\n{bullets(doubts, 4)}"
        )
        navigation.link(navigation.DIAGNOSTICS, "See the diagnostics")
    if "diagnostics" not in study.groups:
        st.caption("Independence over time was not checked. Add Diagnostics to the tests to check it.")
    elif periods := conclusions.unchecked(study):
        st.caption(f"Independence over time could not be checked in {listing(periods, 4)}: see Diagnostics.")
offers.sign_flip(study)
parts.findings(study, "lr")
parts.downloads(study, "efficiency")
parts.surface(study, "lr")
navigation.link(navigation.PORTFOLIOS, "See the alphas and betas")

"""Whether the factor model is rejected."""

import streamlit as st

from exactalpha.errors import listing
from exactalpha.face import views
from exactalpha.face.catalog import main_test
from pages.ui import navigation
from pages.ui.results import downloads, offers, parts
from pages.ui.widgets.basic import bullets

navigation.enter(
    navigation.EFFICIENCY,
    "Are all the alphas zero? The model is rejected under an error family only if it is rejected for every "
    "parameter value that fits the residuals.",
)
study = parts.current_study("efficiency")
parts.findings(study, main_test())
with st.container():
    if rejecting := views.rejection_lines(study):
        st.warning(
            "The efficiency test assumes errors that are i.i.d. over time. That may fail where "
            "diagnostics reject, though among several some do so by "
            f"chance:\n{bullets(rejecting, 4)}"
        )
        navigation.link(navigation.DIAGNOSTICS, "See the diagnostics")
    if "diagnostics" not in study.groups:
        st.caption("Independence over time was not checked. Add Diagnostics to the tests to check it.")
    elif periods := views.unchecked(study):
        st.caption(f"Independence over time could not be checked in {listing(periods, 4)}: see Diagnostics.")
offers.distribution_free(study)
downloads.tables(study, "summary", *downloads.OF_JOINT_TESTS)
parts.surface(study, main_test())
navigation.link(navigation.PORTFOLIOS, "See the alphas and betas")

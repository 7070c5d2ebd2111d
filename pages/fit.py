"""Which error families fit, and with which parameters."""

import streamlit as st

from pages.ui import navigation, results

navigation.enter(navigation.FIT)
st.markdown(
    "Which error laws are consistent with the skewness and kurtosis of the residuals? The parameter values "
    "that are not rejected form a confidence set; an empty set rejects the family."
)
study = results.current_study("fit")
results.findings(study, "fit")
results.downloads(study, "fit")
results.surface(study, "fit")

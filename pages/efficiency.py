"""Whether the factor model is rejected."""

import pandas as pd
import streamlit as st

from exactalpha import EfficiencyResult
from exactalpha.report import findings
from exactalpha.report.wording import period_text
from pages.ui import navigation, results
from pages.ui.widgets import bullets

navigation.enter(navigation.EFFICIENCY)
st.markdown(
    "Are all the alphas zero? The model is rejected under an error family only if it is rejected for every "
    "parameter value that fits the residuals."
)
study = results.current_study("efficiency")
with st.container():
    if doubts := findings.dependence(study):
        st.warning(
            "The efficiency test assumes errors that are i.i.d. over time. That is in doubt in these "
            f"subperiods, where diagnostics reject:\n{bullets(doubts)}"
        )
        st.page_link(navigation.page(navigation.DIAGNOSTICS), label="See the diagnostics")
    elif "diagnostics" not in study.groups:
        st.caption("Independence over time was not checked. Add Diagnostics to the tests to check it.")
results.findings(study, "lr")
results.downloads(study, "efficiency")
result = results.surface(study, "lr")

if isinstance(result, EfficiencyResult):
    st.subheader(f"Alphas and betas, {period_text(result.sample)}", anchor=False)
    estimates = pd.concat({"Alpha": (100 * result.alphas).rename("% a period"), "Beta": result.betas}, axis=1)
    st.dataframe(
        estimates.style.format("{:.3f}"),
        height="content",
        width="content",
        alt="Alphas and betas by portfolio",
    )

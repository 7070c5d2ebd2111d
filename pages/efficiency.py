"""Whether the factor model is rejected."""

import pandas as pd
import streamlit as st

from exactalpha import EfficiencyResult
from exactalpha.errors import listing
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
        more = [f"{len(doubts) - 4} more."] * (len(doubts) > 5)
        st.warning(
            "The efficiency test assumes errors that are i.i.d. over time. That is in doubt where "
            "diagnostics reject, though among several some do so by "
            f"chance:\n{bullets(doubts[:4] + more if more else doubts)}"
        )
        st.page_link(
            navigation.page(navigation.DIAGNOSTICS),
            label="See the diagnostics",
            icon=":material/arrow_forward:",
        )
    if "diagnostics" not in study.groups:
        st.caption("Independence over time was not checked. Add Diagnostics to the tests to check it.")
    elif periods := findings.unchecked(study):
        st.caption(f"Independence over time could not be checked in {listing(periods, 4)}: see Diagnostics.")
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

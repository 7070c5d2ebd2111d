"""Whether the factor model is rejected."""

import pandas as pd
import streamlit as st

from exactalpha import EfficiencyResult
from exactalpha.report.wording import period_text
from pages.ui import navigation, results

navigation.enter(navigation.EFFICIENCY)
st.markdown(
    "Are all the alphas zero? The model is rejected under an error family only if it is rejected for every "
    "parameter value that fits the residuals."
)
study = results.current_study("efficiency")
results.findings(study, "efficiency")
results.downloads(study, "efficiency")
result = results.surface(study, "efficiency")

if isinstance(result, EfficiencyResult):
    st.subheader(f"Alphas and betas, {period_text(result.sample)}", anchor=False)
    estimates = pd.concat({"Alpha": (100 * result.alphas).rename("% a period"), "Beta": result.betas}, axis=1)
    st.dataframe(
        estimates.style.format("{:.3f}"),
        height="content",
        width="content",
        alt="Alphas and betas by portfolio",
    )

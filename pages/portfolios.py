"""Confidence intervals for all the alphas at once."""

import pandas as pd
import streamlit as st

from exactalpha import EfficiencyResult
from exactalpha.report import comparisons
from pages.ui import navigation, offers, results
from pages.ui.charts import chart
from pages.ui.widgets import plain

navigation.enter(
    navigation.PORTFOLIOS,
    "Which alphas differ from zero? The simultaneous intervals hold for all portfolios at once, and for "
    "every "
    "error law that fits, so you may pick out a portfolio after looking at them.",
)
study = results.current_study("efficiency")
left, middle, _ = st.columns(3)
result = results.pick_result(study, "lr", left, middle)
if not isinstance(result, EfficiencyResult):
    results.reasons(study, "efficiency")
    offers.sign_flip(study)
    st.stop()

chart(result.plot_alphas(), "Confidence intervals of the alphas")
st.caption(plain(comparisons.intervals_legend(result)))
betas = result.betas.map("{:.3f}".format).add_prefix("β ")
results.text_table(
    pd.concat([comparisons.intervals_table(result), betas], axis=1).rename_axis("Portfolio"),
    "Alphas and betas by portfolio",
)
results.downloads(study, "intervals")

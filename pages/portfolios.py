"""Confidence intervals for all the alphas at once."""

import pandas as pd
import streamlit as st

from exactalpha import EfficiencyResult
from exactalpha.procedures.base.registry import main_test
from exactalpha.report.tables.portfolios import intervals_legend, intervals_table
from pages.ui import navigation
from pages.ui.results import downloads, offers, parts, pickers
from pages.ui.widgets.basic import plain
from pages.ui.widgets.charts import chart

navigation.enter(
    navigation.PORTFOLIOS,
    "Which alphas differ from zero? The simultaneous intervals hold for all portfolios at once, and for "
    "every error law that fits, so you may pick out a portfolio after looking at them.",
)
study = parts.current_study("efficiency")
left, middle, _ = st.columns(3)
result = pickers.pick_result(study, main_test(), left, middle)
if not isinstance(result, EfficiencyResult):
    parts.reasons(study, "efficiency")
    offers.distribution_free(study)
    st.stop()

chart(result.plot_alphas(), "Confidence intervals of the alphas")
st.caption(plain(intervals_legend(result)))
betas = result.betas.map("{:.3f}".format).add_prefix("β ")
parts.text_table(
    pd.concat([intervals_table(result), betas], axis=1).rename_axis("Portfolio"),
    "Alphas and betas by portfolio",
)
downloads.tables(study, "intervals", "estimates")

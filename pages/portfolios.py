"""Confidence intervals for all the alphas at once."""

import pandas as pd
import streamlit as st

from exactalpha import EfficiencyResult
from exactalpha.report.tables import side_by_side
from pages.ui import navigation
from pages.ui.results import offers, parts
from pages.ui.widgets.basic import plain
from pages.ui.widgets.charts import chart

navigation.enter(
    navigation.PORTFOLIOS,
    "Which alphas differ from zero? The simultaneous intervals hold for all portfolios at once, and for "
    "every "
    "error law that fits, so you may pick out a portfolio after looking at them.",
)
study = parts.current_study("efficiency")
left, middle, _ = st.columns(3)
result = parts.pick_result(study, "lr", left, middle)
if not isinstance(result, EfficiencyResult):
    parts.reasons(study, "efficiency")
    offers.sign_flip(study)
    st.stop()

chart(result.plot_alphas(), "Confidence intervals of the alphas")
st.caption(plain(side_by_side.intervals_legend(result)))
betas = result.betas.map("{:.3f}".format).add_prefix("β ")
parts.text_table(
    pd.concat([side_by_side.intervals_table(result), betas], axis=1).rename_axis("Portfolio"),
    "Alphas and betas by portfolio",
)
parts.downloads(study, "intervals")

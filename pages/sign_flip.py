"""The test for more portfolios than dates, or volatility clustering."""

import streamlit as st

from exactalpha.procedures.sign_flip import ASSUMES
from exactalpha.report import comparisons
from exactalpha.report.answer import sign_flips
from exactalpha.statistics.catalog import SIGN_FLIP
from pages.ui import navigation, results
from pages.ui.widgets import plain

navigation.enter(
    navigation.SIGN_FLIP,
    "Are all the alphas zero? This test works with more portfolios than dates and under volatility "
    "clustering. "
    "The price is that it can be inconclusive, the more often the more factors there are.",
)
study = results.current_study(SIGN_FLIP)
st.markdown(plain(" ".join(sign_flips(study))))
results.text_table(comparisons.sign_flip_table(study), "Sign-flip tests by subperiod")
results.provenance(study, SIGN_FLIP, comparisons.sign_flip_legend(study))
st.info(ASSUMES)
results.downloads(study, SIGN_FLIP)

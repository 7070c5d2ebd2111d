"""The test for more portfolios than dates, or volatility clustering."""

import streamlit as st

from exactalpha.procedures.sign_flip import ASSUMES
from exactalpha.report.tables import side_by_side
from exactalpha.report.text.answer import sign_flips
from exactalpha.statistics.catalog import SIGN_FLIP
from pages.ui import navigation
from pages.ui.results import parts
from pages.ui.widgets.basic import plain

navigation.enter(
    navigation.SIGN_FLIP,
    "Are all the alphas zero? This test works with more portfolios than dates and under volatility "
    "clustering. "
    "The price is that it can be inconclusive, the more often the more factors there are.",
)
study = parts.current_study(SIGN_FLIP)
st.markdown(plain(" ".join(sign_flips(study))))
parts.text_table(side_by_side.sign_flip_table(study), "Sign-flip tests by subperiod")
parts.provenance(study, SIGN_FLIP, side_by_side.sign_flip_legend(study))
st.info(ASSUMES)
parts.downloads(study, SIGN_FLIP)

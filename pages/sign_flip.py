"""The tests for more portfolios than dates, or volatility clustering."""

import streamlit as st

from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.report.text.conclusions import over_periods
from pages.ui import navigation
from pages.ui.results import downloads, parts
from pages.ui.widgets.basic import plain

navigation.enter(
    navigation.DISTRIBUTION_FREE,
    "Are all the alphas zero? This test works with more portfolios than dates and under volatility "
    "clustering. The price is that it can be inconclusive, the more often the more factors there are.",
)
study = parts.current_study(
    *(test.group for test in TESTS.values() if isinstance(test, DistributionFreeTest))
)
for test, results in study.distribution_free.items():
    st.markdown(plain(" ".join(over_periods(study, test))))
    if exhibit := test.exhibit([test.name], results, study.level):
        parts.text_table(exhibit.table, f"{exhibit.title} by subperiod")
        parts.provenance(study, test.group, exhibit.legend)
    st.info(test.assumption)
downloads.tables(study, "results")

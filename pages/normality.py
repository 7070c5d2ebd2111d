"""Whether each portfolio's errors are normal."""

import streamlit as st

from exactalpha.procedures.normality import NOT_ADJUSTED
from exactalpha.report.tables import side_by_side
from exactalpha.report.text.wording import normality_sentence, period_text
from pages.ui import navigation
from pages.ui.results import parts
from pages.ui.widgets.basic import bullets, plain
from pages.ui.widgets.charts import chart

navigation.enter(
    navigation.NORMALITY,
    "Is each portfolio's error normal? The textbook p-values are made for raw observations; the exact ones "
    f"allow for your factors. {NOT_ADJUSTED}",
)
study = parts.current_study("normality")
found = {period_text(result.sample): result for result in study.normality}
result = found[parts.pick(st.selectbox, "Subperiod", "period", list(found))]
st.markdown(plain(normality_sentence(result)))
chart(result.plot(), "Exact p-values by portfolio and test")
parts.provenance(
    study, "normality", f"Orange is rejected at the {100 * study.level:g}% level.", result.sample
)
with st.container():
    if notes := [note for note in result.notes if note not in (*result.sample.notes, NOT_ADJUSTED)]:
        st.info(bullets(notes))
parts.downloads(study, "normality")

st.subheader("One portfolio", anchor=False)
portfolio = parts.pick(st.selectbox, "Portfolio", "portfolio", list(result.table["portfolio"].unique()))
parts.text_table(
    side_by_side.portfolio_table(result, portfolio), "Each test of this portfolio", hide_index=True
)
if result.is_tested(portfolio):
    chart(result.plot(portfolio), "QQ plot with a simulated envelope")
    st.caption("The envelope holds each point with probability 95%, so a few fall outside it by chance.")

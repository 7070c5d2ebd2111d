"""Whether each portfolio's errors are normal."""

import streamlit as st

from exactalpha.face import views
from exactalpha.face.catalog import NOT_ADJUSTED, percent, separate_tests
from pages.ui import navigation
from pages.ui.results import downloads, parts, pickers
from pages.ui.widgets.basic import bullets, plain
from pages.ui.widgets.charts import chart

navigation.enter(
    navigation.NORMALITY,
    "Is each portfolio's error normal? The textbook p-values are made for raw observations; the exact ones "
    f"allow for your factors. {NOT_ADJUSTED}",
)
study = parts.current_study("normality")
[test] = separate_tests(study.tests_in("normality"))
[result] = study.reported(test.name)[pickers.pick_period(study.periods)]
st.markdown(plain(views.writeup_of(test).sentence(result)))
chart(result.plot(), "Exact p-values by portfolio and test")
parts.provenance(
    study, "normality", f"Orange is rejected at the {percent(study.level)} level.", result.sample
)
with st.container():
    if notes := [note for note in result.notes if note not in (*result.sample.notes, NOT_ADJUSTED)]:
        st.info(bullets(notes))
downloads.tables(study, "results")

st.subheader("One portfolio", anchor=False)
portfolio = pickers.pick(st.selectbox, "Portfolio", "portfolio", list(result.table["portfolio"].unique()))
parts.text_table(views.portfolio_table(result, portfolio), "Each test of this portfolio")
if result.is_tested(portfolio):
    chart(result.plot(portfolio), "QQ plot with a simulated envelope")
    st.caption("The envelope holds each point with probability 95%, so a few fall outside it by chance.")

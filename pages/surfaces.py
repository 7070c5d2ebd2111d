"""How the p-values depend on the error law."""

import streamlit as st

from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.registry import FIT
from exactalpha.report.text.conclusions import conclusion
from pages.ui import navigation
from pages.ui.results import explorer, parts, pickers
from pages.ui.widgets.basic import plain

navigation.enter(
    navigation.SURFACES,
    "On the left, which error laws fit the residuals. On the right, the test's p-value under each. Orange "
    "is at or below the cut-off.",
)
study = parts.current_study()
tests = list(
    dict.fromkeys(
        entry.test
        for entry in study.entries
        if entry.result and entry.group != FIT and entry.test not in study.quick_checks
    )
)
if not tests:
    parts.lacking("efficiency", study)

left, middle, right = st.columns(3)
test = pickers.pick_test(right.selectbox, "test of surfaces", tests)
if (result := pickers.pick_result(study, test, left, middle)) is None:
    st.stop()
st.markdown(plain(conclusion(result)))
st.caption(
    f"The hypothesis is rejected when the whole {METHODS[result.method].region} is orange on the right."
    if result.family.varying
    else "A fixed law has a single point."
)
focus = explorer.Focus.on(result)
explorer.surfaces(focus)
parts.notes(result)

st.subheader("The null distribution at one point", anchor=False)
explorer.null_distribution(focus)
if result.family.varying:
    st.subheader("A finer grid", anchor=False)
    explorer.finer_grid(focus)

"""How the p-values depend on the error distribution."""

import streamlit as st

from exactalpha.face import views
from exactalpha.face.catalog import FIT, METHODS
from pages.ui import navigation
from pages.ui.results import explorer, parts, pickers
from pages.ui.widgets.basic import plain

navigation.enter(navigation.SURFACES, "")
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
st.markdown(plain(views.conclusion(result)))
focus = explorer.Focus.on(result)
explorer.surfaces(focus)
st.caption(
    "Each point is one distribution of the errors. On the left is how well it fits the residuals, and on the "
    "right the test's p-value under it. Orange rejects, so the hypothesis is rejected when the whole "
    f"{METHODS[result.method].region} is orange on the right. "
    "Click a point for its null distribution, or drag over a region for a finer grid."
)
parts.notes(result)

st.subheader("The null distribution at one point", anchor=False)
explorer.null_distribution(focus)
if result.family.varying:
    st.subheader("A finer grid", anchor=False)
    explorer.finer_grid(focus)

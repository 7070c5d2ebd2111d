"""Luck or skill: the alphas of funds or strategies, each on its own dates."""

import streamlit as st

from exactalpha import InputError
from exactalpha.face import views
from exactalpha.face.catalog import ERRORS, capitalized
from exactalpha.face.engine import MOST_FACTOR_LAGS, series_of
from pages.ui import navigation, start
from pages.ui.results import answer, downloads, funds, parts
from pages.ui.widgets import status
from pages.ui.widgets.basic import bound, labelled, plain
from pages.ui.workspace import screening
from pages.ui.workspace.tab import workspace

space = workspace()
runs, form = space.screen, space.screening
navigation.enter(
    navigation.FUNDS,
    ""
    if runs.result
    else "Luck or skill? Each fund or strategy is tested on its own dates, so their histories may differ. "
    "The factors, dates, level and seed are those of the sidebar.",
)
try:
    sample, _ = screening.request(space)
    problem, is_single = "", series_of(sample).shape[1] == 1
except InputError as error:
    problem, is_single = error.problem, False

with st.container(horizontal=True, vertical_alignment="center"):
    pressed = st.button("Screen", type="primary", icon=":material/play_arrow:", disabled=bool(runs.job))
    with st.popover("Options"):
        explanation = "A shorter series is listed, and not tested."
        bound(st.number_input, "Fewest dates", form, "min_dates", min_value=4, step=12, help=explanation)
        explanation = "For stale prices, which hide beta and make it look like alpha. Three are usual."
        limits: dict = {"min_value": 0, "max_value": MOST_FACTOR_LAGS, "help": explanation}
        bound(st.number_input, "Lags of the factors", form, "factor_lags", **limits)
        labels = {name: capitalized(errors.label) for name, errors in ERRORS.items()}
        bound(st.radio, "Standard errors", form, "errors", **labelled(labels))
        st.caption(ERRORS[form.errors].risk)
        if is_single:
            bound(st.text_input, funds.BREAK, form, "break_date", placeholder="the middle")
    if runs.result is not None:
        navigation.link(navigation.REPORT, "Report or save it")
    else:
        navigation.link(navigation.DATA, "Upload the funds and factors")
with st.container():
    if problem:
        st.error(plain(problem))
    elif pressed and runs.job is None:
        screening.start(space)
        st.rerun()
status.show(runs, "screen")
if (screen := runs.result) is None:
    if (
        runs.job is None
        and space.inputs.example not in ("", "funds")
        and st.button("Try it on 150 generated funds")
    ):
        start.open_example(space, navigation.FUNDS)
        start.begin(space, navigation.FUNDS)
    st.stop()

parts.stale(
    runs.job is None and screening.is_stale(space, screen),
    "The data or settings have changed. Press **Screen**.",
)
outline = views.outline_of(screen)
parts.warnings(outline)
answer.show(outline, with_table=screen.sheet is not None)
if screen.sheet is None:
    funds.all_series(screen)
    for exhibit in outline.checks():
        with st.expander(exhibit.title):
            parts.exhibit(exhibit)
downloads.with_rows(screen, "screen", "luck", "left_out", "sheet")

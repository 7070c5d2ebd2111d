"""Sort stocks on a signal, and see whether the spread has an alpha."""

import functools

import streamlit as st

from exactalpha import InputError
from exactalpha.face import views
from pages.ui import navigation, sort_choices
from pages.ui.data_input import stock_files
from pages.ui.results import answer, downloads, parts
from pages.ui.widgets import status
from pages.ui.widgets.basic import plain
from pages.ui.widgets.charts import chart
from pages.ui.workspace import building
from pages.ui.workspace.tab import workspace

space = workspace()
runs, form, stocks = space.sort, space.sorting, space.stocks.result
navigation.enter(
    navigation.BUILD,
    ""
    if runs.result
    else "Sort stocks on a signal, and see whether the spread has an alpha. Upload a monthly stock file, "
    "such as CRSP's, and French's factors.",
)
with st.expander(
    "Files", expanded=runs.result is None or stocks is None or stocks.files != space.stock_files
):
    stock_files.show(space)
status.show(space.stocks, "stocks", "The reading was cancelled.", "Reading")
with st.container():
    if stocks is None and space.stocks.job is None and space.stock_files.stocks is None:
        st.button("Try it on generated stocks", on_click=building.take_stocks, args=(space, None))
with st.container():
    if stocks is not None:
        signals = sort_choices.offered_signals(form, stocks.panel)
        sort_choices.main(form, signals)
        with st.container(horizontal=True, vertical_alignment="center"):
            is_busy = bool(runs.job or space.stocks.job) or stocks.files != space.stock_files
            pressed = st.button("Sort", type="primary", icon=":material/play_arrow:", disabled=is_busy)
            explanation = "Repeats a one-way sort over the usual choices, such as the weights and filters."
            forked = st.button(
                "Does it survive the choices?", disabled=is_busy or bool(form.control), help=explanation
            )
            with st.popover("More choices"):
                sort_choices.further(form, signals)
        try:
            form.checked()
            is_awaited = not is_busy and space.shown.pop("sort when read", False)
            if (pressed or forked or is_awaited) and runs.job is None:
                building.start(space, with_forks=forked)
                st.rerun()
        except InputError as error:
            st.error(plain(error.problem))
status.show(runs, "sort", doing="Sorting and testing")
if (sort := runs.result) is None:
    st.stop()

parts.stale(
    runs.job is None and building.is_stale(space), "The data or choices have changed. Press **Sort**."
)
outline = views.outline_of(sort)
parts.warnings(outline)
answer.show(outline)
with st.container():
    if sort.forks is not None:
        chart(views.curve_figure(sort), "Specification curve")
for exhibit in outline.checks():
    with st.expander(plain(exhibit.title)):
        parts.exhibit(exhibit)
with st.container(horizontal=True, vertical_alignment="center"):
    if st.button("Use these portfolios", type="primary", help="As the data of every other page."):
        building.use(space, sort)
        navigation.job_on(navigation.OVERVIEW)
        navigation.go_to(navigation.DATA)
    latex, icon = views.EXPORTS["latex"], ":material/download:"
    st.download_button(
        "LaTeX", functools.partial(latex.make, sort), latex.file, latex.mime, icon=icon, on_click="ignore"
    )
    navigation.link(navigation.REPORT, "Report or save it")
downloads.with_rows(sort, "portfolios", "holdings", "model_alphas", "forks")

"""The parts of the page Screen funds: the table of all series, and the sheet of the one that is chosen."""

import functools

import streamlit as st

from exactalpha import AlphaScreen, InputError
from exactalpha.face import views
from exactalpha.face.engine import sheet_of
from pages.ui.results import answer, parts
from pages.ui.widgets.basic import bound, plain
from pages.ui.workspace.tab import workspace

BREAK = "Compare the alpha before and from"
_P_VALUES = ("p", "q", "Holm p", "Cautious q")


def all_series(screen: AlphaScreen) -> None:
    shown = workspace().shown
    shown.setdefault("series search", "")
    st.subheader("All series", anchor=False)
    bound(st.text_input, "Search by name", shown, "series search", placeholder="part of a name")
    table, search = views.sortable_table(screen), shown["series search"].strip()
    table = table[table.index.str.contains(search, case=False, regex=False)]
    formats: dict = {
        name: st.column_config.NumberColumn(format="%.4f" if name in _P_VALUES else "%.2f")
        for name in table.select_dtypes(float)
    }
    chosen = st.dataframe(
        table,
        column_config=formats | {"_index": st.column_config.TextColumn(width=180)},
        on_select="rerun",
        selection_mode="single-row",
        key=f"series-{id(screen)}-{search}",
        alt="The alpha of each series",
    ).selection.rows
    st.caption(
        "Click a heading to sort, and the box before a series to open its sheet. q is the false discovery "
        "rate at which a series is named; the cautious q holds however the series depend on each other."
    )
    with st.container():
        if chosen or len(table) == 1:
            _sheet(screen, table.index[chosen[0] if chosen else 0])


def _sheet(screen: AlphaScreen, name: str) -> None:
    shown = workspace().shown
    shown.setdefault("break date", "")
    st.subheader(plain(name), anchor=False)
    st.markdown(plain(views.among_the_others(screen, name)))
    bound(st.columns(2)[0].text_input, BREAK, shown, "break date", placeholder="the middle")
    try:
        sheet = sheet_of(screen, name, shown["break date"].strip())
    except InputError as error:
        st.error(plain(error.problem))
        sheet = sheet_of(screen, name)
    outline = views.outline_of(sheet)
    parts.warnings(outline, but_for=views.outline_of(screen))
    answer.show(outline)
    content = functools.partial(views.EXPORTS["html"].make, sheet)
    st.download_button(
        "This sheet", content, "sheet.html", "text/html", icon=":material/download:", on_click="ignore"
    )

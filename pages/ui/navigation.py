"""The pages, and the way to them."""

from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from exactalpha.statistics.catalog import GROUPS
from pages.ui.state import workspace

if TYPE_CHECKING:
    from streamlit.navigation.page import StreamlitPage

DATA, FIT, EFFICIENCY = "Data", "Goodness of fit", "Efficiency"
DIAGNOSTICS, NORMALITY, POWER = "Diagnostics", "Normality", "Size and power"
# Pages have no icons: the browser would fetch one from the internet to use as its tab's icon.
_PAGES = {
    DATA: "data.py",
    FIT: "fit.py",
    EFFICIENCY: "efficiency.py",
    DIAGNOSTICS: "diagnostics.py",
    NORMALITY: "normality.py",
    POWER: "power.py",
}
RESULT_PAGES = dict(zip(GROUPS, (EFFICIENCY, FIT, DIAGNOSTICS, NORMALITY), strict=True))
_FOLDER = Path(__file__).parents[1]


def page(title: str) -> "StreamlitPage":
    if title == DATA:
        return st.Page(_FOLDER / _PAGES[DATA], title=DATA, url_path="home", default=True)
    return st.Page(_FOLDER / _PAGES[title], title=title)


def menu() -> "StreamlitPage":
    """Show the menu and return the page asked for."""
    workspace().has_menu = True
    by_name = st.Page(_FOLDER / _PAGES[DATA], title=DATA, visibility="hidden")  # /data, as well as /
    return st.navigation([*map(page, _PAGES), by_name], position="top")


def enter(title: str) -> None:
    """Begin a page.

    Until `st.navigation` has been called once, a fresh server runs a requested script of pages/ by itself,
    without app.py. Calling it here and starting over sends the request through app.py.
    """
    if not workspace().has_menu:
        menu()
        st.switch_page(page(title))
    st.title(title, anchor=False)

"""The pages, and the way to them."""

from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from pages.ui.state import workspace

if TYPE_CHECKING:
    from streamlit.navigation.page import StreamlitPage

DATA, FIT, EFFICIENCY = "Data", "Goodness of fit", "Efficiency"
# Pages have no icons: the browser would fetch one from the internet to use as its tab's icon.
_PAGES = {DATA: "data.py", FIT: "fit.py", EFFICIENCY: "efficiency.py"}


def page(title: str) -> "StreamlitPage":
    return st.Page(Path(__file__).parents[1] / _PAGES[title], title=title, default=title == DATA)


def menu() -> "StreamlitPage":
    """Show the menu and return the page asked for."""
    workspace().has_menu = True
    return st.navigation([page(title) for title in _PAGES], position="top")


def enter(title: str) -> None:
    """Begin a page.

    Until `st.navigation` has been called once, a fresh server runs a requested script of pages/ by itself,
    without app.py. Calling it here and starting over sends the request through app.py.
    """
    if not workspace().has_menu:
        menu()
        st.switch_page(page(title))
    st.title(title, anchor=False)

"""The pages, and the way to them."""

from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from pages.ui.widgets import status
from pages.ui.workspace.tab import workspace

if TYPE_CHECKING:
    from streamlit.navigation.page import StreamlitPage

DATA, OVERVIEW, EFFICIENCY, SURFACES, REPORT = "Data", "Overview", "Efficiency", "Surfaces", "Report"
FIT, DIAGNOSTICS, NORMALITY, POWER = "Goodness of fit", "Diagnostics", "Normality", "Size and power"
MODELS, PORTFOLIOS, TIME = "Which model?", "Which portfolios?", "When?"
PREMIA, FUNDS, BUILD = "Risk premia", "Funds", "Build portfolios"
RESTRICTIONS, DISTRIBUTION_FREE = "Other restrictions", "Flip tests"
# Pages have no icons: the browser would fetch one from the internet to use as its tab's icon.
SECTIONS = {
    "": {
        DATA: "data",
        OVERVIEW: "overview",
        EFFICIENCY: "efficiency",
        SURFACES: "surfaces",
        FUNDS: "funds",
        BUILD: "build",
        REPORT: "report",
    },
    "Checks": {FIT: "fit", DIAGNOSTICS: "diagnostics", NORMALITY: "normality", POWER: "power"},
    "Next questions": {
        MODELS: "models",
        PORTFOLIOS: "portfolios",
        PREMIA: "premia",
        TIME: "when",
        RESTRICTIONS: "restrictions",
        DISTRIBUTION_FREE: "sign_flip",
    },
}
LOGO = str(Path(__file__).with_name("widgets") / "logo.svg")
_HAS_MENU = "has menu"
_SCRIPTS = {
    title: Path(__file__).parents[1] / f"{name}.py"
    for pages in SECTIONS.values()
    for title, name in pages.items()
}


def page(title: str) -> "StreamlitPage":
    if title == DATA:
        return st.Page(_SCRIPTS[DATA], title=DATA, url_path="home", default=True)
    return st.Page(_SCRIPTS[title], title=title)


def menu() -> "StreamlitPage":
    """Show the menu and return the page asked for."""
    st.session_state[_HAS_MENU] = True
    sections = {name: list(map(page, titles)) for name, titles in SECTIONS.items()}
    sections[""].append(st.Page(_SCRIPTS[DATA], title=DATA, visibility="hidden"))  # /data, as well as /
    return st.navigation(sections, position="top")


def link(title: str, label: str) -> None:
    st.page_link(page(title), label=label, icon=":material/arrow_forward:")


def enter(title: str, purpose: str) -> None:
    """Begin a page, with what it is for and the state of the run.

    Until `st.navigation` has been called once, a fresh server runs a requested script of pages/ by itself,
    without app.py. Calling it here and starting over sends the request through app.py.
    """
    if _HAS_MENU not in st.session_state:
        menu()
        st.switch_page(page(title))
    st.title(title, anchor=False)
    if purpose:
        st.markdown(purpose)
    status.offer_undo(workspace())
    status.show(
        workspace().study, "study", "The run was cancelled. Press **Run** to go on from where it stopped."
    )

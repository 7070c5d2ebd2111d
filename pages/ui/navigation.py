"""The pages, and the way to them."""

from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import streamlit as st

from pages.ui.widgets import status
from pages.ui.workspace.tab import workspace

if TYPE_CHECKING:
    from streamlit.navigation.page import StreamlitPage

OVERVIEW, FUNDS, BUILD = JOBS = ("Test a model", "Screen funds", "Build portfolios")
DATA, SURFACES, REPORT = "Data", "Surfaces", "Report"
MODELS, PORTFOLIOS, PREMIA, TIME = "Which model?", "Which portfolios?", "Risk premia", "When?"
EFFICIENCY, DISTRIBUTION_FREE, RESTRICTIONS = "Efficiency", "Flip tests", "Other restrictions"
FIT, DIAGNOSTICS, NORMALITY, POWER = "Goodness of fit", "Diagnostics", "Normality", "Size and power"
# By menu, each page's script, which is also its address. Pages have no icons: the browser would fetch one
# from the internet to use as its tab's icon.
SECTIONS = {
    "": {
        DATA: "data",
        OVERVIEW: "overview",
        FUNDS: "funds",
        BUILD: "build",
        SURFACES: "surfaces",
        REPORT: "report",
    },
    "More": {
        PORTFOLIOS: "portfolios",
        MODELS: "models",
        PREMIA: "premia",
        TIME: "when",
        EFFICIENCY: "efficiency",
        DISTRIBUTION_FREE: "sign_flip",
        RESTRICTIONS: "restrictions",
        FIT: "fit",
        DIAGNOSTICS: "diagnostics",
        NORMALITY: "normality",
        POWER: "power",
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


def job_on(title: str) -> str:
    """Return the job that a page belongs to. Data and Report serve all three, and keep the last one."""
    shown = workspace().shown
    if title not in (DATA, REPORT):
        shown["job"] = title if title in JOBS else OVERVIEW
    return shown.setdefault("job", OVERVIEW)


def go_to(title: str) -> NoReturn:
    st.switch_page(page(title))


def link(title: str, label: str) -> None:
    st.page_link(page(title), label=label, icon=":material/arrow_forward:")


def enter(title: str, purpose: str, heading: str = "") -> None:
    """Begin a page, with what it is for and the state of the run.

    Until `st.navigation` has been called once, a fresh server runs a requested script of pages/ by itself,
    without app.py. Calling it here and starting over sends the request through app.py.
    """
    if _HAS_MENU not in st.session_state:
        menu()
        go_to(title)
    st.title(heading or title, anchor=False)
    if purpose:
        st.markdown(purpose)
    status.offer_undo(workspace())
    status.show(
        workspace().study, "study", "The run was cancelled. Press **Run** to go on from where it stopped."
    )

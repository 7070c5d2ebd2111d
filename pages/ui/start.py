"""The three jobs as the first screen offers them, each on its example or on the user's files."""

import contextlib

import streamlit as st

from exactalpha import InputError
from pages.ui import navigation
from pages.ui.navigation import BUILD, FUNDS, OVERVIEW
from pages.ui.workspace import building, screening
from pages.ui.workspace.choices import EXAMPLE_RANGE
from pages.ui.workspace.state import Workspace
from pages.ui.workspace.tab import run

_QUESTIONS = {
    OVERVIEW: "Does a factor model leave an alpha in your portfolios? How large is it, and how firm?",
    FUNDS: "Luck or skill? Which of your funds or strategies have an alpha, each on its own dates?",
    BUILD: "Sort stocks on a signal. Does the long-short return survive the usual models?",
}
_NEXT_STEP = {
    OVERVIEW: "Upload your portfolio returns and factors below. Then press **Run** in the sidebar.",
    FUNDS: "Upload your funds' returns and factors below. Then press **Screen** in the sidebar.",
}


def offer_jobs(space: Workspace) -> None:
    chosen = ""
    for column, job in zip(st.columns(3, border=True), navigation.JOBS, strict=True):
        column.markdown(f"**{job}**  \n{_QUESTIONS[job]}")
        with column.container(horizontal=True):
            if st.button("Try the example", key=f"example-{job}"):
                open_example(space, job)
                begin(space, job)
            if st.button("Use my files", key=f"files-{job}"):
                chosen = space.shown["job"] = space.shown["awaits files"] = job
    if chosen == BUILD or (chosen and not space.inputs.example):
        begin(space, chosen)
    elif chosen:
        st.rerun()  # for the sidebar of that job
    job = navigation.job_on(navigation.DATA)
    with st.container():
        if space.inputs.example and job == space.shown.get("awaits files") and job in _NEXT_STEP:
            st.info(_NEXT_STEP[job])


def open_example(space: Workspace, job: str) -> None:
    """Load the job's example. Any files of the user's that it replaces can be brought back."""
    if job == BUILD:
        building.take_stocks(space, None)
        space.shown["sort when read"] = True
        return
    name, dates = ("funds", ("", "")) if job == FUNDS else ("industries", EXAMPLE_RANGE)
    if space.inputs.example != name:
        with space.changing_files():
            space.inputs.open_example(name)
        space.settings.start, space.settings.end = dates
        space.has_example_range = True


def begin(space: Workspace, job: str) -> None:
    """Start a job on the loaded data, and go to its page. That says why, if the job cannot start."""
    if job == OVERVIEW and space.study.job is None:
        run()
    elif job == FUNDS and space.screen.job is None:
        with contextlib.suppress(InputError):
            screening.start(space)
    navigation.go_to(job)

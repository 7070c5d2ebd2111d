"""The progress of a job and what became of it, and what the last action discarded."""

import time
from typing import Any

import streamlit as st

from exactalpha.face.engine import duration_text
from pages.ui.widgets.basic import plain
from pages.ui.workspace import startup
from pages.ui.workspace.jobs import Runs, scheduler
from pages.ui.workspace.state import Workspace

_SECONDS_BETWEEN_REDRAWS = 2.0


def forecast_text(seconds: float) -> str:
    if address := scheduler():
        return f"Runs on the cluster at {plain(address)}; here it would take {duration_text(seconds)}."
    return f"Takes {duration_text(seconds)}."


def offer_undo(space: Workspace) -> None:
    with st.container():
        if space.discarded is not None:
            left, right = st.columns([3, 1], vertical_alignment="center")
            left.info(plain(space.discarded.notice))
            with right.container(horizontal=True):
                st.button("Undo", on_click=space.undo)
                st.button("OK", on_click=setattr, args=(space, "discarded", None), help="Frees their memory.")


def show(runs: Runs, name: str, cancelled: str = "Cancelled.", doing: str = "Simulating") -> None:
    with st.container():  # always there, so that what follows keeps its place
        if runs.job is not None:
            is_its_own = runs.is_partial and runs.request is runs.job.request
            _progress(
                runs, name, doing, runs.result if is_its_own else None, time.monotonic(), runs.job.draft
            )
        elif runs.problem:
            st.error(f"**The last attempt failed.** {plain(runs.problem)}", icon=":material/error:")
        elif runs.was_cancelled:
            st.info(cancelled)


@st.fragment(run_every=0.5)
def _progress(runs: Runs, name: str, doing: str, drawn: Any, drawn_at: float, draft: Any) -> None:
    """Redraws the whole page when the job has ended, or has more to show than was `drawn`."""
    job = runs.job
    if job is None or job.is_finished:
        st.rerun()
    is_due = time.monotonic() - drawn_at > _SECONDS_BETWEEN_REDRAWS
    has_first = (draft is None and job.draft is not None) or (drawn is None and job.partial is not None)
    if has_first or (is_due and (job.draft is not draft or job.partial is not drawn)):
        st.rerun()
    seconds = job.seconds_left()
    text = f"{doing}: {job.share:.0%}" + ("" if seconds is None else f", {duration_text(seconds)} left")
    if job.share == 0 and startup.seconds_to_compile():
        text = text.replace("Simulating: 0%", "Compiling for this computer, which happens once")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(min(job.share, 1.0), text=text)
        st.button("Cancel", on_click=runs.cancel, key=f"cancel-{name}")

"""The progress of a run, and what became of it."""

import streamlit as st

from pages.ui.state import workspace
from pages.ui.widgets import plain


def show() -> None:
    space = workspace()
    with st.container():  # always there, so that what follows keeps its place
        if space.job is not None:
            _progress()
        elif space.problem:
            st.error(plain(space.problem), icon=":material/error:")


@st.fragment(run_every=0.5)
def _progress() -> None:
    job = workspace().job
    if job is None or job.is_finished:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(min(job.share, 1.0), text=f"Simulating: {job.share:.0%}")
        st.button("Cancel", on_click=job.cancel)

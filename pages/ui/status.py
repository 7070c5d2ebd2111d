"""The progress of a run, and what became of it."""

import streamlit as st

from pages.ui.jobs import Runs
from pages.ui.widgets import plain


def show(runs: Runs) -> None:
    with st.container():  # always there, so that what follows keeps its place
        if runs.job is not None:
            _progress(runs)
        elif runs.problem:
            st.error(plain(runs.problem), icon=":material/error:")


@st.fragment(run_every=0.5)
def _progress(runs: Runs) -> None:
    job = runs.job
    if job is None or job.is_finished:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(
            min(job.share, 1.0), text="Cancelling…" if job.is_cancelled else f"Simulating: {job.share:.0%}"
        )
        st.button("Cancel", on_click=job.cancel)

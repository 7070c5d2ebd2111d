"""Join a browser tab to its workspace, by the token that the tab keeps.

The token is in no address, which people pass on, and in no cookie, which every server on the host is sent.
"""

import time
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from exactalpha import InputError
from pages.ui.widgets.basic import plain
from pages.ui.workspace.server import forget_upload, server
from pages.ui.workspace.state import Workspace

# What a session holds
_TOKEN, _RECENT, _LOSS, _QUESTION, _KEEPER = "token", "recent tokens", "loss", "question", "token-keeper"
_SCRIPT = Path(__file__).with_name("tab.js").read_text(encoding="utf-8")
_SECONDS_BETWEEN_LOOKS = 60


def workspace() -> Workspace:
    """This tab's. A callback may come after it is gone, and then acts on one that nobody sees."""
    return server().store.find(st.session_state.get(_TOKEN, "")) or Workspace()


def join() -> None:
    """Begin a run of the script. The first of a session only asks the browser for its token."""
    state = st.session_state
    if st.context.url is None:  # there is no browser to ask
        state.setdefault(_TOKEN, "")
    try:
        if _TOKEN in state:
            _take_up(state[_TOKEN])
            server().store.relate([state[_TOKEN], *state.get(_RECENT, ())])
    except InputError as error:
        st.error(plain(error.problem))
        st.stop()
    question = state.setdefault(_QUESTION, uuid.uuid4().hex)
    with st.container(gap=None):
        if st.context.url is not None:
            st.components.v2.component("exactalpha_tab", js=_SCRIPT)(
                key=_KEEPER,
                data={"token": state.get(_TOKEN), "question": question},
                on_tokens_change=_answered,
            )
        _look_for_workspace(time.monotonic())
        if _LOSS in state:
            _loss(state[_LOSS])
        if _TOKEN in state:
            _offer_closed_tab()
    if _TOKEN not in state:
        st.stop()


def _answered() -> None:
    if _TOKEN not in st.session_state and isinstance(tokens := st.session_state[_KEEPER]["tokens"], str):
        st.session_state[_TOKEN], *st.session_state[_RECENT] = tokens.split(" ")


def _take_up(token: str) -> None:
    """A token that the server does not know is never taken over: it only ever uses those that it made."""
    store = server().store
    if store.use(token) is not None:
        server().show(token)
        return
    st.session_state[_TOKEN] = store.create()
    server().show(st.session_state[_TOKEN])
    if token:
        st.session_state[_LOSS] = store.why_gone(token)
        st.rerun()  # which discards a click that was meant for the data that are gone


@st.fragment(run_every=_SECONDS_BETWEEN_LOOKS)
def _look_for_workspace(drawn_at: float) -> None:
    """Redraw a page that shows a workspace that is gone, or a job that has ended.

    On a very busy server a progress bar can lose its own timer. A page with a timer also asks to be drawn
    anew as soon as a dropped connection is back.
    """
    if _TOKEN in st.session_state:
        space, is_by_timer = server().store.find(st.session_state[_TOKEN]), time.monotonic() > drawn_at + 1
        if space is None or (is_by_timer and space.has_ended_job):
            st.rerun()


def _loss(reason: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(
            f"**The data and results of this tab are gone**, because {reason}. The app has started afresh, "
            "on the sample data. Upload your files again or open a saved study: what was simulated is still "
            "in the cache.",
            icon=":material/warning:",
        )
        st.button("Dismiss", on_click=st.session_state.pop, args=(_LOSS, None))


def take_uploads(files: Sequence[Any]) -> None:
    """Make the workspace their only holder, or refuse them."""
    for file in files:
        forget_upload(file)
    server().store.make_room(sum(file.size for file in files))
    st.session_state.pop(_LOSS, None)


def run() -> None:
    """Start the study, if there is room for more results."""
    try:
        server().store.make_room(0)
    except InputError as error:
        workspace().study.problem = error.problem
    else:
        workspace().run()


def _closed_tabs() -> list[str]:
    """Return the tokens of this browser's workspaces that no tab shows."""
    relatives, shown = server().store.relatives(st.session_state[_TOKEN]), server().open_tokens()
    return [token for token in relatives if token not in shown]


def _switch_to(token: str, reason: str) -> None:
    st.session_state[_RECENT] = server().store.relatives(st.session_state[_TOKEN])
    server().store.drop(st.session_state[_TOKEN], reason)
    st.session_state.pop(_LOSS, None)
    st.session_state[_TOKEN] = token


def _start_afresh() -> None:
    for token in _closed_tabs():
        server().store.drop(token, "another tab of this browser started afresh")
    _switch_to("", "a copy of this tab started afresh")


def start_afresh_button() -> None:
    key = f"afresh-{id(workspace())}"  # another, so that it closes
    with st.popover("Start afresh", icon=":material/restart_alt:", width="stretch", key=key):
        st.markdown(
            "This stops any run, and discards the files, settings and results of this tab and of every tab "
            "that was closed in this browser. It cannot be undone."
        )
        st.button("Discard them", on_click=_start_afresh)


def _offer_closed_tab() -> None:
    """Offer a new tab the latest work that this browser left in one that is closed."""
    for token in () if workspace().has_work else _closed_tabs():
        if (left := server().store.find(token)) is not None and left.has_work:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.info(plain(f"A tab that you closed left its work on {left.inputs.title}."))
                st.button("Resume it", on_click=_switch_to, args=(token, "a copy of this tab left them"))
            break

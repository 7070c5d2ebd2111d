"""Widgets whose values live in the workspace, and text that Streamlit must not interpret."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import streamlit as st

from exactalpha import Sample
from exactalpha.errors import Caution

# Streamlit finds emoji codes, icons, arrows and links after it has undone backslash escapes. An invisible
# word joiner inside each keeps it text.
_REWRITTEN = re.compile(
    r"(?<=:)(?=[\w+/-]+[:\[]|//)|(?<=www)(?=\.)|(?<=\w@)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE
)


def plain(text: str) -> str:
    """Markdown that shows `text` as it is."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", _REWRITTEN.sub("\u2060", text))


def bullets(texts: Iterable[str]) -> str:
    return "\n".join(f"- {plain(text)}" for text in texts)


def cautions(sample: Sample) -> None:
    with st.container():
        if doubts := [note for note in sample.notes if isinstance(note, Caution)]:
            st.warning(bullets(doubts))


def bound(
    widget: Callable[..., Any],
    label: str,
    owner: object,
    name: str,
    *,
    key: str | None = None,
    then: Callable[[], None] | None = None,
    **options: Any,
) -> None:
    """Show a widget for the attribute (or item, of a dict) `name` of `owner`. `then` follows a change."""
    values = owner if isinstance(owner, dict) else vars(owner)
    widget_key = key or name
    if widget_key not in st.session_state or st.session_state[widget_key] != values[name]:
        st.session_state[widget_key] = values[name]

    def keep() -> None:
        changed = values[name] != st.session_state[widget_key]
        values[name] = st.session_state[widget_key]
        if changed and then is not None:
            then()

    widget(label, key=widget_key, on_change=keep, persist_state="session", **options)

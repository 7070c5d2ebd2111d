"""Widgets whose values live in the workspace, and text that Streamlit must not interpret."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from exactalpha import InputError
from exactalpha.errors import ChoiceError, reworded

# Streamlit finds emoji codes, icons, arrows and links after it has undone backslash escapes. An invisible
# word joiner inside each keeps it text.
_REWRITTEN = re.compile(
    r"(?<=:)(?=[\w+/-]+[:\[]|//)|(?<=www)(?=\.)|(?<=\w@)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE
)


def plain(text: str) -> str:
    """Markdown that shows `text` as it is."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", _REWRITTEN.sub("\u2060", text))


def bullets(texts: Iterable[str], most: int | None = None) -> str:
    texts = list(texts)
    if most is not None and len(texts) > most + 1:
        texts[most:] = [f"And {len(texts) - most:,} more; the Results download has them all."]
    return "\n".join(f"- {plain(text)}" for text in texts)


def worded_for_app(note: str) -> str:
    """Return a note whose remedies point to the Data page, in place of Python calls."""
    return reworded(note, lambda remedy: f"{remedy.label} (on the Data page)")


def button_text(label: str) -> str:
    return plain(label[0].upper() + label[1:])


def problem(error: InputError, answer: Callable[[str, Any], None], key: str, remark: str = "") -> None:
    """Show an error with a button for each of its offers, which calls `answer(option, value)`."""
    st.error(plain(f"{error.problem} {remark}"))
    with st.container(horizontal=True):
        for label, option, value in error.offers if isinstance(error, ChoiceError) else ():
            st.button(
                button_text(label), key=f"{key}-{option}-{value}", on_click=answer, args=(option, value)
            )


def labelled(labels: Mapping[Any, str]) -> dict[str, Any]:
    """Return a widget's options from each one's label."""
    return {"options": list(labels), "format_func": labels.get}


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

"""The parts of the Data page: getting files in, and saying how to read them."""

import streamlit as st

from exactalpha import InputError
from exactalpha.data.examples import EXAMPLES
from exactalpha.data.units import UNITS
from pages.ui.inputs import Inputs, Slot
from pages.ui.state import workspace
from pages.ui.widgets import bound, plain


def example_picker(inputs: Inputs) -> None:
    def opened() -> None:
        inputs.open_example()
        workspace().settings.forget_example_range()

    bound(
        st.selectbox,
        "Sample data",
        inputs,
        "example",
        key=inputs.key("example"),
        options=list(EXAMPLES),
        index=None,
        format_func=lambda name: EXAMPLES[name].title,
        placeholder="None",
        then=opened,
    )
    if inputs.example is not None:
        st.caption(plain(EXAMPLES[inputs.example].credit))


def file_panel(inputs: Inputs, role: str, label: str) -> None:
    key = inputs.key(f"upload-{role}")  # which also empties the uploader once its file is taken

    def uploaded() -> None:
        if (file := st.session_state[key]) is not None:
            inputs.upload(role, file)
            if inputs.example is None:
                workspace().settings.forget_example_range()

    with st.container(border=True, height="stretch"):
        st.file_uploader(label, key=key, on_change=uploaded)
        slot = inputs.slots.get(role)
        if slot is None:
            return
        try:
            st.text(slot.table().describe())
        except InputError:
            st.text(slot.file.name)  # the page gives the reason
        if inputs.example is not None:
            return
        _reading_options(slot)
        st.button("Remove", key=f"remove-{role}", on_click=inputs.remove, args=(role,))


def _reading_options(slot: Slot) -> None:
    titles = dict(enumerate(slot.file.titles, 1))
    if len(titles) > 1:
        bound(
            st.selectbox,
            "Table",
            slot,
            "which",
            key=f"table-{slot.identity}",
            options=list(titles),
            format_func=titles.get,
            index=None,
            placeholder="The first table of returns",
        )
    bound(
        st.selectbox,
        "Units",
        slot,
        "units",
        key=f"units-{slot.identity}",
        options=UNITS,
        index=None,
        placeholder="As inferred",
    )


def column_pickers(inputs: Inputs) -> None:
    own, offered = inputs.settle()
    bound(st.multiselect, "Portfolios", inputs, "portfolios", key=inputs.key("portfolios"), options=own)
    bound(
        st.selectbox,
        "Risk-free rate to subtract from the portfolios",
        inputs,
        "risk_free",
        key=inputs.key("risk_free"),
        options=["", *dict.fromkeys([*offered, *own])],
        format_func=lambda name: name or "None: the portfolios are excess returns",
    )

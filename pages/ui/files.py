"""The parts of the Data page: getting files in, and saying how to read them."""

import streamlit as st

from exactalpha import InputError
from exactalpha.data.examples import EXAMPLES
from exactalpha.data.reader import TextFile
from exactalpha.data.sources import File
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
        options=[*EXAMPLES, ""],
        format_func=lambda name: EXAMPLES[name].title if name else "None: use my own files",
        then=opened,
    )
    if inputs.example:
        st.caption(plain(EXAMPLES[inputs.example].credit))


def _take(inputs: Inputs, role: str, file: File | TextFile, units: str = "") -> None:
    inputs.upload(role, file, units)
    if not inputs.example:
        workspace().settings.forget_example_range()


def refusal(inputs: Inputs) -> None:
    if inputs.refusal:
        st.error(plain(f"{inputs.refusal} The data loaded before are unchanged."))
    if inputs.doubted:
        with st.container(horizontal=True):
            for units in UNITS:
                st.button(f"These are {units} returns", on_click=_take, args=(inputs, *inputs.doubted, units))


def file_panel(inputs: Inputs, role: str, label: str) -> None:
    key = inputs.key(f"upload-{role}")  # which also empties the uploader once its file is taken

    def uploaded() -> None:
        if (file := st.session_state[key]) is not None:
            _take(inputs, role, file)

    with st.container(border=True, height="stretch"):
        st.file_uploader(label, key=key, on_change=uploaded)
        slot = inputs.slots.get(role)
        if slot is None:
            return
        try:
            st.text(slot.table().describe())
        except InputError:
            st.text(slot.file.name)  # the page gives the reason
        if inputs.example:
            return
        _reading_options(slot)
        st.button("Remove", key=f"remove-{role}", on_click=inputs.remove, args=(role,))


def _reading_options(slot: Slot) -> None:
    titles = dict(enumerate(slot.file.titles, 1))
    if len(titles) > 1:
        key = f"table-{slot.identity}"
        bound(st.selectbox, "Table", slot, "which", key=key, options=list(titles), format_func=titles.get)
    units = {"": "As inferred", **{name: name.capitalize() for name in UNITS}}
    key = f"units-{slot.identity}"
    bound(st.selectbox, "Units", slot, "units", key=key, options=list(units), format_func=units.get)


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
        then=inputs.rate_chosen,
    )

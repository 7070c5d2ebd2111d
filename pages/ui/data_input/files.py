"""The upper part of the Data page: getting files in, and saying how to read each."""

import contextlib
import functools
import zoneinfo
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from exactalpha import InputError
from exactalpha.errors import listing
from exactalpha.face.datasets import DATE_STYLES, EXAMPLES, EXCHANGES, UNITS, WEIGHTINGS
from pages.ui.data_input.inputs import FACTORS, Inputs
from pages.ui.data_input.origins import used_from
from pages.ui.data_input.slots import SavedSlot, Slot
from pages.ui.widgets.basic import bound, labelled, plain, problem
from pages.ui.workspace.tab import take_uploads, workspace

_KEPT = "The data loaded before are unchanged."
_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Western European (1252)",
    "cp1250": "Central European (1250)",
    "cp1251": "Cyrillic (1251)",
    "cp1253": "Greek (1253)",
    "cp1254": "Turkish (1254)",
    "cp1255": "Hebrew (1255)",
    "cp1256": "Arabic (1256)",
    "cp1257": "Baltic (1257)",
    "cp932": "Japanese (932)",
    "cp936": "Simplified Chinese (936)",
    "cp949": "Korean (949)",
    "cp950": "Traditional Chinese (950)",
    "mac_roman": "Mac Roman",
}
_INFERRED = {"": "As inferred"}


def example_picker(inputs: Inputs) -> None:
    choice = {"example": inputs.example}

    def opened() -> None:
        with workspace().changing_files():
            inputs.open_example(choice["example"])

    bound(
        st.selectbox,
        "Sample data",
        choice,
        "example",
        key=inputs.key("example"),
        options=[*EXAMPLES, ""],
        format_func=lambda name: EXAMPLES[name].title if name else "None: use my own files",
        then=opened,
    )
    if inputs.example:
        st.caption(plain(EXAMPLES[inputs.example].credit))


def _admit() -> None:
    with workspace().changing_files():
        workspace().inputs.admit()


def _remove(role: str, slot: Slot | SavedSlot) -> None:
    with workspace().changing_files():
        workspace().inputs.remove(role, slot)


def uploader(inputs: Inputs, role: str, label: str, explanation: str) -> None:
    """Show the uploader, and under it the files that were refused or that wait for an answer."""
    key = inputs.key(f"upload-{role}")  # which also empties the uploader once its files are taken

    def uploaded() -> None:
        if not (chosen := st.session_state[key]):
            return
        files = chosen if role == FACTORS else [chosen]
        try:
            take_uploads(files)
        except InputError as error:
            inputs.refuse(role, error)
        else:
            with workspace().changing_files():
                inputs.upload(role, files)

    st.file_uploader(
        label, key=key, on_change=uploaded, accept_multiple_files=role == FACTORS, help=explanation
    )
    with st.container():
        for refusal in [refusal for other, refusal in inputs.refusals if other == role]:
            st.error(plain(f"{refusal} {_KEPT}"))
        for waiting in [slot for other, slot in inputs.waiting if other == role]:
            _card(inputs, role, waiting, is_waiting=True)


def cards(inputs: Inputs, role: str) -> None:
    with st.container():
        for slot in inputs.slots[role]:
            _card(inputs, role, slot, is_waiting=False)


def _use(inputs: Inputs, slot: Slot | SavedSlot) -> None:
    """Say which factors come from a file."""
    with contextlib.suppress(InputError):  # another card gives the reason
        columns = inputs.settle()
        chosen = [*inputs.roles["factors"], *filter(None, [inputs.roles["risk_free"]])]
        if used := used_from(columns, inputs.slots[FACTORS].index(slot), chosen):
            st.caption(plain(f"In use: {listing(used, 12)}."))
        else:
            st.info("The model uses nothing from this file. Pick its factors in the sidebar.")


def _card(inputs: Inputs, role: str, slot: Slot | SavedSlot, is_waiting: bool) -> None:
    def answer(option: str, value: Any) -> None:
        if isinstance(slot, Slot):
            slot.answer(option, value)
        _admit()

    with st.container(border=True):
        with st.container():
            try:
                with st.spinner("Reading the file"):
                    st.text(slot.table().describe())
            except InputError as error:
                problem(error, answer, str(slot.identity), _KEPT if is_waiting else "")
        if inputs.example and not is_waiting:
            return
        with st.container():
            if role == FACTORS and not is_waiting:
                _use(inputs, slot)
        if isinstance(slot, Slot):
            with contextlib.suppress(InputError):  # the card has given the reason
                _place_options(slot)
                _stock_options(slot)
            with st.expander("How to read it"):
                _reading_options(slot)
                _conversion_options(slot)
        st.button("Remove", key=f"remove-{slot.identity}", on_click=_remove, args=(role, slot))


def _select(
    slot: Slot,
    label: str,
    name: str,
    choices: Mapping[Any, str],
    then: Callable[[], None] = _admit,
    **more: Any,
) -> None:
    if slot.options[name] not in choices:  # such as a column that the last table had
        choices = {**choices, slot.options[name]: str(slot.options[name])}
    key = f"{name}-{slot.identity}-{hash(tuple(choices.values()))}"
    bound(st.selectbox, label, slot.options, name, key=key, then=then, **labelled(choices), **more)


def _tick(slot: Slot, label: str, name: str, **more: Any) -> None:
    bound(st.checkbox, label, slot.options, name, key=f"{name}-{slot.identity}", then=_admit, **more)


def _place_options(slot: Slot) -> None:
    def table_chosen() -> None:
        slot.options |= {"units": "", "prices": False}  # they were said of the last table
        _admit()

    def sheet_chosen() -> None:
        slot.options |= {"table": "", "units": "", "prices": False}
        with contextlib.suppress(InputError):
            slot.locate()
        _admit()

    def member_chosen() -> None:
        slot.open_member()
        _admit()

    if members := slot.source.members:
        choices = {} if slot.options["member"] else {"": "Choose one"}
        _select(
            slot, "File in the archive", "member", choices | {name: name for name in members}, member_chosen
        )
    if len(sheets := slot.source.sheets(slot.reading)) > 1:
        _select(slot, "Sheet", "sheet", {name: name for name in sheets}, sheet_chosen)
    if slot.source.count_tables(slot.reading) > 1:
        tables = {entry.table: str(entry) for entry in slot.source.contents(slot.reading)}
        _select(slot, "Table", "table", tables, table_chosen)


def _stock_options(slot: Slot) -> None:
    if not slot.source.is_stock_file(slot.reading):
        return
    builds = {kind: f"12 industries and the market, {kind}-weighted" for kind in WEIGHTINGS}
    _select(slot, "From the stocks, make", "industries", {"": "A column for each stock", **builds})
    usual = slot.options["industries"]
    left, right = st.columns(2)
    with left:
        shares = {"": f"Default: {'common' if usual else 'all'}", "common": "Common", "all": "All"}
        _select(slot, "Shares", "shares", shares)
    bound(
        right.multiselect,
        "Exchanges",
        slot.options,
        "exchanges",
        key=f"exchanges-{slot.identity}",
        options=[*EXCHANGES, "All"],
        placeholder=f"Default: {'NYSE' if usual else 'all'}",
        select_all=False,
        then=_admit,
    )
    _tick(slot, "Include delisting returns", "delisting")


def _reading_options(slot: Slot) -> None:
    left, right = st.columns(2)
    with left:
        _select(slot, "Units", "units", _INFERRED | {name: name.capitalize() for name in UNITS})
    with right:
        styles = {style: text[0].upper() + text[1:] for style, text in DATE_STYLES.items()}
        _select(slot, "Dates", "dates", _INFERRED | styles)
    columns = dict(_INFERRED)
    with contextlib.suppress(InputError):
        if slot.source.is_text(slot.reading):
            _select(slot, "Encoding", "encoding", _INFERRED | _ENCODINGS)
        columns |= {name: name for name in slot.source.dataset(slot.reading).names}
    _select(slot, "Date column", "date_column", columns)
    explanation = "For a long table, which has a row for each date and asset."
    left, right = st.columns(2)
    with left:
        _select(slot, "Asset column", "id_column", columns, help=explanation)
    with right:
        _select(slot, "Return column", "return_column", columns, help=explanation)


def _conversion_options(slot: Slot) -> None:
    _tick(slot, "These are prices: convert them to returns", "prices")
    _tick(slot, "These are log returns: convert them to simple returns", "log_returns")
    left, right = st.columns(2)
    with left:
        _select(slot, "Shift the dates", "shift", {0: "No", -1: "One period earlier", 1: "One period later"})
    with right:
        _select(slot, "Time zone", "timezone", _INFERRED | _time_zones(), help="For dates that have a time.")
    columns = list(slot.options["yields"])
    with contextlib.suppress(InputError):
        columns += slot.source.dataset(slot.reading).names
    with contextlib.suppress(InputError):  # a table that can be read has its series, and no other columns
        columns = [*slot.options["yields"], *slot.table().values.columns]
    columns = list(dict.fromkeys(columns))
    bound(
        st.multiselect,
        "Annual yields",
        slot.options,
        "yields",
        key=f"yields-{slot.identity}-{hash(tuple(columns))}",
        options=columns,
        placeholder="By name, such as TB3MS and ^IRX",
        help="They are divided by the periods of a year.",
        select_all=False,
        then=_admit,
    )
    _tick(slot, "A yield serves the period after its date", "lag_yields")


@functools.cache
def _time_zones() -> dict[str, str]:
    return {name: name for name in sorted(zoneinfo.available_timezones())}

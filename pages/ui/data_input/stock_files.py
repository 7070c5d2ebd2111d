"""The upper part of Build portfolios: getting the stocks, a signal file and the factors in."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any

import streamlit as st

from exactalpha import InputError
from exactalpha.errors import cautions_in, routine_notes
from exactalpha.face.datasets import DATE_STYLES, EXCHANGES, SHARES, UNITS, Reading, Source
from pages.ui.data_input import files
from pages.ui.data_input.inputs import FACTORS
from pages.ui.widgets.basic import bound, bullets, labelled, plain
from pages.ui.workspace import building
from pages.ui.workspace.state import Workspace
from pages.ui.workspace.stocks import COLUMNS
from pages.ui.workspace.tab import take_uploads

_KNOWN = {
    "": "As inferred: later if dated by datadate",
    "monthly": "At the end of their month",
    "accounting": "Six months later, for a year",
}


def show(space: Workspace) -> None:
    left, middle, right = st.columns(3)
    with left:
        explanation = "A row for each stock and month, with an id, a date and a return, such as CRSP's."
        _uploader(space, "Stock file", explanation, functools.partial(building.take_stocks, space))
    with middle:
        explanation = "An id, a date and any signals, if they are not in the stock file."
        _uploader(space, "Signal file, if any", explanation, functools.partial(_take_signals, space))
    with right:
        files.uploader(space.inputs, FACTORS, "Factors and risk-free rate", "For the table of alphas.")
    left, right = st.columns([2, 1])
    with left:
        _understood(space)
        _reading_options(space)
    with right:
        if not space.inputs.example:
            files.cards(space.inputs, FACTORS)


def _uploader(space: Workspace, label: str, explanation: str, take: Callable[[Any], None]) -> None:
    count = st.session_state.get("stock uploads", 0)
    key = f"{label}-{count}"  # a new one empties the uploader

    def uploaded() -> None:
        if (file := st.session_state[key]) is None:
            return
        st.session_state["stock uploads"] = count + 1
        try:
            take_uploads([file])
        except InputError as error:
            space.stocks.problem = str(error)
        else:
            take(file)

    st.file_uploader(label, key=key, on_change=uploaded, help=explanation)


def _take_signals(space: Workspace, file: Any) -> None:
    given = space.stock_files
    given.signals, given.timing, given.signal_columns = file, "", []
    if given.stocks is not None or space.stocks.result is not None:
        building.read(space)


def _understood(space: Workspace) -> None:
    with st.container():
        if (stocks := space.stocks.result) is not None:
            notes = stocks.panel.notes
            st.text(stocks.panel.describe())
            st.caption(plain(" ".join(routine_notes(notes))))
            if cautions := cautions_in(notes):
                st.warning(bullets(cautions))
        elif space.stock_files.signals is not None and space.stock_files.stocks is None:
            st.info(plain(f"{space.stock_files.signals.name} waits for the stock file."))


def _names(space: Workspace, file: Any) -> list[str]:
    """Return a file's columns, which are looked up once."""
    known = space.shown.setdefault("columns of stock files", {})
    if file.file_id not in known:
        known[file.file_id] = []
        with contextlib.suppress(InputError):  # reading it gives the reason
            known[file.file_id] = list(Source(file).dataset(Reading()).names)
    return list(known[file.file_id])


def _reading_options(space: Workspace) -> None:
    given = space.stock_files
    if given.stocks is None and given.signals is None:
        return
    with st.popover("How to read them"):
        if given.stocks is not None:
            _stock_options(given.options, _names(space, given.stocks), given.stocks.file_id)
        if given.signals is not None:
            bound(st.radio, "The signal file's values are known", given, "timing", **labelled(_KNOWN))
            options: dict = {"options": _names(space, given.signals), "placeholder": "The first 20"}
            options |= {"key": given.signals.file_id, "select_all": False}
            bound(st.multiselect, "Its signals", given, "signal_columns", **options)
            st.button("Remove the signal file", on_click=_take_signals, args=(space, None))
    is_read = space.stocks.result is not None and space.stocks.result.files == given
    if (given.stocks is not None or space.stocks.result) and not is_read and space.stocks.job is None:
        st.button("Read with these choices", type="primary", on_click=building.read, args=(space,))


def _stock_options(options: dict[str, Any], names: list[str], identity: str) -> None:
    choices = {name: (label, names) for name, label in COLUMNS.items()}
    choices |= {
        "units": ("Units", [*UNITS]),
        "dates": ("Dates", [*DATE_STYLES]),
        "shares": ("Shares", [*SHARES]),
    }
    columns = st.columns(3)
    for position, (name, (label, offered)) in enumerate(choices.items()):
        more = labelled({"": "As inferred"} | {value: value for value in offered})
        bound(columns[position % 3].selectbox, label, options, name, key=f"{name}-{identity}", **more)
    lists = {
        "exchanges": ("Exchanges", [*EXCHANGES, "All"], "NYSE, AMEX and NASDAQ"),
        "columns": ("Signals", names, "The first 20 other columns of numbers"),
    }
    for name, (label, offered, usual) in lists.items():
        more = {"options": offered, "placeholder": usual, "select_all": False}
        bound(st.multiselect, label, options, name, key=f"{name}-{identity}", **more)
    bound(st.checkbox, "Include delisting returns", options, "delisting", key=f"delisting-{identity}")

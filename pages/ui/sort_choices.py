"""The widgets of a sort's choices."""

import calendar
from typing import Any

import streamlit as st

from exactalpha import Panel
from exactalpha.face.engine import MOST_MONTHS, USUAL_MODELS, signals_of
from pages.ui.widgets.basic import bound, labelled
from pages.ui.workspace.sort_form import SortForm

_CUTS = "A number, or the percentiles between them, such as 30,70."
_CHOICES = {
    "breakpoints": ("Breakpoints", {"": "NYSE if known", "nyse": "NYSE", "all": "All stocks"}),
    "weights": ("Weights", {"": "Value if known", "value": "Value", "equal": "Equal"}),
    "rebalancing": ("Rebalancing", {"monthly": "Monthly", "annual": "Annual"}),
}


def _field(widget: Any, label: str, owner: object, name: str, **options: Any) -> None:
    """Its key sets it apart from the sidebar's setting of the same name."""
    bound(widget, label, owner, name, key=f"sort-{name}-{hash(repr(options.get('options')))}", **options)


def offered_signals(form: SortForm, panel: Panel) -> list[str]:
    """Return those on offer. A choice that the panel does not have gives way."""
    signals = signals_of(panel)
    if form.signal not in signals:
        form.signal = next(iter(panel.signals), "momentum")
    if form.control not in signals:
        form.control = ""
    return signals


def main(form: SortForm, signals: list[str]) -> None:
    first, second, *others = st.columns(5)
    explanation = "Momentum is the return of the months 12 to 2 before, and reversal that of the last."
    _field(first.selectbox, "Sort on", form, "signal", options=signals, help=explanation)
    _field(
        second.text_input,
        "Portfolios",
        form,
        "portfolios",
        placeholder="5" if form.control else "10",
        help=_CUTS,
    )
    for column, (name, (label, labels)) in zip(others, _CHOICES.items(), strict=True):
        _field(column.selectbox, label, form.recipe, name, **labelled(labels))


def further(form: SortForm, signals: list[str]) -> None:
    recipe, (left, right) = form.recipe, st.columns(2)
    with left:
        options: dict[str, Any] = {"options": ["", *signals], "format_func": lambda name: name or "Nothing"}
        _field(st.selectbox, "For a two-way sort, first sort on", form, "control", **options)
        if form.control:
            _field(st.text_input, "Its portfolios", form, "control_portfolios", placeholder="5", help=_CUTS)
            _field(st.checkbox, "Dependent: sort within those", recipe, "dependent")
        if recipe.rebalancing == "annual":
            options = {"options": list(range(1, 13)), "format_func": calendar.month_name.__getitem__}
            _field(st.selectbox, "Formed at the end of", recipe, "month", **options)
        else:
            _field(st.number_input, "Months held", recipe, "holding", min_value=1, max_value=MOST_MONTHS)
        _field(st.number_input, "Further lag, months", recipe, "lag", min_value=0, max_value=MOST_MONTHS)
        options = {"options": USUAL_MODELS, "placeholder": "All that the factors serve", "select_all": False}
        _field(st.multiselect, "Models", form, "models", **options)
    with right:
        _field(st.number_input, "Lowest price", recipe, "min_price", min_value=0.0, step=1.0)
        options = {"min_value": 0.0, "max_value": 99.0, "step": 10.0}
        _field(st.number_input, "Lowest size, as an NYSE percentile", recipe, "min_size", **options)
        _field(st.text_input, "First month", recipe, "start", placeholder="such as 1963-07")
        _field(st.text_input, "Last month", recipe, "end")

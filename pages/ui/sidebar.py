"""The settings that all pages share, and the Run button."""

import functools

import streamlit as st

from exactalpha import InputError, __version__
from exactalpha.errors import counted, listing
from exactalpha.face.catalog import (
    ANALYSES,
    FAMILY_CHOICES,
    FIT,
    TESTS,
    choices,
    heading_of,
    is_too_wide,
    names_in,
    period_text,
)
from exactalpha.face.engine import MAX_REPLICATIONS, ROLLING, WHOLE, WINDOWS, Settings, idle_in
from pages.ui import navigation, start
from pages.ui.data_input.inputs import Inputs
from pages.ui.data_input.notices import count_range
from pages.ui.data_input.understood import role_picker
from pages.ui.setting_fields import LABELS, MODES, field
from pages.ui.widgets.basic import bound, labelled, plain
from pages.ui.widgets.status import forecast_text
from pages.ui.workspace.choices import choice_label, family_label, take_analysis
from pages.ui.workspace.state import Workspace
from pages.ui.workspace.tab import run, start_afresh_button, workspace

_MAIN_BUTTON: dict = {"type": "primary", "icon": ":material/play_arrow:", "width": "stretch"}
_GAPS = {
    "": "Leave those subperiods untested",
    "portfolios": "Drop the portfolios",
    "dates": "Drop the dates",
}


def show(title: str) -> None:
    """Show the settings of the present job alone."""
    space, job = workspace(), navigation.job_on(title)
    space.collect()
    with st.sidebar:
        top = st.container()
        if job == navigation.FUNDS:
            _for_a_screen(space)
            if title == navigation.DATA and top.button("Screen", **_MAIN_BUTTON):
                start.begin(space, job)
        elif job == navigation.BUILD:
            field(st.number_input, space.settings, "seed", min_value=0)
        else:
            _for_a_study(space)
            with top:
                _run_button(space, title)
        start_afresh_button()
        st.caption(f"exactalpha {__version__}")


def _for_a_study(space: Workspace) -> None:
    with st.container():
        _factors(space.inputs)
    _subperiods(space)
    with st.container():
        _remainder(space)
        _gaps(space)
    _analysis(space.settings)
    _advanced(space.settings)


def _for_a_screen(space: Workspace) -> None:
    with st.container():
        _factors(space.inputs)
    if space.settings.mode != WHOLE:
        _range(space)
    _exclusions(space.settings)
    field(st.number_input, space.settings, "level", step=0.01, format="%g")
    _simulation(space.settings)


def _analysis(settings: Settings) -> None:
    analyses: dict = {
        "options": list(ANALYSES),
        "format_func": lambda name: ANALYSES[name].label,
        "required": True,
    }
    field(st.segmented_control, settings, "analysis", then=lambda: take_analysis(settings), **analyses)
    field(st.multiselect, settings, "families", options=list(FAMILY_CHOICES), format_func=family_label)
    label = "Further tests" if settings.definition.own_tests else "Tests"
    tests: dict = {"options": choices(), "format_func": choice_label, "placeholder": "None"}
    field(st.multiselect, settings, "tests", label, key=f"tests-{settings.analysis}", **tests)


def _remainder(space: Workspace) -> None:
    try:
        remainders = space.settings.remainders(space.inputs.sample())
    except InputError:
        return  # the Run button says why
    if remainders:
        label = f"Test {listing(map(period_text, remainders))} by itself"
        field(st.checkbox, space.settings, "with_remainder", label)


def _factors(inputs: Inputs) -> None:
    try:
        options = inputs.possible_factors()
    except InputError:
        return  # the Run button says why
    presets = [*inputs.presets(), ""]
    role_picker(
        inputs,
        st.selectbox,
        "Model",
        "preset",
        options=presets,
        format_func=lambda name: name or "Custom",
        help="A usual set of factors, among those that the data have.",
    )
    role_picker(
        inputs,
        st.multiselect,
        "Factors",
        "factors",
        options=options,
        help="The returns are regressed on these and a constant.",
    )


def _gaps(space: Workspace) -> None:
    try:
        periods = space.periods(with_whole=False)
    except InputError:
        return  # the Run button says why
    if count := sum(period.has_gaps for period in periods):
        label = f"Missing values in {counted(count, 'subperiod')}"
        bound(
            st.selectbox,
            label,
            space.inputs,
            "gaps",
            **labelled(_GAPS),
            help="A test needs every portfolio on every date.",
        )


def _subperiods(space: Workspace) -> None:
    settings = space.settings
    field(st.selectbox, settings, "mode", **labelled(MODES))
    if settings.mode != WHOLE:
        _range(space)
    with st.container():
        if settings.mode in (WINDOWS, ROLLING):
            field(st.number_input, settings, "window", min_value=1, step=12)
            field(st.checkbox, settings, "with_whole")
        if settings.mode == ROLLING:
            field(st.number_input, settings, "step", min_value=1)
    _exclusions(settings)


def _range(space: Workspace) -> None:
    typed = functools.partial(setattr, space, "has_example_range", False)
    left, right = st.columns(2)
    field(left.text_input, space.settings, "start", placeholder="first date", then=typed)
    field(right.text_input, space.settings, "end", placeholder="last date", then=typed)


def _exclusions(settings: Settings) -> None:
    field(st.checkbox, settings, "exclude_january")
    field(st.text_input, settings, "exclude", placeholder="such as 1987-10, 2020-03")


def _simulation(settings: Settings) -> None:
    field(st.number_input, settings, "replications", min_value=1, max_value=MAX_REPLICATIONS, step=1000)
    field(st.number_input, settings, "seed", min_value=0)


def _advanced(settings: Settings) -> None:
    with st.expander("Advanced"):
        field(st.number_input, settings, "level", step=0.01, format="%g")
        field(st.number_input, settings, "fit_level", value=None, step=0.005, format="%g", placeholder="α/2")
        field(st.selectbox, settings, "first_stage", options=names_in(FIT), format_func=heading_of)
        field(st.number_input, settings, "lags", min_value=1, max_value=1000)
        optional: dict = {"value": None, "placeholder": "by the subperiod's length"}
        field(st.number_input, settings, "newey_west_lags", min_value=0, max_value=1000, **optional)
        _simulation(settings)
        for parameter in settings.free_parameters():
            settings.grids.setdefault(parameter.name, "")
            bound(
                st.text_input,
                f"Grid for {parameter.symbol}, {parameter.meaning}",
                settings.grids,
                parameter.name,
                placeholder=parameter.default,
                help=plain("One value, a list, or from:to:step. Blank gives the default grid."),
            )


def _run_button(space: Workspace, title: str) -> None:
    # The button stays enabled on bad settings: a click may be what submits the corrected field.
    pressed = st.button("Run", disabled=bool(space.study.job), **_MAIN_BUTTON)
    try:
        plan = space.plan()
    except InputError as error:
        st.error(plain(error.problem))
        return
    portfolios = count_range([period.returns.shape[1] for period in plan.periods], "portfolio")
    size = [portfolios, counted(len(plan.windows), "subperiod")]
    if plan.whole is not None:
        size[-1] += " and their whole range"
    if plan.models:
        size.append(f"{counted(len(plan.models), 'model')} to compare")
    st.caption(
        ("Sample data: " if space.inputs.example else "")
        + ", ".join(size)
        + ("" if space.study.job else f". {forecast_text(space.forecast())}")
    )
    if wide := sum(map(is_too_wide, plan.windows)):
        able = dict.fromkeys(choice_label(test.group) for test in TESTS.values() if test.allows_wide)
        st.caption(f"Too many portfolios in {counted(wide, 'subperiod')}: only {listing(able)} run there.")
    for idle in idle_in(plan):
        st.warning(plain(idle.worded(lambda name: f"“{LABELS[name]}”")))
    if pressed and space.study.job is None:
        run()
        if title in (navigation.DATA, navigation.POWER):
            navigation.go_to(navigation.OVERVIEW)
        st.rerun()

"""The settings that all pages share, and the Run button."""

import functools
from collections.abc import Callable

import streamlit as st

from exactalpha import InputError, Study, run_study
from exactalpha.errors import counted
from exactalpha.montecarlo.settings import MAX_REPLICATIONS
from exactalpha.statistics.catalog import EFFICIENCY, FIT, GROUPS, names_in
from pages.ui import navigation
from pages.ui.inputs import Inputs
from pages.ui.settings import FAMILY_CHOICES, RANGE, WHOLE, WINDOWS, Settings
from pages.ui.state import Workspace, workspace
from pages.ui.understood import role_picker
from pages.ui.widgets import bound, message, plain

_GAPS = {"": "Leave those untested", "portfolios": "Drop the portfolios", "dates": "Drop the dates"}


def show(title: str) -> None:
    space = workspace()
    space.study.collect()
    space.power.collect()
    with st.sidebar:
        top = st.container()
        with st.container():
            _factors(space.inputs)
        _subperiods(space.settings)
        with st.container():
            _gaps(space)
        _families(space.settings)
        _tests(space.settings)
        _advanced(space.settings)
        with top:
            _run_button(space, title)


def _factors(inputs: Inputs) -> None:
    try:
        columns = inputs.settle()
    except InputError:
        return  # the Run button says why
    presets = [*inputs.presets(), ""]
    role_picker(
        inputs, st.selectbox, "Model", "preset", options=presets, format_func=lambda name: name or "Custom"
    )
    options = [name for name in columns.offered if name != inputs.roles["risk_free"]]
    role_picker(inputs, st.multiselect, "Factors", "factors", options=options)


def _gaps(space: Workspace) -> None:
    try:
        periods = space.settings.periods(space.inputs.sample())
    except InputError:
        return  # the Run button says why
    if count := sum(period.has_gaps for period in periods):
        label = f"Missing values in {counted(count, 'subperiod')}"
        bound(st.selectbox, label, space.inputs, "gaps", options=list(_GAPS), format_func=_GAPS.get)


def _subperiods(settings: Settings) -> None:
    bound(st.selectbox, "Subperiods", settings, "mode", options=[WINDOWS, RANGE, WHOLE])
    if settings.mode != WHOLE:
        left, right = st.columns(2)
        bound(left.text_input, "From", settings, "start", placeholder="first date", help="Such as 1961-01.")
        bound(right.text_input, "To", settings, "end", placeholder="last date", help="Such as 2000-12.")
    if settings.mode == WINDOWS:
        bound(st.number_input, "Months in a window", settings, "window", min_value=1, step=12)
    bound(st.checkbox, "Exclude January", settings, "exclude_january")
    bound(st.text_input, "Exclude dates", settings, "exclude", placeholder="such as 1987-10, 2020-03")


def _families(settings: Settings) -> None:
    explanation = (
        "The laws that the errors may follow. All but the normal have heavy tails; Stable adds skewness."
    )
    bound(
        st.multiselect, "Error families", settings, "families", options=list(FAMILY_CHOICES), help=explanation
    )


def _tests(settings: Settings) -> None:
    explanation = "Each fills its page. Fewer take less time, and what was simulated before is reused."
    bound(
        st.multiselect,
        "Tests",
        settings,
        "tests",
        options=GROUPS,
        format_func=str.capitalize,
        help=explanation,
    )


def _advanced(settings: Settings) -> None:
    with st.expander("Advanced"):
        bound(st.number_input, "Significance level α", settings, "level", step=0.01, format="%g")
        bound(
            st.number_input,
            "Level α₁ of the confidence set",
            settings,
            "fit_level",
            value=None,
            step=0.005,
            format="%g",
            placeholder="α/2",
            help="The part of α that the efficiency test spends on finding which parameters fit.",
        )
        explanation = "The fit test that gives the confidence set of the efficiency test and the diagnostics."
        bound(
            st.selectbox, "First-stage test", settings, "first_stage", options=names_in(FIT), help=explanation
        )
        bound(st.number_input, "Lags of the diagnostics", settings, "lags", min_value=1, max_value=1000)
        bound(
            st.number_input,
            "Replications",
            settings,
            "replications",
            min_value=1,
            max_value=MAX_REPLICATIONS,
            step=1000,
        )
        bound(st.number_input, "Seed", settings, "seed", min_value=0)
        parameters = dict.fromkeys(
            parameter
            for label, (kind, fixed) in FAMILY_CHOICES.items()
            for parameter in kind.parameters
            if label in settings.families and parameter.name not in fixed
        )
        for parameter in parameters:
            bound(
                st.text_input,
                f"Grid for {parameter.symbol}, {parameter.meaning}",
                settings.grids,
                parameter.name,
                placeholder=parameter.default,
                help=plain("One value, a list, or from:to:step. Blank gives the default grid."),
            )


def _prepare(space: Workspace) -> tuple[Callable[..., Study], str]:
    """The run that the settings describe, and its size in words."""
    settings, sample = space.settings, space.inputs.sample()
    if sample.factors.shape[1] == 0:
        raise InputError("No factors are chosen. Upload a factor file, or pick the factors below.")
    periods, families, tests = settings.periods(sample), settings.chosen_families(), settings.tests
    if not families:
        raise InputError("No error family is chosen. Pick at least one below.")
    if not tests:
        raise InputError("No test is chosen. Pick at least one below.")
    for family in families if EFFICIENCY in tests else ():
        family.require_mean()
    options = {
        name: getattr(settings, name)
        for name in ("level", "fit_level", "first_stage", "lags", "replications", "seed")
    }
    size = f"{counted(sample.returns.shape[1], 'portfolio')}, {counted(len(periods), 'subperiod')}"
    return functools.partial(run_study, periods, families=families, tests=tests, **options), size


def _run_button(space: Workspace, title: str) -> None:
    # The button stays enabled on bad settings: a click may be what submits the corrected field.
    pressed = st.button(
        "Run", type="primary", icon=":material/play_arrow:", width="stretch", disabled=bool(space.study.job)
    )
    try:
        run, size = _prepare(space)
    except InputError as error:
        st.error(plain(message(error)))
        return
    st.caption(size)
    if pressed and space.study.job is None:
        space.study.start(run, space.signature)
        if title in (navigation.DATA, navigation.POWER):
            first = next(group for group in GROUPS if group in space.settings.tests)
            st.switch_page(navigation.page(navigation.RESULT_PAGES[first]))
        st.rerun()

"""The settings that all pages share, and the Run button."""

import functools

import streamlit as st

from exactalpha import InputError, __version__
from exactalpha.errors import counted, listing
from exactalpha.families.registry import FAMILY_CHOICES
from exactalpha.montecarlo.execution.simulation import MAX_REPLICATIONS
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.registry import FIT, TESTS, choices, heading_of, names_in
from exactalpha.procedures.base.wording import period_text
from exactalpha.study.analyses import ANALYSES
from exactalpha.study.planning import idle_in
from exactalpha.study.settings import RANGE, ROLLING, WHOLE, WINDOWS, Settings
from pages.ui import navigation
from pages.ui.data_input.inputs import Inputs
from pages.ui.data_input.notices import count_range
from pages.ui.data_input.understood import role_picker
from pages.ui.widgets.basic import bound, message, plain
from pages.ui.widgets.status import forecast_text
from pages.ui.workspace.choices import choice_label, family_label, take_analysis
from pages.ui.workspace.state import Workspace
from pages.ui.workspace.tab import run, start_afresh_button, workspace

_MODES = {
    WINDOWS: "Fixed windows",
    ROLLING: "Rolling windows",
    RANGE: "One date range",
    WHOLE: "Whole sample",
}
_GAPS = {"": "Leave those untested", "portfolios": "Drop the portfolios", "dates": "Drop the dates"}
_ADVANCED = {
    "level": "Significance level α",
    "fit_level": "Level α₁ of the confidence set",
    "first_stage": "First-stage test",
    "lags": "Lags of the diagnostics",
    "newey_west_lags": "Newey-West lags",
}


def show(title: str) -> None:
    space = workspace()
    space.collect()
    with st.sidebar:
        top = st.container()
        if title == navigation.FUNDS:
            _for_a_screen(space)
        elif title == navigation.BUILD:
            _seed(space.settings)
        else:
            _for_a_study(space)
            with top:
                _run_button(space, title)
        start_afresh_button()
        st.caption(f"exactalpha {__version__}")


def _for_a_study(space: Workspace) -> None:
    _analysis(space.settings)
    with st.container():
        _factors(space.inputs)
    _subperiods(space)
    with st.container():
        _remainder(space)
        _gaps(space)
    _families(space.settings)
    _tests(space.settings)
    _advanced(space.settings)


def _for_a_screen(space: Workspace) -> None:
    with st.container():
        _factors(space.inputs)
    if space.settings.mode != WHOLE:
        _range(space)
    _exclusions(space.settings)
    _level(space.settings)
    _simulation(space.settings)


def _analysis(settings: Settings) -> None:
    bound(
        st.segmented_control,
        "Analysis",
        settings,
        "analysis",
        options=list(ANALYSES),
        format_func=lambda name: ANALYSES[name].label,
        required=True,
        width="stretch",
        then=lambda: take_analysis(settings),
        help="The recommended one gives one verdict for each period, and says how firm it is. The papers' "
        "procedure gives one for each error family. Switching resets the families and tests.",
    )


def _remainder(space: Workspace) -> None:
    try:
        remainders = space.settings.remainders(space.inputs.sample())
    except InputError:
        return  # the Run button says why
    if remainders:
        label = f"Test {listing(map(period_text, remainders))} by itself"
        explanation = "It is far shorter than the other windows, so it is left out of them unless you ask."
        bound(st.checkbox, label, space.settings, "with_remainder", help=explanation)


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
            options=list(_GAPS),
            format_func=_GAPS.get,
            help="A test needs every portfolio on every date.",
        )


def _subperiods(space: Workspace) -> None:
    settings = space.settings
    bound(
        st.selectbox,
        "Subperiods",
        settings,
        "mode",
        options=list(_MODES),
        format_func=_MODES.get,
        help="Each is tested by itself, with its own betas and error law.",
    )
    if settings.mode != WHOLE:
        _range(space)
    with st.container():
        if settings.mode in (WINDOWS, ROLLING):
            explanation = "Windows count from the first date. Five years are usual, so that betas stay put."
            bound(
                st.number_input,
                "Months in a window",
                settings,
                "window",
                min_value=1,
                step=12,
                help=explanation,
            )
            bound(st.checkbox, "Test the whole range too", settings, "with_whole")
        if settings.mode == ROLLING:
            explanation = "How far each window moves on. Overlapping windows are not independent tests."
            bound(st.number_input, "Step in months", settings, "step", min_value=1, help=explanation)
    _exclusions(settings)


def _range(space: Workspace) -> None:
    settings, typed = space.settings, functools.partial(setattr, space, "has_example_range", False)
    left, right = st.columns(2)
    bound(
        left.text_input,
        "From",
        settings,
        "start",
        placeholder="first date",
        help="Such as 1961-01.",
        then=typed,
    )
    bound(
        right.text_input,
        "To",
        settings,
        "end",
        placeholder="last date",
        help="Such as 2000-12.",
        then=typed,
    )


def _exclusions(settings: Settings) -> None:
    bound(st.checkbox, "Exclude January", settings, "exclude_january", help="Leaves out the January effect.")
    bound(
        st.text_input,
        "Exclude dates",
        settings,
        "exclude",
        placeholder="such as 1987-10, 2020-03",
        help="Years, months or days, separated by commas.",
    )


def _level(settings: Settings) -> None:
    bound(
        st.number_input,
        _ADVANCED["level"],
        settings,
        "level",
        step=0.01,
        format="%g",
        help="The largest chance of rejecting a true hypothesis.",
    )


def _simulation(settings: Settings) -> None:
    bound(
        st.number_input,
        "Replications",
        settings,
        "replications",
        min_value=1,
        max_value=MAX_REPLICATIONS,
        step=1000,
        help="How many samples are simulated. Numbers such as 999 and 9999 keep the tests exact.",
    )
    _seed(settings)


def _seed(settings: Settings) -> None:
    bound(
        st.number_input,
        "Seed",
        settings,
        "seed",
        min_value=0,
        help="The same seed gives the same p-values. Choose it before you look.",
    )


def _families(settings: Settings) -> None:
    explanation = (
        "The laws that the errors may follow. All but the normal have heavy tails; Stable adds skewness. "
        "The recommended analysis tries them in this order."
    )
    bound(
        st.multiselect,
        "Error families",
        settings,
        "families",
        options=list(FAMILY_CHOICES),
        format_func=family_label,
        help=explanation,
    )


def _tests(settings: Settings) -> None:
    is_further = bool(settings.definition.own_tests)
    explanation = "Each fills its page. Fewer take less time, and what was simulated before is reused."
    bound(
        st.multiselect,
        "Further tests" if is_further else "Tests",
        settings,
        "tests",
        key=f"tests-{settings.analysis}",
        options=choices(),
        placeholder="None" if is_further else None,
        format_func=choice_label,
        help=explanation,
    )


def _advanced(settings: Settings) -> None:
    with st.expander("Advanced"):
        _level(settings)
        bound(
            st.number_input,
            _ADVANCED["fit_level"],
            settings,
            "fit_level",
            value=None,
            step=0.005,
            format="%g",
            placeholder="α/2",
            help="The part of α that the papers' procedure spends on finding which parameters fit.",
        )
        explanation = "The fit test that gives the confidence set of the efficiency test and the diagnostics."
        bound(
            st.selectbox,
            _ADVANCED["first_stage"],
            settings,
            "first_stage",
            options=names_in(FIT),
            format_func=heading_of,
            help=explanation,
        )
        bound(
            st.number_input,
            _ADVANCED["lags"],
            settings,
            "lags",
            min_value=1,
            max_value=1000,
            help="How many dates back they look for dependence.",
        )
        bound(
            st.number_input,
            _ADVANCED["newey_west_lags"],
            settings,
            "newey_west_lags",
            value=None,
            min_value=0,
            max_value=1000,
            placeholder="by the subperiod's length",
            help="Of the alphas' robust t-statistics and the robust Wald test. Choose them before you look.",
        )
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
    pressed = st.button(
        "Run", type="primary", icon=":material/play_arrow:", width="stretch", disabled=bool(space.study.job)
    )
    try:
        plan = space.plan()
    except InputError as error:
        st.error(plain(message(error)))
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
        st.warning(plain(idle.worded(lambda name: f"“{_ADVANCED[name]}”")))
    if pressed and space.study.job is None:
        run()
        if title in (navigation.DATA, navigation.POWER):
            st.switch_page(navigation.page(navigation.OVERVIEW))
        st.rerun()

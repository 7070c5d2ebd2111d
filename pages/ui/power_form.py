"""The widgets that describe a size and power experiment."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from exactalpha import Sample
from exactalpha.face import views
from exactalpha.face.catalog import (
    BUNDLES,
    DESIGNS,
    EFFICIENCY,
    FAMILY_CHOICES,
    TESTS,
    main_test,
    period_text,
)
from exactalpha.face.engine import MAX_REPLICATIONS, MAX_TRIALS, experiment_choices
from pages.ui.widgets.basic import bound, labelled
from pages.ui.workspace.choices import family_label
from pages.ui.workspace.experiment import DEPENDENCE, OWN, Experiment, error_choices

_HELP = {
    "design": "The dates, factors and number of portfolios of each trial.",
    "law": "The distribution from which the errors are really drawn.",
    "dependence": "AR is serial correlation, and GARCH volatility clustering.",
    "equations": "How many of the first portfolios have the dependence and the alpha.",
    "family": "The error family of the joint Monte Carlo tests. The normality tests assume normal errors.",
    "trials": "How many samples are drawn and tested.",
}


def _field(widget: Callable[..., Any], label: str, experiment: Experiment, name: str, **options: Any) -> None:
    bound(widget, label, experiment, name, key=f"experiment-{name}", help=_HELP.get(name), **options)


def design(experiment: Experiment, periods: list[Sample]) -> Sample | str | None:
    """The chosen design. None if it is the user's own, and there are no data."""
    left, right = st.columns(2)
    names = {OWN: "My own factors and number of portfolios", **DESIGNS}
    _field(left.selectbox, "Design", experiment, "design", **labelled(names))
    if experiment.design != OWN:
        return experiment.design
    by_label = {f"{period_text(period)}: {views.sizes_text(period)}": period for period in periods}
    if not by_label:
        return None
    if experiment.period not in by_label:
        experiment.period = next(iter(by_label))
    bound(
        right.selectbox,
        "Subperiod",
        experiment,
        "period",
        key=f"design-{hash(tuple(by_label))}",
        options=list(by_label),
    )
    return by_label[experiment.period]


def truth(experiment: Experiment) -> None:
    st.subheader("The simulated returns", anchor=False)
    left, middle, right = st.columns(3)
    _field(left.selectbox, "Errors", experiment, "law", **labelled(error_choices()))
    _field(middle.selectbox, "Dependence", experiment, "dependence", **labelled(DEPENDENCE))
    options = {"min_value": 0, "value": None, "placeholder": "all"}
    _field(right.number_input, "Portfolios affected", experiment, "equations", **options)
    parameters = experiment.parameters()
    for column, parameter in zip(st.columns(max(3, len(parameters))), parameters, strict=False):
        label = parameter.label if len(parameters) < 4 else parameter.symbol
        bound(column.text_input, label, experiment.values, parameter.name, key=f"truth-{parameter.name}")
    st.caption("For a power curve, give one field several values: a list, or from:to:step.")


def _heading(name: str) -> str:
    test = TESTS[name]
    return f"{test.heading} ({test.group})" if test.group in BUNDLES else test.heading


def tests(experiment: Experiment) -> None:
    st.subheader("The tests", anchor=False)
    names = {group: f"All of {group}" for group in BUNDLES} | {EFFICIENCY: "Efficiency"}
    options = [
        *experiment_choices(),
        *(name for name, test in TESTS.items() if test.group in BUNDLES and name != main_test()),
    ]
    _field(
        st.multiselect,
        "Tests to try",
        experiment,
        "tests",
        options=options,
        format_func=lambda name: names.get(name) or _heading(name),
    )
    left, middle, right = st.columns(3)
    _field(
        left.selectbox,
        "They assume",
        experiment,
        "family",
        options=list(FAMILY_CHOICES),
        format_func=family_label,
    )
    _field(middle.number_input, "Trials", experiment, "trials", min_value=1, max_value=MAX_TRIALS, step=500)
    limits = {"min_value": 1, "max_value": MAX_REPLICATIONS, "step": 200}
    _field(right.number_input, "Replications in a trial", experiment, "replications", **limits)
    for column, parameter in zip(st.columns(3), FAMILY_CHOICES[experiment.family].free, strict=False):
        explanation = "One value, or a grid for the maximized tests. Each point takes as long as one value."
        bound(
            column.text_input,
            f"Assumed {parameter.symbol}",
            experiment.grids,
            parameter.name,
            key=f"assumed-{parameter.name}",
            help=explanation,
        )
